"""The one contract for rounding. No other module decides when a demand is met, costs are equal, or a plan is proved.

Head counts. Whole counts are exact. A group that comes in fractions is first rounded to a grain so fine (2^-52 of its
total) that sums of it are exact in any order, so that every solver and the evaluator agree. Its demand may then be
missed by one grain for each of its regions, and four more. Targets of 0 and 1 are always exact.

Costs. Where costs are whole, or multiples of one decimal unit, they compare exactly, and "optimal" means that no plan
is cheaper by even one unit. Otherwise costs within `SAME_COST` of each other are equal, and "optimal" means that no
plan is cheaper by more than `OPTIMALITY_GAP`.

Bounds. Only a lower bound above a budget proves that nothing fits it. A lower bound above the cost of a real plan is a
defect, and raises.

Chances. A promised chance is kept if it is missed by no more than `CHANCE_TOLERANCE`.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from faircut.arrays import Floats

SAME_COST = 1e-12
OPTIMALITY_GAP = 1e-6
# About 7e-9. It is no round decimal, so that no chance that a person types falls exactly on the edge.
CHANCE_TOLERANCE = 2.0**-27
# Where a group comes in fractions, shares of groups are compared in this many steps.
SHARE_STEPS = 10**9
# How far a bound from floating-point work (HiGHS, or a cut tree's congestion) is trusted, as a share of itself.
FLOAT_BOUND_ERROR = 1e-7

# Floats hold every whole number up to this.
_MOST_WHOLE = 2**53
# A cost this near a decimal is that decimal. Over so few units, such errors cannot add up to a quarter of one.
_DECIMAL_NOISE, _MOST_DECIMAL_UNITS, _MOST_PLACES = 1e-14, 2**44, 6


@dataclass(frozen=True)
class Tally:
    """How one group is counted: every count is a multiple of `grain`, and a demand may be missed by `allowance`."""

    total: float
    grain: float
    allowance: float

    @property
    def whole(self) -> bool:
        return not self.allowance

    def least(self, required: float | Fraction) -> float:
        """The least count that meets a requirement."""
        grains = math.ceil((Fraction(required) - Fraction(self.allowance)) / Fraction(self.grain))
        return float(max(grains, 1 if required > 0 else 0) * Fraction(self.grain))

    def more_than(self, count: float) -> float:
        """The least count that is more than this one, and not just by rounding."""
        return count + self.allowance + self.grain


def tallied(counts: Floats) -> tuple[Floats, Tally]:
    """Round head counts to their grain. Nobody is rounded away."""
    present = counts > 0
    total = math.fsum(counts[present])
    if total < _MOST_WHOLE and (counts == np.round(counts)).all():
        return counts, Tally(total, 1.0, 0.0)
    grain = math.ulp(total) * 2
    rounded = np.maximum(np.round(counts / grain), present) * grain
    return rounded, Tally(float(rounded.sum()), grain, (int(present.sum()) + 4) * grain)


@dataclass(frozen=True)
class Precision:
    """How the costs of plans compare on one map. Every such cost is a multiple of `unit`, if there is one."""

    unit: Fraction | None

    @classmethod
    def of(cls, costs: Floats, ceiling: float) -> Precision:
        """For plans that cost up to `ceiling`. Dearer links make no difference, since no such plan closes them."""
        usable = costs[(costs > 0) & (costs <= ceiling * (1 + SAME_COST))]
        if ceiling < _MOST_WHOLE and (usable == np.round(usable)).all():
            return cls(Fraction(_common_factor(usable)))
        for places in range(_MOST_PLACES + 1):
            if ceiling * 10**places >= _MOST_DECIMAL_UNITS:
                break
            shifted = usable * 10**places
            if (np.abs(shifted - np.round(shifted)) <= _DECIMAL_NOISE * shifted).all():
                return cls(Fraction(_common_factor(np.round(shifted)), 10**places))
        return cls(None)

    def noise(self, cost: float) -> float:
        """The most by which two costs of this size can differ, and be equal."""
        return min(SAME_COST * cost, math.inf if self.unit is None else min(float(self.unit), 1.0) / 4)

    def within(self, cost: float, limit: float) -> bool:
        return cost - limit <= self.noise(limit)

    def rounded_up(self, bound: float) -> float:
        """Raise a lower bound to the next cost that a plan can have."""
        if self.unit is None or bound <= 0:
            return max(bound, 0.0)
        return float(math.ceil((Fraction(bound) - Fraction(self.noise(bound))) / self.unit) * self.unit)

    def proves(self, bound: float, cost: float) -> bool:
        """Whether this lower bound makes a plan of this cost optimal."""
        if self.unit is None:
            return bound >= cost * (1 - OPTIMALITY_GAP)
        return self.within(cost, self.rounded_up(bound))

    def just_under(self, cost: float) -> float:
        """The dearest cost that counts as a saving on this one."""
        if self.unit is None:
            return cost * (1 - OPTIMALITY_GAP / 10)
        return float(Fraction(cost) - self.unit) + self.noise(cost)

    def checked(self, bound: float, cost: float) -> float:
        """Return a lower bound as it is reported beside a real plan of this cost."""
        if not self.within(bound, cost):
            raise RuntimeError(f"A method's lower bound, {bound!r}, is above the cost of a real plan, {cost!r}.")
        bound = self.rounded_up(bound)
        return cost if self.within(cost, bound) else bound


def _common_factor(whole: Floats) -> int:
    return int(np.gcd.reduce(whole.astype(np.int64))) or 1
