"""Lemma 3.4 and Theorem 3.8."""

import numpy as np
import pytest

from faircut import Control
from faircut.solvers.trees.rounding import round_limit, round_once, round_until_covered, tree_lp
from tests.support.trees import connected_sets, instance_and_trees


@pytest.mark.parametrize("seed", range(5))
def test_rounding_protects_each_region_with_its_lp_probability(seed):
    instance, (tree,) = instance_and_trees(seed, size=12, groups=4)
    shares, value = tree_lp(instance, tree, Control())
    assert ((shares > 0.01) & (shares < 0.99)).any()
    random = np.random.default_rng(seed)
    draws = np.array([round_once(tree, shares, random) for _ in range(3000)])
    assert draws.mean(axis=0) == pytest.approx(shares, abs=0.04)
    assert np.mean([tree.cut_cost(~protected) for protected in draws]) == pytest.approx(value, rel=0.08)


@pytest.mark.parametrize("seed", range(10))
def test_the_lp_is_a_relaxation_and_its_rounding_covers_every_group(seed):
    instance, (tree,) = instance_and_trees(seed, groups=3)
    shares, value = tree_lp(instance, tree, Control())
    assert value <= min(tree.cut_cost(kept) for kept in connected_sets(tree) if instance.allows(kept))
    conceded = round_until_covered(instance, tree, shares, value, 0.2, np.random.default_rng(seed), Control())
    assert (instance.mass @ (~conceded).astype(float) >= 0.8 * instance.required - 1e-9).all()


def test_one_group_still_gets_rounds():
    assert round_limit(instance_and_trees(0, groups=1)[0], 0.1) > 0
