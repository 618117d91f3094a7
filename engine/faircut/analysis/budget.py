"""Budget mode: the greatest share that every group can be promised for a given cost."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from faircut.analysis.leximin import leximin as raise_each_in_turn
from faircut.analysis.share_search import Found, Shares, ShareSearch
from faircut.analysis.shares import common_share, sharing_groups
from faircut.control import Control
from faircut.errors import Infeasible, InputError, MethodError
from faircut.model import Goal, Network, Plan
from faircut.model.evaluator import judge
from faircut.model.feasibility import check_feasible
from faircut.model.problem import compile_goal
from faircut.model.settings import DEFAULT_EPSILON, DEFAULT_TIME_LIMIT
from faircut.solvers.api import prepare_run, solve_problem
from faircut.solvers.methods import SOLVE_METHODS
from faircut.text import amount, json_number

# The shares of the time left that go to the common share, and then to the other groups' shares.
_TIME_FOR_COMMON_SHARE, _TIME_FOR_LEXIMIN = 0.5, 0.9


@dataclass(frozen=True)
class BestShare:
    """`plan` gives every group `share` within `budget`. No plan within it gives them all more than `share_bound`.

    `leximin` is None unless that was asked for, and then says whether the groups' shares are proved to be the best.
    """

    budget: float
    share: float
    share_bound: float
    plan: Plan
    leximin: bool | None = None

    @property
    def proved(self) -> bool:
        return self.share_bound <= self.share

    def to_json(self) -> dict[str, Any]:
        """The plan's keys and some more. The status is `optimal` only if the shares are proved too."""
        own = {"budget": json_number(self.budget), "share": self.share, "share_bound": self.share_bound}
        own |= {} if self.leximin is None else {"leximin_proved": self.leximin}
        unproved = not self.proved or self.leximin is False
        return self.plan.to_json() | own | ({"status": "feasible"} if unproved else {})


def best_share(
    network: Network,
    goal: Goal,
    budget: float,
    *,
    leximin: bool = False,
    method: str = "auto",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    control: Control | None = None,
) -> BestShare:
    """Find the greatest common share within `budget`, and its cheapest plan. A group with its own target keeps it.

    With `leximin`, go on to raise the next-worst group as far as the budget allows, then the next, and so on.
    """
    check_budget(budget)
    if method.startswith("tree"):
        raise MethodError(f"A budget needs an exact method, and {method} is not one. Use auto or milp.")
    base = compile_goal(network, replace(goal, target=0))
    sealed = check_feasible(base)
    run, _ = prepare_run(SOLVE_METHODS, method, time_limit, seed, DEFAULT_EPSILON, control)
    began, control, sharing = time.perf_counter(), run.control, sharing_groups(goal, sealed)
    search = ShareSearch(base, sharing, sealed, budget, method, run)
    floors: Shares = dict.fromkeys(sharing, Fraction(0))
    if (best := search.find(floors, control, 1)) is None:
        raise nothing_fits(budget, search.is_refuted(floors), "keeps the locks and the groups' own targets")
    first = control.within(control.remaining * _TIME_FOR_COMMON_SHARE) if leximin else control
    best, bound = search.raise_together(floors, sharing, best, first)
    floors, leximin_proved = search.at_least(floors, sharing, best.least(sharing)), None
    if leximin:
        best, leximin_proved = raise_each_in_turn(search, floors, control.within(control.remaining * _TIME_FOR_LEXIMIN))
        floors = best.shares
    proved = bound <= best.least(sharing) or bool(leximin_proved)
    plan = _cheapest(search, floors, best)
    share = common_share(goal, plan)
    groups = judge(compile_goal(network, replace(goal, target=share)), network.link_mask(plan.closed)).groups
    plan = replace(plan, groups=groups, seconds=time.perf_counter() - began)
    return BestShare(budget, share, share if proved else max(float(bound), share), plan, leximin_proved)


def _cheapest(search: ShareSearch, floors: Shares, known: Found) -> Plan:
    problem, quiet = search.demanding(floors), search.run.control.within(None, quiet=True)
    return solve_problem(
        problem, method=search.method, time_limit=None, seed=search.run.seed, control=quiet, known=known.plan
    )


def check_budget(budget: float) -> None:
    if not 0 <= budget < math.inf:
        raise InputError(f"The budget is {budget:g}; it must be a number, zero or more.")


def nothing_fits(budget: float, refuted: bool, demand: str) -> Infeasible:
    if refuted:
        return Infeasible(f"No plan within a budget of {amount(budget)} {demand}. Raise the budget, or ask for less.")
    return Infeasible(
        f"The search ended before it found a plan within a budget of {amount(budget)} that {demand}. "
        "One may exist: allow more time.",
        proved=False,
    )
