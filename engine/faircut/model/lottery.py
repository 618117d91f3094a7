"""A lottery over plans, and a draw from it that anyone can repeat."""

from __future__ import annotations

import hashlib
import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from typing import Any

import numpy as np

from faircut.arrays import Floats
from faircut.errors import InputError
from faircut.model.network import Network
from faircut.model.plan import Guarantee, Plan, Status, relative_gap
from faircut.text import json_number


def draw_index(probabilities: Sequence[float], seed: str | int) -> int:
    """Pick a position from a seed, with SHA-256 and exact arithmetic so that every machine agrees."""
    text = unicodedata.normalize("NFC", str(seed).strip())
    if not text:
        raise InputError("The draw needs a seed: any word or number that you can publish.")
    ends = list(accumulate(map(Fraction, probabilities)))
    point = Fraction(int.from_bytes(hashlib.sha256(text.encode()).digest(), "big"), 2**256) * ends[-1]
    return next(at for at, end in enumerate(ends) if point < end)


@dataclass(frozen=True, eq=False, repr=False)
class Lottery:
    """Plans and the probability of enacting each. `lower_bound` bounds the least possible `budget`."""

    plans: tuple[Plan, ...]
    probabilities: tuple[float, ...]
    status: Status = "feasible"
    method: str = "given"
    lower_bound: float = 0.0
    seal_off_cost: float = 0.0
    seconds: float = 0.0
    guarantee: Guarantee | None = None

    def __repr__(self) -> str:
        return f"<Lottery: {self.status}, {len(self.plans)} plans within budget {self.budget:g}>"

    @property
    def network(self) -> Network:
        return self.plans[0].network

    @property
    def budget(self) -> float:
        """The cost of the dearest plan."""
        return max(plan.cost for plan in self.plans)

    @property
    def expected_cost(self) -> float:
        return math.fsum(plan.cost * share for plan, share in zip(self.plans, self.probabilities, strict=True))

    @property
    def gap(self) -> float:
        return relative_gap(self.budget, self.lower_bound)

    @property
    def unlinked(self) -> tuple[str, ...]:
        """As `Plan.unlinked`."""
        return self.plans[0].unlinked

    def protection_chances(self) -> Floats:
        """Each region's chance of protection, in the network's order."""
        chances = np.zeros(self.network.region_count)
        for plan, share in zip(self.plans, self.probabilities, strict=True):
            chances += share * ~plan.exposed[: len(chances)]
        return np.minimum(chances, 1)

    def closure_chances(self) -> Floats:
        """Each link's chance of being closed, in the network's order."""
        chances = np.zeros(self.network.link_count)
        for plan, share in zip(self.plans, self.probabilities, strict=True):
            chances[list(plan.closed)] += share
        return np.minimum(chances, 1)

    @property
    def chances(self) -> dict[str, float]:
        """Each region's chance of protection, by id."""
        return dict(zip(self.network.region_ids, self.protection_chances().tolist(), strict=True))

    def draw(self, seed: str | int) -> int:
        """Return the position in `plans` of the plan that this seed enacts."""
        return draw_index(self.probabilities, seed)

    def to_json(self) -> dict[str, Any]:
        """Return what `faircut lottery --json` prints."""
        return {
            "status": self.status,
            "method": self.method,
            "budget": json_number(self.budget),
            "lower_bound": json_number(self.lower_bound),
            "expected_cost": self.expected_cost,
            "seal_off_cost": json_number(self.seal_off_cost),
            "seconds": self.seconds,
            "plans": [
                {"probability": share, **plan.closures_json()}
                for plan, share in zip(self.plans, self.probabilities, strict=True)
            ],
            "chances": self.chances,
            "unlinked": list(self.unlinked),
            **({"cost_unit": self.network.cost_unit} if self.network.cost_unit else {}),
            **({"guarantee": self.guarantee.to_json()} if self.guarantee else {}),
        }
