"""What a simulation found."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from typing import Any

from faircut.arrays import Floats
from faircut.model import Goal, Network
from faircut.spread.assumptions import Assumptions
from faircut.spread.leaks import Leaks
from faircut.text import json_number

NONE, PLAN, BLIND, SEAL_OFF, BACKUP = "none", "plan", "blind", "seal_off", "backup"


@dataclass(frozen=True)
class GroupGain:
    """How much later a group's average member is reached than with no closures: the mean `days`, and 90% of runs.

    It counts the members outside the outbreak whom the outbreak can reach. With none, the days are None; if some are
    now never reached, they are infinite. `never_reached` and `reached` are shares of the whole group: `reached` on
    each of the simulation's `days`. `by_effectiveness` has the days gained at each of its `levels`.
    """

    name: str
    days: float | None
    low: float | None
    high: float | None
    never_reached: float
    reached: tuple[float, ...]
    by_effectiveness: tuple[float, ...]

    def to_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "days_gained": json_days(self.days),
            "low": json_days(self.low),
            "high": json_days(self.high),
            "at_stake": self.days is not None,
            "never_reached": round(self.never_reached, 6),
            "reached": [round(share, 4) for share in self.reached],
            "by_effectiveness": list(map(json_days, self.by_effectiveness)),
        }


@dataclass(frozen=True, eq=False)
class Outcome:
    """One plan over all the runs. A lottery goes `by_chance`, and its `cost` and gains are averages over its plans.

    `low`, `median` and `high` are the 5th, 50th and 95th percentiles of each region's arrival day; never is infinity.
    """

    title: str
    cost: float
    low: Floats
    median: Floats
    high: Floats
    groups: tuple[GroupGain, ...]
    by_chance: bool = False

    @property
    def worst(self) -> GroupGain | None:
        """The group that gains the fewest days, of those with anything to gain."""
        return min((group for group in self.groups if group.days is not None), key=lambda g: g.days or 0, default=None)

    def to_json(self, network: Network) -> dict[str, Any]:
        spans = zip(network.region_ids, self.median.tolist(), self.low.tolist(), self.high.tolist(), strict=True)
        return {
            "title": self.title,
            "cost": json_number(self.cost),
            "groups": [group.to_json() for group in self.groups],
            "arrival": {
                region: {"median": json_days(median), "low": json_days(low), "high": json_days(high)}
                for region, median, low, high in spans
            },
        }


@dataclass(frozen=True, eq=False, repr=False)
class Spread:
    """Plans under the same draws, by name; "none" closes nothing. `leaks` is for the first plan, unless a lottery.

    `days` and `levels` are the axes of the groups' two curves. Each level had `level_runs` runs.
    """

    network: Network
    goal: Goal
    assumptions: Assumptions
    plans: dict[str, Outcome]
    days: tuple[float, ...]
    levels: tuple[float, ...] = ()
    level_runs: int = 0
    leaks: Leaks | None = None
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Spread: {self.assumptions.runs} runs of {', '.join(self.plans)}>"

    @property
    def subject(self) -> str:
        """The name of the plan under test: the first that was given."""
        return next((name for name in self.plans if name != NONE), NONE)

    def to_json(self) -> dict[str, Any]:
        """Return what `faircut spread --json` prints."""
        return {
            "runs": self.assumptions.runs,
            "assumptions": asdict(self.assumptions),
            "notes": list(self.notes),
            "days": [round(day, 6) for day in self.days],
            "effectiveness_levels": list(self.levels),
            "level_runs": self.level_runs,
            "leaks": self.leaks.to_json() if self.leaks else None,
            "plans": {name: outcome.to_json(self.network) for name, outcome in self.plans.items()},
        }


def json_days(days: float | None) -> float | None:
    """Six figures, and null for never."""
    return None if days is None or math.isinf(days) else float(f"{days:.6g}")
