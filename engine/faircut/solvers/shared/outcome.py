"""What a method hands back, before the evaluator has seen it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from faircut.arrays import Mask
from faircut.control import Control
from faircut.model.plan import Guarantee

# A promised chance counts as kept if it is missed by no more than this.
CHANCE_TOLERANCE = 1e-8


@dataclass(frozen=True)
class Run:
    """One run's settings. A method calls `announce(cut, lower_bound)` with each better cut or bound."""

    control: Control
    seed: int = 0
    epsilon: float = 0.1
    announce: Callable[[Mask, float], None] = lambda cut, lower_bound: None


@dataclass(frozen=True)
class Outcome:
    """The best cut of an instance, and a proved lower bound on the cost of any feasible cut."""

    cut: Mask
    lower_bound: float
    guarantee: Guarantee | None = None


@dataclass(frozen=True)
class Mixture:
    """Cuts of an instance with their probabilities, and a proved lower bound on the budget."""

    cuts: list[Mask]
    probabilities: list[float]
    lower_bound: float
    guarantee: Guarantee | None = None
