"""The plan follows a dragged target or a clicked outbreak, without the button."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

import faircut
from faircut import Progress
from faircut_app.flows import following
from faircut_app.map.tools import Tool


@pytest.fixture
def bar(planner, monkeypatch):
    monkeypatch.setattr(following, "_MOST_SECONDS", 600)
    return planner.panel.bar.follow


def drag(user, slider, *shares):
    def at(share):
        return QPoint(round(7 + share * (slider.width() - 14)), slider.height() // 2)

    QTest.mousePress(slider, Qt.MouseButton.LeftButton, pos=at(slider.value() / 100))
    for share in shares:
        QTest.mouseMove(slider, at(share))
        user.wait()
    QTest.mouseRelease(slider, Qt.MouseButton.LeftButton, pos=at(shares[-1]))
    user.wait()


def assert_follows(user):
    plan = user.project.answer.result
    assert user.project.answer_is_current and user.document.shown.subject is plan
    assert plan.closed == faircut.solve(user.project.network, user.goal).closed


def test_nothing_is_solved_unasked_until_it_is_turned_on(planner, bar):
    planner.type(planner.panel.setup.goal.target, "30")
    assert planner.project.answer is None and not bar.isVisible()
    planner.click(bar.switch)
    assert_follows(planner)
    planner.click(bar.switch)
    planner.type(planner.panel.setup.goal.target, "40")
    assert not planner.project.answer_is_current and planner.document.shown is None


def test_a_drag_is_followed_and_is_one_step_to_undo(planner, bar):
    planner.solve()
    asked = planner.project.answer.result
    planner.click(bar.switch)
    drag(planner, bar.slider, 0.3, 0.1, 0)
    assert planner.goal.target == 0 and planner.project.answer.result.cost == 0 < asked.cost
    assert_follows(planner)
    assert planner.document.history.count() == 1 and planner.document.runner_up.result is asked
    planner.do(planner.window.commands.undo)
    assert planner.goal.target == 0.5 and bar.slider.value() == 50
    assert_follows(planner)


def test_a_clicked_outbreak_is_followed_on_a_map_that_stays_put(planner, bar):
    planner.document.set_goal("Set the target", target=0.2)
    planner.click(bar.switch)
    planner.use(Tool.OUTBREAK)
    before = planner.pixel("B")
    planner.click_map("B")
    assert planner.goal.outbreak == ("A", "B") and planner.pixel("B") == before
    assert planner.panel.front is planner.panel.setup and planner.window.tools.tool is Tool.OUTBREAK
    assert_follows(planner)


def test_only_the_last_of_a_burst_of_edits_need_be_solved(planner, bar):
    planner.click(bar.switch)
    planner.panel.turn_to(planner.panel.result)
    for value in range(49, 9, -1):
        bar.slider.setValue(value)
        assert not planner.panel.result.out_of_date.isVisible()
    planner.wait()
    assert planner.goal.target == 0.1
    assert_follows(planner)


def test_a_target_out_of_reach_says_so_and_keeps_the_last_plan(planner, bar):
    planner.click(bar.switch)
    last = planner.project.answer.result
    drag(planner, bar.slider, 1)
    assert bar.trouble.isVisible() and "south" in bar.trouble.text()
    assert planner.project.answer.result is last and planner.document.shown is None
    assert not planner.panel.result.out_of_date.isHidden()
    drag(planner, bar.slider, 0.2)
    assert not bar.trouble.isVisible()
    assert_follows(planner)


def test_a_slow_map_says_so_and_waits_for_the_button(planner, bar, monkeypatch):
    planner.solve()
    proved = planner.project.answer.result
    monkeypatch.setattr(following, "_MOST_SECONDS", 0)
    planner.click(bar.switch)
    drag(planner, bar.slider, 0.2)
    assert "too long" in bar.trouble.text() and planner.project.answer.result is proved
    planner.solve()
    assert planner.project.answer_is_current and not bar.trouble.isVisible()


def test_a_result_that_took_a_while_is_kept(planner, bar):
    planner.solve()
    answer = planner.project.answer
    planner.document.set_results(answer=replace(answer, result=replace(answer.result, seconds=900)))
    planner.click(bar.switch)
    drag(planner, bar.slider, 0.3, 0.1)
    assert [(kept.name, kept.result.seconds) for kept in planner.project.kept] == [("Fair plan at 50%", 900)]


def test_the_gap_is_set_under_advanced_and_a_note_is_shown(planner):
    goal = planner.panel.setup.goal
    planner.click(goal.more)
    planner.type(goal.advanced.gap, "5")
    planner.solve()
    assert planner.project.answer.settings.gap == 0.05
    planner.window.jobs.progressed.emit(Progress("Searching", None, 9, 8, note="It has stopped improving."))
    assert planner.panel.bar.note.text() == "It has stopped improving." and not planner.panel.bar.note.isHidden()
