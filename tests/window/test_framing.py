"""What matters on the map is in sight: clear of the legend, and on both sides of a comparison."""

from dataclasses import replace

import numpy as np
import pytest

import faircut
from faircut import Goal, Project
from faircut_app.document import Shown
from faircut_app.map.legend import Legend
from faircut_app.map.results import UNLINKED
from faircut_app.map.tools import Tool
from faircut_app.overlay import Emphasis, Overlay
from faircut_app.share.figures import Figures
from tests.window.test_cartography import beside, drawn, fills, grid, hover, legend


def under_the_legend(user, points):
    canvas = user.window.canvas
    box = Legend(canvas.font(), canvas.look, drawn(user), canvas.height()).box
    return [box.contains(x, y) for x, y in canvas.view.to_pixels(points).tolist()].count(True)


def outbreak_of(user):
    return user.window.canvas.scene.anchors[user.project.network.positions(user.goal.outbreak)]


@pytest.mark.parametrize("outbreak", [["r1-1", "r7-7"], ["r0-2", "r3-0", "r7-0"]])
def test_the_legend_covers_neither_the_outbreak_nor_a_closure_in_a_small_window(user, tmp_path, outbreak):
    user.window.resize(1024, 640)
    user.open(Project(grid(tmp_path, 8, beside), Goal(outbreak, target=1 - len(outbreak) / 64)))
    canvas = user.window.canvas
    assert under_the_legend(user, outbreak_of(user)) == 0
    plan = user.solve()
    matters = np.vstack([outbreak_of(user), canvas.scene.places[list(plan.closed)]])
    assert under_the_legend(user, matters) == 0 and canvas.view.sees(matters).all()
    user.keep("A result with a rather long name")
    user.document.set_goal("Target", target=0.25)
    user.solve()
    user.panel.turn_to(user.panel.compare)
    user.wait()
    assert under_the_legend(user, outbreak_of(user)) == 0 and canvas.view.sees(matters).all()


def test_the_map_holds_still_under_clicks_and_their_undoing(user, tmp_path):
    user.open(Project(grid(tmp_path, 16, beside), Goal(["r9-9"], target=255 / 256)))
    canvas, whole = user.window.canvas, user.window.canvas.view
    user.use(Tool.OUTBREAK)
    for _ in range(2):
        user.click_map("r0-0")
        assert canvas.view == whole
    plan = user.solve()
    framed = canvas.view
    user.use(Tool.WHAT_IF)
    user.click_map(plan.closed[0])
    assert user.project.what_if and canvas.view == framed != whole
    for action in (user.window.commands.undo, user.window.commands.redo):
        user.do(action)
        assert canvas.view == framed


def test_a_large_difference_shows_both_sides_at_every_zoom_and_all_of_a_selected_region(user, tmp_path):
    hubs = [(1, 1), (1, 2), (2, 1)]
    atlas = grid(tmp_path, 12, lambda a, b: a in hubs or b in hubs or beside(a, b))
    user.open(Project(atlas, Goal([f"r{x}-{y}" for x, y in hubs], target=141 / 144)))
    plan = faircut.solve(atlas.network, user.goal)
    user.solve()
    sides = plan.closed[::4], tuple(sorted(set(plan.closed) - set(plan.closed[::4])))
    overlay = Overlay((Emphasis(sides[0], "Fewer"), Emphasis(sides[1], "More")), closures=False)
    user.document.show(replace(user.document.shown, overlay=overlay))
    user.wait()

    def shown():
        return set(np.concatenate(drawn(user).links).tolist())

    for factor in (0.25, 2, 2, 2, 2, 2):
        user.window.canvas.zoom(factor)
        user.wait()
        assert all(shown() & set(side) for side in sides) and not any("too many" in line for line in legend(user))
    user.do(user.window.commands.fit)
    user.document.select(["r11-11"])
    user.wait()
    assert {atlas.network.links_between(key, "r11-11")[0] for key in user.goal.outbreak} <= shown()


def test_details_follow_the_map_under_a_resting_pointer(planner):
    canvas, details = planner.window.canvas, planner.window.presenter.details
    assert "Ash" in hover(planner, "A")
    step = planner.pixel("A") - planner.pixel("F")
    canvas.pan(step.x(), step.y())
    planner.wait(lambda: "Ash" not in details.text())
    assert "(F)" in details.text()


def test_a_sweep_does_not_show_a_region_with_no_links_as_free_to_contain(planner, sweeps_in_process):
    planner.panel.turn_to(planner.panel.sweep)
    planner.click(planner.panel.sweep.run)
    assert [label == UNLINKED for label in fills(planner)] == [False] * 5 + [True]


def test_a_briefings_close_ups_differ_and_show_their_surroundings(qapp):
    project = faircut.load_sample("us-flights")
    network, outbreak = project.network, project.network.positions(project.goal.outbreak)
    sealed = np.flatnonzero(np.isin(network.tails, outbreak) != np.isin(network.heads, outbreak)).tolist()
    figures = Figures(None, project, Shown("Plan", project.goal, faircut.evaluate(network, project.goal, sealed)))
    details = list(figures._details.values())
    assert len({detail.caption for detail in details}) == len(details) > 0
    assert all(1 < detail.view.scale / figures._view.scale < 6.001 for detail in details)
