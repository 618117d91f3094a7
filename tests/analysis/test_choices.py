from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

import faircut
from faircut import Goal, Infeasible, InputError, MethodError
from faircut.analysis import near_best
from tests.support import oracles
from tests.support.graphs import grid_question, network_of, random_promises, random_question, ties_question

STAR = network_of([(0, 1, 1), (0, 2, 1), (0, 3, 5)])


def least_difference(plans):
    return min((Fraction(len(a ^ b), len(a | b)) for a, b in combinations(plans, 2)), default=1)


@pytest.mark.parametrize("seed", range(48))
def test_alternatives_equal_brute_force(seed):
    network, goal = ties_question(seed, 8) if seed % 3 == 0 else random_question(seed, 8, locks=seed % 4 == 0)
    network, within = replace(network, costs=network.costs + (network.costs == 0)), [0, 0.31, 1.01][seed // 3 % 3]
    if oracles.least_cost(network, goal) is None:
        goal = replace(goal, groups=(), target=0.25, weight=None, locks=faircut.Locks())
    best = faircut.solve(network, goal)
    found = faircut.alternatives(goal, best, 3, within)
    limit = oracles.cost_of(network.costs[list(best.closed)].tolist()) * (1 + oracles.exact(within))
    sure, possible = (
        {plan for plan in oracles.lean_plans(network, goal, most) if not plan <= set(best.closed)}
        for most in (limit, limit * (1 + Fraction(2, 10**12)))
    )
    closures = [frozenset(plan.closed) for plan in found.plans]
    assert found.proved and set(closures) <= possible and len(set(closures)) == len(closures) >= min(3, len(sure))
    for plan in found.plans:
        oracles.assert_true_to_itself(network, goal, plan)
    if sure == possible:
        choices = combinations(sure, len(closures))
        most_varied = max(least_difference([frozenset(best.closed), *choice]) for choice in choices)
        assert least_difference([frozenset(best.closed), *closures]) == most_varied
    assert set(found.shared) == set(best.closed).intersection(*closures)


def test_where_not_all_can_be_listed_alternatives_are_still_sound_and_say_so(monkeypatch):
    monkeypatch.setattr(near_best, "_MOST_SOLVES", 0)
    network, goal = grid_question(1, 9, target=0.3)
    best = faircut.solve(network, goal)
    found = faircut.alternatives(goal, best, 3, 0.5)
    assert len(found.plans) == 3 and not found.proved
    for plan in found.plans:
        assert plan.cost <= 1.5 * best.cost and oracles.meets(network, goal, set(plan.protected))
        for link in plan.closed:
            assert not oracles.meets(network, goal, oracles.protected_by(network, goal, set(plan.closed) - {link}))


@pytest.mark.parametrize(("count", "within"), [(0, 0.1), (3, -1), (3, float("nan")), (10**6, 0.1)])
def test_a_senseless_request_for_alternatives_is_refused(count, within):
    with pytest.raises(InputError, match="must be"):
        faircut.alternatives(Goal(["0"]), faircut.solve(STAR, Goal(["0"])), count, within)


@pytest.mark.parametrize("seed", range(32))
def test_the_lottery_for_a_budget_equals_the_leximin_lp_over_all_cuts(seed):
    network, goal = random_promises(seed, 7, locks=seed % 3 == 0)
    costs = sorted(cost for cost, _ in oracles.all_cuts(network, goal)) or [1]
    budget = costs[int(len(costs) * np.random.default_rng(seed).random() ** 2)]
    if not oracles.is_exact(network, budget):
        budget *= Fraction(1001, 1000)
    if (best := oracles.leximin_chances(network, goal, budget)) is None:
        with pytest.raises(Infeasible):
            faircut.best_chances(network, goal, float(budget))
        return
    found = faircut.best_chances(network, goal, float(budget))
    assert found.proved and found.lottery.budget <= budget * (1 + 1e-12)
    assert {key: found.lottery.chances[key] for key in best} == pytest.approx(best, abs=1e-6)
    oracles.assert_keeps_promises(network, replace(goal, chance=0, chance_for={}), found.lottery)


def test_a_lottery_for_a_budget_where_nothing_is_at_risk():
    found = faircut.best_chances(network_of([(1, 2, 1)]), Goal(["0"]), 1)
    assert found.proved and found.lottery.chances == {"0": 0, "1": 1, "2": 1}


def test_a_lottery_for_a_budget_needs_an_exact_method():
    with pytest.raises(MethodError, match="Use auto"):
        faircut.best_chances(STAR, Goal(["0"]), 1, method="tree")


@pytest.mark.parametrize("seed", range(12))
def test_each_next_step_is_the_cheapest_plan_that_protects_more(seed):
    network, goal = ties_question(4 * seed)
    goal = replace(goal, weight=None, groups=())
    plan, plans = faircut.solve(network, goal), oracles.plans_for(network, goal)
    steps, count = faircut.next_steps(goal, plan, 9), len(plan.protected)
    for step in steps:
        cost, fewest_exposed = min((cost, -len(safe)) for cost, safe in plans if len(safe) > count)
        count = -fewest_exposed
        assert (step.plan.cost, len(step.plan.protected), step.gain) == (cost, count, count - len(plan.protected))
        assert len(step.newly_protected) - len(step.newly_exposed) == step.gain
    assert count == max(len(safe) for _, safe in plans)
