"""Improve a cut by recombining it with others.

Draw some minimum cuts under perturbed prices, contract the connected pieces on which they and the best cut all
agree, and search the small graph that is left. Each outbreak can then take its piece from a different cut.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from faircut.arrays import Floats, Ints, Mask
from faircut.solvers.kernels.bound import inflows, prices_of
from faircut.solvers.kernels.fixing import agreeing
from faircut.solvers.kernels.flow import min_cut
from faircut.solvers.kernels.graph import CONCEDED, DEFENDED, FREE, WORK, Graph, contract
from faircut.solvers.kernels.neighbourhood import frontier, outwards
from faircut.solvers.scaling import Scale
from faircut.solvers.search import Search, terminals

_FRESH_CUTS, _KEPT_CUTS = 5, 60
_LEAST_SEARCH_WORK = 1e6
_DRAW_OVERHEAD_WORK = 20_000


class Recombiner:
    """Keeps a pool of cuts and adapts how many it mixes, so that the small problem is just solvable."""

    def __init__(self, graph: Graph, slack: Floats, scale: Scale, seed: int, meter: Ints) -> None:
        self.graph, self.slack, self.scale, self.meter = graph, slack, scale, meter
        self.multipliers: Floats | None = None
        self._side = terminals(graph)
        self._random = np.random.default_rng(seed)
        self._pool: list[Mask] = []
        self._residual = graph.cost.copy()
        self._breadth = 6.0

    def learn(self, cuts: Sequence[Mask]) -> None:
        """Add cuts to the pool, dropping the oldest."""
        self._pool = [*self._pool, *cuts][-_KEPT_CUTS:]

    def improve(self, cut: Mask, cost: float) -> tuple[Mask, float]:
        """Return a cheaper feasible cut and its cost, or the same again."""
        began, random = self.meter[WORK], self._random
        outside = outwards(self.graph, cut, len(cut))
        closure = frontier(self.graph, self._side, cut)
        edge = np.flatnonzero(closure)
        fresh = [self._draw(cut, cost, outside, edge) for _ in range(_FRESH_CUTS)]
        older = [self._pool[at] for at in random.permutation(len(self._pool))[: round(self._breadth)]]
        self.learn(fresh)
        signature = np.zeros(len(cut), np.int64)
        for other in (cut, *fresh, *older):
            signature = 2 * signature + other
        loose = edge[np.argsort(-closure[edge] * random.random(len(edge)))[: round(4 * self._breadth)]]
        signature[loose] = -1 - loose
        label, size = agreeing(self.graph, self._side, signature)
        small, _ = contract(self.graph, self.graph.cost, label, size, len(self.slack))
        self.meter[WORK] += 8 * len(self.graph.head) + _DRAW_OVERHEAD_WORK

        search = Search(self.slack, self.scale, cost, self.meter).start(small, self.multipliers)
        search.run(max(_LEAST_SEARCH_WORK, 1.5 * (self.meter[WORK] - began)))
        self._breadth = min(50.0, self._breadth * 1.2 + 0.5) if search.done else self._breadth * 0.7
        if search.cut is None:
            return cut, cost
        self.learn([cut])
        return search.cut[label], search.best

    def _spread(self, low: float, high: float) -> float:
        """A random number, uniform in its logarithm."""
        return math.exp(self._random.uniform(math.log(low), math.log(max(low, high))))

    def _draw(self, cut: Mask, cost: float, outside: Ints, edge: Ints) -> Mask:
        """A minimum cut under perturbed prices, with far nodes defended and a few balls conceded or defended."""
        graph, random, side = self.graph, self._random, self._side.copy()
        side[outside[int(self._spread(0.01, 1.5) * len(outside)) :]] = DEFENDED
        for _ in range(random.integers(4) if len(edge) else 0):
            centre = random.choice(edge) if random.random() < 0.5 else random.integers(2, len(cut))
            start = np.zeros(len(cut), dtype=bool)
            start[centre] = True
            ball = np.append(outwards(graph, start, int(self._spread(1, len(cut) / 20))), centre)
            side[ball[side[ball] == FREE]] = DEFENDED if cut[centre] or random.random() < 0.3 else CONCEDED
        typical = cost / max(self.slack.sum(), 1e-300) / 4
        base = 0.1 * typical + (typical if self.multipliers is None else self.multipliers)
        multipliers = base * self._spread(0.1, 4) * random.lognormal(0, 0.7, len(self.slack))
        need = prices_of(graph, side, multipliers) - inflows(graph, self._residual)
        drawn = cut.copy()
        min_cut(graph, self._residual, need, drawn, self.meter)
        self.meter[WORK] += 2 * len(graph.head) + _DRAW_OVERHEAD_WORK
        return drawn
