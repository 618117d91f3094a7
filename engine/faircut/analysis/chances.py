"""A lottery for a budget: the leximin chances, so that nobody has to guess what chance to promise."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from faircut.analysis.budget import check_budget, nothing_fits
from faircut.control import Control
from faircut.errors import MethodError
from faircut.model import Goal, Locks, Lottery, Network
from faircut.model.feasibility import check_feasible
from faircut.model.goal import without_promises
from faircut.model.problem import compile_lottery_goal
from faircut.model.settings import DEFAULT_EPSILON, DEFAULT_TIME_LIMIT
from faircut.solvers.api import cut_within, prepare_run
from faircut.solvers.methods import LOTTERY_METHODS
from faircut.solvers.shared.judging import Judge
from faircut.text import amount, json_number


@dataclass(frozen=True)
class BestChances:
    """No plan of `lottery` costs more than `budget`. If `proved`, no such lottery has better chances, by leximin."""

    budget: float
    proved: bool
    lottery: Lottery

    def to_json(self) -> dict[str, Any]:
        """The lottery's keys and one more. The status speaks of the chances, not of the lottery's own budget."""
        status = "optimal" if self.proved else "feasible"
        return self.lottery.to_json() | {"status": status, "allowed_budget": json_number(self.budget)}


def best_chances(
    network: Network,
    goal: Goal,
    budget: float,
    *,
    method: str = "auto",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    control: Control | None = None,
) -> BestChances:
    """Raise the least chance of any region as far as `budget` allows, then the next least, and so on.

    Every plan keeps the goal's locks and `protect_at_least`. The goal's own chances play no part.
    """
    check_budget(budget)
    if method == "tree":
        raise MethodError("A lottery for a budget needs an exact method, and tree is not one. Use auto.")
    problem = compile_lottery_goal(network, without_promises(goal))
    sealed = check_feasible(problem)
    run, _ = prepare_run(LOTTERY_METHODS, method, time_limit, seed, DEFAULT_EPSILON, control)

    from faircut.solvers.flow.free_ground import with_free_ground
    from faircut.solvers.lottery.leximin import leximin_lottery

    judge = Judge(problem, sealed, method)
    instance, first = judge.instance, judge.instance.sealed()
    if not instance.precision(budget).within(instance.cut_cost(first), budget):
        verdict = cut_within(instance, budget, method, run)
        if verdict.cut is None:
            least = f"protects at least {amount(goal.protect_at_least)}" if goal.protect_at_least else ""
            demand = " and ".join(filter(None, [least, "" if goal.locks == Locks() else "keeps the locks"]))
            raise nothing_fits(budget, verdict.refuted, demand)
        first = verdict.cut
    regions = instance.cut_of(np.arange(network.node_count) < network.region_count) & ~instance.sealed()
    mixture, proved = leximin_lottery(instance, regions, first, replace(run, budget=budget))
    cuts = [with_free_ground(instance, cut) for cut in mixture.cuts]
    return BestChances(budget, proved, judge.lottery(replace(mixture, cuts=cuts)))
