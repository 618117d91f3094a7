"""The lottery's master LP: the best odds over the cuts that are known."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from faircut.arrays import Floats, Mask
from faircut.control import Control
from faircut.model.tolerances import CHANCE_TOLERANCE
from faircut.solvers.shared.instance import Instance
from faircut.solvers.shared.lp import GrowingProgram
from faircut.solvers.shared.outcome import Mixture

_ROWS_AT_ONCE = 12
_FINISHING_SECONDS = 0.3
# Dropping a plan from a lottery is worth this much more expected cost.
_PRICE_OF_FEWER_PLANS = 0.01


@dataclass(frozen=True)
class Odds:
    """Probabilities of cuts, by their number in the pool. `surplus` is the least excess of a chance over its promise.

    Where it is negative, `values` weigh the nodes (adding up to 1) so that no cut in reach protects as much value as
    the promises do on average.
    """

    probabilities: dict[int, float]
    surplus: float
    values: Floats

    @property
    def valid(self) -> bool:
        return self.surplus >= -CHANCE_TOLERANCE


class CutPool:
    """Every feasible cut found so far, kept across budgets. Cut 0 seals off, which keeps every promise."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.cuts: list[Mask] = []
        self.costs: list[float] = []
        self.binding: list[int] = []
        self._numbers: dict[bytes, int] = {}
        self.add(instance.sealed())

    def add(self, cut: Mask) -> int:
        number = self._numbers.setdefault(np.packbits(cut).tobytes(), len(self.cuts))
        if number == len(self.cuts):
            self.cuts.append(cut)
            self.costs.append(self.instance.cut_cost(cut))
        return number

    def within(self, budget: float) -> list[int]:
        return [number for number, cost in enumerate(self.costs) if cost <= budget]

    def budget_of(self, probabilities: dict[int, float]) -> float:
        return max(self.costs[number] for number in probabilities)

    def expected_cost(self, probabilities: dict[int, float]) -> float:
        return sum(self.costs[number] * share for number, share in probabilities.items())

    def surpluses(self, probabilities: dict[int, float]) -> Floats:
        surplus = 1 - self.instance.chances
        for number, share in probabilities.items():
            surplus -= share * self.cuts[number]
        return np.where(self.instance.chances > 0, surplus, np.inf)


class Master:
    """Maximises the least surplus or, if `thrifty`, minimises the expected cost of keeping every promise.

    Few promises ever bind (mostly those next to the outbreak), so a node gets a row only once it falls short.
    """

    def __init__(self, pool: CutPool, numbers: list[int], thrifty: bool = False) -> None:
        self.pool, self._thrifty = pool, thrifty
        self._numbers: list[int] = []
        self._nodes: list[int] = list(pool.binding)
        self._program = GrowingProgram()
        self._program.add_row(np.zeros(0), 1, 1)
        for node in self._nodes:
            self._program.add_row(np.zeros(0), -math.inf, 1 - pool.instance.chances[node])
        surplus = np.append(0.0, np.ones(len(self._nodes)))
        self._program.add_column(0 if thrifty else -1, surplus, *((0, 0) if thrifty else (-1, 1)))
        self.admit(numbers)

    def __len__(self) -> int:
        return len(self._numbers)

    def conceded(self, values: Floats) -> Floats:
        """How much each of its cuts concedes of each column of values."""
        nodes = np.flatnonzero(values.any(axis=1))
        cuts = np.array([self.pool.cuts[number][nodes] for number in self._numbers])
        return cuts.reshape(len(self._numbers), len(nodes)) @ values[nodes]

    def admit(self, numbers: list[int]) -> bool:
        """Let the master use these cuts too. Return whether any is new to it."""
        fresh = sorted(set(numbers) - set(self._numbers))
        for number in fresh:
            cost = self.pool.costs[number] / (self.pool.costs[0] or 1) if self._thrifty else 0.0
            self._program.add_column(cost, np.append(1.0, self.pool.cuts[number][self._nodes]))
        self._numbers += fresh
        return bool(fresh)

    def solve(self, control: Control) -> Odds | None:
        """Return the best odds, or None if `control` is over or a thrifty master has none."""
        while self._numbers and (solution := self._program.solve(control)):
            values, duals = solution
            used = np.flatnonzero(values[1:] > 1e-11)
            shares = values[1:][used] / values[1:][used].sum()
            probabilities = {self._numbers[at]: share for at, share in zip(used, shares.tolist(), strict=True)}
            surpluses = self.pool.surpluses(probabilities)
            if not self._add_rows(surpluses, min(values[0], 0.0)):
                weights = np.zeros(self.pool.instance.size)
                weights[self._nodes] = np.maximum(-duals[1:], 0)
                self.pool.binding = [node for node in self._nodes if surpluses[node] <= values[0] + 1e-6]
                return Odds(probabilities, float(surpluses.min()), weights / (weights.sum() or 1))
        return None

    def _add_rows(self, surpluses: Floats, claimed: float) -> bool:
        short = np.setdiff1d(np.flatnonzero(surpluses < claimed - CHANCE_TOLERANCE / 10), self._nodes)
        # Nodes that fall equally short are usually in the same cuts, and one row stands for them all.
        worst = short[np.unique(surpluses[short], return_index=True)[1][:_ROWS_AT_ONCE]]
        for node in worst.tolist():
            row = np.array([1.0, *(self.pool.cuts[number][node] for number in self._numbers)])
            self._program.add_row(row, -math.inf, 1 - self.pool.instance.chances[node])
            self._nodes.append(node)
        return len(worst) > 0


def finish_lottery(pool: CutPool, best: dict[int, float], lower_bound: float) -> Mixture:
    """Make the most of the cuts in hand. This runs after a Stop too, so it has a short clock of its own."""
    budget = pool.budget_of(best)
    saving = pool.instance.precision(budget).just_under(budget)
    budgets = sorted({cost for cost in pool.costs if lower_bound <= cost <= saving})
    control = Control().within(_FINISHING_SECONDS)
    while budgets and not control.over:
        middle = len(budgets) // 2
        odds = Master(pool, pool.within(budgets[middle])).solve(control)
        best, budgets = (odds.probabilities, budgets[:middle]) if odds and odds.valid else (best, budgets[middle + 1 :])
    best = _simplest_odds(pool, best, Control().within(_FINISHING_SECONDS))
    return Mixture([pool.cuts[number] for number in best], list(best.values()), lower_bound)


def _simplest_odds(pool: CutPool, probabilities: dict[int, float], control: Control) -> dict[int, float]:
    """Without raising the budget, lower the expected cost, then drop plans for as long as that costs little."""
    numbers = pool.within(pool.budget_of(probabilities))

    def thriftiest(allowed: list[int]) -> dict[int, float] | None:
        odds = Master(pool, allowed, thrifty=True).solve(control)
        return odds.probabilities if odds and odds.valid else None

    def burden(odds: dict[int, float]) -> float:
        return pool.expected_cost(odds) * (1 + _PRICE_OF_FEWER_PLANS * len(odds))

    best = min(filter(None, [thriftiest(numbers), probabilities]), key=burden)
    for start in (best, probabilities):
        odds = start
        for number in sorted(start, key=start.__getitem__):
            if number in odds and len(odds) > 1:
                odds = thriftiest([other for other in odds if other != number]) or odds
                best = min(best, odds, key=burden)
    return _rounded(pool, best)


def _rounded(pool: CutPool, probabilities: dict[int, float]) -> dict[int, float]:
    """Prefer 1/3 to 0.33333333334, where it keeps every promise."""
    simple = {number: Fraction(share).limit_denominator(10_000) for number, share in probabilities.items()}
    rounded = {number: float(share) for number, share in simple.items() if share}
    holds = sum(simple.values()) == 1 and pool.surpluses(rounded).min() >= -CHANCE_TOLERANCE
    return rounded if holds else probabilities
