"""What shares of the groups a budget can pay for, by asking a solver yes-or-no questions.

Shares are exact fractions in whole steps: of one region or person or, if any group comes in fractions, of
1 / `SHARE_STEPS`. So "more than this share" is one step more, and a solver's "no" to that is a proof.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from faircut.control import Control, Progress
from faircut.model import Plan
from faircut.model.evaluator import contain
from faircut.model.problem import Problem
from faircut.model.tolerances import SHARE_STEPS, Precision
from faircut.solvers.api import cut_within
from faircut.solvers.shared.instance import reduce_problem
from faircut.solvers.shared.outcome import Run
from faircut.text import percent

# A share for each group that follows the common target, by its position in the problem.
Shares = Mapping[int, Fraction]

_CLOSE_ENOUGH_TO_PROVE = Fraction(1, 50)


@dataclass(frozen=True)
class Found:
    """A plan within the budget, and the shares that it gives."""

    plan: Plan
    shares: Shares

    def least(self, groups: Collection[int]) -> Fraction:
        return min(self.shares[group] for group in groups)


class ShareSearch:
    """`base` holds the locks and the groups' own targets. `sharing` are the other groups."""

    def __init__(self, base: Problem, sharing: list[int], sealed: Plan, budget: float, method: str, run: Run) -> None:
        self.base, self.budget, self.method, self.run = base, budget, method, run
        whole = all(base.tallies[group].whole for group in sharing)
        self._steps = {group: int(base.tallies[group].total) if whole else SHARE_STEPS for group in sharing}
        self.most = self._found(sealed)
        self.found = [self.most] if Precision.of(base.network.costs, budget).within(sealed.cost, budget) else []
        self._refuted: list[Shares] = []

    def _found(self, plan: Plan) -> Found:
        shares = {}
        for group, steps in self._steps.items():
            tally = self.base.tallies[group]
            share = (Fraction(plan.groups[group].protected) + Fraction(tally.allowance)) / Fraction(tally.total)
            shares[group] = Fraction(min(math.floor(share * steps), steps), steps)
        return Found(plan, shares)

    def at_least(self, floors: Shares, groups: Collection[int], share: Fraction) -> Shares:
        """Raise these groups' floors to the first of their steps that reaches a share."""
        steps = self._steps
        return {**floors, **{g: max(floors[g], Fraction(math.ceil(share * steps[g]), steps[g])) for g in groups}}

    def above(self, floors: Shares, groups: Collection[int], share: Fraction) -> Shares:
        """Raise these groups' floors to the first of their steps that passes a share."""
        steps = self._steps
        return {**floors, **{g: max(floors[g], Fraction(math.floor(share * steps[g]) + 1, steps[g])) for g in groups}}

    def demanding(self, floors: Shares) -> Problem:
        least = self.base.least.copy()
        for group, share in floors.items():
            tally = self.base.tallies[group]
            least[group] = tally.least(share * Fraction(tally.total))
        return replace(self.base, least=least)

    def is_refuted(self, floors: Shares) -> bool:
        """Whether it is proved, so far, that no plan within the budget reaches these floors."""
        return not _covers(self.most.shares, floors) or any(_covers(floors, lower) for lower in self._refuted)

    def find(self, floors: Shares, control: Control, share_of_time: float) -> Found | None:
        """Return a plan within the budget that reaches these floors, if one is known or can be found."""
        known = next((found for found in reversed(self.found) if _covers(found.shares, floors)), None)
        if known or self.is_refuted(floors):
            return known
        problem = self.demanding(floors)
        instance, part = reduce_problem(problem), control.within(control.remaining * share_of_time, quiet=True)
        verdict = cut_within(instance, self.budget, self.method, replace(self.run, control=part))
        if verdict.cut is None:
            self._refuted += [floors] if verdict.refuted else []
            return None
        self.found.append(self._found(contain(problem, instance.expand(verdict.cut))))
        return self.found[-1]

    def raise_together(
        self, floors: Shares, groups: Collection[int], best: Found, control: Control, time_to_prove: float = 1.0
    ) -> tuple[Found, Fraction]:
        """Maximise the least share of some groups, from a plan that reaches the floors. Return a plan and a bound.

        The least cost never falls as the share rises, so bisect. The proof is one more question: can all of these
        groups get more than the best share found?
        """
        bound = ceiling = self.most.least(groups)
        while (share := best.least(groups)) < bound and not control.over:
            control.report(Progress(f"{percent(float(share))} fits the budget; trying for more"))
            more, trial = self.above(floors, groups, share), (share + ceiling) / 2
            asked = more if ceiling - share < _CLOSE_ENOUGH_TO_PROVE else self.at_least(more, groups, trial)
            if found := self.find(asked, control, time_to_prove if asked == more else time_to_prove / 4):
                best = found
            elif asked == more:
                return best, share if self.is_refuted(more) else bound
            else:
                ceiling, bound = trial, trial if self.is_refuted(asked) else bound
        return best, max(bound, share)


def _covers(shares: Shares, floors: Shares) -> bool:
    return all(shares[group] >= floor for group, floor in floors.items())
