"""Budget mode: the greatest share that every group can be promised for a given cost.

The least cost never falls as the share rises, so bisect. The proof is one more question: can every group get
strictly more than the best share found?
"""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from faircut.analysis.shares import common_share, sharing_groups
from faircut.arrays import Floats
from faircut.control import Control, Progress
from faircut.errors import Infeasible, InputError, MethodError
from faircut.model import Goal, Network, Plan
from faircut.model.evaluator import judge
from faircut.model.feasibility import check_feasible
from faircut.model.plan import status_of
from faircut.model.problem import Problem, compile_goal
from faircut.model.settings import DEFAULT_TIME_LIMIT
from faircut.solvers.api import prepare_run, solve_problem
from faircut.solvers.methods import SOLVE_METHODS
from faircut.text import amount, json_number, percent

# Where people come in fractions, shares this close count as equal.
_FINEST_SHARE = 1e-7
_CLOSE_ENOUGH_TO_PROVE = 0.02


@dataclass(frozen=True)
class BestShare:
    """`plan` gives every group `share` within `budget`. No plan within it gives them all more than `share_bound`."""

    budget: float
    share: float
    share_bound: float
    plan: Plan

    @property
    def proved(self) -> bool:
        return self.share_bound <= self.share

    def to_json(self) -> dict[str, Any]:
        """The plan's keys and three more. The status is `optimal` only if the share is proved too."""
        own = {"budget": json_number(self.budget), "share": self.share, "share_bound": self.share_bound}
        return self.plan.to_json() | own | ({} if self.proved else {"status": "feasible"})


def best_share(
    network: Network,
    goal: Goal,
    budget: float,
    *,
    method: str = "auto",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    control: Control | None = None,
) -> BestShare:
    """Find the greatest common share within `budget`, and its cheapest plan. A group with its own target keeps it."""
    if not 0 <= budget < math.inf:
        raise InputError(f"The budget is {budget:g}; it must be a number, zero or more.")
    if method.startswith("tree"):
        raise MethodError(f"A budget needs an exact method, and {method} is not one. Use auto or milp.")
    base = compile_goal(network, replace(goal, target=0))
    sealed = check_feasible(base)
    run, _ = prepare_run(SOLVE_METHODS, method, time_limit, seed, 0.1, control)
    return _ShareSearch(base, goal, budget, sealed, method, seed, run.control).solve()


class _ShareSearch:
    def __init__(
        self, base: Problem, goal: Goal, budget: float, sealed: Plan, method: str, seed: int, control: Control
    ) -> None:
        self.base, self.goal, self.budget, self.sealed = base, goal, budget, sealed
        self.method, self.seed, self.control = method, seed, control
        self.sharing = sharing_groups(goal, sealed)
        self.whole = np.asarray(abs(base.mass - base.mass.rint()).sum(axis=1) == 0)

    def solve(self) -> BestShare:
        began, best = time.perf_counter(), self._first_plan()
        share, bound = common_share(self.goal, best), common_share(self.goal, self.sealed)
        ceiling, proving = bound, False
        while share < bound and not self.control.over:
            self.control.report(Progress(f"{percent(share)} fits the budget; trying for more"))
            least, trial = self._just_above(share), (share + ceiling) / 2
            required = least if proving or ceiling <= share else np.maximum(least, self._at(trial).required)
            is_proof = bool((required == least).all())
            if any(
                group.protected < need * (1 - 1e-12) for group, need in zip(self.sealed.groups, required, strict=True)
            ):
                plan, refuted = None, True
            else:
                plan, refuted = self._decide(replace(self.base, required=required), 1 if is_proof else 0.25)
            if plan is not None:
                best, share, proving = plan, common_share(self.goal, plan), False
            elif is_proof:
                bound = share if refuted else bound
                break
            else:
                ceiling, bound = trial, trial if refuted else bound
                proving = ceiling - share < _CLOSE_ENOUGH_TO_PROVE
        plan = self._cheapest(best, share)
        share = max(share, common_share(self.goal, plan))
        return BestShare(self.budget, share, max(bound, share), replace(plan, seconds=time.perf_counter() - began))

    def _fits(self, cost: float) -> bool:
        return cost <= self.budget * (1 + 1e-12)

    def _at(self, share: float) -> Problem:
        return compile_goal(self.base.network, replace(self.goal, target=share))

    def _first_plan(self) -> Plan:
        if self._fits(self.sealed.cost):
            return self.sealed
        plan, refuted = self._decide(self.base, 1)
        if plan is None:
            found = (
                "No plan within a budget of {} exists" if refuted else "No plan within a budget of {} was found in time"
            )
            advice = "Raise the budget, or lift a lock or a group's own target."
            raise Infeasible(f"{found.format(amount(self.budget))} that keeps the locks and own targets. {advice}")
        return plan

    def _just_above(self, share: float) -> Floats:
        """The least requirements that give every sharing group more than `share`."""
        totals, required = self.base.totals, self.base.required.copy()
        above = np.where(self.whole, np.floor(share * totals * (1 + 1e-14)) + 1, (share + _FINEST_SHARE) * totals)
        required[self.sharing] = above[self.sharing]
        return required

    def _decide(self, problem: Problem, share_of_time: float) -> tuple[Plan | None, bool]:
        """Return a plan within the budget; failing that, whether it is proved that there is none."""
        part = self.control.within(self.control.remaining * share_of_time)

        def stop_once_known(progress: Progress) -> None:
            if progress.plan and (self._fits(progress.plan.cost) or not self._fits(progress.plan.lower_bound)):
                part.stop()

        part.on_progress = stop_once_known
        plan = solve_problem(problem, method=self.method, time_limit=None, seed=self.seed, control=part)
        if self._fits(plan.cost):
            return plan, False
        return None, plan.status == "optimal" or not self._fits(plan.lower_bound)

    def _cheapest(self, known: Plan, share: float) -> Plan:
        problem, quiet = self._at(share), self.control.within(None, quiet=True)
        plan = solve_problem(problem, method=self.method, time_limit=None, seed=self.seed, control=quiet)
        if plan.cost <= known.cost:
            return plan
        kept = judge(problem, problem.network.link_mask(known.closed))
        bound = min(plan.lower_bound, kept.cost)
        status = status_of(kept.cost, bound)
        return replace(kept, status=status, method=self.method, lower_bound=bound, seal_off_cost=plan.seal_off_cost)
