"""Each method on a whole graph, against its stated guarantee."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import faircut
from faircut import Goal, Group, Infeasible, MethodError
from tests.support import oracles
from tests.support.graphs import grid_question, network_of, random_promises, random_question


def assert_within_guarantee(cost, result, best):
    assert result.lower_bound <= best * (1 + 1e-12)
    assert cost <= result.guarantee.factor * best * (1 + 1e-6) < result.seal_off_cost
    assert result.guarantee.factor < 50, "On seven nodes, a larger factor would promise nothing."
    assert result.status != "optimal" or cost <= best * (1 + 2e-6)


def with_dear_suburb(network, goal):
    """Tie one more region to the outbreak, so dearly that sealing off is far outside any guarantee. Nobody needs it."""
    count, start = network.region_count, network.positions(goal.outbreak)[0]
    tails, heads = (
        np.append(ends + (ends >= count), end) for ends, end in ((network.tails, start), (network.heads, count))
    )
    attributes = network.attributes.reindex(range(count + 1), fill_value=0)
    ids, costs = (
        (*network.region_ids, "suburb", *network.ids[count:]),
        np.append(network.costs, 1e4 * network.costs.sum()),
    )
    network = faircut.Network(ids, tails, heads, costs, (), attributes, network.transit_count)
    return network, replace(goal, chance_for={**goal.chance_for, "suburb": 0})


def solvable(make, oracle, seed):
    """The first random question from this seed on whose answer is far cheaper than sealing off, and that answer."""
    while True:
        network, goal = with_dear_suburb(*make(seed, 7, locks=seed % 3 == 0))
        if 0 < (best := oracle(network, goal) or 0) < network.costs[-1]:
            return network, goal, float(best)
        seed += 1001


@pytest.mark.parametrize("seed", range(20))
def test_tree_dp_is_within_its_congestion_of_the_optimum(seed):
    network, goal, best = solvable(random_question, oracles.least_cost, seed)
    plan = faircut.solve(network, goal, method="tree-dp", seed=seed)
    assert plan.method == "tree-dp" and oracles.meets(network, goal, set(plan.protected))
    oracles.assert_true_to_itself(network, goal, plan)
    assert_within_guarantee(plan.cost, plan, best)


@pytest.mark.parametrize("seed", range(20))
def test_tree_lp_gives_each_group_all_but_epsilon_within_its_factor(seed):
    network, goal, best = solvable(random_question, oracles.least_cost, seed)
    plan = faircut.solve(network, goal, method="tree-lp", epsilon=0.3, seed=seed)
    oracles.assert_true_to_itself(network, goal, plan)
    assert all(group.protected >= 0.7 * group.required - 1e-6 for group in plan.groups)
    assert goal.locks.must_protect <= set(plan.protected)
    assert (plan.status == "short") != oracles.meets(network, goal, set(plan.protected))
    assert_within_guarantee(plan.cost, plan, best)


def test_tree_lp_ends_where_its_lp_could_lean_on_a_capped_cost():
    plan = faircut.solve(*random_question(1061, 7), method="tree-lp", time_limit=None)
    assert plan.guarantee.tree_count == 32


@pytest.mark.parametrize("seed", range(12))
def test_round_or_cut_keeps_every_promise_within_its_factor(seed):
    network, goal, best = solvable(random_promises, oracles.least_budget, seed)
    lottery = faircut.lottery(network, goal, method="tree", epsilon=0.3, seed=seed)
    oracles.assert_keeps_promises(network, goal, lottery)
    assert_within_guarantee(lottery.budget, lottery, best)


@pytest.mark.parametrize("seed", range(15))
def test_aux_cut_protects_as_much_value_as_any_plan_within_the_budget(seed):
    network, goal, least = solvable(random_promises, oracles.least_budget, seed)
    random, weight = np.random.default_rng(seed), oracles.weights(network, goal)
    values, budget = {key: random.random() for key in network.region_ids}, least * random.uniform(0.3, 1.2)
    cuts = [safe for cost, safe in oracles.all_cuts(network, goal) if cost <= budget]
    rivals = [oracles.among(values, safe) for safe in cuts if oracles.among(weight, safe) >= goal.protect_at_least]
    try:
        result = faircut.aux_cut(network, goal, values, budget, seed=seed)
    except Infeasible:
        assert not rivals
        return
    protected = oracles.protected_by(network, goal, result.plan.closed)
    assert (
        result.value == pytest.approx(oracles.among(values, protected))
        and result.value >= max(rivals, default=0) - 1e-9
    )
    assert oracles.among(weight, protected) >= goal.protect_at_least
    assert result.plan.cost <= result.plan.guarantee.factor * budget * (1 + 1e-9) < result.plan.seal_off_cost


@pytest.mark.parametrize("seed", range(8))
def test_the_set_cover_construction_has_the_covers_optimum(seed):
    """Theorem 3.11: a leaf for each set, and for each element a group of the sets that hold it."""
    holds = np.random.default_rng(seed).random((7, 6)) < 0.3
    holds[np.arange(6), np.arange(6)] = True
    smallest = next(
        size for size in range(1, 8) if any(holds[list(c)].any(axis=0).all() for c in combinations(range(7), size))
    )
    groups = [
        Group(f"e{at}", map(str, 1 + np.flatnonzero(sets)), target=1 / int(sets.sum()))
        for at, sets in enumerate(holds.T)
    ]
    star = network_of([(0, leaf, 1) for leaf in range(1, 8)])
    for method in ("auto", "milp"):
        assert faircut.solve(star, Goal(["0"], groups), method=method).cost == smallest
    plan = faircut.solve(star, Goal(["0"], groups), method="tree-dp")
    assert smallest <= plan.cost <= plan.guarantee.factor * smallest


@pytest.mark.parametrize("method", ["tree-dp", "tree-lp"])
def test_a_seed_repeats(method):
    one, other = (faircut.solve(*grid_question(4, 5), method=method, seed=9) for _ in range(2))
    assert (one.closed, one.guarantee) == (other.closed, other.guarantee)


def test_many_groups_with_fine_weights_are_refused_for_a_method_that_fits():
    network, goal = grid_question(3, 12, outbreaks=12)
    random = np.random.default_rng(0)
    groups = [Group(f"g{at}", random.choice(network.ids, 30).tolist()) for at in range(60)]
    with pytest.raises(MethodError, match="Use tree-lp"):
        faircut.solve(network, replace(goal, groups=groups, target=0.4), method="tree-dp")
