"""The reduced graph that every method solves."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from faircut.arrays import Floats, Ints, Mask
from faircut.model.evaluator import reached
from faircut.model.network import components
from faircut.model.problem import Problem
from faircut.model.tolerances import Precision


@dataclass(frozen=True, eq=False)
class Instance:
    """A connected simple graph with positive costs, in which node 0 is the whole outbreak.

    A cut is a mask of the conceded nodes, node 0 among them. It is feasible if it concedes no `forced` node and at
    most `slack[h]` of each group's `mass`. Only the groups that can bind are kept; `required` is what each must have
    protected in the whole network. `weights` are the regions or people in each node. `node_of` maps the nodes of the
    graph that this one was reduced from, with -1 for those that are protected for free.
    """

    size: int
    tails: Ints
    heads: Ints
    costs: Floats
    mass: sparse.csr_array
    slack: Floats
    required: Floats
    forced: Mask
    chances: Floats
    weights: Floats
    node_of: Ints

    def cut_cost(self, conceded: Mask) -> float:
        return math.fsum(self.costs[self.closed(conceded)])

    def closed(self, conceded: Mask) -> Mask:
        """The links that a cut closes."""
        return conceded[self.tails] != conceded[self.heads]

    def precision(self, ceiling: float) -> Precision:
        return Precision.of(self.costs, ceiling)

    def allows(self, conceded: Mask) -> bool:
        """Whether a cut meets every demand."""
        return bool((self.mass @ conceded.astype(float) <= self.slack).all() and not (conceded & self.forced).any())

    def sealed(self) -> Mask:
        """The cut that concedes nothing but the outbreak, which is always feasible."""
        return np.arange(self.size) == 0

    def expand(self, conceded: Mask) -> Mask:
        """Carry a cut back to the graph that this one was reduced from."""
        return np.append(conceded, False)[self.node_of]

    def cut_of(self, conceded: Mask) -> Mask:
        """Carry a cut here from the graph that this one was reduced from."""
        return np.isin(np.arange(self.size), self.node_of[conceded])

    def merged(self, node_of: Ints) -> Instance:
        """Merge the nodes with equal labels. Label 0 is the outbreak's, and -1 drops a node with its links."""
        size = int(node_of.max()) + 1
        tails, heads = node_of[self.tails], node_of[self.heads]
        real = (tails != heads) & (tails >= 0) & (heads >= 0)
        low, high = np.minimum(tails, heads)[real].astype(np.int64), np.maximum(tails, heads)[real]
        keys, which = np.unique(low * size + high, return_inverse=True)
        kept = np.flatnonzero(node_of > 0)
        gather = sparse.csr_array((np.ones(len(kept)), (kept, node_of[kept])), shape=(self.size, size))
        mass = self.mass @ gather
        slack = np.maximum(self.slack - self.mass @ (node_of == 0).astype(float), 0)
        binding = np.flatnonzero(mass.sum(axis=1) > slack)
        chances = np.zeros(size)
        np.maximum.at(chances, node_of[kept], self.chances[kept])
        return Instance(
            size=size,
            tails=keys // size,
            heads=keys % size,
            costs=np.bincount(which, self.costs[real], len(keys)).astype(float),
            mass=mass[binding],
            slack=slack[binding],
            required=self.required[binding],
            forced=np.bincount(node_of[kept], self.forced[kept], size) > 0,
            chances=chances,
            weights=self.weights @ gather,
            node_of=node_of,
        )


def outbreak_first(labels: Ints, outbreak: Mask, kept: Mask) -> Ints:
    """Renumber labels for `Instance.merged`: 0 for any that holds outbreak, -1 where not kept, the rest from 1."""
    merged = np.where(np.isin(labels, labels[outbreak]), -1, labels)
    node_of = np.full(len(labels), -1, dtype=np.int64)
    node_of[kept] = np.unique(merged[kept], return_inverse=True)[1]
    return node_of


def reduce_problem(problem: Problem) -> Instance:
    """Merge the outbreak, contract links that must stay open, and set aside what is protected for free."""
    network = problem.network
    priced = (network.costs > 0) & ~problem.already_closed
    at_risk = reached(network, problem.outbreak, priced | problem.keep_open)
    tied = components(network.node_count, network.tails[problem.keep_open], network.heads[problem.keep_open])
    whole = Instance(
        size=network.node_count,
        tails=network.tails[priced],
        heads=network.heads[priced],
        costs=network.costs[priced],
        mass=problem.mass,
        slack=problem.totals - problem.least,
        required=problem.required,
        forced=problem.must_protect | (problem.chances >= 1),
        chances=problem.chances,
        weights=problem.weights,
        node_of=np.arange(network.node_count),
    )
    return whole.merged(outbreak_first(tied, problem.outbreak, at_risk))
