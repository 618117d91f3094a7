"""Numbers at the edges of the contract in `model/tolerances.py`."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import faircut
from faircut import Goal, Group, InputError, Locks
from faircut.model.tolerances import Precision
from faircut.solvers.shared.lp import SolverFailed
from faircut.solvers.trees import methods
from tests.support.graphs import grid_question, network_of

EXACT = pytest.mark.parametrize("method", ["auto", "milp"])


def star(*costs, **columns):
    return network_of([(0, leaf, cost) for leaf, cost in enumerate(costs, start=1)], **columns)


@EXACT
def test_a_target_of_zero_on_fractions_costs_nothing(method):
    path = network_of([(0, 1, 100), (1, 2, 90), (2, 3, 80), (3, 4, 1)], old=[0.2, 0.1, 0.1, 0.1, 0])
    assert faircut.solve(path, Goal(["0"], [Group("old", count_column="old")], 0), method=method).cost == 0


@EXACT
def test_tiny_costs_with_nothing_to_spend(method):
    path = network_of([(0, 1, 1e-3), (1, 2, 2e-6), (2, 3, 1e-3)])
    assert faircut.solve(path, Goal(["0"], target=0), method=method).cost == 0
    shares = [faircut.best_share(path, Goal(["0"]), budget, method=method).share for budget in (0, 1e-7, 2e-6)]
    assert shares == [0, 0, 0.5] and faircut.best_chances(path, Goal(["0"]), 1e-7).lottery.budget == 0


def test_georgias_curve_starts_at_zero_and_a_small_budget_is_possible():
    pytest.importorskip("geopandas")
    project = faircut.load_sample("georgia")
    goal = replace(project.goal, outbreak=("13001",))
    assert next(faircut.cost_curve(project.network, goal)).fair.cost == 0
    assert faircut.best_share(project.network, goal, 10).plan.cost <= 10


@EXACT
@pytest.mark.parametrize("huge", [1e9, 1e12, 1e15])
def test_whole_costs_are_exact_beside_a_huge_one(method, huge):
    network, goal = star(huge, 17, 13, 10, 6, 6, 1), Goal(["0"], target=0.375, locks=Locks(must_protect={"1"}))
    plan = faircut.solve(network, goal, method=method)
    assert (plan.cost, plan.lower_bound, plan.status) == (huge + 7, huge + 7, "optimal")
    found = faircut.best_share(network, goal, huge + 7, method=method)
    assert (found.share, found.proved) == (0.375, True)
    assert faircut.best_share(network, goal, huge + 6, method=method).share == 0.25
    assert faircut.replacement_cost(goal, plan, 6).extra_cost == 5


@EXACT
@pytest.mark.parametrize(("people", "target", "cost"), [(2e11, 1, 1001), (1e9, 0.5, 1), (2e11 + 0.5, 1, 1001)])
def test_one_person_counts_beside_billions(method, people, target, cost):
    plan = faircut.solve(
        star(1, 1000, people=[0, people, 1]), Goal(["0"], target=target, weight="people"), method=method
    )
    assert (plan.cost, plan.status) == (cost, "optimal")


def test_tree_lp_keeps_its_bound_beside_links_that_can_never_close():
    network = network_of([(0, 1, 5.9), (0, 2, 3.9), (1, 3, 1e15), (0, 4, 1e15), (1, 0, 6.8)])
    plan = faircut.solve(network, Goal(["0"], target=0.2), method="tree-lp")
    assert 0 < plan.lower_bound <= 3.9 <= plan.cost < 100


def test_tree_lp_goes_on_when_one_tree_fails(monkeypatch):
    tree_lp, calls = methods.tree_lp, []

    def failing_first(*arguments):
        calls.append(1)
        if len(calls) == 1:
            raise SolverFailed("HiGHS failed.")
        return tree_lp(*arguments)

    monkeypatch.setattr(methods, "tree_lp", failing_first)
    assert faircut.solve(*grid_question(4, 4, 2), method="tree-lp").guarantee.tree_count == len(calls) - 1 > 1


def test_highs_works_after_the_caller_has_used_it_with_two_threads():
    program = """if True:
        import highspy
        theirs = highspy.Highs()
        theirs.setOptionValue("threads", 2)
        theirs.addVar(0, 1)
        theirs.run()
        import faircut
        from faircut.solvers.flow import textbook
        textbook.solve_auto = lambda instance, run, outcome: outcome
        network = faircut.Network("0123", [0, 0, 0], [1, 2, 3], [1, 2, 3])
        plan = faircut.solve(network, faircut.Goal(["0"]), method="milp")
        lottery = faircut.lottery(network, faircut.Goal(["0"]), time_limit=20)
        assert (plan.cost, plan.status, lottery.budget, lottery.status) == (3, "optimal", 3, "optimal")
    """
    assert subprocess.run([sys.executable, "-c", program], capture_output=True).returncode == 0


def test_a_bound_above_a_real_plan_is_a_defect():
    whole = Precision.of(np.array([1.0, 1e9]), 2e9)
    assert whole.checked(1e9 + 0.5, 1e9 + 2) == 1e9 + 1 and not whole.proves(1e9 + 1, 1e9 + 2)
    with pytest.raises(RuntimeError, match="above the cost of a real plan"):
        whole.checked(1e9 + 1, 1e9)


def test_numbers_that_could_overflow_are_refused():
    with pytest.raises(InputError, match="lock it open"):
        star(1e308, 1e308)
    with pytest.raises(InputError, match="region 1"):
        faircut.solve(star(1, 1, people=[0, 1e308, 1e308]), Goal(["0"], weight="people"))
