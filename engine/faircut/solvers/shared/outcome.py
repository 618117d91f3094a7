"""What a method hands back, before the evaluator has seen it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from faircut.arrays import Mask
from faircut.control import Control
from faircut.model.plan import Guarantee
from faircut.solvers.shared.instance import Instance


@dataclass(frozen=True)
class Run:
    """One run's settings. A method calls `announce(cut, lower_bound)` with each better cut or bound.

    With a `budget`, an exact method only has to find some cut within it, or a lower bound above it. It may
    begin from the cut `start`, and from a `lower_bound` that is proved already.
    """

    control: Control
    seed: int = 0
    epsilon: float = 0.1
    announce: Callable[[Mask, float], None] = lambda cut, lower_bound: None
    budget: float | None = None
    start: Mask | None = None
    lower_bound: float = 0.0

    def first_cut(self, instance: Instance) -> Mask:
        """The cheaper of sealing off and `start`, if that is feasible."""
        known = [self.start] if self.start is not None and instance.allows(self.start) else []
        return min([*known, instance.sealed()], key=instance.cut_cost)

    def settled(self, instance: Instance, outcome: Outcome) -> bool:
        """Whether an outcome answers this run's question."""
        cost = instance.cut_cost(outcome.cut)
        if self.budget is None:
            return instance.precision(cost).proves(outcome.lower_bound, cost)
        return outcome.lower_bound > self.budget or instance.precision(self.budget).within(cost, self.budget)


@dataclass(frozen=True)
class Outcome:
    """The best cut of an instance, and a proved lower bound on the cost of any feasible cut.

    `work` is what the search for it spent, in the kernels' units.
    """

    cut: Mask
    lower_bound: float
    guarantee: Guarantee | None = None
    work: float = 0.0


@dataclass(frozen=True)
class Mixture:
    """Cuts of an instance with their probabilities, and a proved lower bound on the budget."""

    cuts: list[Mask]
    probabilities: list[float]
    lower_bound: float
    guarantee: Guarantee | None = None
