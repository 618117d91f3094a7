"""Branch and bound on maximum flows, best bound first."""

from __future__ import annotations

import heapq
import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from faircut.arrays import Floats, Ints, Mask
from faircut.solvers.flow.scaling import Scale
from faircut.solvers.kernels.bound import blend, climb
from faircut.solvers.kernels.branching import choose_node
from faircut.solvers.kernels.fixing import close_in, inseparable
from faircut.solvers.kernels.graph import CONCEDED, DEFENDED, HALT, WORK, Graph, contract

# Flows per bound, and the share of the gap below which another flow is not worth its time.
_ROOT_EFFORT, _BRANCH_EFFORT = (60, 0.004), (12, 0.02)
# Past the first figure branches share older flows; past the second the search goes depth first.
_THRIFTY_BYTES, _MOST_BYTES = 100e6, 250e6
_BRANCH_OVERHEAD_BYTES = 600
_INTERPRETER_WORK = 8000


def terminals(graph: Graph) -> Ints:
    """The sides of a graph in which only the two terminals are decided."""
    side = np.zeros(len(graph.first) - 1, np.int8)
    side[0], side[1] = CONCEDED, DEFENDED
    return side


@dataclass(frozen=True, slots=True)
class Level:
    """A graph, and the labels that contracted it from the search's own, latest first."""

    graph: Graph
    labels: tuple[Ints, ...] = ()

    def expand(self, cut: Mask) -> Mask:
        for label in self.labels:
            cut = cut[label]
        return cut


@dataclass(slots=True)
class Branch:
    """The plans that agree with `side`. The flow and multipliers are its parent's, shared and never written to."""

    bound: float
    level: Level
    side: Ints
    residual: Ints
    multipliers: Floats
    depth: int = 0
    weight: int = 0


class Search:
    """Looks for a feasible cut cheaper than `best`, one branch a step. Costs are scaled."""

    def __init__(self, slack: Floats, scale: Scale, best: float, meter: Ints) -> None:
        self.slack, self.scale, self.meter = slack, scale, meter
        self.best = best
        self.cut: Mask | None = None
        self.root_multipliers: Floats | None = None
        self.relaxed_cuts: list[tuple[Level, Mask]] = []
        self._heap: list[tuple[float, int, Branch]] = []
        self._dive: list[Branch] = []
        self._order = itertools.count()
        self._bytes = 0

    def start(self, graph: Graph, multipliers: Floats | None = None) -> Search:
        multipliers = np.zeros(len(self.slack)) if multipliers is None else multipliers
        self.add(Branch(0.0, Level(graph), terminals(graph), graph.cost, multipliers))
        return self

    @property
    def cutoff(self) -> float:
        return self.scale.cutoff(self.best)

    @property
    def bound(self) -> float:
        """No cut that this search has yet to see costs less."""
        least = self._heap[0][0] if self._heap else math.inf
        return min([least, *(branch.bound for branch in self._dive)])

    @property
    def done(self) -> bool:
        return not self._dive and (not self._heap or self._heap[0][0] > self.cutoff)

    def add(self, branch: Branch) -> None:
        self._bytes += branch.weight
        heapq.heappush(self._heap, (branch.bound, -next(self._order), branch))

    def take(self, most: float) -> list[Branch]:
        """Remove the branches of least bound, to share them with another search."""
        taken: list[Branch] = []
        while self._heap and len(taken) < most:
            taken.append(heapq.heappop(self._heap)[2])
            self._bytes -= taken[-1].weight
        return taken

    def run(self, work: float) -> None:
        """Step until done, halted, or this much more work is spent."""
        end = self.meter[WORK] + work
        while not self.done and self.meter[WORK] < end and not self.meter[HALT]:
            self.step()

    def step(self) -> None:
        branch = self._dive.pop() if self._dive else self.take(1)[0]
        if branch.bound > self.cutoff:
            return
        self.meter[WORK] += _INTERPRETER_WORK
        children = self._explore(branch)
        if self._bytes > _MOST_BYTES:
            self._dive += children
        else:
            for child in children:
                self.add(child)

    def _offer(self, level: Level, cut: Mask, cost: float) -> None:
        if cost < self.best:
            self.best, self.cut = cost, level.expand(cut)

    def _explore(self, parent: Branch) -> list[Branch]:
        """Bound and shrink a branch. Return the branches that replace it."""
        meter, slack, began = self.meter, self.slack, self.meter[WORK]
        branch = replace(parent, residual=parent.residual.copy(), multipliers=parent.multipliers.copy())
        steps, patience = _BRANCH_EFFORT if branch.depth else _ROOT_EFFORT
        while True:
            level, side = branch.level, branch.side
            cost, solved = close_in(level.graph, slack, side, meter)
            if solved:
                self._offer(level, side != DEFENDED, cost)
            if solved or cost < 0 or cost > self.cutoff:
                return []
            value, cuts, shares, found, found_cost = climb(
                level.graph, slack, side, branch.residual, branch.multipliers, self.cutoff, steps, patience, meter
            )
            if found >= 0:
                self._offer(level, cuts[found], found_cost)
            branch.bound = max(branch.bound, value, cost)
            if branch.bound > self.cutoff:
                return []
            if meter[HALT]:
                return [branch]
            if not branch.depth:
                self.root_multipliers = branch.multipliers.copy()
            self.relaxed_cuts = [*self.relaxed_cuts[-15:], (level, cuts[shares.argmax()].copy())]
            conceded = self._shrink(branch, self.cutoff - value, blend(cuts, shares))
            if conceded is None:
                return []
            if len(branch.side) > len(side) // 2:
                node = choose_node(branch.level.graph, branch.side, conceded, (meter[WORK] - began) // 3, meter)
                if node >= 0:
                    return self._split(parent, branch, node, conceded[node])

    def _shrink(self, branch: Branch, gap: float, conceded: Floats) -> Floats | None:
        """Contract what no better plan can part, carrying the relaxed solution along. None if there is no such plan."""
        while True:
            graph = branch.level.graph
            label, size = inseparable(graph, branch.side, branch.residual, branch.multipliers, gap, self.meter)
            if not size:
                return None
            if size > 0.9 * len(label):
                return conceded
            self.meter[WORK] += 3 * len(graph.head) + _INTERPRETER_WORK
            graph, branch.residual = contract(graph, branch.residual, label, size, len(self.slack))
            branch.level, branch.side = Level(graph, (label, *branch.level.labels)), terminals(graph)
            conceded = np.bincount(label, conceded) / np.bincount(label)

    def _split(self, parent: Branch, branch: Branch, node: int, conceded: float) -> list[Branch]:
        residual, weight = branch.residual, _BRANCH_OVERHEAD_BYTES + branch.side.nbytes
        if branch.level is not parent.level:
            weight += residual.nbytes + sum(array.nbytes for array in branch.level.graph)
        elif self._bytes > _THRIFTY_BYTES:
            residual, weight = parent.residual, max(weight, parent.weight // 2)
        else:
            weight += residual.nbytes
        children = []
        for choice in (DEFENDED, CONCEDED) if conceded > 0.5 else (CONCEDED, DEFENDED):
            side = branch.side.copy()
            side[node] = choice
            children.append(
                Branch(branch.bound, branch.level, side, residual, branch.multipliers, branch.depth + 1, weight)
            )
        return children
