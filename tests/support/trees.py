"""Small instances and trees for the paper's algorithms."""

from itertools import product

import numpy as np

from faircut import Goal, Group
from faircut.model.problem import compile_goal
from faircut.solvers.shared.instance import reduce_problem
from faircut.solvers.shared.meter import new_meter
from faircut.solvers.trees.racke import cut_trees
from tests.support.graphs import network_of


def connected_question(seed, size=9, groups=2):
    random = np.random.default_rng(seed)
    ends = [(int(random.integers(node)), node) for node in range(1, size)] + random.integers(
        0, size, (size, 2)
    ).tolist()
    costs = random.integers(1, 10, len(ends)) if seed % 2 else random.uniform(0.1, 5, len(ends))
    network = network_of(
        [(*pair, cost) for pair, cost in zip(ends, costs, strict=True)], people=random.integers(1, 9, size)
    )
    members = [random.choice(np.arange(1, size), size // 2, replace=False).astype(str).tolist() for _ in range(groups)]
    return network, Goal(
        ["0"], [Group(f"g{at}", ids) for at, ids in enumerate(members)], 0.5, "people" if seed % 3 else None
    )


def instance_and_trees(seed, count=1, **shape):
    instance = reduce_problem(compile_goal(*connected_question(seed, **shape)))
    return instance, list(cut_trees(instance, seed, new_meter(), count))


def all_concessions(size):
    """Every set of nodes that includes the outbreak."""
    return [np.array([True, *rest]) for rest in product([False, True], repeat=size - 1)]


def connected_sets(tree):
    """Every set of nodes that a cut of the tree can leave connected to its root."""
    return [kept for kept in all_concessions(len(tree.parent)) if not (kept & ~kept[tree.parent]).any()]
