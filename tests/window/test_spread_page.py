"""From Solve to the exported arrival days, and all that the Spread page offers on the way."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pypdf
import pytest

import faircut
from faircut import Assumptions, SpreadSetup, TrafficRule
from faircut.project.spreading import project_traffic, spread_is_current
from faircut_app.map.tools import Tool
from faircut_app.panels.spread_page import WHAT_IF
from faircut_app.panels.spread_traffic import CLASSES, COLUMN, EACH, ESTIMATE
from faircut_app.share.briefing import write_briefing


@pytest.fixture
def page(planner):
    """The page, after a solve, with figures ready."""
    setup = SpreadSetup(Assumptions(population="people", runs=12), {"roads": TrafficRule(2)})
    planner.open(replace(planner.project, goal=replace(planner.goal, target=0.6), spread_setup=setup))
    planner.solve()
    planner.panel.turn_to(planner.panel.spread)
    return planner.panel.spread


def legend(user):
    shading = user.document.shown.overlay.shading
    return [shading.classes[at].label for at in shading.class_of]


def test_from_solve_to_the_exported_arrival_days(planner, tmp_path):
    user, page = planner, planner.panel.spread
    user.panel.turn_to(page)
    assert not page.simulate.isEnabled()
    plan = user.solve()
    user.panel.turn_to(page)
    user.click(page.simulate)
    assert "How many people live in each region" in page.form.question.text() and user.project.spread is None
    user.choose(page.form.population, "people")
    user.click(page.form.more)
    user.type(page.form.runs, "20")
    user.type(page.form.doubling, "5")
    user.type(page.form.effectiveness, "90")
    user.choose(page.form.traffic["roads"].choice, (EACH, None))
    user.type(page.form.traffic["roads"].each, "2")
    user.click(page.simulate)

    expected = faircut.simulate(plan.network, user.goal, {"plan": plan}, 2, Assumptions(5, 0.9, "people", runs=20))
    assert page.result.sentence.text().startswith("If closures stop 90% of travel, this plan buys")
    assert not page.form.isVisible() and user.document.shown.subject is plan
    user.file = tmp_path / "arrivals.gpkg"
    user.click(page.export)
    days = gpd.read_file(user.file)
    assert days["status"].tolist() == ["outbreak", *["reached"] * 4, "unlinked"] and days.geometry.notna().all()
    for name in ("none", "plan"):
        assert days[f"{name}_day"][:5].tolist() == pytest.approx(expected.plans[name].median[:5], abs=0.006)
    assert (days["gained"][~plan.exposed][:-1] > 0).all() and np.isnan(days["plan_day"][5])


def test_the_slider_plays_the_spread(planner, page):
    planner.click(page.simulate)
    player, arrival = page.result.player, planner.project.spread.spread.plans["plan"].median
    assert legend(planner)[5] == "No traffic leads here" and "Not yet reached" not in legend(planner)
    for stop in (0, 20, 50):
        player.slider.setValue(stop)
        assert [label == "Not yet reached" for label in legend(planner)[:5]] == (arrival[:5] > player.day).tolist()
    planner.choose(player.plan, "none")
    assert planner.document.shown.subject.closed == () and planner.document.shown.title.startswith("No closures: day")
    player.slider.setValue(player.slider.maximum() - 2)
    planner.click(player.play, wait=False)
    planner.wait(lambda: player.play.text() == "Play")
    assert player.day is None
    planner.click_row(page.result.groups, 0)
    assert len(page.result.reach.chart.lines) == 4
    planner.click_row(page.result.leaks, 0)
    assert planner.document.selected_links and planner.document.selected_links <= set(
        planner.project.answer.result.closed
    )


def test_figures_are_undone_and_results_go_out_of_date_and_are_saved(planner, page, tmp_path):
    planner.click(page.simulate)
    sentence = page.result.sentence.text()
    planner.click(page.change)
    planner.type(page.form.doubling, "14")
    assert not planner.document.shown.current
    planner.do(planner.window.commands.undo)
    assert page.form.doubling.value() == 7 and planner.document.shown.current
    faircut.save_project(planner.project, tmp_path / "saved.gpkg")
    planner.open(faircut.open_project(tmp_path / "saved.gpkg"))
    planner.panel.turn_to(page)
    assert page.result.sentence.text() == sentence and spread_is_current(planner.project)
    planner.document.set_goal("Move the outbreak", outbreak=("C",))
    assert not planner.document.shown.current and not page.simulate.isEnabled()


def test_each_source_of_traffic(planner, page):
    field = page.form.traffic["roads"]
    planner.choose(field.choice, (COLUMN, "cost"))
    planner.type(field.factor, "10")
    assert project_traffic(planner.project)[0].tolist() == (planner.project.network.costs * 10).tolist()
    assert planner.project.answer_is_current
    planner.choose(field.choice, (CLASSES, "ref"))
    planner.click(page.simulate)
    assert "no traffic for ref 'R0'" in page.form.question.text()
    for row in range(4):
        planner.edit_cell(field.classes, row, "A day", "30" if row else "5")
    assert sorted(project_traffic(planner.project)[0]) == [5, 5, 30, 30, 30]
    planner.choose(field.choice, (ESTIMATE, None))
    planner.click(page.simulate)
    assert "Traffic is an estimate" in page.result.remarks.text()


def test_a_zero_population_is_asked_about(planner, page):
    planner.document.edit("Edit", planner.project.with_atlas(planner.project.atlas.with_cell("B", "people", 0)))
    planner.solve()
    planner.panel.turn_to(page)
    planner.click(page.simulate)
    assert "blank or zero for 1 region: Béch" in page.form.question.text()
    planner.type(page.form.missing, "25")
    planner.click(page.simulate)
    assert "counts as 25" in page.result.assumed.text()


def test_a_what_if_plan_and_a_lottery_can_be_compared(planner, page):
    plan = planner.project.answer.result
    planner.use(Tool.WHAT_IF)
    planner.click_map(plan.closed[0])
    planner.document.set_settings("Ask for a lottery", question="lottery")
    lottery = planner.solve()
    planner.panel.turn_to(page)
    page.others[WHAT_IF].setChecked(True)
    planner.click(page.simulate)
    record = planner.project.spread
    assert record.plans[WHAT_IF].closed == plan.closed[1:]
    assert record.spread.plans["plan"].cost == pytest.approx(lottery.expected_cost)


def test_stop_leaves_the_last_result(planner, page):
    planner.click(page.simulate)
    earlier = planner.project.spread
    planner.click(page.change)
    planner.click(page.form.more)
    planner.type(page.form.runs, "100000")
    planner.click(page.simulate, wait=False)
    planner.click(planner.panel.bar.stop)
    assert planner.project.spread is earlier and page.simulate.isEnabled()


def test_the_briefing_has_the_simulation_while_it_is_current(planner, page, tmp_path):
    def briefing():
        planner.panel.turn_to(planner.panel.result)
        write_briefing(planner.project, planner.document.shown, None, tmp_path / "briefing.pdf")
        return "".join(
            "".join(leaf.extract_text().split()) for leaf in pypdf.PdfReader(tmp_path / "briefing.pdf").pages
        )

    planner.click(page.simulate)
    sentence, text = page.result.sentence.text(), briefing()
    for words in (sentence, "It is no forecast", "Cases double every 7 days", "2 travellers a day each way"):
        assert "".join(words.split()) in text
    planner.document.edit("Change", replace(planner.project, spread_setup=SpreadSetup()))
    assert "Ifclosuresleak" not in briefing()
