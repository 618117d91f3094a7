from dataclasses import replace

import numpy as np
import pytest

import faircut
from faircut import Goal, Group, Infeasible, InputError, MethodError
from tests.support import oracles
from tests.support.graphs import network_of, random_question

PATH = network_of([(0, 1, 5), (1, 2, 3), (2, 3, 1)])


@pytest.mark.parametrize("locks", [False, True])
@pytest.mark.parametrize("seed", range(40))
def test_budget_mode_equals_brute_force(seed, locks):
    network, goal = random_question(seed, 9, locks)
    goal = replace(goal, groups=(*goal.groups, Group("everyone", network.region_ids)))
    costs = sorted(cost for cost, _ in oracles.all_cuts(network, goal)) or [1]
    budget = costs[int(len(costs) * np.random.default_rng(seed).random() ** 4)]
    best = oracles.greatest_share(network, goal, budget)
    if best is None:
        with pytest.raises(Infeasible):
            faircut.best_share(network, goal, budget)
        return
    found = faircut.best_share(network, goal, budget, method="milp" if seed % 8 == 0 else "auto")
    assert found.proved and found.share == pytest.approx(float(best), abs=1e-6)
    assert found.plan.cost <= budget * (1 + 1e-9)
    assert found.plan.cost == pytest.approx(oracles.least_cost(network, replace(goal, target=best)), rel=1e-6)
    oracles.assert_true_to_itself(network, goal, found.plan)


@pytest.mark.parametrize(
    ("budget", "share", "cost"), [(0, 0, 0), (0.99, 0, 0), (1, 0.25, 1), (4.9, 0.5, 3), (99, 0.75, 5)]
)
def test_the_plan_is_the_cheapest_for_its_share(budget, share, cost):
    found = faircut.best_share(PATH, Goal(["0"]), budget)
    assert (found.share, found.plan.cost, found.proved) == (share, cost, True)


def test_what_a_budget_cannot_take_is_refused():
    with pytest.raises(InputError, match="zero or more"):
        faircut.best_share(PATH, Goal(["0"]), -1)
    with pytest.raises(MethodError, match="auto or milp"):
        faircut.best_share(PATH, Goal(["0"]), 1, method="tree-lp")
    with pytest.raises(InputError, match="no common share"):
        faircut.best_share(PATH, Goal(["0"], [Group("own", {"3"}, target=1)]), 1)
