"""The price of fairness: a fair plan beside the group-blind plan and sealing off."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from faircut.control import Control
from faircut.model import Goal, GroupOutcome, Plan
from faircut.model.evaluator import judge, seal_off
from faircut.model.problem import Problem, compile_goal
from faircut.model.settings import DEFAULT_TIME_LIMIT
from faircut.model.tolerances import tallied
from faircut.solvers.api import solve_problem
from faircut.text import json_number


@dataclass(frozen=True)
class Comparison:
    """`blind` protects `required_total` with no regard to groups; its status and bound refer to that demand."""

    fair: Plan
    blind: Plan
    sealed: Plan
    required_total: float

    @property
    def abandoned(self) -> tuple[GroupOutcome, ...]:
        """The groups that the blind plan leaves short, the worst served first."""
        return tuple(sorted((group for group in self.blind.groups if not group.met), key=lambda group: group.share))

    def to_json(self) -> dict[str, Any]:
        return {
            "required_total": json_number(self.required_total),
            "blind": self.blind.to_json(),
            "abandoned": [group.name for group in self.abandoned],
            "seal_off_cost": json_number(self.sealed.cost),
        }


def price_of_fairness(
    goal: Goal,
    fair: Plan,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    control: Control | None = None,
) -> Comparison:
    """Find the cheapest plan that protects the same required total as `fair`, whoever is in it."""
    options = {"time_limit": time_limit, "seed": seed, "control": (control or Control()).within(None, quiet=True)}
    return compared(compile_goal(fair.network, goal), fair, options)


def compared(problem: Problem, fair: Plan, options: dict[str, Any], earlier: Comparison | None = None) -> Comparison:
    """`options` are for the solver. It builds on an `earlier` comparison of the same map, outbreak and locks."""
    total = _required_total(problem, fair)
    easier = earlier.blind if earlier and earlier.required_total <= total else None
    blind = solve_problem(problem.with_total(total), known=fair, easier=easier, **options)
    groups = judge(problem, fair.network.link_mask(blind.closed)).groups
    sealed = replace(seal_off(problem), method="seal-off", seal_off_cost=fair.seal_off_cost)
    return Comparison(fair, replace(blind, groups=groups), sealed, total)


def _required_total(problem: Problem, fair: Plan) -> float:
    """The sum of the groups' requirements; where groups overlap, the same share of the weight that they cover."""
    covered = problem.weights[problem.mass.sum(axis=0) > 0].sum()
    if not problem.totals.sum():
        return 0.0
    total = sum(map(Fraction, problem.required)) * Fraction(covered) / sum(map(Fraction, problem.totals))
    tally = tallied(problem.weights)[1]
    # Where the groups come in fractions, so does their sum, which must not be rounded up to one person more.
    noise = sum(Fraction(group.allowance) for group in problem.tallies) * total / Fraction(problem.totals.sum())
    return float(min(tally.least(total - noise) if tally.whole else total, problem.weights @ ~fair.exposed))
