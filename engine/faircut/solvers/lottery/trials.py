"""Which trial budgets each lane tries, and when it turns from walks to a search. Both yield often, and never end."""

from __future__ import annotations

import math
from collections.abc import Iterator

from faircut.solvers.kernels.graph import WORK
from faircut.solvers.lottery.columns import Effort
from faircut.solvers.lottery.lane import LotteryLane
from faircut.solvers.lottery.pricing import Pricing

# The share of the overspend that walks may leave unsaved: when the duals are to give a bound, and otherwise.
_FINE, _ROUGH = 0.05, 0.4
# Walks give up after so many idle rounds. Before a search they also idle for a share of the last search's work.
_FEW_ROUNDS, _MANY_ROUNDS, _IDLE_SHARE = 2, 8, 0.25
# In units of a quick search's work.
_FIRST_GLANCE, _FIRST_PROOF_WORK, _TRIAL_WORK = 2, 30, 3
# One trial's walks may also take this share of all the work so far.
_TRIAL_SHARE = 0.3
# After Newton's method overshoots, the next trial lies about this share of its last step below the best budget.
_STEP_BACK = 0.5
# The rising lane's trial lies this share of the way across the gap.
_CLIMB = 0.5
# How much of its last stage's values the rising lane tries to keep.
_KEPT_SHARES = (0.9, 0.6, 0.3)


def _effort(lane: LotteryLane, quick: float, tolerance: float, rounds: int, idle_work: float = 0.0) -> Effort:
    return Effort(tolerance, rounds, idle_work, max(_TRIAL_WORK * quick, _TRIAL_SHARE * lane.meter[WORK]))


class Descent:
    """Follows Newton's method up to the best budget, and then tries to refute the least saving on it."""

    def __init__(self, lane: LotteryLane, quick: float) -> None:
        self.lane, self.quick = lane, quick
        self._proof: Pricing | None = None
        self._proof_work, self._idle_work, self._next_glance = _FIRST_PROOF_WORK * quick, 0.0, _FIRST_GLANCE * quick

    def steps(self) -> Iterator[None]:
        lane, budget, step = self.lane, 0.0, 0.0
        while True:
            patience = (_MANY_ROUNDS, self._idle_work) if budget == lane.best.saving else (_FEW_ROUNDS, 0)
            needed = yield from lane.generate(budget, _effort(lane, self.quick, _ROUGH if budget else _FINE, *patience))
            yield
            best = lane.best
            if not needed:
                step = max(step, 2 * (budget - best.budget), 2 * (best.budget - best.saving))
                budget, step = best.budget - step, 2 * step
            elif budget == best.saving or (needed >= best.budget and self._ties_hold()):
                budget = best.saving
                yield from self._prove()
            else:
                budget, step = needed, _STEP_BACK * (needed - budget)
            if lane.meter[WORK] > self._next_glance:
                yield from self._glance()
            budget = min(max(budget, lane.lower), lane.best.saving)

    def _ties_hold(self) -> bool:
        """Whether the first values, each node's links to the outbreak, could still give the proof. They often do."""
        return self.lane.refutes(self.lane.columns.pool.ties, self.lane.best.saving)

    def _prove(self) -> Iterator[None]:
        """A search goes on from where it was for as long as its values could still give the proof."""
        lane, budget, began = self.lane, self.lane.best.saving, self.lane.meter[WORK]
        if not self._proof or self._proof.search.done or not lane.refutes(self._proof.values, budget):
            values = lane.columns.pool.ties if self._ties_hold() else lane.refuting_values(budget)
            if values is None:
                lane.columns.loosen()
                return
            self._proof = lane.pricing(values)
        if not (yield from lane.search(self._proof, self._proof_work, budget)):
            self._proof_work *= 2
        self._idle_work, self._next_glance = _IDLE_SHARE * (lane.meter[WORK] - began), 2 * lane.meter[WORK]

    def _glance(self) -> Iterator[None]:
        """A quick search gives a first bound, and finds cuts too far off for walks before they settle elsewhere."""
        lane = self.lane
        yield from lane.search(lane.pricing(lane.columns.centre), self.quick, 0)
        self._next_glance = 2 * lane.meter[WORK]


def ascend(lane: LotteryLane, quick: float) -> Iterator[None]:
    """Raise the bound in stages. The duals of a lower trial can prove less, but prove it much sooner."""
    budget, kept, idle_work = 0.0, None, quick
    while True:
        yield from lane.generate(budget, _effort(lane, 10 * quick, _FINE, _MANY_ROUNDS, idle_work))
        yield
        began, found = lane.meter[WORK], False
        if (values := lane.refuting_values(max(budget, lane.lower))) is not None:
            if kept is not None:
                goal = min(lane.columns.potential(values) - 1, lane.limit(lane.best.saving))
                blends = (share * kept + (1 - share) * values for share in _KEPT_SHARES)
                values = next((blend for blend in blends if lane.columns.potential(blend) > goal), values)
            pricing = lane.pricing(values)
            pricing.search.caps_ties = True
            # A cut this cheap leaves too little for these values to prove.
            found = yield from lane.search(pricing, math.inf, (lane.lower + max(budget, lane.lower)) / 2)
            kept, idle_work = kept if found else values, _IDLE_SHARE * (lane.meter[WORK] - began)
        if not found or budget <= lane.lower:
            budget = lane.lower + _CLIMB * (lane.best.budget - lane.lower)
        budget = min(budget, lane.best.saving)
