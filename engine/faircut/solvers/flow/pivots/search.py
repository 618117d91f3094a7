"""Branch and bound on the pivots' relaxation. A branch takes long, so each step does only a little of one."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from faircut.arrays import Floats, Ints
from faircut.solvers.flow.pivots.layout import chart_of
from faircut.solvers.flow.pivots.relaxation import Relaxation
from faircut.solvers.flow.pivots.state import State
from faircut.solvers.flow.pivots.territories import Masses, worth_of_groups
from faircut.solvers.flow.scaling import Scaled
from faircut.solvers.flow.search import Branch, Level, Search
from faircut.solvers.kernels.bound import Dual
from faircut.solvers.kernels.branching import choose_node
from faircut.solvers.kernels.fixing import agreeing, close_in
from faircut.solvers.kernels.graph import CONCEDED, DEFENDED, WORK, Graph, contract, terminals

# The steps between checks, at first and at most, how their number grows, and how many are taken without a pause.
_FIRST_STEPS, _MOST_STEPS, _GROWTH, _STEPS_AT_ONCE = 40, 200, 1.2, 4
# The steps end when two checks close less than this share of the gap, or only this share of the nodes is left.
_STALLED, _SHRUNK = 0.25, 0.25
# A branch that contracts to this share is bounded again before it is split.
_WORTH_ANOTHER = 0.6
# Flows alone get this much work for each arc of a branch, since they finish a small one far sooner.
_FLOW_WORK_AN_ARC, _LEAST_FLOW_WORK = 150, 2e5
# The relaxed solution is rounded to this many levels, and searched for a plan with this share of the work.
_LEVELS, _ROUNDING_SHARE = 7, 0.1
_LESSONS = (0.1, 0.35, 0.65, 0.9)
_LEAST_DOUBT = 0.3


@dataclass(slots=True)
class PivotBranch(Branch):
    """`heritage` is the parent's last state, and the labels that contract its graph to this branch's."""

    heritage: tuple[State, Ints] | None = None


class PivotSearch(Search):
    """`multipliers` are those of the bound from flows at the root."""

    def __init__(self, scaled: Scaled, multipliers: Floats, best: float, meter: Ints) -> None:
        super().__init__(scaled.slack, scaled.scale, best, meter)
        self._multipliers, self._worth = multipliers, worth_of_groups(scaled.graph, multipliers)
        self._apart = Masses.of(scaled.graph, scaled.slack, self._worth).lie_apart(scaled.graph)
        self._current: Branch | None = None
        self._job: Iterator[bool] = iter(())

    @property
    def bound(self) -> float:
        return min(super().bound, self._current.bound) if self._current else super().bound

    @property
    def done(self) -> bool:
        return super().done and (self._current is None or self._current.bound > self.cutoff)

    def step(self) -> None:
        if self._current is None:
            self._current = self._next()
            self._job = self._work_on(self._current)
        if self._current.bound > self.cutoff or not next(self._job, False):
            self._current, self._job = None, iter(())

    def _work_on(self, branch: Branch) -> Iterator[bool]:
        """Replace a branch by its children, pausing often."""
        side = branch.side.copy()
        cost, solved = close_in(branch.level.graph, self.slack, side, self.meter)
        if solved:
            self._offer(branch.level, side != DEFENDED, cost)
        if self.satisfied:
            self.add(branch)
            return
        if solved or cost < 0 or cost > self.cutoff:
            return
        label, size = agreeing(branch.level.graph, side, np.arange(len(side)))
        level = self._merged(branch.level, label, size)
        if branch.depth:
            flows = self._search_by_flows(level, _FLOW_WORK_AN_ARC * len(level.graph.head) + _LEAST_FLOW_WORK)
            branch.bound = max(branch.bound, flows.bound)
            yield True
        state = self._state(level.graph, branch, label)
        if state is None:
            self._divide(branch, level, np.full(size, 0.5), None)
            return
        yield True
        label, left = yield from self._tighten(branch, level, state)
        if left:
            conceded = _means(label, state.conceded)
            self._divide(
                branch, self._merged(level, label, left), conceded, (state, label), left < _WORTH_ANOTHER * size
            )

    def _state(self, graph: Graph, branch: Branch, label: Ints) -> State | None:
        masses = Masses.of(graph, self.slack, self._worth)
        if not isinstance(branch, PivotBranch) or branch.heritage is None:
            doubt = np.ones(len(graph.first) - 1)
            chart = chart_of(graph, masses, self._apart, max(self.cutoff, 1), doubt, self.meter)
            return State.fresh(chart) if chart else None
        parent, label = branch.heritage[0], label[branch.heritage[1]]
        conceded = _means(label, parent.conceded)
        doubt = _LEAST_DOUBT + 4 * conceded * (1 - conceded)
        chart = chart_of(graph, masses, self._apart, parent.chart.unit, doubt, self.meter)
        return parent.carried(chart, label) if chart else None

    def _tighten(self, branch: Branch, level: Level, state: State) -> Generator[bool, None, tuple[Ints, int]]:
        """Raise the branch's bound while that pays. Return labels for what no better plan can part, and their count."""
        relaxation, size = Relaxation(level.graph, state, self.meter), len(state.chart.place)
        best, bounds, count = None, list[float](), float(_FIRST_STEPS)
        label: Ints = np.arange(size, dtype=np.int32)
        left = size
        while True:
            for _ in range(int(count) // _STEPS_AT_ONCE):
                relaxation.advance(_STEPS_AT_ONCE)
                yield True
            if (certificate := relaxation.check()) is None:
                return label, left
            best = certificate if best is None or certificate.bound > best.bound else best
            branch.bound = max(branch.bound, best.bound)
            bounds.append(best.bound)
            yield True
            self._round(level, state.conceded, _ROUNDING_SHARE * count * relaxation.step_work)
            if branch.bound > self.cutoff:
                return label, 0
            label, left = best.inseparable(self.cutoff, self.meter)
            stalled = len(bounds) > 2 and bounds[-1] - bounds[-3] <= _STALLED * (self.cutoff - best.bound)
            if stalled or left < _SHRUNK * size:
                return label, left
            count = min(count * _GROWTH, _MOST_STEPS)

    def _round(self, level: Level, conceded: Floats, work: float) -> None:
        """Look for a plan that treats neighbours alike where the relaxed solution does."""
        self.relaxed_cuts = [(level, conceded > share) for share in _LESSONS]
        levels = np.round(conceded * _LEVELS).astype(np.int64)
        self._search_by_flows(self._merged(level, *agreeing(level.graph, terminals(level.graph), levels)), work)

    def _search_by_flows(self, level: Level, work: float) -> Search:
        search = Search(self.slack, self.scale, self.best, self.meter)
        search.limit = self.limit
        search.start(level.graph, self._multipliers).run(work)
        if search.cut is not None:
            self._offer(level, search.cut, search.best)
        return search

    def _merged(self, level: Level, label: Ints, size: int) -> Level:
        graph, _ = contract(level.graph, level.graph.cost, label, size, len(self.slack))
        self.meter[WORK] += 6 * len(level.graph.head)
        return Level(graph, (label, *level.labels))

    def _divide(
        self, parent: Branch, level: Level, conceded: Floats, heritage: tuple[State, Ints] | None, whole: bool = False
    ) -> None:
        """Keep the level's two halves, or the `whole` of it."""
        graph, sides = level.graph, [terminals(level.graph)]
        if not whole and len(conceded) > 2:
            node = choose_node(graph, sides[0], conceded, 20 * len(graph.head), self.caps_ties, self.meter)
            sides.append(sides[0].copy())
            sides[0][node], sides[1][node] = (DEFENDED, CONCEDED) if conceded[node] > 0.5 else (CONCEDED, DEFENDED)
        heritage = None if self._thrifty else heritage
        weight = sum(array.nbytes for array in graph) + (heritage[0].nbytes if heritage else 0)
        dual, depth = Dual(graph.cost, self._multipliers), parent.depth + 1
        self._keep(
            [PivotBranch(parent.bound, level, side, dual, depth, weight // len(sides), heritage) for side in sides]
        )


def _means(label: Ints, values: Floats) -> Floats:
    return np.asarray(np.bincount(label, values) / np.bincount(label))
