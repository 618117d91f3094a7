"""Räcke's cut trees (Lemma 2.1), by multiplicative weights over low-stretch trees.

Property 1: a tree edge costs as much as the graph's cut around its subtree, so no tree undercuts the graph.
Property 2: each tree edge is routed along a path of the graph. If the mixture loads no link with more than alpha
times its cost, then it prices no cut above alpha times the graph's. Alpha is measured, not assumed.

A tree takes O(m log^2 n) expected time to build, and one truncated shortest-path search for each inner node to route.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.special import softmax

from faircut.arrays import Floats, Ints, Mask
from faircut.solvers.kernels.embedding import nearest_centres, route, subtree_cuts
from faircut.solvers.kernels.graph import HALT, arcs_of
from faircut.solvers.shared.instance import Instance

TREE_COUNT = 32
# How sharply the links' lengths follow their loads: the most loaded is this many e-folds longer than an idle one.
_SHARPNESS = 12.0


@dataclass(frozen=True)
class CutTree:
    """A tree on the graph's nodes, rooted at the outbreak. `costs[v]` is the cost of the edge above node v.

    `order` lists parents before children. `congestion` is each graph link's load over its cost.
    """

    parent: Ints
    depth: Ints
    order: Ints
    costs: Floats
    congestion: Floats

    def cut_cost(self, conceded: Mask) -> float:
        return float(self.costs[conceded != conceded[self.parent]].sum())

    def levels(self) -> list[Ints]:
        """The nodes below the root, by depth."""
        return np.split(self.order, np.flatnonzero(np.diff(self.depth[self.order])) + 1)[1:]


def cut_trees(instance: Instance, seed: int, meter: Ints, count: int = TREE_COUNT) -> Iterator[CutTree]:
    """Yield trees, each steering clear of the links that those before it load most. Ends early if halted."""
    random, costs = np.random.default_rng(seed), instance.costs
    first, head, twin, forward = arcs_of(
        instance.size, instance.tails.astype(np.int32), instance.heads.astype(np.int32)
    )
    degree = np.bincount(np.concatenate([instance.tails, instance.heads]), np.tile(costs, 2), instance.size)
    loads, length = np.zeros(len(costs)), np.empty(len(head))
    for number in range(count):
        lengths = np.exp(_SHARPNESS * loads / (loads.max() or 1)) / costs
        length[forward] = length[twin[forward]] = lengths / lengths.min()
        lists = nearest_centres(first, head, length, random.permutation(instance.size), meter)
        if meter[HALT]:
            return
        standing = degree * random.uniform(0.5, 1, instance.size)
        # As a leaf, the outbreak lies in nested clusters that each cost one edge to cut; as a hub, it loads less.
        standing[0] *= number % 2
        parent, depth = _hierarchy(*lists, standing, random.uniform())
        cuts = subtree_cuts(parent, depth, instance.tails, instance.heads, costs)
        load = route(first, head, twin, length, parent, cuts, meter)
        if meter[HALT]:
            return
        congestion = (load[forward] + load[twin[forward]]) / costs
        loads += congestion / congestion.max()
        yield CutTree(parent, depth, np.argsort(depth, kind="stable"), cuts, congestion)


def _hierarchy(nodes: Ints, centres: Ints, distances: Floats, standing: Floats, offset: float) -> tuple[Ints, Ints]:
    """Split clusters by balls of halving radius. A cluster's node of highest standing is its place in the tree."""
    size = len(standing)
    by_standing = np.argsort(-standing, kind="stable")
    parent, leader = np.full(size, by_standing[0]), np.full(size, by_standing[0])
    radius = distances.max() * 2**offset
    while (leader != np.arange(size)).any():
        radius /= 2
        within = np.flatnonzero(distances <= radius)[::-1]
        centre = np.empty(size, np.int64)
        centre[nodes[within]] = centres[within]  # The last write wins, and that is the earliest centre in reach.
        _, firsts, cluster = np.unique((leader * size + centre)[by_standing], return_index=True, return_inverse=True)
        leaders = by_standing[firsts]
        fresh = leaders[leader[leaders] != leaders]
        parent[fresh] = leader[fresh]
        leader[by_standing] = leaders[cluster]
    edges = sparse.csr_array((np.ones(size), (np.arange(size, dtype=np.int32), parent.astype(np.int32))), (size, size))
    depth, above = csgraph.dijkstra(edges, directed=False, indices=0, unweighted=True, return_predecessors=True)
    return np.maximum(above, 0).astype(np.int64), depth.astype(np.int64)


def mixture(trees: Sequence[CutTree]) -> tuple[Floats, float]:
    """Return multipliers for the trees, and alpha: the mixture's worst load on any link, relative to its cost."""
    loads = np.array([tree.congestion for tree in trees])
    # Any multipliers are valid, since alpha is measured on all links; tune them on the few that could matter.
    watched = loads[:, np.argsort(-loads.max(axis=0))[:2000]]
    weights = best = softmax(-np.log(loads.max(axis=1)))
    for step in range(200):
        mixed = weights @ watched
        best = weights if mixed.max() < (best @ watched).max() else best
        pressure = watched @ softmax(30 * mixed / mixed.max()) / mixed.max()
        weights = weights * np.exp(-np.minimum(pressure, 10) / np.sqrt(step + 4))
        weights /= weights.sum()
    return best, max(float((best @ loads).max()), 1.0)
