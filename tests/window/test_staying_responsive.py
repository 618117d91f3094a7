"""The causes of stalls. How long things take is for the benchmark."""

import subprocess
import sys
import threading

import pytest

from faircut import Goal, Project
from faircut.atlas.closure_list import ClosureList
from faircut.model import network
from faircut_app.dialogs.cover import CoverDialog
from faircut_app.jobs import Jobs
from faircut_app.map.legend import Legend
from faircut_app.share.paper import Paper
from tests.support.maps import load, regions


@pytest.fixture
def on_ui_thread(monkeypatch):
    """Returns a list that says, for each later call of a function, whether the UI thread made it."""

    def watch(owner, name):
        calls, original = [], getattr(owner, name)

        def watched(*arguments):
            calls.append(threading.current_thread() is threading.main_thread())
            return original(*arguments)

        monkeypatch.setattr(owner, name, watched)
        return calls

    return watch


def test_launch_imports_no_library_that_only_some_work_needs():
    heavy = {"numba", "scipy.optimize", "scipy.interpolate", "osmium", "rasterio", "networkx", "pulp", "dask"}
    probe = f"import sys, faircut_app.application, faircut_app.window; print(*{heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).split() == []


def test_a_result_is_numbered_and_searched_for_missing_links_off_the_ui_thread(planner, on_ui_thread):
    numbering, searching = on_ui_thread(ClosureList, "__init__"), on_ui_thread(network, "components")
    planner.solve()
    assert set(numbering) == set(searching) == {False}


def test_a_briefing_is_drawn_off_the_ui_thread(planner, on_ui_thread, tmp_path, qtlog):
    planner.solve()
    printing, warned = on_ui_thread(Paper, "print"), len(qtlog.records)
    planner.do(planner.window.commands.export_briefing, tmp_path / "briefing.pdf")
    planner.window.findChild(CoverDialog).accept()
    planner.wait()
    assert printing == [False] and "wrote a briefing" in planner.window.banner.text
    assert [record.message for record in qtlog.records[warned:] if "thread" in record.message.lower()] == []


def test_a_repaint_reuses_the_legend_and_a_new_picture_does_not(planner, on_ui_thread):
    canvas = planner.window.canvas
    before, drawing = canvas.grab().toImage(), on_ui_thread(Legend, "draw")
    assert canvas.grab().toImage() == before and not drawing
    planner.solve()
    canvas.grab()
    assert drawing


def test_a_patient_job_waits_for_the_window_but_not_for_ever(qtbot, qapp, monkeypatch):
    jobs, calm, seen = Jobs(qapp), [False, False, True], []
    jobs.window_is_calm = lambda: bool(calm) and calm.pop(0)
    monkeypatch.setattr("faircut_app.jobs._PATIENCE_SECONDS", 600)
    jobs.start("Waiting", lambda _: list(calm), seen.append, background=True, patient=True)
    qtbot.waitUntil(lambda: jobs.idle)
    monkeypatch.setattr("faircut_app.jobs._PATIENCE_SECONDS", 0)
    jobs.start("Waiting in vain", lambda _: "ran", seen.append, background=True, patient=True)
    qtbot.waitUntil(lambda: jobs.idle)
    jobs.start("Never begun", lambda _: seen.append("late"), background=True, patient=True)
    jobs.shut_down()
    assert seen == [[], "ran"] and jobs.idle


def test_a_long_closure_name_is_shown_whole(user, tmp_path):
    names = [f"South Gloucestershire and the Vale {number:03}" for number in range(6)]
    user.open(Project(load(tmp_path, regions().assign(name=names)), Goal(["A"])))
    user.solve()
    table = user.panel.result.details.closures
    user.wait(lambda: table.rowHeight(0) > table.verticalHeader().defaultSectionSize())
    assert names[0] in table.rows.index(0, 1).data() and table.rowHeight(0) >= table.sizeHintForRow(0)
