"""Stop and the time limit, on a map that no method proves quickly. How promptly they act is a benchmark."""

import subprocess
import sys
from dataclasses import replace

import psutil
import pytest

import faircut
from faircut import Control
from faircut.solvers.compiling import warm_up
from tests.support import oracles
from tests.support.graphs import grid_question

pytestmark = pytest.mark.usefixtures("leaves_nothing_running")
NETWORK, GOAL = grid_question(3, 45, outbreaks=80, bands=2)


@pytest.fixture(autouse=True, scope="module")
def compiled():
    warm_up()
    warm_up(trees=True)


def stopping_at_first_progress():
    control = Control(lambda progress: control.stop())
    return control


@pytest.mark.parametrize("method", ["auto", "milp", "tree-dp", "tree-lp"])
@pytest.mark.parametrize("ending", ["stop", "limit"])
def test_a_solve_cut_short_returns_a_valid_plan(method, ending):
    options = (
        {"control": stopping_at_first_progress(), "time_limit": None} if ending == "stop" else {"time_limit": 0.01}
    )
    plan = faircut.solve(NETWORK, GOAL, method=method, **options)
    assert plan.status == "feasible" and plan.lower_bound < plan.cost <= plan.seal_off_cost
    assert set(plan.protected) == oracles.protected_by(NETWORK, GOAL, plan.closed)
    assert oracles.meets(NETWORK, GOAL, set(plan.protected))


@pytest.mark.parametrize("method", ["auto", "tree"])
def test_a_stopped_lottery_is_valid(method):
    goal = replace(GOAL, groups=(), weight=None, protect_at_least=1000)
    lottery = faircut.lottery(NETWORK, goal, method=method, control=stopping_at_first_progress(), time_limit=None)
    assert lottery.status == "feasible" and lottery.lower_bound < lottery.budget
    safe = [oracles.protected_by(NETWORK, goal, plan.closed) for plan in lottery.plans]
    assert min(map(len, safe)) >= 1000
    for region in set(NETWORK.ids) - set(goal.outbreak):
        assert sum(odds for odds, kept in zip(lottery.probabilities, safe, strict=True) if region in kept) > 0.4999


def test_progress_carries_judged_plans_and_true_bounds():
    network, goal = grid_question(2, 7)
    reports = []
    best = faircut.solve(network, goal, control=Control(reports.append)).cost
    assert reports
    for report in reports:
        assert report.lower_bound <= best * (1 + 1e-9) and best <= report.cost * (1 + 1e-9)
        assert oracles.meets(network, goal, set(report.plan.protected))


def test_highs_dies_with_its_parent():
    script = (
        "import faircut; from tests.support.graphs import grid_question;"
        "control = faircut.Control(lambda _: print(flush=True));"
        "faircut.solve(*grid_question(3, 45, outbreaks=80), method='milp', control=control)"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        parent.stdout.readline()
        helpers = psutil.Process(parent.pid).children(recursive=True)
        parent.kill()
    assert helpers
    for _ in range(300):
        alive = [helper for helper in psutil.wait_procs(helpers, 0.1)[1] if helper.status() != psutil.STATUS_ZOMBIE]
        if not alive:
            break
    assert not alive
