"""The lottery's simplex method and walks, each against a plain calculation."""

import itertools

import numpy as np
import pytest
from scipy import optimize

from faircut import Goal
from faircut.model.problem import compile_lottery_goal
from faircut.solvers import compiling
from faircut.solvers.flow.scaling import Scaled
from faircut.solvers.kernels.graph import HALT
from faircut.solvers.lottery import walking
from faircut.solvers.lottery.master import CutPool, Master, packed
from faircut.solvers.shared.instance import reduce_problem
from faircut.solvers.shared.meter import new_meter
from tests.solvers.test_first_solve import interpreted
from tests.support.graphs import grid_question, network_of


@pytest.fixture(autouse=True, scope="module")
def compiled():
    compiling.warm_up()


def add_random_cuts(pool, random, count):
    for cut in random.random((count, len(pool.chances))) < random.uniform(0.2, 0.7):
        cut[0] = True
        pool.add(cut, 1)


@pytest.mark.parametrize("size", [2, 9, 40, 130])
@pytest.mark.parametrize("leeway", [(0, 0), (0.5, 0.75)])
def test_the_master_equals_scipy_as_cuts_join_and_gains_change(size, leeway):
    random = np.random.default_rng(size)
    pool = CutPool(np.append(0, random.choice([0, 0.5, 0.5, 0.6], size - 1)), random.random(size), 1)
    master = Master(pool, new_meter(), *leeway)
    for turn in range(4):
        add_random_cuts(pool, random, size)
        gains = np.append(0, random.random(len(pool) - 1).round(turn))
        odds, cuts = master.solve(gains), pool.cuts(np.arange(len(pool)))
        best = -optimize.linprog(-gains, cuts.T, master.room).fun
        assert gains[odds.numbers] @ odds.shares == pytest.approx(best, abs=1e-7)
        assert odds.shares.sum() == pytest.approx(1) and pool.keeps_promises(odds.numbers, odds.shares)
        assert (cuts @ odds.values + odds.rent >= gains - 1e-9).all()
        assert master.room @ odds.values + odds.rent == pytest.approx(best, abs=1e-7)


def test_a_halted_master_has_no_odds():
    meter = new_meter()
    meter[HALT] = 1
    assert Master(CutPool(np.array([0, 0.5]), np.ones(2), 1), meter).solve(np.zeros(1)) is None


def scaled_of(network, goal):
    instance = reduce_problem(compile_lottery_goal(network, goal))
    return Scaled.of(instance, instance.cut_cost(instance.sealed()))


@pytest.mark.parametrize("coarse", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_walks_stay_feasible_count_costs_truly_and_repeat_without_machine_code(seed, coarse):
    network, goal = grid_question(seed, 7)
    scaled = scaled_of(network, Goal(goal.outbreak, protect_at_least=30))
    size, numbers, random = len(scaled.graph.first) - 1, np.arange(3), np.random.default_rng(seed)
    starts = np.array([np.isin(np.arange(size), [0, *random.integers(2, size, 12)]) for _ in numbers])
    budget = scaled.cost(np.arange(size) == 0) // 2
    values = np.append([0, 0], random.random(size - 2)) * budget / size

    def walk():
        walker = walking.Walker(scaled, np.random.default_rng(seed), new_meter())
        return walker.walk(values, budget, np.inf, packed(starts), numbers, numbers, coarse)

    def burdens(cuts):
        return np.array([max(scaled.cost(cut) - budget, 0) + values @ cut for cut in cuts])

    cuts, costs = walk()
    assert costs.tolist() == [scaled.cost(cut) for cut in cuts] and (burdens(cuts) < burdens(starts)).all()
    assert cuts[:, 0].all() and not cuts[:, 1].any() and (cuts[:, 2:].sum(axis=1) <= scaled.slack[0]).all()
    with interpreted():
        assert (walk()[0] == cuts).all()


@pytest.mark.parametrize("seed", range(5))
def test_splicing_solves_the_knapsack_of_separate_pieces(seed, monkeypatch):
    monkeypatch.setattr(walking, "_PATIENCE", 0)
    random = np.random.default_rng(seed)
    costs = random.integers(100, 1000, 12)
    scaled = scaled_of(network_of([(0, at + 1, cost) for at, cost in enumerate(costs)]), Goal(["0"]))
    worth, budget = costs * random.uniform(0.9, 1.1, 12), int(costs.sum() // 2)
    bits = packed(np.array([np.arange(14) == 0, np.arange(14) != 1]))
    walker = walking.Walker(scaled, random, new_meter())
    cuts, _ = walker.walk(
        np.append([0, 0], worth), scaled.scale.limit(budget), np.inf, bits, *np.arange(2)[:, None], False
    )
    choices = np.array(list(itertools.product([False, True], repeat=12)))
    assert worth @ cuts[0, 2:] == pytest.approx((choices @ worth)[~choices @ costs <= budget].min())
