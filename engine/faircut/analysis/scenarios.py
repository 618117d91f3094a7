"""The scenarios of a sweep, and the work of solving one."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from faircut.errors import Infeasible
from faircut.model import Goal, Network, Settings
from faircut.model.problem import compile_goal
from faircut.solvers.api import solve
from faircut.text import json_number


@dataclass(frozen=True)
class Scenario:
    """An outbreak and a common target, to stand in for the goal's own."""

    outbreak: tuple[str, ...]
    target: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "outbreak", tuple(sorted(set(self.outbreak))))


def scenarios(
    goal: Goal, outbreaks: Iterable[Sequence[str] | str] | None = None, targets: Iterable[float] | None = None
) -> list[Scenario]:
    """Every outbreak with every target. Pass `network.region_ids` to try each region as the outbreak."""
    starts = [goal.outbreak] if outbreaks is None else [(o,) if isinstance(o, str) else tuple(o) for o in outbreaks]
    shares = [goal.target] if targets is None else list(targets)
    return list(dict.fromkeys(Scenario(start, share) for start in starts for share in shares))


@dataclass(frozen=True)
class ScenarioResult:
    """`status` is a plan's, or "infeasible"; then `cost` is None and `reason` says why."""

    scenario: Scenario
    status: str
    cost: float | None = None
    lower_bound: float | None = None
    closed: tuple[int, ...] = ()
    protected_count: int = 0
    reason: str = ""
    protects_most: bool = False

    def to_json(self) -> dict[str, Any]:
        numbers = {"cost": self.cost, "lower_bound": self.lower_bound}
        return {
            **{"outbreak": list(self.scenario.outbreak), "target": self.scenario.target, "status": self.status},
            **{key: None if value is None else json_number(value) for key, value in numbers.items()},
            **{"closed": list(self.closed), "protected_count": self.protected_count, "reason": self.reason},
            "protects_most": self.protects_most,
        }

    @classmethod
    def from_json(cls, row: dict[str, Any]) -> ScenarioResult:
        scenario, closed = Scenario(row["outbreak"], row["target"]), tuple(row["closed"])
        figures = row["cost"], row["lower_bound"], closed, row["protected_count"]
        return cls(scenario, row["status"], *figures, row["reason"], row.get("protects_most", False))


@dataclass(frozen=True)
class SweepJob:
    """All that a worker needs besides the scenario."""

    network: Network
    goal: Goal
    settings: Settings

    def fingerprint(self) -> str:
        """Equal for two jobs only if a result of one holds for the other. The time limit may differ."""
        network = self.network
        problem = compile_goal(network, replace(self.goal, outbreak=network.ids[:1], target=0))
        own_targets = [None if group.target is None else float(group.target) for group in self.goal.groups]
        options = self.settings.options | {"time_limit": None}
        digest = hashlib.sha256(json.dumps([network.ids, own_targets, problem.group_names, options]).encode())
        masks = (problem.keep_open, problem.already_closed, problem.must_protect)
        for array in (network.tails, network.heads, network.costs, *problem.mass.nonzero(), problem.mass.data, *masks):
            digest.update(np.asarray(array, dtype="<f8").tobytes())
        return digest.hexdigest()


def solve_scenario(scenario: Scenario, job: SweepJob) -> ScenarioResult:
    """Runs on a worker."""
    goal = replace(job.goal, outbreak=scenario.outbreak, target=scenario.target)
    try:
        plan = solve(job.network, goal, **job.settings.options)
    except Infeasible as error:
        return ScenarioResult(scenario, "infeasible", reason=" ".join(str(error).splitlines()))
    figures = plan.cost, plan.lower_bound, plan.closed, len(plan.protected)
    return ScenarioResult(scenario, plan.status, *figures, protects_most=plan.protects_most)
