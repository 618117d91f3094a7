"""Branch and bound on maximum flows, best bound first."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from faircut.arrays import Floats, Ints, Mask
from faircut.solvers.flow.scaling import Scale
from faircut.solvers.kernels.bound import Dual, Effort, blend, climb
from faircut.solvers.kernels.branching import choose_node
from faircut.solvers.kernels.fixing import close_in, inseparable
from faircut.solvers.kernels.graph import CONCEDED, DEFENDED, HALT, WORK, Graph, contract, terminals

_ROOT_EFFORT, _BRANCH_EFFORT = Effort(60, 0.004), Effort(12, 0.02)
# Past the first figure branches share older flows; past the second the search goes depth first.
_THRIFTY_BYTES, _MOST_BYTES = 100e6, 250e6
_BRANCH_OVERHEAD_BYTES = 600
_INTERPRETER_WORK = 8000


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
    """The plans that agree with `side`. `dual` is its parent's, shared and never written to."""

    bound: float
    level: Level
    side: Ints
    dual: Dual
    depth: int = 0
    weight: int = 0


class Search:
    """Looks for a feasible cut cheaper than `best`, one branch a step. Costs are scaled.

    With a `limit`, any cut within it will do. The branch that held that cut is kept, so the caller may then lower
    `slack` in place, raise `best` again, and go on: what was ruled out under the looser slack stays ruled out.
    """

    def __init__(self, slack: Floats, scale: Scale, best: float, meter: Ints) -> None:
        self.slack, self.scale, self.meter = slack, scale, meter
        self.best = best
        self.limit: int | None = None
        self.caps_ties = False
        self.cut: Mask | None = None
        self.root_multipliers: Floats | None = None
        self.root_bound = 0.0
        self.relaxed_cuts: list[tuple[Level, Mask]] = []
        self._heap: list[tuple[float, int, Branch]] = []
        self._dive: list[Branch] = []
        self._order = itertools.count()
        self._bytes = 0

    def start(self, graph: Graph, multipliers: Floats | None = None) -> Search:
        multipliers = np.zeros(len(self.slack)) if multipliers is None else multipliers
        self.add(Branch(0.0, Level(graph), terminals(graph), Dual(graph.cost, multipliers)))
        return self

    @property
    def cutoff(self) -> float:
        """The dearest cost that is still of interest."""
        return self.scale.cutoff(self.best) if self.limit is None else float(self.limit)

    @property
    def satisfied(self) -> bool:
        return self.limit is not None and self.best <= self.limit

    @property
    def bound(self) -> float:
        """No cut among this search's branches costs less: those that it dropped cost more than the cutoff."""
        least = self._heap[0][0] if self._heap else math.inf
        return min([least, math.floor(self.cutoff) + 1, *(branch.bound for branch in self._dive)])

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
        branch = self._next()
        if branch.bound > self.cutoff:
            return
        self.meter[WORK] += _INTERPRETER_WORK
        self._keep(self._explore(branch))

    @property
    def _thrifty(self) -> bool:
        return self._bytes > _THRIFTY_BYTES

    def _next(self) -> Branch:
        return self._dive.pop() if self._dive else self.take(1)[0]

    def _keep(self, children: Sequence[Branch]) -> None:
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
        branch = replace(parent, dual=Dual(parent.dual.residual.copy(), parent.dual.multipliers.copy()))
        effort = _BRANCH_EFFORT if branch.depth else _ROOT_EFFORT
        while True:
            level, side = branch.level, branch.side
            cost, solved = close_in(level.graph, slack, side, meter)
            if solved:
                self._offer(level, side != DEFENDED, cost)
            if self.satisfied:
                return [branch]
            if solved or cost < 0 or cost > self.cutoff:
                return []
            value, cuts, shares, found, found_cost = climb(
                level.graph, slack, side, branch.dual, self.cutoff, effort, meter
            )
            if found >= 0:
                self._offer(level, cuts[found], found_cost)
            branch.bound = max(branch.bound, value, cost)
            if branch.bound > self.cutoff:
                return []
            if meter[HALT] or self.satisfied:
                return [branch]
            if not branch.depth:
                self.root_multipliers, self.root_bound = branch.dual.multipliers.copy(), branch.bound
            self.relaxed_cuts = [*self.relaxed_cuts[-15:], (level, cuts[shares.argmax()].copy())]
            conceded = self._shrink(branch, self.cutoff - value, blend(cuts, shares))
            if conceded is None:
                return []
            if len(branch.side) > len(side) // 2:
                allowance = (meter[WORK] - began) // 3
                node = choose_node(branch.level.graph, branch.side, conceded, allowance, self.caps_ties, meter)
                if node >= 0:
                    return self._split(parent, branch, node, conceded[node])

    def _shrink(self, branch: Branch, gap: float, conceded: Floats) -> Floats | None:
        """Contract what no better plan can part, carrying the relaxed solution along. None if there is no such plan."""
        while True:
            graph = branch.level.graph
            label, size = inseparable(graph, branch.side, branch.dual, gap, self.meter)
            if not size:
                return None
            if size > 0.9 * len(label):
                return conceded
            self.meter[WORK] += 3 * len(graph.head) + _INTERPRETER_WORK
            graph, residual = contract(graph, branch.dual.residual, label, size, len(self.slack))
            branch.dual = Dual(residual, branch.dual.multipliers)
            branch.level, branch.side = Level(graph, (label, *branch.level.labels)), terminals(graph)
            conceded = np.bincount(label, conceded) / np.bincount(label)

    def _split(self, parent: Branch, branch: Branch, node: int, conceded: float) -> list[Branch]:
        residual, weight = branch.dual.residual, _BRANCH_OVERHEAD_BYTES + branch.side.nbytes
        if branch.level is not parent.level:
            weight += residual.nbytes + sum(array.nbytes for array in branch.level.graph)
        elif self._thrifty:
            residual, weight = parent.dual.residual, max(weight, parent.weight // 2)
        else:
            weight += residual.nbytes
        children, dual = [], Dual(residual, branch.dual.multipliers)
        for choice in (DEFENDED, CONCEDED) if conceded > 0.5 else (CONCEDED, DEFENDED):
            side = branch.side.copy()
            side[node] = choice
            children.append(Branch(branch.bound, branch.level, side, dual, branch.depth + 1, weight))
        return children
