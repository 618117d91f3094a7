from dataclasses import replace

import pandas as pd
from PySide6.QtTest import QTest

from faircut_app.map.tools import Tool
from tests.support import oracles
from tests.support.maps import written
from tests.support.user import LEFT


def test_a_budget_buys_the_greatest_share(planner):
    goal = planner.panel.setup.goal
    planner.choose(goal.question, "budget")
    planner.type(goal.budget, "7")
    planner.solve()
    assert planner.panel.result.sentence.text() == (
        "A budget of 7 protects at least 33.33% of every group. Close 1 link (cost 2). "
        "No plan within the budget promises more."
    )


def test_the_curve_is_drawn_as_it_is_computed_and_a_click_shows_a_plan(planner):
    page, lengths = planner.panel.curve, []
    planner.panel.turn_to(page)
    planner.document.changed.connect(lambda: lengths.append(len(page.chart.points)))
    planner.click(page.compute)
    points = planner.project.curve.points
    assert lengths == list(range(1, len(points) + 1))
    assert [point.fair.cost for point in points] == [
        oracles.least_cost(planner.project.network, replace(planner.goal, target=point.target)) for point in points
    ]
    QTest.mouseClick(page.chart, LEFT, pos=page.chart.pixel_of((8, False)).toPoint())
    planner.wait()
    assert planner.document.shown.subject is points[8].fair and planner.window.canvas.look.title == "Fair plan at 40%"
    planner.click(page.adopt)
    assert planner.goal.target == 0.4 and planner.project.curve_is_current


def test_opening_a_link_by_hand_shows_who_is_exposed_and_by_which_route(planner):
    plan, page, network = planner.solve(), planner.panel.what_if, planner.project.network
    planner.use(Tool.WHAT_IF)
    planner.click_map(network.links_between("D", "E")[0])
    assert "falls short for north" in page.sentence.text()
    assert (page.change.text(), page.route.text()) == ("1 more region exposed: Elm.", "Route: Ash → Dale → Elm")
    planner.click_map(network.links_between("A", "D")[0])
    assert "(cost 10.5)" in page.sentence.text() and page.change.text() == "1 more region protected: Dale."
    planner.click(page.reset)
    assert planner.document.shown.subject.closed == plan.closed and planner.project.answer_is_current


def test_someone_elses_closures_are_judged(planner, tmp_path):
    planner.use(Tool.WHAT_IF)
    planner.file = written("from,to\nA,B\nA,D\n", tmp_path / "theirs.csv")
    planner.click(planner.panel.what_if.load)
    assert (
        planner.panel.what_if.sentence.text()
        == "Closing 3 links (cost 10.5) protects 5 of 6 regions. That meets the goal."
    )


def test_what_keeping_a_closure_open_would_add(planner):
    planner.solve()
    planner.click_map(planner.project.network.links_between("D", "E")[0])
    planner.click(planner.panel.result.price)
    assert "Keeping Dale – Elm open adds 3 to the cost" in planner.window.banner.text
    planner.click(planner.window.banner.offers[0])
    assert planner.project.answer.result.cost == 10.5


def test_a_sweep_maps_costs_and_closures(planner, tmp_path):
    page, network = planner.panel.sweep, planner.project.network
    planner.panel.turn_to(page)
    planner.click(page.run)
    best = [oracles.least_cost(network, replace(planner.goal, outbreak=[region])) for region in network.ids]
    assert planner.project.sweep.sweep.region_costs().tolist() == best
    look = planner.window.canvas.look
    assert (
        len(look.legend_swatches()) > 2
        and look.marks
        and "Closed in every plan" not in [mark.label for mark in look.marks]
    )
    planner.do(planner.window.commands.export_closures, tmp_path)
    assert pd.read_csv(tmp_path / "scenarios.csv")["cost"].tolist() == best
    planner.click_row(page.table, 1)
    assert planner.document.shown.goal.outbreak == ("B",) and planner.document.shown.subject.cost == best[1]
