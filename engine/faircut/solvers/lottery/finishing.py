"""Make the most of the cuts in hand. The work is counted, so that the result repeats."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from faircut.arrays import Ints, Mask
from faircut.control import Control
from faircut.solvers.kernels.graph import WORK
from faircut.solvers.lottery.master import CutPool, Master
from faircut.solvers.shared.instance import Instance
from faircut.solvers.shared.meter import halting, new_meter

_FINISHING_SECONDS, _MOST_WORK = 0.3, 1e8
# What the Python around one LP takes, in the kernels' units.
_LP_WORK = 50_000
# Dropping a plan from a lottery is worth this much more expected cost.
_PRICE_OF_FEWER_PLANS = 0.01
# Keeping the promises comes first, so a cut's cost takes at most this much off its gain of 1.
_THRIFT = 1e-3
_LEAST_SHARE = 1e-10

Shares = dict[int, float]


def pool_for(instance: Instance) -> CutPool:
    """A pool on an instance's own nodes, in the user's units."""
    direct = instance.tails == 0
    ties = np.bincount(instance.heads[direct], instance.costs[direct], instance.size).astype(float)
    return CutPool(instance.chances, ties, instance.cut_cost(instance.sealed()))


def finished(pool: CutPool, best: Shares, lower_bound: float, control: Control) -> tuple[list[Mask], list[float]]:
    """Lower the budget of these odds as far as the pool allows, and then simplify them.

    If `control` is over already, this gets a short clock of its own.
    """
    meter = new_meter()
    with halting([meter], Control().within(_FINISHING_SECONDS) if control.over else control):
        finish = _Finish(pool, meter)
        best = finish.rounded(finish.simplest(finish.least_budget(best, lower_bound)))
    return list(pool.cuts(np.array(list(best)))), list(best.values())


class _Finish:
    def __init__(self, pool: CutPool, meter: Ints) -> None:
        self.pool, self.costs, self.meter, self.master = pool, pool.costs, meter, Master(pool, meter)

    def least_budget(self, best: Shares, lower_bound: float) -> Shares:
        budgets = np.sort(self.costs[(lower_bound <= self.costs) & (self.costs < self.costs[list(best)].max())])
        while len(budgets):
            middle = len(budgets) // 2
            odds = self._thriftiest(np.flatnonzero(self.costs <= budgets[middle]).tolist())
            best, budgets = (odds, budgets[:middle]) if odds else (best, budgets[middle + 1 :])
        return best

    def simplest(self, odds: Shares) -> Shares:
        """Without raising the budget, lower the expected cost, then drop plans for as long as that costs little."""
        within = np.flatnonzero(self.costs <= self.costs[list(odds)].max()).tolist()
        starts = [start for start in (self._thriftiest(within), self._thriftiest(list(odds))) if start] or [odds]
        best = min(starts, key=self._burden)
        for start in starts:
            odds = start
            for number in sorted(start, key=start.__getitem__):
                if number in odds and len(odds) > 1:
                    odds = self._thriftiest([other for other in odds if other != number]) or odds
                    best = min(best, odds, key=self._burden)
        return best

    def rounded(self, odds: Shares) -> Shares:
        """Prefer 1/3 to 0.33333333334, where it keeps every promise."""
        simple = {number: Fraction(share).limit_denominator(10_000) for number, share in odds.items()}
        rounded = {number: float(share) for number, share in simple.items() if share}
        return rounded if sum(simple.values()) == 1 and self._holds(rounded) else odds

    def _thriftiest(self, allowed: list[int]) -> Shares | None:
        """The odds of least expected cost over these cuts, if any keep the promises."""
        self.meter[WORK] += _LP_WORK
        if self.meter[WORK] > _MOST_WORK:
            return None
        gains, costs = np.full(len(self.costs), -1.0), self.costs[allowed]
        gains[allowed] = 1 - _THRIFT * costs / (costs.max() or 1)
        if (odds := self.master.solve(gains)) is None:
            return None
        used = (odds.shares > _LEAST_SHARE) & (gains[odds.numbers] > 0)
        found = replace(odds, numbers=odds.numbers[used], shares=odds.shares[used]).by_number() if used.any() else None
        return found if found and self._holds(found) else None

    def _holds(self, odds: Shares) -> bool:
        return self.pool.keeps_promises(np.array(list(odds)), np.array(list(odds.values())))

    def _burden(self, odds: Shares) -> float:
        expected_cost = sum(self.costs[number] * share for number, share in odds.items())
        return expected_cost * (1 + _PRICE_OF_FEWER_PLANS * len(odds))
