"""Theorem 3.1 and Corollaries 4.1 and 4.2."""

import numpy as np
import pytest

from faircut import Control
from faircut.solvers.shared.meter import new_meter
from faircut.solvers.trees.auxcut import aux_cut_on_tree, rescaled_costs
from faircut.solvers.trees.dynamic import solve_tree
from faircut.solvers.trees.methods import group_problem
from tests.support.trees import connected_sets, instance_and_trees


@pytest.mark.parametrize("groups", [1, 2, 4])
@pytest.mark.parametrize("seed", range(15))
def test_the_group_program_equals_brute_force(seed, groups):
    instance, (tree,) = instance_and_trees(seed, size=10, groups=groups)
    kept = solve_tree(group_problem(instance, tree), Control(), new_meter())
    assert instance.allows(kept)
    assert tree.cut_cost(kept) == pytest.approx(
        min(tree.cut_cost(s) for s in connected_sets(tree) if instance.allows(s))
    )


@pytest.mark.parametrize("seed", range(30))
def test_the_aux_cut_program_equals_brute_force_and_rescaling_loses_only_epsilon(seed):
    instance, (tree,) = instance_and_trees(seed, size=10, groups=1)
    random, epsilon = np.random.default_rng(seed), 0.25
    values, budget = (
        np.append(0, random.random(instance.size - 1)),
        tree.cut_cost(instance.sealed()) * random.uniform(0.3, 1),
    )
    kept = aux_cut_on_tree(instance, tree, values, budget, epsilon, Control(), new_meter())
    feasible = [nodes for nodes in connected_sets(tree) if instance.allows(nodes)]
    whole, whole_budget = rescaled_costs(tree.costs, budget, epsilon)
    rescaled = [values @ nodes for nodes in feasible if whole[nodes != nodes[tree.parent]].sum() <= whole_budget]
    within_budget = [values @ nodes for nodes in feasible if tree.cut_cost(nodes) <= budget]
    if kept is None:
        assert not rescaled and not within_budget
        return
    assert instance.allows(kept) and values @ kept == pytest.approx(min(rescaled))
    assert values @ kept <= min(within_budget, default=np.inf) + 1e-9
    assert tree.cut_cost(kept) <= (1 + epsilon) * budget * (1 + 1e-9)
