"""The cost curve: what each target costs, for the fair and the group-blind plan."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from faircut.analysis.fairness import price_of_fairness
from faircut.analysis.shares import common_share
from faircut.control import Control, Progress
from faircut.model import Goal, Network, Plan
from faircut.model.feasibility import check_feasible
from faircut.model.problem import compile_goal
from faircut.model.settings import DEFAULT_EPSILON, DEFAULT_TIME_LIMIT
from faircut.solvers.api import solve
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
) -> Iterator[CurvePoint]:
    """Yield each point as it is solved. The time limit is for each plan. A group with its own target keeps it."""
    control = control or Control()
    targets = curve_targets(network, goal) if targets is None else list(targets)
    for done, target in enumerate(targets):
        control.report(Progress(f"Solving for {percent(target)}", done / len(targets)))
        asked, quiet = replace(goal, target=target), control.within(None, quiet=True)
        fair = solve(network, asked, method=method, time_limit=time_limit, seed=seed, epsilon=epsilon, control=quiet)
        blind = price_of_fairness(asked, fair, time_limit=time_limit, seed=seed, control=quiet).blind
        if control.over:
            return
        yield CurvePoint(target, fair, blind)
