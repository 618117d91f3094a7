"""Within a cost, find the cut that concedes the least value: the fewest people, or the least of a lottery's duals."""

from __future__ import annotations

import numpy as np

from faircut.arrays import Floats, Ints, Mask
from faircut.model.tolerances import tallied
from faircut.solvers.flow.free_ground import nearest_cut, with_free_ground
from faircut.solvers.flow.lane import Lane
from faircut.solvers.flow.scaling import Scaled
from faircut.solvers.kernels.graph import HALT, WORK
from faircut.solvers.shared.instance import Instance
from faircut.solvers.shared.meter import halting, new_meter
from faircut.solvers.shared.outcome import Outcome, Run

# The search among the cheapest plans gets this share of the work that proving their cost took, or a tenth of a second.
_SHARE_OF_WORK, _LEAST_WORK = 0.4, 2e7
_RECOMBINING = 0.2


class ValueSearch:
    """Finds feasible cuts within a budget that concede ever less value. The value is one more group.

    Once `exhausted`, it is proved that no cut within the budget concedes as little as was last asked for.
    """

    def __init__(self, instance: Instance, values: Floats, budget: float, start: Mask, seed: int, meter: Ints) -> None:
        self.instance, self.budget, self.meter = instance, budget, meter
        self.scaled = scaled = Scaled.of(instance, budget).valuing(values, float(values.sum()))
        self.limit = scaled.scale.limit(budget)
        self.lane = Lane(scaled, scaled.lift(start), 0, seed, meter)
        self.lane.search.start(scaled.graph).limit = self.limit
        self.exhausted = False

    def find(self, most_conceded: float, work: float) -> Mask | None:
        """Return a cut that concedes at most this much, which must be less than on any earlier call."""
        lane, scaled = self.lane, self.scaled
        scaled.slack[-1] = most_conceded
        lane.cost = lane.search.best = scaled.scale.just_above(self.limit)
        lane.run(work, _RECOMBINING if self.meter[WORK] > _LEAST_WORK / 10 else 0)
        if not lane.search.satisfied:
            self.exhausted = lane.search.done
            return None
        lane.cut = nearest_cut(scaled, lane.cut)
        cut = lane.cut[scaled.node_of]
        # Costs that have no unit were rounded down, so the cut may still be a shade too dear.
        return cut if self.instance.precision(self.budget).within(self.instance.cut_cost(cut), self.budget) else None


def most_protective(instance: Instance, cheapest: Outcome, run: Run) -> tuple[Mask, bool]:
    """Among cuts as cheap as one that is proved cheapest, find one that protects the most. Say whether that is proved.

    The work is counted and bounded, so the answer repeats unless `run.control` ends it early.
    """
    best, meter = with_free_ground(instance, cheapest.cut), new_meter()
    weights, tally = tallied(instance.weights)
    # The graph is connected, so only one cut costs nothing.
    if not weights @ best or best.all():
        return best, True
    work = max(_LEAST_WORK, _SHARE_OF_WORK * cheapest.work)
    search = ValueSearch(instance, weights, instance.cut_cost(best), best, run.seed, meter)
    with halting([meter], run.control):
        while meter[WORK] < work and not meter[HALT]:
            most_conceded = tally.total - tally.more_than(weights[~best].sum())
            if most_conceded < 0:
                return best, True
            if (found := search.find(most_conceded, work - meter[WORK])) is None:
                break
            best = found
            run.announce(best, cheapest.lower_bound)
    return best, search.exhausted or not np.any(weights @ best)
