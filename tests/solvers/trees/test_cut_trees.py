"""Lemma 2.1."""

import numpy as np
import pytest

from faircut.solvers.trees.racke import mixture
from tests.support.trees import all_concessions, instance_and_trees


@pytest.mark.parametrize("seed", range(12))
def test_no_tree_undercuts_the_graph_and_the_mixture_keeps_within_its_congestion(seed):
    instance, trees = instance_and_trees(seed, count=8)
    weights, alpha = mixture(trees)
    assert weights.sum() == pytest.approx(1) and (weights >= 0).all()
    for conceded in all_concessions(instance.size):
        in_graph, in_trees = instance.cut_cost(conceded), np.array([tree.cut_cost(conceded) for tree in trees])
        assert (in_trees >= in_graph * (1 - 1e-9)).all()
        assert weights @ in_trees <= alpha * in_graph * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_a_tree_edge_costs_the_cut_around_its_subtree(seed):
    instance, (tree,) = instance_and_trees(seed, size=30)
    below = np.eye(instance.size, dtype=bool)
    for node in tree.order[:0:-1]:
        below[tree.parent[node]] |= below[node]
    assert below[0].all()
    assert tree.costs[1:] == pytest.approx([instance.cut_cost(subtree) for subtree in below[1:]])
