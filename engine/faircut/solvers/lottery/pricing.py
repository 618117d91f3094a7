"""Find a lottery's next cut.

Give the nodes any values. A lottery that keeps its promises protects `values . chances` on average, so one of its
plans protects at least that. The cheapest such plan is a DemFairCut with one more group, and its cost is a lower
bound on the budget.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from faircut.arrays import Floats, Ints, Mask
from faircut.solvers.flow.lane import Lane
from faircut.solvers.flow.scaling import Scaled
from faircut.solvers.kernels.graph import measure
from faircut.solvers.shared.instance import Instance
from faircut.solvers.shared.outcome import CHANCE_TOLERANCE


@dataclass(frozen=True)
class Priced:
    """Each better cut that was found, the cheapest last, and a bound on the cost of any that meets the demand."""

    cuts: list[Mask]
    bound: float


class Pricer(Protocol):
    def price(
        self, values: Floats, margin: float, enough: float, ceiling: float, work: float, hints: list[Mask]
    ) -> Priced:
        """Look for a cut cheaper than `ceiling` that protects enough value. A cost of `enough` will do."""


def value_slack(instance: Instance, values: Floats) -> float:
    """The most value that a lottery can concede on average."""
    return float(values @ (1 - instance.chances) + CHANCE_TOLERANCE / 10 * values.sum())


def with_values(instance: Instance, values: Floats, margin: float = 0.0) -> tuple[Floats, Floats]:
    """The instance's groups and one more, as dense masses and slacks. `margin` withholds a share of its slack."""
    slack = (1 - margin) * value_slack(instance, values)
    return np.vstack([instance.mass.toarray(), values]), np.append(instance.slack, slack)


class FlowPricer:
    """Prices with the default method's branch and bound and recombination."""

    def __init__(self, instance: Instance, seed: int, meter: Ints) -> None:
        self.instance, self.meter = instance, meter
        self._random = np.random.default_rng(seed)
        self._ceiling = math.inf

    def price(
        self, values: Floats, margin: float, enough: float, ceiling: float, work: float, hints: list[Mask]
    ) -> Priced:
        if 4 * ceiling < self._ceiling:
            self._ceiling, self._scaled = ceiling, Scaled.of(self.instance, ceiling)
        scaled = self._scaled.demanding(*with_values(self.instance, values, margin))
        scale, sealed = scaled.scale, scaled.lift(self.instance.sealed())
        cost = measure(scaled.graph, sealed, np.empty(len(scaled.slack)))
        lane = Lane(scaled, sealed, cost, int(self._random.integers(2**32)), self.meter)
        lane.search.start(scaled.graph).best = min(cost, scale.of(ceiling))
        lane.recombiner.learn([scaled.lift(hint) for hint in hints])
        found = [sealed]
        lane.on_step = lambda: found.append(lane.cut) if lane.cut is not found[-1] else None
        lane.run(work, 0.4, enough * scale.factor + 0.5)
        search = lane.search
        bound = scale.bound(min(search.bound, search.best if scale.step else search.cutoff))
        return Priced([cut[scaled.node_of] for cut in found[1:]], bound)
