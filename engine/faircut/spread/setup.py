"""A project's side of a simulation: what the planner has set, and the last result with all that it came from."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from faircut.errors import InputError
from faircut.model import Lottery, Plan
from faircut.spread.assumptions import Assumptions
from faircut.spread.results import Spread


@dataclass(frozen=True)
class TrafficRule:
    """Travellers a day on one layer's links: `each` the same, or a figure for each class in the column `by`."""

    each: float | None = None
    by: str | None = None
    figures: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if (self.each is None) == (self.by is None):
            raise InputError("Traffic is either one figure for a layer, or by class.")
        object.__setattr__(self, "figures", dict(self.figures))
        for figure in (self.each or 0, *self.figures.values()):
            if not 0 <= figure < math.inf:
                raise InputError(f"Traffic is given as {figure:g}; it must be travellers a day, zero or more.")


@dataclass(frozen=True)
class SpreadSetup:
    """`traffic` goes by layer name. A layer with no rule has its own traffic column, or else the estimate.

    `illustrative` marks a sample, whose figures describe no real disaster.
    """

    assumptions: Assumptions = field(default_factory=Assumptions)
    traffic: Mapping[str, TrafficRule] = field(default_factory=dict)
    illustrative: bool = False


@dataclass(frozen=True, eq=False)
class SpreadRecord:
    """`plans` has what was simulated, by the names in `spread`. `sources` says where each layer's traffic came from."""

    spread: Spread
    setup: SpreadSetup
    plans: dict[str, Plan | Lottery]
    sources: tuple[str, ...]
