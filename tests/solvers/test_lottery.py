import hashlib
import itertools
import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import faircut
from faircut import Goal, Group, Infeasible, InputError
from faircut.model.lottery import draw_index
from faircut.model.problem import compile_lottery_goal
from faircut.solvers.lottery import lane, least_budget, trials
from faircut.solvers.lottery.pricing import Pricing
from faircut.solvers.lottery.walking import Walker
from faircut.solvers.shared.instance import reduce_problem
from tests.support import oracles
from tests.support.graphs import grid_question, network_of, random_promises

STAR = network_of([(0, leaf, 1) for leaf in range(1, 5)], odds=[0, 1, 0.5, 0.5, 0])


def no_walk(walker, values, *_):
    return np.zeros((0, len(values)), bool), np.zeros(0, np.int64)


@pytest.mark.parametrize("locks", [False, True])
@pytest.mark.parametrize("seed", range(40))
def test_auto_equals_the_lp_over_all_cuts(seed, locks):
    network, goal = random_promises(seed, locks=locks)
    best = oracles.least_budget(network, goal)
    if best is None:
        with pytest.raises(Infeasible):
            faircut.lottery(network, goal)
        return
    lottery = faircut.lottery(network, goal)
    assert lottery.status == "optimal"
    oracles.assert_costs(network, lottery.budget, best)
    assert lottery.lower_bound <= best * (1 + 1e-12)
    oracles.assert_keeps_promises(network, goal, lottery)


@pytest.mark.parametrize("seed", range(100, 116))
def test_two_lanes_equal_the_lp_over_all_cuts(seed, monkeypatch, leaves_nothing_running):
    monkeypatch.setattr(least_budget, "_SOLO_WORK", 0)
    monkeypatch.setattr(least_budget, "_LEAST_WORK", 2e3)
    monkeypatch.setattr(lane, "_MOST_CUTS", 8)
    monkeypatch.setattr(least_budget, "_LINKS_FOR_TWO_CORES", 0)
    test_auto_equals_the_lp_over_all_cuts(seed, locks=False)


@pytest.mark.parametrize("seed", range(200, 224))
def test_the_rising_lane_alone_equals_the_lp_over_all_cuts(seed, monkeypatch):
    monkeypatch.setattr(trials.Descent, "steps", lambda descent: trials.ascend(descent.lane, 1e4))
    test_auto_equals_the_lp_over_all_cuts(seed, locks=False)


@pytest.mark.parametrize("seed", range(300, 316))
def test_searches_without_walks_equal_the_lp_over_all_cuts(seed, monkeypatch):
    monkeypatch.setattr(Walker, "walk", no_walk)
    test_auto_equals_the_lp_over_all_cuts(seed, locks=False)


@pytest.mark.parametrize("seed", [1, 5, 7])
def test_the_milp_confirms_the_values_that_prove_a_budget(seed, monkeypatch):
    network, goal = grid_question(seed, 8, outbreaks=7)
    searches, begin = [], Pricing.__init__
    monkeypatch.setattr(Pricing, "__init__", lambda search, *rest: (searches.append(search), begin(search, *rest))[1])
    monkeypatch.setattr(least_budget, "_SOLO_WORK", 0 if seed == 7 else math.inf)
    lottery = faircut.lottery(network, Goal(goal.outbreak, chance=0.4, protect_at_least=36))
    proof, values = max(searches, key=lambda search: search.bound), np.zeros(64)
    values[~np.isin(network.ids, goal.outbreak)] = 1e4 * proof.values[2:]
    valued = replace(network, attributes=network.attributes.assign(value=values))
    groups = [Group("valued", count_column="value", target=0.4 - 1e-8), Group("all", network.ids, target=35.5 / 64)]
    assert lottery.status == "optimal" and proof.spent > 2e5
    assert oracles.milp_cost(valued, Goal(goal.outbreak, groups)) == pytest.approx(lottery.budget)


@pytest.mark.parametrize("seed", range(3))
def test_a_budget_is_filled_to_the_last_unit(seed):
    costs = np.random.default_rng(seed).integers(1000, 100_000, 30).tolist()
    lottery = faircut.lottery(network_of([(0, at + 1, cost) for at, cost in enumerate(costs)]), Goal(["0"], chance=0.5))
    assert (lottery.budget, lottery.status) == (math.ceil(sum(costs) / 2), "optimal")


@pytest.mark.parametrize("seed", range(3))
def test_on_a_map_that_branches_two_lanes_repeat_and_agree_with_one_that_takes_no_walks(seed, monkeypatch):
    network, goal = grid_question(2 * seed + 1, 6, outbreaks=4)
    goal = replace(goal, weight=None, chance=0.4, protect_at_least=20)
    with monkeypatch.context() as patch:
        patch.setattr(Walker, "walk", no_walk)
        patch.setattr(least_budget, "_SOLO_WORK", math.inf)
        plain = faircut.lottery(network, goal)
    monkeypatch.setattr(least_budget, "_SOLO_WORK", 0)
    one = faircut.lottery(network, goal)
    monkeypatch.setattr(least_budget, "_LINKS_FOR_TWO_CORES", 0)
    other = faircut.lottery(network, goal)
    assert (one.status, plain.status, one.budget) == ("optimal", "optimal", plain.budget)
    assert [plan.closed for plan in one.plans] == [plan.closed for plan in other.plans]


@pytest.mark.parametrize(
    ("chance", "budget"), [(0.66666667, 2), (0.666666673, 2), (0.666666675, 3), (0.6666667, 3), (2 / 3, 2)]
)
def test_a_chance_at_the_edge_of_the_tolerance_is_proved_either_way(chance, budget):
    lottery = faircut.lottery(network_of([(0, leaf, 1) for leaf in range(1, 4)]), Goal(["0"], chance=chance))
    assert (lottery.budget, lottery.status) == (budget, "optimal")


def test_a_bound_is_rounded_up_to_a_cost_that_merged_links_can_have():
    network = network_of([(0, 1, 1), (0, 1, 2), (0, 2, 4), (1, 3, 5), (2, 3, 7), (3, 4, 8), (0, 5, 1), (0, 5, 2)])
    for least in range(1, 6):
        assert faircut.lottery(network, Goal(["0"], chance=0, protect_at_least=least)).status == "optimal"


@pytest.mark.parametrize(("count", "chance", "conceded"), [(9, 0.5, 4), (7, 0.3, 4), (10, 0.3, 7), (10, 0.7, 3)])
def test_whole_values_round_the_slack_down_and_no_further(count, chance, conceded):
    network = network_of([(0, leaf + 1, 100) for leaf in range(count)])
    search = lane.LotteryLane(reduce_problem(compile_lottery_goal(network, Goal(["0"], chance=chance))), 0)
    pricing = search.pricing(search.columns.centre)
    pricing.search.step()
    assert pricing.bound == 100 * (count - conceded)
    assert faircut.lottery(network, Goal(["0"], chance=chance)).budget == pricing.bound


def test_a_budget_lottery_that_ends_at_a_least_chance_of_nothing_still_protects_what_it_can():
    network, goal = grid_question(1, 30, outbreaks=25)
    control = faircut.Control(lambda progress: control.stop() if next(reports) == 3 else None)
    goal, reports = Goal(goal.outbreak), itertools.count()
    lottery = faircut.best_chances(network, goal, 500, control=control, time_limit=None).lottery
    assert 0 < lottery.budget <= 500 and lottery.protection_chances().any()


def test_it_prefers_few_plans_and_a_low_expected_cost():
    lottery = faircut.lottery(STAR, Goal(["0"], chance=0.5))
    assert (lottery.budget, lottery.expected_cost, lottery.probabilities) == (2, 2, (0.5, 0.5))


def test_chances_come_from_a_column_unless_a_region_has_its_own():
    lottery = faircut.lottery(STAR, Goal(["0"], chance_column="odds", chance_for={"1": 0}))
    assert lottery.budget == 1
    assert lottery.chances == {"0": 0, "1": 0, "2": 0.5, "3": 0.5, "4": 0}


def test_an_impossible_total_says_the_most_that_can_be_had():
    with pytest.raises(Infeasible, match="needs 5 of 5 protected, but can get at most 4"):
        faircut.lottery(STAR, Goal(["0"], protect_at_least=5))


@pytest.mark.parametrize("seed", ["2026-12-20", "Nzérékoré", "7"])
def test_the_draw_follows_its_published_recipe(seed):
    point = int(hashlib.sha256(seed.encode()).hexdigest(), 16) / 2**256
    assert draw_index([0.125] * 8, seed) == draw_index([0.125] * 8, f" {seed} ") == int(8 * point)


def test_the_draw_follows_the_probabilities():
    counts = Counter(draw_index([0.7, 0.2, 0.1], seed) for seed in range(40_000))
    assert [counts[at] / 40_000 for at in range(3)] == pytest.approx([0.7, 0.2, 0.1], abs=0.01)


def test_a_draw_needs_a_seed():
    with pytest.raises(InputError, match="seed"):
        draw_index([1.0], " ")
