"""The lottery's master LP: the best odds over the cuts that are known."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from faircut.arrays import Floats, Ints, Mask
from faircut.model.tolerances import CHANCE_TOLERANCE
from faircut.solvers.kernels.odds import FULL, SOLVED, Known, best_odds, conceded
from faircut.solvers.kernels.simplex import ROWS, Tableau

_FIRST_CAPACITY = 64
_LEAST_SHARE = 1e-12
# Chances may be missed by this much once the LP's rounding errors are in. Pricing allows for as much.
MOST_MISSED = 1.001 * CHANCE_TOLERANCE
# A different leeway for each node keeps the simplex method from stalling.
_GOLDEN_RATIO = 0.6180339887498949


def dot(rows: Floats | Mask, weights: Floats) -> Floats:
    """As `rows @ weights`, whose rounding depends on the machine and would steer the search differently on each."""
    return np.asarray((rows * weights).sum(axis=-1))


def packed(cuts: Mask) -> Ints:
    return np.packbits(cuts, axis=-1, bitorder="little")


class CutPool:
    """Feasible cuts by number, with their costs. Cut 0 seals off, which keeps every promise.

    `ties` rank the nodes by how likely their promises are to bind.
    """

    def __init__(self, chances: Floats, ties: Floats, seal_off_cost: float) -> None:
        self.chances, self.ties = chances, ties
        self.bits = np.zeros((_FIRST_CAPACITY, (len(chances) + 7) // 8), np.uint8)
        self._costs = np.zeros(_FIRST_CAPACITY)
        self._numbers: dict[bytes, int] = {}
        self.add(np.arange(len(chances)) == 0, seal_off_cost)

    def __len__(self) -> int:
        return len(self._numbers)

    @property
    def costs(self) -> Floats:
        return self._costs[: len(self)]

    def add(self, cut: Mask, cost: float) -> int:
        bits = packed(cut)
        number = self._numbers.setdefault(bits.tobytes(), len(self))
        if number == len(self._costs):
            self.bits, self._costs = np.vstack([self.bits, self.bits]), np.tile(self._costs, 2)
        self.bits[number], self._costs[number] = bits, cost
        return number

    def cuts(self, numbers: Ints | int) -> Mask:
        return np.unpackbits(self.bits[numbers], axis=-1, count=len(self.chances), bitorder="little").view(bool)

    def conceded(self, numbers: Ints, values: Floats) -> Floats:
        return conceded(self.bits, numbers, values)

    def keeps_promises(self, numbers: Ints, shares: Floats) -> bool:
        return bool((dot(self.cuts(numbers).T, shares) <= 1 - self.chances + MOST_MISSED).all())


def value_slack(chances: Floats, values: Floats) -> float:
    """The most value that a lottery can concede on average, if it misses every promise by as much as is allowed."""
    return float(dot(values, 1 - chances) + MOST_MISSED * values.sum())


@dataclass(frozen=True)
class Odds:
    """The shares of the cuts with these numbers. What no cut with a gain could take goes to sealing off.

    `values` are the nodes' duals. Another cut improves the odds if it gains more than `rent` plus what it concedes.
    """

    numbers: Ints
    shares: Floats
    values: Floats
    rent: float

    def by_number(self) -> dict[int, float]:
        shares = np.bincount(self.numbers, self.shares / self.shares.sum())
        return {number: float(shares[number]) for number in self.numbers.tolist()}


class Master:
    """Shares out the most gain over a pool's cuts. Promises may be missed by `least` to `most` of the tolerance."""

    def __init__(self, pool: CutPool, meter: Ints, least: float = 0.0, most: float = 0.0) -> None:
        self.pool, self._meter = pool, meter
        spread = np.arange(len(pool.chances)) * _GOLDEN_RATIO % 1
        self.room = 1 - pool.chances + (least + (most - least) * spread) * CHANCE_TOLERANCE * (pool.chances > 0)
        order = np.argsort(-pool.ties, kind="stable")
        self._order = order[pool.chances[order] > 0]
        # At first there is only node 0's row, with all of its room left.
        self._tableau = Tableau(np.array([[0.0], [1.0]]), np.array([0, ~0]), np.array([0]), np.array([2, 1, 0, 0]))

    def solve(self, gains: Floats, first: int = 0) -> Odds | None:
        """Of the cuts below number `first`, only those still in use are tried. None if halted or the LP fails."""
        known, duals = Known(self.pool.bits, gains, self.room, self._order), np.zeros(len(self.room))
        while (status := best_odds(self._tableau, known, first, duals, self._meter)) == FULL:
            self._enlarge()
        if status != SOLVED:
            return None
        cells, basic, _, counts = self._tableau
        names, shares = basic[1 : counts[ROWS]], cells[1 : counts[ROWS], 0]
        used = (names >= ~0) & (shares > _LEAST_SHARE)
        rent, duals[0] = float(duals[0]), 0
        return Odds(np.maximum(names[used], 0), shares[used], np.maximum(duals, 0), rent)

    def _enlarge(self) -> None:
        cells, basic, outside, counts = self._tableau
        # Rows whose length is a power of two would fight over the processor's cache.
        size = 2 * len(basic) + _FIRST_CAPACITY + 4
        larger = np.zeros((size, size))
        larger[: cells.shape[0], : cells.shape[1]] = cells
        self._tableau = Tableau(larger, np.resize(basic, size), np.resize(outside, size), counts)
