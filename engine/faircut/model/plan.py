"""One set of closures and what it achieves."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from faircut.arrays import Mask
from faircut.model.network import Network
from faircut.model.tolerances import Precision
from faircut.text import json_number

Status = Literal["optimal", "feasible", "short"]


def relative_gap(cost: float, lower_bound: float) -> float:
    """The share of `cost` that a better answer could still save."""
    return max(0.0, 1 - lower_bound / cost) if cost > 0 else 0.0


def standing(network: Network, cost: float, lower_bound: float) -> tuple[Status, float]:
    """The status of an answer that meets its goal, and the bound to report beside it."""
    precision = Precision.of(network.costs, cost)
    bound = precision.checked(lower_bound, cost)
    return "optimal" if precision.proves(bound, cost) else "feasible", bound


@dataclass(frozen=True)
class GroupOutcome:
    """How one group fares under a plan, in regions or people."""

    name: str
    total: float
    required: float
    protected: float
    target: float
    met: bool

    @property
    def share(self) -> float:
        return self.protected / self.total if self.total else 1.0


@dataclass(frozen=True)
class Guarantee:
    """What a tree method promises on this input: at most `factor` times the optimum, or None if cut short."""

    factor: float | None
    congestion: float | None
    tree_count: int
    summary: str

    def to_json(self) -> dict[str, Any]:
        return dict(vars(self))


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """Links to close, by their number in `network`. `exposed` marks every node that the outbreak still reaches.

    `protects_most` is set where it is proved that no plan as cheap meets the goal and protects more.
    """

    network: Network
    closed: tuple[int, ...]
    cost: float
    exposed: Mask
    groups: tuple[GroupOutcome, ...]
    status: Status
    method: str = "given"
    lower_bound: float = 0.0
    seal_off_cost: float = 0.0
    seconds: float = 0.0
    guarantee: Guarantee | None = None
    protects_most: bool = False

    def __repr__(self) -> str:
        return f"<Plan: {self.status}, closes {len(self.closed)} links at cost {self.cost:g}>"

    @property
    def protected(self) -> tuple[str, ...]:
        """The id of every region that the outbreak cannot reach."""
        return self.network.regions_in(~self.exposed)

    @cached_property
    def out_of_reach(self) -> Mask:
        """Mark the nodes that the outbreak could not reach even with nothing closed."""
        pieces = self.network.pieces
        return np.bincount(pieces, self.exposed)[pieces] == 0

    @property
    def unlinked(self) -> tuple[str, ...]:
        """The id of every region that is protected only because no links lead there from the outbreak."""
        return self.network.regions_in(self.out_of_reach)

    @property
    def gap(self) -> float:
        return relative_gap(self.cost, self.lower_bound)

    def bounded(self, lower_bound: float) -> Plan:
        """Return this plan, which meets its goal, with a lower bound and the status that follows from it."""
        status, bound = standing(self.network, self.cost, lower_bound)
        return replace(self, status=status, lower_bound=bound)

    def closures_json(self) -> dict[str, Any]:
        """The keys that a plan has both alone and inside a lottery."""
        ids, tails, heads, costs = self.network.ids, self.network.tails, self.network.heads, self.network.costs
        return {
            "cost": json_number(self.cost),
            "closed": [
                {"from": ids[tails[link]], "to": ids[heads[link]], "cost": json_number(costs[link]), "link": link}
                for link in self.closed
            ],
            "protected": list(self.protected),
        }

    def to_json(self) -> dict[str, Any]:
        """Return what `faircut solve --json` prints."""
        return {
            "status": self.status,
            "protects_most": self.protects_most,
            "method": self.method,
            "lower_bound": json_number(self.lower_bound),
            "seal_off_cost": json_number(self.seal_off_cost),
            "seconds": self.seconds,
            **self.closures_json(),
            "unlinked": list(self.unlinked),
            **({"cost_unit": self.network.cost_unit} if self.network.cost_unit else {}),
            "groups": [
                {
                    "name": group.name,
                    "total": json_number(group.total),
                    "required": json_number(group.required),
                    "protected": json_number(group.protected),
                }
                for group in self.groups
            ],
            **({"guarantee": self.guarantee.to_json()} if self.guarantee else {}),
        }
