from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import faircut
from faircut import Goal, Group, Infeasible, InputError, MethodError
from faircut.analysis.sentences import budget_sentence
from tests.support import oracles
from tests.support.graphs import network_of, random_question, ties_question, with_sharing_groups

PATH = network_of([(0, 1, 5), (1, 2, 3), (2, 3, 1)])


def budget_question(seed, locks):
    """The budget is the cost of some cut, so that it is on an edge. Return the best shares just under and over it."""
    network, goal = random_question(seed, 8, locks)
    goal = replace(goal, groups=(*with_sharing_groups(network, goal, seed).groups, Group("all", network.region_ids)))
    goal = goal if oracles.among(oracles.weights(network, goal), network.region_ids) else replace(goal, weight=None)
    costs = sorted(cost for cost, _ in oracles.all_cuts(network, goal)) or [1]
    budget = costs[int(len(costs) * np.random.default_rng(seed).random() ** 2)]
    over = budget if oracles.is_exact(network, budget) else budget * (1 + Fraction(2, 10**12))
    return network, goal, float(budget), [oracles.leximin_shares(network, goal, limit) for limit in (budget, over)]


def assert_between(shares, least, most):
    if least == most:
        assert shares == pytest.approx(least, abs=2e-9)
    else:
        assert least <= [share + 2e-9 for share in shares] and [share - 2e-9 for share in shares] <= most


@pytest.mark.parametrize("locks", [False, True])
@pytest.mark.parametrize("seed", range(40))
def test_budget_mode_and_leximin_equal_brute_force(seed, locks):
    network, goal, budget, (least, most) = budget_question(seed, locks)
    method = "milp" if seed % 9 == 0 else "auto"
    if most is None:
        with pytest.raises(Infeasible):
            faircut.best_share(network, goal, budget)
    if least is None:
        return
    for leximin in (False, True):
        found = faircut.best_share(network, goal, budget, method=method, leximin=leximin)
        shares = [float(share) for share in oracles.shares_of(network, goal, set(found.plan.protected))]
        places = len(shares) if leximin else 1
        assert found.proved and found.leximin == (leximin or None) and found.share == pytest.approx(shares[0])
        assert_between(shares[:places], least[:places], most[:places])
        assert found.plan.cost <= budget * (1 + 1e-12) and found.plan.status == "optimal" and found.plan.protects_most
        assert all(group.met for group in found.plan.groups)
        oracles.assert_true_to_itself(network, goal, found.plan)


@pytest.mark.parametrize("seed", range(12))
def test_the_plan_for_a_budget_is_the_best_of_the_cheapest_for_its_share(seed):
    network, goal = ties_question(4 * seed)
    goal = replace(goal, groups=(), weight=None)
    found = faircut.best_share(network, with_sharing_groups(network, goal, seed, 2), 3)
    reached = replace(with_sharing_groups(network, goal, seed, 2), target=Fraction(found.share).limit_denominator(9))
    assert found.plan.cost == oracles.least_cost(network, reached)
    assert len(found.plan.protected) == oracles.most_protected(network, reached, found.plan.cost)


def test_leximin_chooses_which_group_to_leave_behind():
    """Lifting the first group leaves nothing for the others, which together cost as much."""
    star = network_of([(0, 1, 3), (0, 2, 1), (0, 3, 1), (0, 4, 1)])
    found = faircut.best_share(star, Goal(["0"], [Group(key, {key}) for key in "1234"]), 3, leximin=True)
    assert (found.share, found.plan.protected, found.leximin) == (0, ("2", "3", "4"), True)


@pytest.mark.parametrize(
    ("budget", "share", "cost"), [(0, 0, 0), (0.99, 0, 0), (1, 0.25, 1), (4.9, 0.5, 3), (99, 0.75, 5)]
)
def test_the_plan_is_the_cheapest_for_its_share(budget, share, cost):
    found = faircut.best_share(PATH, Goal(["0"]), budget)
    assert (found.share, found.plan.cost, found.proved) == (share, cost, True)


def test_a_budgets_sentence_claims_only_what_was_proved_and_names_the_share():
    goal = Goal(["0"], [Group("near", {"1", "2"}), Group("far", {"3"}, target=0)])
    found, stopped = faircut.best_share(PATH, goal, 3), faircut.Control()
    assert "protects at least half of near." in budget_sentence(replace(goal, target=found.share), found)
    stopped.stop()
    found = faircut.best_share(PATH, goal, 3, control=stopped)
    assert not found.proved and "cannot" not in budget_sentence(replace(goal, target=found.share), found)
    assert faircut.next_steps(replace(goal, target=0), found.plan, control=stopped)


def test_what_a_budget_cannot_take_is_refused():
    with pytest.raises(InputError, match="zero or more"):
        faircut.best_share(PATH, Goal(["0"]), -1)
    with pytest.raises(MethodError, match="auto or milp"):
        faircut.best_share(PATH, Goal(["0"]), 1, method="tree-lp")
    with pytest.raises(InputError, match="no common share"):
        faircut.best_share(PATH, Goal(["0"], [Group("own", {"3"}, target=1)]), 1)
