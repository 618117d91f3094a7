"""The exact search for a lottery's next cut.

Give the nodes any values. A lottery that keeps its promises protects `values . chances` on average, so one of its
plans protects at least that. The cheapest such plan is a DemFairCut with one more group, and its cost is a lower
bound on the budget.

Where the values are whole numbers, so is what any cut concedes, and the slack can be rounded down. That can be worth
more than any branching: with nine equal neighbours and even odds, the relaxation may concede four of them, not 4.5.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from faircut.arrays import Floats, Ints, Mask
from faircut.solvers.flow.lane import Lane
from faircut.solvers.flow.scaling import Scaled
from faircut.solvers.kernels.graph import WORK
from faircut.solvers.lottery.master import value_slack

# Most searches end within this much work. Those that do not then spend a share of theirs on recombination.
_PLAIN_WORK, _RECOMBINING = 5e6, 0.15


class Pricing:
    """One search, which can be run on a little at a time. `values`, `chances` and cuts are by the graph's nodes."""

    def __init__(self, scaled: Scaled, chances: Floats, values: Floats, hints: Mask, seed: int, meter: Ints) -> None:
        self.values, self.spent, slack = values, 0, value_slack(chances, values)
        if (values == np.round(values)).all():
            slack = math.floor(slack)
        nodes = np.arange(len(values))
        self._scaled = replace(scaled, node_of=nodes).valuing(values, slack)
        self._lane = lane = Lane(self._scaled, nodes == 0, scaled.cost(nodes == 0), seed, meter)
        self.search, self._found = lane.search.start(self._scaled.graph), [lane.cut]
        lane.recombiner.learn(list(hints))
        lane.on_step = lambda: self._found.append(lane.cut) if lane.cut is not self._found[-1] else None

    @property
    def bound(self) -> float:
        """No lottery has a smaller budget, in the user's units."""
        return self._scaled.scale.bound(self.search.bound)

    def can_prove(self, bound: float) -> bool:
        """Whether more work could lift the search's bound above this one."""
        return not self.search.done and self._scaled.scale.bound(self.search.best) > bound

    def look_within(self, budget: float) -> None:
        scale = self._scaled.scale
        self.look_below(scale.just_above(scale.limit(budget)))

    def look_below(self, scaled_cost: float) -> None:
        self._lane.cost = self.search.best = min(self._lane.cost, scaled_cost)

    def run(self, work: float) -> list[Mask]:
        """Return each cheaper cut that this much more work finds."""
        lane, began, known = self._lane, self._lane.meter[WORK], len(self._found)
        lane.run(work, _RECOMBINING if self.spent > _PLAIN_WORK else 0)
        self.spent += lane.meter[WORK] - began
        return self._found[known:]
