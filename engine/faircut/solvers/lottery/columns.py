"""Column generation with walks alone: at a trial budget, find odds that overspend it as little as can be.

A cut over the budget is not barred, but fined by its excess. The duals are then in units of cost, so they rank a dear
neighbour of the outbreak above a cheap one, and every solution is a lottery that keeps its promises.
"""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from faircut.arrays import Floats, Ints, Mask
from faircut.solvers.flow.scaling import Scaled
from faircut.solvers.kernels.graph import WORK
from faircut.solvers.kernels.simplex import NOISE
from faircut.solvers.lottery.master import CutPool, Master, Odds, dot, value_slack
from faircut.solvers.lottery.walking import WALKS, Walker
from faircut.solvers.shared.instance import Instance

# Fines are shares of the ceiling, and lie between these, so that the LP sees both the least excess and the rest.
_LEAST_FINE, _GREATEST_FINE = 1e-7, 10.0
# The duals swing wildly, so walks use a blend that is this rich in `centre`, and less so each time that they fail.
_BLEND, _BLEND_STEP, _CENTRE_STEP = 0.8, 0.4, 0.3
# What a round's Python takes, in the kernels' units.
_ROUND_WORK = 15_000
# Bold walks scale the values up to this share of the budget, divided by one of the restraints.
_BOLDEST, _RESTRAINTS = 0.6, (1, 2, 4, 8)


@dataclass(frozen=True)
class Effort:
    """Walks end once they have idled for so many rounds and so much work, or have done `most_work` in all.

    They idle when they could save at most `tolerance` of the overspend.
    """

    tolerance: float
    idle_rounds: int
    idle_work: float
    most_work: float


class Columns:
    """The cuts within reach of a `ceiling`. Nodes, costs and values are those of the scaled graph."""

    def __init__(self, instance: Instance, ceiling: float, random: np.random.Generator, meter: Ints) -> None:
        self.ceiling, self.meter, self.scaled = ceiling, meter, Scaled.of(instance, ceiling)
        graph, size = self.scaled.graph, len(self.scaled.graph.first) - 1
        chances, direct = np.zeros(size), slice(graph.first[1])
        chances[self.scaled.node_of] = instance.chances
        chances[:2] = 0
        # A neighbour of the outbreak is protected only if its links to it are closed, so those are the first values.
        self.centre = np.bincount(graph.head[direct], graph.cost[direct], size).astype(float) * (chances > 0)
        self.pool = CutPool(chances, self.centre, float(graph.cost[direct].sum()))
        self.master, self.walker = Master(self.pool, meter, 0.5, 0.75), Walker(self.scaled, random, meter)
        self._random = random
        self._span, self._least_fine = float(self.scaled.scale.limit(ceiling) or 1), _LEAST_FINE

    def add(self, cut: Mask) -> int:
        return self.pool.add(cut, self.scaled.cost(cut))

    def loosen(self) -> None:
        """For when the odds overspend by too little to price: use all of the tolerance, and raise the least fine."""
        self.master, self._least_fine = Master(self.pool, self.meter, 0.998, 1), min(10 * self._least_fine, 1)

    def potential(self, values: Floats) -> float:
        """The cost of the cheapest known cut that concedes little enough. These values can prove no more."""
        pool = self.pool
        self.meter[WORK] += len(pool) * np.count_nonzero(values) // 4
        return float(pool.costs[pool.conceded(np.arange(len(pool)), values) <= value_slack(pool.chances, values)].min())

    def generate(self, budget: int, effort: Effort) -> Generator[Odds | None, None, None]:
        """Yield ever better odds, until they are within the budget or the effort is spent. None if the LP fails."""
        pool, meter, blend, first = self.pool, self.meter, _BLEND, 0
        misses, idle, idle_from, end = 0, 0, meter[WORK], meter[WORK] + effort.most_work
        while True:
            ended = (idle >= effort.idle_rounds and meter[WORK] - idle_from >= effort.idle_work) or meter[WORK] > end
            odds = self.master.solve(self._gains(pool.costs, budget), 0 if ended or misses == 1 else first)
            first = len(pool)
            yield odds
            if ended or odds is None or pool.costs[odds.numbers].max() <= budget:
                return
            known, duals = len(pool), self._span * odds.values
            # Only the centre's direction counts, since the duals shrink by many orders as the overspend does.
            centre = self.centre * (duals.sum() / (self.centre.sum() or 1)) if duals.any() else self.centre
            values = blend * centre + (1 - blend) * duals
            saving = self._price(values, budget, odds, misses)
            if len(pool) > known and saving > effort.tolerance:
                self.centre = centre + _CENTRE_STEP * (values - centre)
                misses, idle, idle_from = 0, 0, meter[WORK]
            else:
                # A miss that still leaves much to save says only that the blend was too far from the duals.
                self.centre, misses, idle = values, misses + 1, idle + (saving <= effort.tolerance or not blend)
            blend = _BLEND if len(pool) > known else max(blend - _BLEND_STEP, 0)
            meter[WORK] += _ROUND_WORK

    def _price(self, values: Floats, budget: int, odds: Odds, misses: int) -> float:
        """Add the walks' cuts that improve the odds. Return the share of the overspend that might yet be saved."""
        pool = self.pool
        excess = np.maximum(pool.costs[odds.numbers] - budget, 0)
        worth = pool.conceded(odds.numbers, values)
        cuts, costs = self._walk(values, budget, odds, worth, misses)
        gainful = self._gains(costs, budget) - dot(cuts, odds.values) > odds.rent + 10 * NOISE
        for at in np.flatnonzero(gainful).tolist():
            pool.add(cuts[at], costs[at])
        # If no cut had less burden than the least seen, every lottery would overspend by at least this.
        floor = (np.maximum(costs - budget, 0) + dot(cuts, values)).min(initial=(excess + worth).min()) - dot(
            values, self.master.room
        )
        return float(1 - floor / dot(excess, odds.shares))

    def _gains(self, costs: Floats | Ints, budget: int) -> Floats:
        """What each cut saves of the fine for sealing off."""
        return self._fines(self.pool.costs[:1], budget) - self._fines(costs, budget)

    def _fines(self, costs: Floats | Ints, budget: int) -> Floats:
        return np.minimum((costs - budget) / self._span + self._least_fine, _GREATEST_FINE) * (costs > budget)

    def _walk(self, values: Floats, budget: int, odds: Odds, worth: Floats, misses: int) -> tuple[Mask, Ints]:
        """Plain walks come first, then coarse ones. If those miss too, each round tries another mix of means."""
        walker, pool, coarse, splices, boldness = self.walker, self.pool, misses == 1, False, 1.0
        if misses > 1:
            coarse, splices, bold = (self._random.random(3) < 0.5).tolist()
            if bold:
                # Greater values make a walk readier to cross costly ground.
                boldness = max(_BOLDEST * budget / (values.sum() or np.inf) / self._random.choice(_RESTRAINTS), 1)
        burdens = np.maximum(pool.costs[odds.numbers] - budget, 0) + boldness * worth
        starts = walker.pick(odds.numbers, 2 * WALKS if misses > 1 else WALKS)
        starts[0] = walker.pick(np.arange(len(pool)), 1)[0] if misses else odds.numbers[burdens.argmin()]
        donors = odds.numbers if splices else None
        return walker.walk(boldness * values, budget, float(burdens.min()), pool.bits, starts, donors, coarse)
