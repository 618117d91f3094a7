"""The practical lottery, by column generation.

For a trial budget, the master LP finds the best odds over the known cuts. If a promise is broken, its duals say
which nodes to value, and pricing looks for a cut within the budget that protects enough of them. Either the promises
come to be kept, which lowers the budget, or pricing fails, and its bound raises the lower bound.
"""

from __future__ import annotations

import numpy as np

from faircut.arrays import Floats
from faircut.control import Progress
from faircut.model.plan import OPTIMALITY_GAP, relative_gap
from faircut.solvers.lottery.master import CutPool, Master, Odds, finish_lottery
from faircut.solvers.lottery.pricing import FlowPricer, Pricer
from faircut.solvers.shared.instance import Instance
from faircut.solvers.shared.meter import halting, new_meter
from faircut.solvers.shared.outcome import CHANCE_TOLERANCE, Mixture, Run

_LEAST_WORK, _WORK_A_LINK = 3e6, 1000
# The duals swing wildly, so price with a blend of them and their running mean.
_SMOOTHING, _MEAN_STEP = 0.7, 0.05
# Asking for more than the promises need gives cuts that help for longer.
_MARGIN, _LEAST_MARGIN = 0.1, 0.005
_TRIAL_SHARE, _CLOSE_GAP = 0.75, 0.005


def solve_lottery(instance: Instance, run: Run, pricer: Pricer | None = None) -> Mixture:
    """Find the lottery of least budget, or the best one and a bound when `run.control` is over."""
    meter = new_meter()
    with halting([meter], run.control):
        return _BudgetSearch(instance, run, pricer or FlowPricer(instance, run.seed, meter)).solve()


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
        while not self.control.over and relative_gap(self.upper, self.lower) > OPTIMALITY_GAP:
            just_under = self.upper * (1 - OPTIMALITY_GAP / 10)
            if self.floor >= just_under:
                self.floor, self.work = self.lower, 2 * self.work
            close = relative_gap(self.upper, self.floor) < _CLOSE_GAP
            self._try(just_under if close else self.floor + _TRIAL_SHARE * (self.upper - self.floor))
        return finish_lottery(self.pool, self.best, self.lower)

    def _try(self, budget: float) -> None:
        """Generate cuts until the promises are kept within `budget`, or pricing finds no more."""
        pool = self.pool
        master, margin, smoothing, mean = Master(pool, pool.within(budget)), _MARGIN, _SMOOTHING, self.centre
        while not self.control.over:
            self.control.report(Progress("Searching", None, self.upper, min(self.lower, self.upper)))
            odds = master.solve(self.control) or Odds({}, -1.0, self.centre)
            if odds.valid:
                self.best, self.upper = odds.probabilities, pool.budget_of(odds.probabilities)
                return
            values = (1 - smoothing) * odds.values + smoothing * mean
            mean = (1 - _MEAN_STEP) * mean + _MEAN_STEP * odds.values
            hints = [pool.cuts[number] for number in odds.probabilities]
            priced = self.pricer.price(values, margin, budget, self.upper, self.work, hints)
            if not margin and priced.bound > self.lower:
                self.lower, self.centre = priced.bound, values
            found = [pool.add(cut) for cut in priced.cuts]
            affordable = [number for number in found if pool.costs[number] <= budget]
            fresh = master.admit(affordable)
            if affordable and (fresh or smoothing):
                gains = [odds.values @ (1 - self.instance.chances - pool.cuts[number]) for number in affordable]
                if max(gains) <= odds.surplus + CHANCE_TOLERANCE / 10 or not fresh:
                    smoothing = smoothing / 2 if smoothing > 0.05 else 0
            elif margin:
                margin = margin / 2 if margin > _LEAST_MARGIN else 0
            else:
                self.floor = min([self.upper, *(pool.costs[number] for number in found if number not in affordable)])
                return
