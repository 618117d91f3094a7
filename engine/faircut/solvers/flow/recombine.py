"""Improve a cut by recombining it with others.

Draw some minimum cuts under perturbed prices, contract the connected pieces on which they and the best cut all
agree, and search the small graph that is left. Each outbreak can then take its piece from a different cut.
Mixing moves whole fronts. To trade ground in detail, other steps free every node in a few patches along the cut.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from faircut.arrays import Floats, Ints, Mask
from faircut.solvers.flow.scaling import Scale
from faircut.solvers.flow.search import Search
from faircut.solvers.kernels.bound import inflows, prices_of
from faircut.solvers.kernels.fixing import agreeing
from faircut.solvers.kernels.flow import min_cut
from faircut.solvers.kernels.graph import CONCEDED, DEFENDED, FREE, WORK, Graph, contract, terminals
from faircut.solvers.kernels.neighbourhood import frontier, outwards

_FRESH_CUTS, _KEPT_CUTS = 5, 60
_LEAST_SEARCH_WORK = 1e6
# The share of the work that goes to patches, and not to mixing cuts.
_LOCAL_SHARE = 0.4
_DRAW_OVERHEAD_WORK = 20_000


class Recombiner:
    """Keeps a pool of cuts and adapts how many it mixes, and the patches' size, so that each search just ends."""

    def __init__(self, graph: Graph, slack: Floats, scale: Scale, seed: int, meter: Ints) -> None:
        self.graph, self.slack, self.scale, self.meter = graph, slack, scale, meter
        self.multipliers: Floats | None = None
        self._side = terminals(graph)
        self._random = np.random.default_rng(seed)
        self._pool: list[Mask] = []
        self._residual = graph.cost.copy()
        self._breadth, self._patch, self._local_credit = 6.0, 200.0, 0.0

    def learn(self, cuts: Sequence[Mask]) -> None:
        """Add cuts to the pool, dropping the oldest."""
        self._pool = [*self._pool, *cuts][-_KEPT_CUTS:]

    def improve(self, cut: Mask, cost: float) -> tuple[Mask, float]:
        """Return a cheaper feasible cut and its cost, or the same again."""
        began = self.meter[WORK]
        closure = frontier(self.graph, self._side, cut)
        local = closure.any() and self._local_credit > 0
        signature = self._freeing_patches(cut, closure) if local else self._mixing(cut, cost, closure)
        label, size = agreeing(self.graph, self._side, signature)
        small, _ = contract(self.graph, self.graph.cost, label, size, len(self.slack))
        self.meter[WORK] += 8 * len(self.graph.head) + _DRAW_OVERHEAD_WORK

        search = Search(self.slack, self.scale, cost, self.meter).start(small, self.multipliers)
        search.run(max(_LEAST_SEARCH_WORK, 1.5 * (self.meter[WORK] - began)))
        if local:
            self._patch = min(len(cut), self._patch * 1.15 + 1) if search.done else self._patch * 0.8
        else:
            self._breadth = min(50.0, self._breadth * 1.2 + 0.5) if search.done else self._breadth * 0.7
        self._local_credit += (_LOCAL_SHARE - local) * (self.meter[WORK] - began)
        if search.cut is None:
            return cut, cost
        self.learn([cut])
        return search.cut[label], search.best

    def _mixing(self, cut: Mask, cost: float, closure: Floats) -> Ints:
        """Nodes get one signature if the best cut, some fresh ones and some older ones all treat them alike."""
        random, outside, edge = self._random, outwards(self.graph, cut, len(cut)), np.flatnonzero(closure)
        fresh = [self._draw(cut, cost, outside, edge) for _ in range(_FRESH_CUTS)]
        older = [self._pool[at] for at in random.permutation(len(self._pool))[: round(self._breadth)]]
        self.learn(fresh)
        signature = np.zeros(len(cut), np.int64)
        for other in (cut, *fresh, *older):
            signature = 2 * signature + other
        loose = edge[np.argsort(-closure[edge] * random.random(len(edge)))[: round(4 * self._breadth)]]
        signature[loose] = -1 - loose
        return signature

    def _freeing_patches(self, cut: Mask, closure: Floats) -> Ints:
        """Every node in a few patches along the cut gets a signature of its own, so that ground can be traded."""
        signature, count = cut.astype(np.int64), int(self._random.integers(2, 6))
        for centre in self._random.choice(np.flatnonzero(closure), count):
            patch = self._ball(centre, int(self._patch / count))
            signature[patch] = -1 - patch
        return signature

    def _ball(self, centre: int, size: int) -> Ints:
        return np.append(outwards(self.graph, np.arange(len(self._side)) == centre, size), centre)

    def _spread(self, low: float, high: float) -> float:
        """A random number, uniform in its logarithm."""
        return math.exp(self._random.uniform(math.log(low), math.log(max(low, high))))

    def _draw(self, cut: Mask, cost: float, outside: Ints, edge: Ints) -> Mask:
        """A minimum cut under perturbed prices, with far nodes defended and a few balls conceded or defended."""
        graph, random, side = self.graph, self._random, self._side.copy()
        side[outside[int(self._spread(0.01, 1.5) * len(outside)) :]] = DEFENDED
        for _ in range(random.integers(4) if len(edge) else 0):
            centre = random.choice(edge) if random.random() < 0.5 else random.integers(2, len(cut))
            ball = self._ball(int(centre), int(self._spread(1, len(cut) / 20)))
            side[ball[side[ball] == FREE]] = DEFENDED if cut[centre] or random.random() < 0.3 else CONCEDED
        typical = cost / max(self.slack.sum(), 1e-300) / 4
        base = 0.1 * typical + (typical if self.multipliers is None else self.multipliers)
        multipliers = base * self._spread(0.1, 4) * random.lognormal(0, 0.7, len(self.slack))
        need = prices_of(graph, side, multipliers) - inflows(graph, self._residual)
        drawn = cut.copy()
        min_cut(graph, self._residual, need, drawn, self.meter)
        self.meter[WORK] += 2 * len(graph.head) + _DRAW_OVERHEAD_WORK
        return drawn
