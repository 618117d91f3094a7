"""Keeping, comparing and undoing results, and the ways in which work could be lost."""

import threading
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

import faircut
from faircut.analysis.answer import answer
from faircut.project.state import SweepRecord
from faircut_app.dialogs.asking import Reply
from faircut_app.flows import projects, solving
from faircut_app.map.tools import Tool
from tests.support.user import LEFT


@pytest.fixture
def slow_solver(monkeypatch):
    """Solves wait until they are stopped or this is set. Once stopped, they have only sealed off the outbreak."""
    finish = threading.Event()

    def slow(network, goal, settings, control):
        sealed = faircut.evaluate(network, goal, [*network.links_between("A", "B"), *network.links_between("A", "D")])
        control.report(faircut.Progress("Searching", plan=sealed))
        while not finish.wait(0.005):
            if control.stopped:
                return faircut.Answer(goal, settings, sealed)
        return answer(network, goal, settings, control)

    monkeypatch.setattr(solving, "answer", slow)
    return finish


def start_solving(user):
    user.click(user.panel.bar.solve, wait=False)
    user.wait(lambda: user.window.solving.best_so_far is not None)


def rows(table):
    return [[column.text(key) for column in table.rows.columns] for key in table.rows.keys.tolist()]


def names(user):
    return [kept.name for kept in user.project.kept]


def reopened(user, new_user, tmp_path):
    user.do(user.window.commands.save, tmp_path / "work.gpkg")
    other = new_user()
    other.do(other.window.commands.open_project, tmp_path / "work.gpkg")
    return other


def test_two_kept_results_are_compared_also_after_reopening(planner, new_user, tmp_path):
    planner.solve()
    planner.keep("Half")
    planner.document.set_goal("Target", target=0.3)
    planner.solve()
    planner.keep("A third")
    planner.click(planner.window.banner.offers[0])
    other = reopened(planner, new_user, tmp_path)
    other.do(other.window.commands.pages[3])
    for user in (planner, other):
        page, look = user.panel.compare, user.window.canvas.look
        assert (
            page.sentence.text()
            == "“A third” costs 5.5 less than “Half”. It exposes 2 regions that the other protects."
        )
        assert page.difference.inputs.text() == "Goal: a target of 50% → a target of 30%"
        assert rows(page.difference.figures) == [
            ["Cost", "7.5", "2"],
            ["north", "2 of 3", "1 of 3"],
            ["south", "2 of 3", "1 of 3"],
        ]
        shades = dict(zip("ABCDEF", (look.swatches[at].label for at in look.fill), strict=True))
        assert (shades["B"], shades["C"], shades["D"]) == (
            "Protected only in Half",
            "Protected in both",
            "Exposed in both",
        )
        marks = {mark.label: len(mark.links) for mark in look.marks}
        assert marks == {"Closed only in Half": 3, "Closed only in A third": 1}
    assert not other.document.modified


def test_a_kept_result_is_shown_alone_and_brings_back_its_inputs(planner):
    plan, page = planner.solve(), planner.panel.compare
    planner.keep("Half")
    planner.document.set_goal("Move", outbreak=["C"], target=0.1)
    planner.panel.turn_to(page)
    planner.wait()
    assert planner.document.shown.subject is plan and "Outbreak: Ash" in page.inputs.text()
    planner.click(page.use_inputs)
    assert (planner.goal.outbreak, planner.goal.target) == (("A",), 0.5)


def test_names_never_clash_and_only_deleting_is_undone(planner):
    planner.document.set_goal("Target", target=0.3)
    planner.solve()
    planner.keep("Plan")
    planner.keep("Plan")
    planner.do(planner.window.commands.undo)
    assert names(planner) == ["Plan", "Plan (2)"] and planner.goal.target == 0.5 and planner.document.modified
    page = planner.panel.compare
    planner.panel.turn_to(page)
    planner.edit_cell(page.table, 0, "Name", "Plan")
    assert "already a result" in planner.window.banner.text
    planner.edit_cell(page.table, 0, "Name", "Other")
    planner.click(page.delete)
    assert names(planner) == ["Plan"]
    planner.do(planner.window.commands.undo)
    assert names(planner) == ["Plan", "Other"]
    planner.edit_cell(page.table, 0, "Name", "Third")
    planner.do(planner.window.commands.redo)
    assert names(planner) == ["Plan"]


def test_kept_and_previous_results_survive_a_change_of_links_and_its_undoing(planner):
    planner.solve()
    planner.do(planner.window.commands.borders)
    assert planner.project.answer is None and "under “Compare”" in planner.panel.result.note.text()
    page = planner.panel.compare
    planner.panel.turn_to(page)
    planner.wait()
    assert rows(page.table) == [["Previous result", "not kept", "7.5"]]
    assert "no longer protects 3 regions" in page.warning.text() and not planner.document.shown.current
    planner.click(page.keep)
    planner.do(planner.window.commands.undo)
    assert names(planner) == ["Fair plan at 50%"] and page.warning.isHidden() and planner.document.shown.current


def test_what_if_work_is_undone_kept_and_saved(planner, new_user, tmp_path):
    planner.document.set_goal("Target", target=0.6)
    plan, network, commands = planner.solve(), planner.project.network, planner.window.commands
    planner.use(Tool.WHAT_IF)
    (opened,), (closed,) = network.links_between("D", "E"), network.links_between("B", "C")
    planner.click_map(opened)
    planner.click_map(closed)
    sketched = set(plan.closed) - {opened} | {closed}
    planner.panel.turn_to(planner.panel.result)
    planner.do(commands.undo)
    assert planner.goal.target == 0.6 and planner.panel.front is planner.panel.what_if
    assert set(planner.document.shown.subject.closed) == sketched - {closed}
    planner.do(commands.redo)
    planner.click(planner.panel.what_if.reset)
    planner.do(commands.undo)
    assert set(planner.keep("By hand").result.closed) == sketched

    planner.document.set_goal("Target", target=0.1)
    planner.solve()
    other = reopened(planner, new_user, tmp_path)
    other.use(Tool.WHAT_IF)
    assert set(other.document.shown.subject.closed) == sketched and "before" in other.panel.what_if.notice.text()
    assert "falls short for north" in other.project.kept[0].sentence
    other.do(other.window.commands.borders)
    other.use(Tool.WHAT_IF)
    assert set(other.document.shown.subject.closed) == sketched


def test_selected_links_are_opened_and_closed_without_the_map(planner):
    planner.use(Tool.WHAT_IF)
    planner.document.select(links=[0, 1])
    for closed in ((0, 1), ()):
        planner.click(planner.panel.what_if.switch)
        assert planner.document.shown.subject.closed == closed


def test_a_double_click_on_solve_does_not_stop_it(planner, slow_solver):
    window, solve = planner.window, planner.panel.bar.solve
    spot = solve.mapTo(window, QPoint(solve.width() - 20, 10))
    for _ in range(2):
        QTest.mouseClick(window.windowHandle(), LEFT, pos=spot)
        planner.wait(lambda: window.solving.best_so_far is not None)
    QTest.keyClick(window.focusWidget(), Qt.Key.Key_Space)
    assert not window.jobs.foreground.control.stopped
    slow_solver.set()
    planner.wait()
    assert planner.project.answer.result.status == "optimal"


def test_a_stopped_solve_does_not_replace_a_proved_plan(planner, slow_solver):
    planner.document.set_results(answer=(proved := answer(planner.project.network, planner.goal, faircut.Settings())))
    start_solving(planner)
    planner.click(planner.panel.bar.stop)
    assert planner.project.answer is proved and planner.document.shown.subject is proved.result
    assert "earlier result stands" in planner.window.banner.text
    planner.click(planner.window.banner.offers[0])
    assert planner.panel.compare.sentence.text().startswith("“Stopped solve” costs 3 more than “Latest result”.")

    planner.document.set_goal("Target", target=0.6)
    start_solving(planner)
    planner.click(planner.panel.bar.stop)
    assert planner.project.answer.result.cost == 10.5 and planner.document.runner_up.result is proved.result


def test_a_long_solve_is_not_given_up_unasked(planner, slow_solver, monkeypatch):
    monkeypatch.setattr(projects, "_LONG_SECONDS", 0)
    start_solving(planner)
    planner.reply = Reply.No
    assert not planner.window.close() and "still under way" in planner.questions[0]
    planner.window.jobs.start("Other work", lambda _: None)
    planner.wait()
    assert (planner.document.runner_up.name, planner.document.runner_up.cost) == ("Interrupted solve", 10.5)


def test_a_draw_is_never_lost(planner):
    planner.document.set_settings("Lottery", question="lottery")
    lottery, plans = planner.solve(), planner.panel.result.lottery
    planner.type(plans.seed, "monday")
    assert not planner.questions and planner.document.modified
    planner.reply = Reply.No
    planner.type(plans.seed, "friday")
    assert "“monday”" in planner.questions[0] and planner.project.answer.draw_seed == plans.seed.text() == "monday"
    assert planner.solve() is lottery and planner.project.answer.draw_seed == "monday" and not names(planner)

    planner.reply = Reply.Yes
    planner.type(plans.seed, "friday")
    assert names(planner) == ["Draw with seed monday"]
    planner.document.set_goal("Chance", chance=0.2)
    planner.solve()
    assert names(planner) == ["Draw with seed monday", "Draw with seed friday"]
    assert planner.project.kept[1].result is lottery.plans[lottery.draw("friday")]


def test_a_curve_or_sweep_is_not_cut_short_or_replaced_unasked(planner, sweeps_in_process):
    page = planner.panel.curve
    planner.panel.turn_to(page)
    planner.click(page.compute)
    curve = planner.project.curve
    assert page.ending.isVisible() and page.ending.text().startswith("The curve ends at 66.66%")
    planner.click(page.compute, wait=False)
    planner.click(planner.panel.bar.stop)
    assert len(planner.project.curve.points) == len(curve.points)

    page = planner.panel.sweep
    planner.panel.turn_to(page)
    assert not page.scheduler.isVisible()
    planner.click(page.advanced)
    assert page.scheduler.isVisible()
    found = faircut.sweep(planner.project.network, planner.goal, faircut.scenarios(planner.goal), workers=1)
    planner.document.set_results(sweep=(sweep := SweepRecord(planner.goal, found)))
    planner.reply = Reply.No
    planner.click(page.run)
    assert planner.project.sweep is sweep and "replaces" in planner.questions[0]


def test_a_budget_starts_from_the_last_cost(planner):
    atlas = planner.project.atlas.with_costs({0: 1 / 3, 1: 1 / 3, 2: 1 / 3})
    planner.open(replace(planner.project, atlas=atlas))
    plan, goal = planner.solve(), planner.panel.setup.goal
    planner.choose(goal.question, "budget")
    assert plan.cost <= goal.budget.value() == planner.project.settings.budget < plan.cost + 1e-4
    planner.solve()
    assert planner.project.answer.share.share >= 0.5


def test_the_result_counts_people_and_points_out_missing_links(planner):
    planner.solve()
    page = planner.panel.result
    assert (page.people.protected.text(), page.people.exposed.text()) == ("160 people", "50 people")
    assert page.caveats.unlinked.text() == "No link reaches Fir; routes may be missing."
    assert page.caveats.borders.isHidden()

    planner.document.set_goal("Protect only Elm", target=0, locks=faircut.Locks(must_protect={"E"}))
    planner.solve()
    assert page.caveats.borders.text() == "Elm is next to exposed regions, with no link to close."
    planner.click(page.caveats.show_them)
    assert planner.document.selected_regions == {"E", "F"}
    planner.click(page.caveats.add_borders)
    assert planner.solve().cost == 6 and page.caveats.borders.isHidden()
