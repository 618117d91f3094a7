from dataclasses import replace
from itertools import combinations

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QImage, QPainter
from PySide6.QtTest import QTest
from shapely import LineString, Point, box

import faircut
from faircut import Goal, Group, Network, Project, Settings
from faircut.atlas.closure_list import closures_of
from faircut.project import editing
from faircut.sources import ReferenceSource
from faircut_app.document import Shown
from faircut_app.map.colouring import ColourBy, colouring_of
from faircut_app.map.cordon import CORDON
from faircut_app.map.drawing import draw_map
from faircut_app.map.framing import close_ups, result_view
from faircut_app.map.legend import Legend, legend_lines
from faircut_app.map.look import look_of
from faircut_app.map.results import UNLINKED
from faircut_app.map.scene import scene_for
from faircut_app.map.writer import Writer
from faircut_app.overlay import Emphasis, Overlay, Shade, Shading
from faircut_app.theme import LIGHT
from tests.support.maps import load, placed, regions, roads, written
from tests.support.user import LEFT, NO_KEYS, moved_to


def drawn(user):
    return user.window.canvas.frames.latest.drawn


def legend(user):
    return [line.label for line in legend_lines(user.window.canvas.look, drawn(user))]


def fills(user):
    look = user.window.canvas.look
    return [look.swatches[at].label for at in look.fill]


def hover(user, what):
    user.window.canvas.mouseMoveEvent(moved_to(user.pixel(what)))
    user.wait(user.window.presenter.details.isVisible)
    return user.window.presenter.details.text()


def grid(tmp_path, side, pairs):
    """Square regions named "column row", linked as a table."""
    cells = [(x, y) for x in range(side) for y in range(side)]
    areas = gpd.GeoDataFrame(
        {"code": [f"r{x}-{y}" for x, y in cells], "name": [f"Area {x} {y}" for x, y in cells]},
        geometry=placed([box(x, y, x + 1, y + 1) for x, y in cells]),
        crs=4326,
    )
    rows = [
        f"r{a[0]}-{a[1]},r{b[0]}-{b[1]},{1 + at % 7}" for at, (a, b) in enumerate(combinations(cells, 2)) if pairs(a, b)
    ]
    return load(tmp_path, areas, "\n".join(["from,to,cost", *rows]))


def beside(one, other):
    return abs(one[0] - other[0]) + abs(one[1] - other[1]) == 1


def picture(project, shown, view=None):
    scene, image = scene_for(project.atlas), QImage(700, 500, QImage.Format.Format_RGB32)
    look = look_of(scene, project, shown)
    with QPainter(image) as painter:
        return look, draw_map(painter, scene, look, view or result_view(scene, look, 700, 500), LIGHT)


@pytest.mark.parametrize("question", ["plan", "lottery"])
def test_a_region_that_no_link_reaches_is_not_shown_as_protected(planner, question):
    if question == "lottery":
        planner.open(replace(planner.project, settings=Settings("lottery")))
    planner.solve()
    assert [label == UNLINKED for label in fills(planner)] == [False] * 5 + [True]
    assert UNLINKED in legend(planner) and UNLINKED in hover(planner, "F")


def test_closures_have_the_same_numbers_on_the_map_and_in_the_list(planner):
    planner.solve()
    canvas, table = planner.window.canvas, planner.panel.result.details.closures
    assert len(drawn(planner).badges) == table.rows.rowCount() == 3
    for place, link in list(drawn(planner).badges):
        QTest.mouseClick(canvas, LEFT, NO_KEYS, QPoint(*canvas.view.to_pixels(place).astype(int).tolist()))
        (number,) = table.picked_keys()
        assert number == canvas.look.numbers_of(np.array([link]))[0]
        assert table.rows.columns[1].text(number) == ["R3: Dale – Elm", "R0: Ash – Béch", "R1: Ash – Béch"][number - 1]


def test_a_small_result_is_framed_until_the_user_moves_the_map(user, tmp_path):
    user.open(Project(grid(tmp_path, 16, beside), Goal(["r3-3"], target=255 / 256)))
    canvas, whole = user.window.canvas, user.window.canvas.view
    plan = user.solve()
    assert canvas.view.scale > 4 * whole.scale and canvas.view.sees(canvas.scene.places[list(plan.closed)]).all()
    framed = canvas.view
    user.do(user.window.commands.fit)
    user.document.select(["r0-0"])
    user.wait()
    assert canvas.view == whole
    user.do(user.window.map_menus.zoom_to_result)
    assert canvas.view == framed
    user.panel.turn_to(user.panel.setup)
    user.wait()
    assert canvas.view == whole


def test_many_closures_become_a_cordon_and_come_back_on_selection(user, tmp_path):
    outbreak = [(1, 1), (1, 2), (2, 1)]
    atlas = grid(tmp_path, 12, lambda a, b: a in outbreak or b in outbreak or beside(a, b))
    user.open(Project(atlas, Goal([f"r{x}-{y}" for x, y in outbreak], target=141 / 144)))
    plan, details = user.solve(), user.panel.result.details
    assert len(plan.closed) == 423 and "423 links closed" in drawn(user).labels
    assert CORDON in legend(user) and "Closed link (the dearest)" in legend(user) and "Closed link" not in legend(user)
    assert sum(map(len, drawn(user).links)) == 12 and user.window.presenter.note.isVisible()
    assert [details.closures.rows.columns[1].value(key) for key in details.closures.rows.keys] == [141] * 3
    user.document.select(["r11-11"])
    user.wait()
    assert set(drawn(user).links[-2]) == {atlas.network.links_between(key, "r11-11")[0] for key in user.goal.outbreak}
    user.click(details.listings.buttons[0])
    assert details.closures.rows.rowCount() == 423
    user.document.select()
    unequal = Overlay((Emphasis(plan.closed[:100], "Fewer"), Emphasis(plan.closed[100:], "More")), closures=False)
    user.document.show(replace(user.document.shown, overlay=unequal))
    user.wait()
    assert [len(links) for links in drawn(user).links] == [6, 0, 6, 0]


@pytest.mark.parametrize("name", ["west-africa", "london"])
def test_the_outbreak_is_named_first_and_no_word_covers_a_closure_or_another(qapp, monkeypatch, name):
    boxes, write = [], Writer._write
    monkeypatch.setattr(
        Writer, "_write", lambda w, *to: boxes.append((to[1], w.half_size(to[0], to[2]))) or write(w, *to)
    )
    project = faircut.load_sample(name)
    plan, scene = faircut.solve(project.network, project.goal), scene_for(project.atlas)
    look, shown = picture(project, Shown("Plan", project.goal, plan))
    view, outbreak = result_view(scene, look, 700, 500), project.network.positions(project.goal.outbreak)
    assert set(shown.labels[: len(outbreak)]) == {project.network.names[at] for at in outbreak}
    spots = view.to_pixels(np.vstack([scene.places[list(plan.closed)], [place for place, _ in shown.badges]]))
    assert not any((np.abs(spots - centre) < half).all(axis=1).any() for centre, half in boxes)
    assert not any((np.abs(a - b) < one + other).all() for (a, one), (b, other) in combinations(boxes, 2))
    closures = closures_of(project.atlas, plan)
    assert set(closures.numbers_of([link for _, link in shown.badges])) == set(range(1, len(closures) + 1))
    for close_up in close_ups(scene, look, 700, 500):
        seen = picture(project, Shown("Plan", project.goal, plan), close_up.view)[1]
        assert close_up.view.scale > view.scale
        assert set(close_up.numbers) <= set(closures.numbers_of([link for _, link in seen.badges]))


def test_a_scattered_group_gets_no_banner(qapp, tmp_path):
    atlas = grid(tmp_path, 8, beside)

    def banners(side_of):
        groups = [Group(side, {key for key in atlas.network.ids if side_of(int(key[1])) == side}) for side in "XY"]
        return {"X", "Y"} & set(picture(Project(atlas, Goal(groups=groups)), None)[1].labels)

    assert banners(lambda column: "XY"[column // 4]) == {"X", "Y"} and not banners(lambda column: "XY"[column % 2])


def test_roads_are_drawn_by_class_and_unlike_borders(user, tmp_path):
    atlas = load(tmp_path, links=roads().assign(highway=["motorway", "rail", "cycleway", "mule track"]))
    user.open(Project(atlas, Goal(groups=faircut.groups_by(atlas.network, "side"))))
    strokes = {entry.label: entry.strokes for entry in drawn(user).ground}
    assert set(strokes) == {"Motorway", "Rail", "Cycleway", "Mule track", "Group border"}
    assert len({lines[0].colour for lines in strokes.values()}) == 5


def test_a_reference_layer_is_drawn_named_and_switched_off(planner, tmp_path):
    shapes = placed([Point(1.5, 1.2), LineString([(2.2, 0.1), (2.8, 0.2)]), box(4.1, 1.1, 4.3, 1.3), None])
    places = gpd.GeoDataFrame({"name": ["Clinic", "Brook", "Wood", "Lost"]}, geometry=shapes, crs=4326).to_crs(3857)
    before = legend(planner), drawn(planner).labels
    planner.open(editing.add_layer(planner.project, ReferenceSource(written(places, tmp_path / "places.gpkg"))).project)
    assert "places" in legend(planner) and {"Clinic", "Brook", "Wood"} <= set(drawn(planner).labels)
    planner.open(editing.switch_layer(planner.project, "places", False).project)
    assert (legend(planner), drawn(planner).labels) == before


def test_regions_are_coloured_by_any_column_until_a_new_answer(planner):
    menu = planner.window.map_menus.colour_by
    planner.pick_from(menu, "people")
    assert fills(planner) == ["Outbreak", "10 to 20", "30", "40", "50", "60"] and "people" in legend(planner)
    planner.pick_from(menu, "name")
    assert fills(planner)[1:3] == ["Béch", "Cork"]
    planner.solve()
    assert "Exposed" in legend(planner)
    planner.pick_from(menu, "side")
    assert fills(planner)[2:4] == ["south", "north"] and CORDON in legend(planner)


def test_choosing_a_demographic_group_shades_its_share(user, tmp_path):
    atlas = load(tmp_path, regions().assign(old=[1, 2, 15, 10, 50, 0]))
    user.open(Project(atlas, Goal(["A"], [Group("Older people", count_column="old")], weight="people")))
    user.click_row(user.panel.setup.groups.table, 0)
    assert fills(user) == ["Outbreak", "10%", "50%", "25%", "100%", "0%"] and "Older people: 50%" in hover(user, "C")
    user.solve()
    user.panel.result.details.groups.bars.chosen.emit("Older people")
    user.wait()
    assert fills(user)[2] == "50%" and "Closed link" in legend(user)


@pytest.mark.parametrize(
    "cells",
    [
        [None] * 7,
        [5] * 7,
        [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 3, 4, 5, 6],
        [1.5, np.inf, np.nan, -2, 0, 1e300, 3],
        ["1,5", "2.5", "n/a", "x", "", None, "<b>"],
        [True, False] * 3,
        [[1], [2, 3], None],
        list(pd.date_range("2020-01-01", periods=30)),
    ],
)
def test_any_column_gives_every_region_a_class(cells):
    network = Network(map(str, range(len(cells))), [], [], [], attributes=pd.DataFrame({"it": cells}))
    shading = colouring_of(network, Goal(), ColourBy("it")).shading
    assert all(0 <= at < len(shading.classes) for at in shading.class_of)
    assert all(shading.text(at).startswith("it: ") for at in range(len(cells)))


def test_a_page_adds_its_own_links_and_shading(planner):
    plan = planner.solve()
    shades = (Shade("Soon", "#ffeeaa"), Shade("Never", "#aaeeff"))
    shading = Shading(shades, np.array([0, 0, -1, 0, 0, 0]), lambda at: f"Day {at}", whole_legend=True)
    overlay = Overlay((Emphasis(plan.closed[:1], "In every plan", "#6a2c91"),), shading)
    planner.document.show(replace(planner.document.shown, overlay=overlay))
    planner.wait()
    assert fills(planner)[:3] == ["Outbreak", "Soon", "Protected"] and "Day 4" in hover(planner, "E")
    assert {"Never", "In every plan", "Closed link"} <= set(legend(planner))
    assert [len(mark.links) for mark in planner.window.canvas.look.marks] == [2, 1]


@pytest.mark.parametrize(("crs", "west", "lon"), [(4326, 8, "8.15"), (32632, 8, "8.15"), (4326, 179.9, "179.95")])
def test_the_pointers_coordinates_are_shown(user, tmp_path, crs, west, lon):
    user.open(Project(load(tmp_path, regions(west=west).to_crs(crs), roads(west=west))))
    hover(user, "E")
    north, east = (part.split("° ") for part in user.window.presenter.coordinates.text().split(" · ")[0].split(", "))
    assert (float(north[0]), float(east[0])) == pytest.approx((47.15, float(lon)), abs=0.002)
    assert (north[1], east[1]) == ("N", "E" if west == 8 else "W")


def test_a_long_legend_stays_inside_a_low_map(planner):
    key = Legend(planner.window.font(), planner.window.canvas.look, drawn(planner), 100)
    assert key.box.top() >= 0 and key.box.bottom() <= 100 and key.rows < len(key.lines)
