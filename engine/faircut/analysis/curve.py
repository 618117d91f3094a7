"""The cost curve: what each target costs, for the fair and the group-blind plan."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from faircut.analysis.fairness import Comparison, compared
from faircut.analysis.shares import common_share
from faircut.control import Control, Progress
from faircut.model import Goal, Network, Plan
from faircut.model.feasibility import check_feasible
from faircut.model.problem import compile_goal
from faircut.model.settings import DEFAULT_EPSILON, DEFAULT_TIME_LIMIT
from faircut.solvers.api import solve_problem
from faircut.text import percent

_STEPS = 20


@dataclass(frozen=True)
class CurvePoint:
    """Both plans for one common target."""

    target: float
    fair: Plan
    blind: Plan

    def to_json(self) -> dict[str, Any]:
        return {"target": self.target, "fair": self.fair.to_json(), "blind": self.blind.to_json()}


def curve_targets(network: Network, goal: Goal) -> list[float]:
    """Every 5% that can be reached, and the greatest target that can."""
    most = common_share(goal, check_feasible(compile_goal(network, replace(goal, target=0))))
    return [*(step / _STEPS for step in range(_STEPS) if step / _STEPS < most), most]


def cost_curve(
    network: Network,
    goal: Goal,
    targets: Iterable[float] | None = None,
    *,
    method: str = "auto",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    epsilon: float = DEFAULT_EPSILON,
    control: Control | None = None,
    gap: float = 0.0,
) -> Iterator[CurvePoint]:
    """Yield each point as it is solved. The time limit is for each plan. A group with its own target keeps it.

    Each point starts from the bound of the one before, and takes over its plan if that meets the new target too.
    """
    control = control or Control()
    targets = curve_targets(network, goal) if targets is None else list(targets)
    shared: dict[str, Any] = {"time_limit": time_limit, "seed": seed, "gap": gap}
    shared["control"] = control.within(None, quiet=True)
    last: Comparison | None = None
    for done, target in enumerate(targets):
        control.report(Progress(f"Solving for {percent(target)}", done / len(targets)))
        problem = compile_goal(network, replace(goal, target=target))
        easier = last.fair if last and targets[done - 1] <= target else None
        fair = solve_problem(problem, method=method, epsilon=epsilon, easier=easier, **shared)
        last = compared(problem, fair, shared, last)
        if control.over:
            return
        yield CurvePoint(target, fair, last.blind)
