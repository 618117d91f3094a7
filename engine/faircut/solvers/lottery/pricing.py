"""Find a lottery's next cut.

Give the nodes any values. A lottery that keeps its promises protects `values . chances` on average, so one of its
plans protects at least that. The cheapest such plan is a DemFairCut with one more group, and its cost is a lower
bound on the budget.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from faircut.arrays import Floats, Ints, Mask
from faircut.model.tolerances import CHANCE_TOLERANCE
from faircut.solvers.flow.free_ground import nearest_cut
from faircut.solvers.flow.lane import Lane
from faircut.solvers.flow.scaling import Scaled
from faircut.solvers.kernels.wandering import wander
from faircut.solvers.shared.instance import Instance

_WALK_PATIENCE = 100


def value_slack(instance: Instance, values: Floats) -> float:
    """The most value that a lottery can concede on average, if it misses every promise by as much as is allowed."""
    return float(values @ (1 - instance.chances) + 1.001 * CHANCE_TOLERANCE * values.sum())


class Pricing:
    """One search for a cheap cut that concedes little enough value. It can be run on a little at a time."""

    def __init__(self, scaled: Scaled, lane: Lane) -> None:
        self._scaled, self.lane, self._found = scaled, lane, [lane.cut]
        lane.on_step = lambda: self._found.append(lane.cut) if lane.cut is not self._found[-1] else None

    @property
    def ended(self) -> bool:
        return self.lane.search.done or self.lane.search.satisfied

    @property
    def bound(self) -> float:
        """No cut that meets the demand costs less."""
        return self._scaled.scale.bound(self.lane.search.bound)

    def run(self, work: float, recombining: float) -> list[Mask]:
        """Return each better cut that this much more work finds, the cheapest last."""
        known = len(self._found)
        self.lane.run(work, recombining)
        return [cut[self._scaled.node_of] for cut in self._found[known:]]


class Pricer:
    """Walks are quick and prove nothing. Searches are the default method's branch and bound and recombination."""

    def __init__(self, instance: Instance, seed: int, meter: Ints) -> None:
        self.instance, self.meter = instance, meter
        self._random = np.random.default_rng(seed)
        self._ceiling = instance.cut_cost(instance.sealed())
        self._scaled = Scaled.of(instance, self._ceiling)
        self._last: Lane | None = None

    def narrow(self, ceiling: float) -> None:
        """No cut dearer than this will be asked for again, which may allow a finer scale."""
        if 4 * ceiling < self._ceiling or (ceiling < self._ceiling and not self._scaled.scale.exact):
            self._ceiling, self._scaled, self._last = ceiling, Scaled.of(self.instance, ceiling), None

    def sample(self, cuts: list[Mask], count: int) -> list[Mask]:
        return [cuts[at] for at in self._random.permutation(len(cuts))[:count]]

    def walk(self, values: Floats, below: float, budget: float, starts: Iterable[Mask]) -> list[Mask]:
        """From each start, look for a feasible cut within the budget that concedes less value than `below`."""
        scaled, found = self._scaled.valuing(values, below - 10 * CHANCE_TOLERANCE), []
        limit = scaled.scale.limit(budget)
        for cut in map(scaled.lift, starts):
            seed = int(self._random.integers(2**31))
            if wander(scaled.graph, scaled.slack, cut, limit, _WALK_PATIENCE, seed, self.meter):
                found.append(nearest_cut(scaled, cut)[scaled.node_of])
        return found

    def search(self, values: Floats, margin: float, budget: float | None, hints: list[Mask]) -> Pricing:
        """Begin a search for the cheapest cut, or any within a budget. `margin` withholds a share of the slack."""
        scaled = self._scaled.valuing(values, (1 - margin) * value_slack(self.instance, values))
        sealed = scaled.lift(self.instance.sealed())
        lane = Lane(scaled, sealed, scaled.cost(sealed), int(self._random.integers(2**32)), self.meter)
        lane.search.start(scaled.graph, self._last.search.root_multipliers if self._last else None)
        lane.search.limit = None if budget is None else scaled.scale.limit(budget)
        lane.recombiner.learn([scaled.lift(hint) for hint in hints])
        self._last = lane
        return Pricing(scaled, lane)
