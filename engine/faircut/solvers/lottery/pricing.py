"""Find a lottery's next cut.

Give the nodes any values. A lottery that keeps its promises protects `values . chances` on average, so one of its
plans protects at least that. The cheapest such plan is a DemFairCut with one more group, and its cost is a lower
bound on the budget.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from faircut.arrays import Floats, Ints, Mask
from faircut.model.tolerances import CHANCE_TOLERANCE
from faircut.solvers.flow.lane import Lane
from faircut.solvers.flow.scaling import Scaled
from faircut.solvers.shared.instance import Instance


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
    """The most value that a lottery can concede on average, if it misses every promise by as much as is allowed."""
    return float(values @ (1 - instance.chances) + 1.001 * CHANCE_TOLERANCE * values.sum())


class FlowPricer:
    """Prices with the default method's branch and bound and recombination."""

    def __init__(self, instance: Instance, seed: int, meter: Ints) -> None:
        self.instance, self.meter = instance, meter
        self._random = np.random.default_rng(seed)
        self._ceiling = instance.cut_cost(instance.sealed())
        self._scaled = Scaled.of(instance, self._ceiling)

    def price(
        self, values: Floats, margin: float, enough: float, ceiling: float, work: float, hints: list[Mask]
    ) -> Priced:
        if 4 * ceiling < self._ceiling or (ceiling < self._ceiling and not self._scaled.scale.exact):
            self._ceiling, self._scaled = ceiling, Scaled.of(self.instance, ceiling)
        scaled = self._scaled.valuing(values, (1 - margin) * value_slack(self.instance, values))
        scale, sealed = scaled.scale, scaled.lift(self.instance.sealed())
        lane = Lane(scaled, sealed, scaled.cost(sealed), int(self._random.integers(2**32)), self.meter)
        lane.search.start(scaled.graph).best = min(lane.cost, scale.limit(ceiling))
        lane.recombiner.learn([scaled.lift(hint) for hint in hints])
        found = [sealed]
        lane.on_step = lambda: found.append(lane.cut) if lane.cut is not found[-1] else None
        lane.run(work, 0.4, scale.limit(enough))
        return Priced([cut[scaled.node_of] for cut in found[1:]], scale.bound(lane.search.bound))
