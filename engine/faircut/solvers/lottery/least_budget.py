"""The lottery of least budget, by column generation.

The upper side. For a trial budget, the master LP finds the best odds over the known cuts within it. If they keep every
promise, their dearest cut is the new `upper`.

The lower side. Take any values y >= 0 of the nodes, and let q be the promised chances. A lottery that keeps its
promises concedes at most y . (1 - q) on average, so one of its plans concedes no more than that. Hence

    least budget >= min { c(S) : S is feasible, and y(S) <= y . (1 - q) },

and any lower bound from the search for that cut (pricing) is a `lower`. This holds for every y, so smoothing y is
free. It does not hold where a margin tightens the demand, so those searches give cuts but no bound.

The two meet. If the master misses a promise, its duals y make every known cut within the trial concede more than
y . (1 - q). Pricing then either finds a new cut within the trial, of which there are finitely many, or lifts `lower`
past the trial.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from faircut.arrays import Floats
from faircut.control import Progress
from faircut.model.plan import relative_gap
from faircut.model.tolerances import CHANCE_TOLERANCE
from faircut.solvers.lottery.master import CutPool, Master, Odds, finish_lottery
from faircut.solvers.lottery.pricing import FlowPricer, Pricer
from faircut.solvers.shared.instance import Instance
from faircut.solvers.shared.meter import halting, new_meter
from faircut.solvers.shared.outcome import Mixture, Run

_LEAST_WORK, _WORK_A_LINK = 3e6, 1000
# The duals swing wildly, so price with a blend of them and their running mean.
_SMOOTHING, _LEAST_SMOOTHING, _MEAN_STEP = 0.7, 0.05, 0.05
# Asking for more than the promises need gives cuts that help for longer.
_MARGIN, _LEAST_MARGIN = 0.1, 0.005
_TRIAL_SHARE, _CLOSE_GAP = 0.75, 0.005


def solve_lottery(instance: Instance, run: Run, pricer: Pricer | None = None) -> Mixture:
    """Find the lottery of least budget, or the best one and a bound when `run.control` is over."""
    meter = new_meter()
    with halting([meter], run.control):
        return _BudgetSearch(instance, run, pricer or FlowPricer(instance, run.seed, meter)).solve()


@dataclass
class _Steering:
    """How pricing departs from the master's duals. Both departures are eased off until they are gone."""

    mean: Floats
    smoothing: float = _SMOOTHING
    margin: float = _MARGIN

    def values(self, duals: Floats) -> Floats:
        values = (1 - self.smoothing) * duals + self.smoothing * self.mean
        self.mean = (1 - _MEAN_STEP) * self.mean + _MEAN_STEP * duals
        return values

    def smooth_less(self) -> None:
        self.smoothing = self.smoothing / 2 if self.smoothing > _LEAST_SMOOTHING else 0

    def ask_less(self) -> None:
        self.margin = self.margin / 2 if self.margin > _LEAST_MARGIN else 0


class _BudgetSearch:
    """`lower` is proved. `floor` is where pricing has failed with the present effort, which is only a hint."""

    def __init__(self, instance: Instance, run: Run, pricer: Pricer) -> None:
        self.instance, self.control, self.pricer = instance, run.control, pricer
        self.pool = CutPool(instance)
        self.best, self.upper = {0: 1.0}, self.pool.costs[0]
        self.lower = self.floor = 0.0
        self.work = max(_LEAST_WORK, _WORK_A_LINK * len(instance.costs))
        # A neighbour of the outbreak is protected only if its links to it are closed, so those are the first values.
        direct = instance.tails == 0
        ties = np.bincount(instance.heads[direct], instance.costs[direct], instance.size) * (instance.chances > 0)
        self.centre: Floats = ties / (ties.sum() or 1)

    def solve(self) -> Mixture:
        first = self.pricer.price(self.centre, 0, 0, self.upper, 8 * self.work, [])
        self.lower = first.bound
        self.floor = min([self.upper, *(self.pool.costs[self.pool.add(cut)] for cut in first.cuts)])
        while not self.control.over:
            precision = self.instance.precision(self.upper)
            if precision.proves(self.lower, self.upper):
                break
            just_under = precision.just_under(self.upper)
            if self.floor > just_under:
                self.floor, self.work = self.lower, 2 * self.work
            close = relative_gap(self.upper, self.floor) < _CLOSE_GAP
            self._try(just_under if close else min(self.floor + _TRIAL_SHARE * (self.upper - self.floor), just_under))
        return finish_lottery(self.pool, self.best, self.lower)

    def _try(self, budget: float) -> None:
        """Generate cuts until the promises are kept within `budget`, or pricing finds no more."""
        pool = self.pool
        master, steering = Master(pool, pool.within(budget)), _Steering(self.centre)
        while not self.control.over:
            self.control.report(Progress("Searching", None, self.upper, self.lower))
            odds = master.solve(self.control) or Odds({}, -1.0, self.centre)
            if odds.valid:
                self.best, self.upper = odds.probabilities, pool.budget_of(odds.probabilities)
                return
            found = self._price(odds, steering, budget)
            affordable = [number for number in found if pool.costs[number] <= budget]
            fresh = master.admit(affordable)
            if affordable and (fresh or steering.smoothing):
                if not fresh or not any(self._helps(number, odds) for number in affordable):
                    steering.smooth_less()
            elif steering.margin:
                steering.ask_less()
            else:
                self.floor = min([self.upper, *(pool.costs[number] for number in found if number not in affordable)])
                return

    def _price(self, odds: Odds, steering: _Steering, budget: float) -> list[int]:
        """Look for cuts that protect what the odds neglect, and keep any bound that follows. Return their numbers."""
        values, hints = steering.values(odds.values), [self.pool.cuts[number] for number in odds.probabilities]
        priced = self.pricer.price(values, steering.margin, budget, self.upper, self.work, hints)
        if not steering.margin and priced.bound > self.lower:
            self.lower, self.centre = priced.bound, values
        return [self.pool.add(cut) for cut in priced.cuts]

    def _helps(self, number: int, odds: Odds) -> bool:
        """Whether a cut has a positive reduced cost in the master, which one found for smoothed values need not."""
        gain = odds.values @ (1 - self.instance.chances - self.pool.cuts[number])
        return bool(gain > odds.surplus + CHANCE_TOLERANCE / 10)
