"""One trial budget: generate cuts until the promises are kept within it, or pricing finds no more.

`least_budget.py` says why the bounds hold.
"""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from faircut.arrays import Floats, Mask
from faircut.control import Control
from faircut.solvers.kernels.graph import HALT, WORK
from faircut.solvers.lottery.master import CutPool, Master, Odds
from faircut.solvers.lottery.pricing import Pricer, Pricing, value_slack

# Work that can be paused: it yields often, and returns whether it succeeded.
Steps = Generator[None, None, bool]

# The duals swing wildly, so price with a blend of them and their running mean, as rich in the mean as will do.
_BLENDS, _MEAN_STEP, _KEPT_SHORTFALL = (0.7, 0.35, 0.18, 0.07, 0.0), 0.05, 0.3
# Asking for more than the promises need gives cuts that help for longer.
_MARGIN, _LEAST_MARGIN = 0.1, 0.01
_WALKS, _MOST_WEAK_ROUNDS, _MOST_REST = 3, 4, 8
# The share of a search's work that goes to recombination: at first, and once it looks like a proof.
_RECOMBINING, _RECOMBINING_LATER = 0.4, 0.15
# What one solve of the master takes, in the kernels' units.
_MASTER_WORK = 2e5


@dataclass
class Standing:
    """What a lane knows. `best` keeps every promise at a budget of `upper`, and the values `centre` proved `lower`."""

    pool: CutPool
    best: dict[int, float]
    upper: float
    lower: float
    centre: Floats

    def raise_bound(self, bound: float, values: Floats) -> None:
        if bound > self.lower:
            self.lower, self.centre = bound, values

    def adopt(self, odds: dict[int, float]) -> None:
        if (budget := self.pool.budget_of(odds)) < self.upper:
            self.best, self.upper = odds, budget


class Trials:
    """Tries budgets on one core. A search that is only a gamble gets `quick` work, and a rest each time it fails."""

    def __init__(self, standing: Standing, pricer: Pricer, quick: float, control: Control) -> None:
        self.standing, self.pricer, self.quick, self.control = standing, pricer, quick, control
        self._rest, self._next_rest = 0, 1.0

    def attempt(self, budget: float, work: float | None) -> Steps:
        """Succeed if a lottery within the budget is found. `work` is for each search that could prove there is none."""
        standing, pool = self.standing, self.standing.pool
        self.pricer.narrow(standing.upper)
        master, mean, margin, weak_rounds = Master(pool, []), standing.centre, _MARGIN, 0
        while standing.lower <= budget < standing.upper:
            master.admit(pool.within(budget))
            self.pricer.meter[WORK] += _MASTER_WORK
            odds = master.solve(self.control) or Odds({}, -1.0, standing.centre)
            if odds.valid:
                standing.adopt(odds.probabilities)
                break
            yield
            mean = (1 - _MEAN_STEP) * mean + _MEAN_STEP * odds.values
            values, least = self._blend(master, odds, mean, margin)
            used = [pool.cuts[number] for number in odds.probabilities] or pool.cuts
            walked = self._keep(self.pricer.walk(values, least, budget, self.pricer.sample(used, _WALKS)), budget)
            if any(values @ cut <= (1 - margin) * value_slack(pool.instance, values) for cut in walked):
                weak_rounds = 0
            elif margin:
                if not (yield from self._gamble(values, margin, budget, used)):
                    margin = margin / 2 if margin > _LEAST_MARGIN else 0
            elif walked and weak_rounds < _MOST_WEAK_ROUNDS:
                # Cuts that fall short of the promises still sharpen the duals, which makes a proof easier.
                weak_rounds += 1
            elif (
                yield from self._search(values, 0, budget, used, work)
                if work
                else self._gamble(values, 0, budget, used)
            ):
                weak_rounds = 0
            else:
                break
        return standing.upper <= budget

    def _blend(self, master: Master, odds: Odds, mean: Floats, margin: float) -> tuple[Floats, float]:
        """Return values under which every known cut still falls clearly short, and the least that one concedes."""
        instance, ends = self.standing.pool.instance, np.column_stack([odds.values, mean])
        conceded = master.conceded(ends)
        for blend in _BLENDS:
            shares = np.array([1 - blend, blend])
            values, least = ends @ shares, float((conceded @ shares).min(initial=1))
            if least - (1 - margin) * value_slack(instance, values) >= -_KEPT_SHORTFALL * odds.surplus:
                break
        return values, least

    def _keep(self, cuts: list[Mask], budget: float) -> list[Mask]:
        """Add cuts to the pool, and return those that are new to it and within the budget."""
        pool, known = self.standing.pool, len(self.standing.pool.cuts)
        numbers = [pool.add(cut) for cut in cuts]
        return [pool.cuts[number] for number in numbers if number >= known and pool.costs[number] <= budget]

    def _gamble(self, values: Floats, margin: float, budget: float, hints: list[Mask]) -> Steps:
        if self._rest:
            self._rest -= 1
            return False
        found = yield from self._search(values, margin, budget, hints, self.quick)
        self._next_rest = max(self._next_rest / 2, 1) if found else min(2 * self._next_rest, _MOST_REST)
        self._rest = 0 if found else round(self._next_rest) - 1
        return found

    def _search(self, values: Floats, margin: float, budget: float, hints: list[Mask], work: float) -> Steps:
        standing, meter, found = self.standing, self.pricer.meter, []
        pricing: Pricing = self.pricer.search(values, margin, budget, hints)
        began = meter[WORK]
        while not pricing.ended and meter[WORK] - began < work and not meter[HALT]:
            found += self._keep(
                pricing.run(self.quick, _RECOMBINING_LATER if meter[WORK] > began else _RECOMBINING), budget
            )
            if not margin:
                standing.raise_bound(pricing.bound, values)
            yield
            if not standing.lower <= budget < standing.upper:
                break
        if found:
            self._keep(self.pricer.walk(values, float(values @ found[-1]), budget, found[-1:]), budget)
        return bool(found)
