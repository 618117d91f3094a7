"""One core's work on a lottery: what it knows, and the two things that it can do to know more."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from faircut.arrays import Floats, Mask
from faircut.control import Control
from faircut.solvers.kernels.graph import HALT, WORK
from faircut.solvers.lottery.columns import Columns, Effort
from faircut.solvers.lottery.finishing import finished
from faircut.solvers.lottery.master import Odds, dot, value_slack
from faircut.solvers.lottery.pricing import Pricing
from faircut.solvers.shared.instance import Instance
from faircut.solvers.shared.meter import new_meter
from faircut.solvers.shared.outcome import Mixture

_MOST_CUTS = 4000
_SLICE_WORK = 2e5
# Once a search has found a cut, it goes on for this share of the work that that took.
_ENCORE = 0.5
# Whole values go up to the first figure, and pay only where rounding takes the second share of them off the slack.
_GREATEST_WHOLE, _LEAST_ROUNDING = 6, 0.005


@dataclass(frozen=True)
class Best:
    """The best lottery so far, on the graph's nodes. The next must have a budget of at most `saving`."""

    cuts: Mask
    shares: Floats
    budget: float
    saving: float


class LotteryLane:
    """Budgets are in the user's units. Its steps yield often, and it counts work, not time, so that it repeats."""

    def __init__(self, instance: Instance, seed: int) -> None:
        self.instance, self.meter, self._random = instance, new_meter(), np.random.default_rng(seed)
        self.columns = Columns(instance, instance.cut_cost(instance.sealed()), self._random, self.meter)
        self.lower, self.proved = 0.0, False
        self.finds: list[Mask] = []
        self.odds: Odds | None = None
        self._hold(self.columns.pool.cuts(np.zeros(1, np.int64)), np.ones(1), self.columns.ceiling)

    def learn_from(self, other: LotteryLane) -> None:
        for cut in other.finds:
            self.columns.add(cut)
        other.finds = []
        if other.best.budget < self.best.budget:
            for cut in other.best.cuts:
                self.columns.add(cut)
            self._hold(other.best.cuts, other.best.shares, other.best.budget)
        self._raise_bound(other.lower)

    def mixture(self, control: Control) -> Mixture:
        columns, shares = self.columns, dict[int, float]()
        for cut, share in zip(self.best.cuts, self.best.shares.tolist(), strict=True):
            number = columns.add(cut)
            shares[number] = shares.get(number, 0) + share
        cuts, odds = finished(columns.pool, shares, np.inf if self.proved else self.limit(self.lower), control)
        return Mixture([cut[columns.scaled.node_of] for cut in cuts], odds, self.precision.rounded_up(self.lower))

    def limit(self, budget: float) -> int:
        return self.columns.scaled.scale.limit(budget)

    def generate(self, budget: float, effort: Effort) -> Generator[None, None, float]:
        """As `Columns.generate`. Return the mean cost of the cuts over the budget that the odds still need, or 0."""
        self._renew()
        columns, limit = self.columns, self.limit(budget)
        for self.odds in columns.generate(limit, effort):
            yield
        if (odds := self.odds) is None or not self._adopt(odds):
            columns.loosen()
            return budget
        costs = columns.pool.costs[odds.numbers]
        if not (over := costs > limit).any():
            return 0.0
        mean = max(float(dot(costs[over], odds.shares[over])) / odds.shares[over].sum(), costs[over].min())
        return self.precision.rounded_up(float(mean * columns.scaled.scale.grain))

    def refutes(self, values: Floats, budget: float) -> bool:
        """Whether, for all that is known, these values could prove that the budget is too small."""
        return self.columns.potential(values) > self.limit(budget)

    def refuting_values(self, budget: float) -> Floats | None:
        """The smoothest values from the latest odds that could refute the budget. They add up to 1."""
        if self.odds is None:
            return None
        centre, duals = (values / (values.sum() or 1) for values in (self.columns.centre, self.odds.values))
        return next((values for values in (centre, (centre + duals) / 2, duals) if self.refutes(values, budget)), None)

    def pricing(self, values: Floats) -> Pricing:
        """Begin a search with these values, or with small whole numbers near them that could prove as much."""
        columns, seed = self.columns, int(self._random.integers(2**32))
        values = values / (values.sum() or 1)
        enough = min(columns.potential(values), self.limit(self.best.saving) + 1)
        for greatest in range(1, _GREATEST_WHOLE + 1):
            whole = np.round(values * greatest / (values.max() or 1)).astype(float)
            rounding = value_slack(columns.pool.chances, whole) % 1
            if rounding > _LEAST_ROUNDING * whole.sum() and columns.potential(whole) >= enough:
                values = whole
                break
        hints = self.best.cuts if self.odds is None else columns.pool.cuts(self.odds.numbers)
        pricing = Pricing(columns.scaled, columns.pool.chances, values, hints, seed, self.meter)
        pricing.look_below(columns.potential(values))
        return pricing

    def search(self, pricing: Pricing, work: float, budget: float) -> Generator[None, None, bool]:
        """Run a search until it is done, the work is spent, or soon after it finds a cut within the budget.

        Return whether it found one.
        """
        meter, began, limit, found = self.meter, self.meter[WORK], self.limit(budget), False
        while pricing.can_prove(self.lower) and meter[WORK] - began < work and not meter[HALT]:
            pricing.look_within(self.best.saving)
            for cut in pricing.run(_SLICE_WORK):
                self.finds.append(cut)
                number = self.columns.add(cut)
                if self.columns.pool.costs[number] <= limit and not found:
                    found, work = True, min(work, (1 + _ENCORE) * (meter[WORK] - began))
            self._raise_bound(pricing.bound)
            yield
        return found

    def _raise_bound(self, bound: float) -> None:
        if bound > self.lower:
            self.lower, self.proved = bound, self.precision.proves(bound, self.best.budget)

    def _hold(self, cuts: Mask, shares: Floats, budget: float) -> None:
        self.precision = self.instance.precision(budget)
        self.best = Best(cuts, shares, budget, self.precision.just_under(budget))
        self.proved = self.precision.proves(self.lower, budget)

    def _adopt(self, odds: Odds) -> bool:
        """Hold these odds if they lower the budget. False if rounding errors have spoilt them."""
        pool, scaled, shares = self.columns.pool, self.columns.scaled, odds.shares / odds.shares.sum()
        if pool.costs[odds.numbers].max() > self.limit(self.best.saving):
            return True
        if not pool.keeps_promises(odds.numbers, shares):
            return False
        cuts = pool.cuts(odds.numbers)
        # Where costs were rounded, the cut that seems dearest may not be.
        dearest = [cuts[pool.costs[odds.numbers].argmax()]] if scaled.scale.exact else cuts
        budget = max(self.instance.cut_cost(cut[scaled.node_of]) for cut in dearest)
        if budget < self.best.budget:
            self._hold(cuts, shares, budget)
        return True

    def _renew(self) -> None:
        """Begin again from the latest cuts, when there are too many or the budget allows a finer scale."""
        old, budget = self.columns, self.best.budget
        newly_exact = budget < old.ceiling and self.precision.unit and not old.scaled.scale.exact
        if len(old.pool) > _MOST_CUTS or 0 < 4 * budget < old.ceiling or newly_exact:
            self.columns = Columns(self.instance, budget, self._random, self.meter)
            self.columns.centre = old.centre
            latest = np.arange(len(old.pool))[-_MOST_CUTS // 4 :]
            kept = latest if self.odds is None else np.append(self.odds.numbers, latest)
            for cut in (*self.best.cuts, *old.pool.cuts(kept)):
                self.columns.add(cut)
