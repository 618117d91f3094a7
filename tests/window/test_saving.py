import subprocess
import sys
from pathlib import Path

import faircut
from faircut.project.state import SweepRecord
from faircut_app.dialogs.asking import Reply
from tests.support.maps import TABLE, load
from tests.support.projects import gis, plain


def test_save_then_open_with_everything_equal(planner, new_user, tmp_path, sweeps_in_process):
    planner.document.select(["E"], [1])
    for title in ("Must be protected", "Must stay open"):
        planner.pick_from(planner.window.selection, title)
    planner.solve()
    for page, start in (
        (planner.panel.curve, planner.panel.curve.compute),
        (planner.panel.sweep, planner.panel.sweep.run),
    ):
        planner.panel.turn_to(page)
        planner.click(start)
    assert planner.window.isWindowModified()
    planner.do(planner.window.commands.save, tmp_path / "work")
    assert not planner.window.isWindowModified()

    other = new_user()
    other.pick_from(other.window.commands.recent, f"work.gpkg in {tmp_path}")
    assert plain(other.project) == plain(planner.project) and other.project.answer_is_current
    assert (
        other.panel.result.sentence.isVisible()
        and other.panel.result.sentence.text() == planner.panel.result.sentence.text()
    )


def test_it_starts_on_a_sample_and_later_on_the_last_project(new_user, tmp_path):
    first = new_user()
    first.window.projects.start(None, None)
    first.wait()
    assert first.project.network.region_count == 120 and first.panel.bar.solve.isEnabled()
    first.do(first.window.commands.save, tmp_path / "work.gpkg")
    second = new_user()
    second.window.projects.start(None, None)
    second.wait()
    assert second.document.path == tmp_path / "work.gpkg"


def test_unsaved_changes_are_never_lost_without_a_prompt(planner, tmp_path):
    planner.document.set_goal("Target", target=0.25)
    planner.reply = Reply.Cancel
    planner.do(planner.window.commands.samples.actions()[0])
    assert not planner.window.close() and planner.goal.target == 0.25 and len(planner.questions) == 2
    planner.reply, planner.file = Reply.Save, None
    assert not planner.window.close()
    planner.file = tmp_path / "work.gpkg"
    planner.window.close()
    planner.wait(planner.window.isHidden)
    assert faircut.open_project(tmp_path / "work.gpkg").goal.target == 0.25


def test_a_failed_save_or_open_keeps_the_work(planner, tmp_path):
    planner.document.set_goal("Target", target=0.25)
    planner.do(planner.window.commands.save, tmp_path / "gone" / "work.gpkg")
    assert "no folder" in planner.window.banner.text and planner.document.modified
    (tmp_path / "broken.gpkg").write_bytes(b"SQLite format 3\0" + bytes(200))
    planner.do(planner.window.commands.open_project, tmp_path / "broken.gpkg")
    assert "damaged" in planner.window.banner.text and planner.goal.target == 0.25


def test_a_project_that_a_gis_is_editing_opens_out_of_date_and_is_not_saved_over(planner, tmp_path):
    planner.solve()
    planner.do(planner.window.commands.save, path := tmp_path / "work.gpkg")
    goal = planner.goal
    with gis(path) as database:
        database.executescript("PRAGMA journal_mode = WAL; UPDATE regions SET people = NULL WHERE fid = 2")
        planner.do(planner.window.commands.open_project, path)
        assert "out of date" in planner.window.banner.text
        assert planner.goal == goal and planner.project.answer and not planner.project.answer_is_current
        planner.document.set_goal("Target", target=0.25)
        planner.do(planner.window.commands.save)
        assert "has it open" in planner.window.banner.text and planner.document.modified
    planner.do(planner.window.commands.save)
    assert faircut.open_project(path).goal.target == 0.25


def test_a_sweep_exported_into_the_datas_folder_leaves_the_links_alone(user, tmp_path):
    atlas = load(tmp_path, links=TABLE)
    user.open(faircut.Project(atlas, faircut.Goal(["A"])))
    result = faircut.ScenarioResult(faircut.Scenario(("A",), 0.5), "optimal", 3.5, 3.5, (0,))
    user.document.set_results(sweep=SweepRecord(user.goal, faircut.Sweep(atlas.network, (result,), 1)))
    user.panel.turn_to(user.panel.sweep)
    user.do(user.window.commands.export_closures, tmp_path)
    assert "links.csv" in user.window.banner.text and (tmp_path / "links.csv").read_text() == TABLE
    assert not (tmp_path / "scenarios.csv").exists()


_EDIT_AND_WAIT = """
import sys
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from faircut_app.application import start
from faircut_app.flows import recovery

recovery._DELAY_MILLISECONDS = 100
application = QApplication([])
window = start(sys.argv[1])
targets = [0.3, 0.45]

def edit_once_copied():
    if window.document.loaded and window.recovery.settled:
        if targets:
            window.document.set_goal("Target", target=targets.pop(0))
        else:
            print("copied", flush=True)

timer = QTimer(interval=50, timeout=edit_once_copied)
timer.start()
application.exec()
"""


def test_after_a_kill_unsaved_work_is_offered_back(new_user, tmp_path):
    saved = Path(__file__).parents[1] / "data" / "project-v1.gpkg"
    user = new_user()
    with subprocess.Popen([sys.executable, "-c", _EDIT_AND_WAIT, saved], stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline() == "copied\n"
        user.window.recovery.offer()
        offered_while_it_runs = user.window.banner.text
        process.kill()
    user.window.recovery.offer()
    assert not offered_while_it_runs and "unsaved work" in user.window.banner.text
    user.click(user.window.banner.offers[0])
    assert (user.goal.target, user.document.path, user.document.modified) == (0.45, saved, True)
    assert user.window.close()
    later = new_user()
    later.window.recovery.offer()
    assert not later.window.banner.text
