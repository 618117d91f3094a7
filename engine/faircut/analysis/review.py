"""Judge someone else's closures against the goal and the optimum."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from faircut.control import Control
from faircut.errors import Infeasible
from faircut.model import Goal, Network, Plan, evaluate
from faircut.model.namesakes import region_names
from faircut.model.settings import DEFAULT_TIME_LIMIT
from faircut.solvers.api import solve
from faircut.text import amount, json_number


@dataclass(frozen=True)
class Review:
    """`faults` lists each demand or lock that `given` breaks. `best` is None if no plan can meet the goal."""

    given: Plan
    best: Plan | None
    faults: tuple[str, ...]

    @property
    def excess(self) -> float | None:
        """How much more the given closures cost than the best plan found."""
        return None if self.best is None else self.given.cost - self.best.cost

    def to_json(self) -> dict[str, Any]:
        return self.given.to_json() | {
            "meets_goal": not self.faults,
            "faults": list(self.faults),
            "excess": None if self.excess is None else json_number(self.excess),
            "best": self.best.to_json() if self.best else None,
        }


def faults_of(goal: Goal, plan: Plan) -> tuple[str, ...]:
    """Name each demand and lock that a plan breaks."""
    network = plan.network
    locked = network.positions(sorted(goal.locks.must_protect))
    return (
        *(
            f"{group.name} has {amount(group.protected)} protected, and needs {amount(group.required)}."
            for group in plan.groups
            if not group.met
        ),
        *(f"{region_names(network)[at]} must be protected, and is exposed." for at in locked[plan.exposed[locked]]),
        *(
            f"{network.link_name(link)} must stay open, and is closed."
            for link in plan.closed
            if link in goal.locks.keep_open
        ),
    )


def review(
    network: Network,
    goal: Goal,
    closed: Iterable[int],
    *,
    method: str = "auto",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    control: Control | None = None,
) -> Review:
    """Evaluate closures, and solve the goal to compare."""
    given = evaluate(network, goal, closed)
    try:
        best = solve(network, goal, method=method, time_limit=time_limit, seed=seed, control=control)
    except Infeasible:
        return Review(given, None, faults_of(goal, given))
    if given.status != "short":
        given = given.bounded(best.lower_bound)
    return Review(given, best, faults_of(goal, given))
