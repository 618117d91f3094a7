"""Solving before anything is compiled."""

import contextlib
import json
import os
import subprocess
import sys
import threading
import time
from dataclasses import replace

import psutil
import pytest

import faircut
from faircut import Cancelled, Control, Infeasible
from faircut.solvers import compiling
from faircut.solvers.flow.pivots import turns
from faircut.solvers.kernels import jit
from faircut.solvers.shared import preparation
from faircut.solvers.shared.child import HelperFailed
from tests.support import oracles
from tests.support.graphs import grid_question, random_promises, random_question, ties_question


@pytest.fixture(autouse=True, scope="module")
def compiled():
    compiling.warm_up()


@contextlib.contextmanager
def interpreted(loaded=lambda kernel: False):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(jit.Kernel, "loaded", property(loaded))
        jit.interpreting.set()
        try:
            yield
        finally:
            jit.interpreting.clear()


def outcome(ask, network, goal):
    try:
        result = ask(network, goal)
    except Infeasible:
        return None
    assert result.status == "optimal"
    plans = getattr(result, "plans", [result])
    return [plan.closed for plan in plans], getattr(result, "probabilities", None), result.lower_bound


QUESTIONS = [
    *((faircut.solve, *random_question(seed, 12, locks=seed % 3 == 0)) for seed in range(12)),
    *((faircut.solve, *ties_question(seed, 14)) for seed in range(8)),
    *((faircut.solve, *grid_question(seed, 6)) for seed in (1, 2)),
    *((faircut.lottery, *random_promises(seed, 6)) for seed in range(3)),
]


def test_a_proved_answer_is_the_same_with_and_without_machine_code():
    with interpreted():
        plain = [outcome(*question) for question in QUESTIONS]
    assert plain == [outcome(*question) for question in QUESTIONS] and sum(map(bool, plain)) > 15


def test_machine_code_may_arrive_in_the_middle_of_a_solve():
    question, calls = (faircut.solve, *grid_question(4, 7)), iter(range(200))
    really_loaded = jit.Kernel.loaded.fget
    with interpreted(lambda kernel: next(calls, None) is None and really_loaded(kernel)):
        mixed = outcome(*question)
    assert next(calls, None) is None and mixed == outcome(*question)


def test_an_interpreted_solve_stops_with_a_valid_plan_and_says_why_it_was_slow():
    network, goal, notes = *grid_question(3, 30, outbreaks=40, bands=2), []
    control = Control(lambda progress: (notes.append(progress.note), control.stop()))
    with interpreted():
        plan = faircut.solve(network, goal, control=control, time_limit=None)
    assert plan.status == "feasible" and oracles.meets(network, goal, set(plan.protected))
    assert "being prepared" in notes[0]


def test_no_solve_calls_a_kernel_that_was_not_compiled_ahead():
    script = (
        "import faircut; from faircut.solvers import compiling; from faircut.solvers.kernels import jit;"
        "from tests.support.graphs import grid_question, random_promises; from faircut.solvers.flow import auto;"
        "compiling.warm_up(); list(compiling.exercise_pivots()); from numba.core.dispatcher import Dispatcher;"
        "Dispatcher.compile = lambda self, signature: print(self.py_func.__name__, signature) or 1 / 0;"
        "network, goal = grid_question(1, 9); faircut.solve(network, goal);"
        "faircut.best_share(network, goal, 60); faircut.lottery(*random_promises(2, 12));"
        "from faircut.solvers.flow.pivots import turns;"
        "auto._SOLO_WORK = auto._SOLO_WORK_AN_ARC = turns._FIRST_WORK = turns._FIRST_WORK_AN_ARC = 0;"
        "faircut.solve(*grid_question(2, 14, outbreaks=14))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout, done.returncode) == ("", 0), done.stderr


def test_a_first_solve_is_proved_without_the_compiler_and_leaves_no_process(tmp_path):
    script = (
        "import faircut, json, psutil; from tests.support.graphs import grid_question;"
        "plan = faircut.solve(*grid_question(1, 6));"
        "print(json.dumps([plan.status, plan.closed, [child.pid for child in psutil.Process().children()]]))"
    )
    environment = os.environ | {"FAIRCUT_CACHE": str(tmp_path), "FAIRCUT_WAIT_FOR_COMPILER": ""}
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, env=environment)
    status, closed, children = json.loads(done.stdout)
    assert (status, tuple(closed), done.stderr) == ("optimal", faircut.solve(*grid_question(1, 6)).closed, "")
    assert len(children) == 1 and not psutil.pid_exists(children[0])


@pytest.fixture
def new_computer(tmp_path, monkeypatch):
    """No marker says that the kernels are compiled, and the test plays the child."""
    monkeypatch.setattr(preparation, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(preparation, "_preparations", {})
    monkeypatch.delenv("FAIRCUT_WAIT_FOR_COMPILER")
    yield lambda child: monkeypatch.setattr(preparation, "stream_from_child", child)
    preparation._end_preparations()
    assert not jit.interpreting.is_set()


def test_only_one_of_several_processes_compiles(new_computer):
    started, finish = threading.Semaphore(0), threading.Event()
    new_computer(lambda *_: (started.release(), finish.wait()))
    preparations = [preparation.Preparation(compiling.exercise_flows) for _ in range(3)]
    started.acquire()
    with pytest.raises(Cancelled):
        preparations[0].wait(Control().within(0.2))
    finish.set()
    for each in preparations:
        each.wait(Control())
    assert not started.acquire(blocking=False) and preparation.Preparation(compiling.exercise_flows).cached


def test_solving_goes_on_when_the_compiler_is_killed(new_computer):
    def killed(*_):
        raise HelperFailed("A helper process failed")

    new_computer(killed)
    network, goal = grid_question(1, 6)
    assert faircut.solve(network, replace(goal, target=0.3)).status == "optimal"
    compiling.warm_up()
    assert not jit.interpreting.is_set()


def test_a_stop_while_the_pivots_compile_keeps_the_plan_so_far(new_computer, monkeypatch):
    control = Control()

    def child(work, arguments, receive, own_control):
        if arguments == (compiling.exercise_pivots,):
            control.stop()
            while not own_control.over:
                time.sleep(0.01)

    preparation._marker_of(compiling.exercise_flows).touch()
    new_computer(child)
    for name in ("_FIRST_WORK", "_FIRST_WORK_AN_ARC"):
        monkeypatch.setattr(turns, name, 0)
    network, goal = grid_question(3, 30, outbreaks=40, bands=2)
    plan = faircut.solve(network, goal, control=control, time_limit=None)
    assert plan.status == "feasible" and oracles.meets(network, goal, set(plan.protected))
