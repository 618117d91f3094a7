"""One core's work on a problem: branch and bound, interleaved with recombination."""

from __future__ import annotations

from collections.abc import Callable

from faircut.arrays import Ints, Mask
from faircut.solvers.flow.recombine import Recombiner
from faircut.solvers.flow.scaling import Scaled
from faircut.solvers.flow.search import Search
from faircut.solvers.kernels.graph import HALT, WORK


class Lane:
    """Holds a feasible cut and its scaled cost. It runs by counted work, never by the clock, so that it repeats."""

    def __init__(self, scaled: Scaled, cut: Mask, cost: float, seed: int, meter: Ints) -> None:
        self.cut, self.cost, self.meter = cut, cost, meter
        self.search = Search(scaled.slack, scaled.scale, cost, meter)
        self.pivots: Search | None = None
        self.recombiner = Recombiner(scaled.graph, scaled.slack, scaled.scale, seed, meter)
        self.on_step: Callable[[], None] = lambda: None
        self._recombining_credit = 0.0

    def adopt(self, cut: Mask, cost: float) -> None:
        if cost < self.cost:
            self.cut, self.cost = cut, cost
            for search in filter(None, (self.search, self.pivots)):
                search.best = min(search.best, cost)

    def learn_from(self, search: Search) -> None:
        """Give the recombiner a search's prices and latest relaxed cuts."""
        if search.root_multipliers is not None:
            self.recombiner.multipliers = search.root_multipliers
        self.recombiner.learn([level.expand(cut) for level, cut in search.relaxed_cuts[-4:]])
        search.relaxed_cuts = []

    def run(self, work: float, recombining: float, enough: float = -1.0, search: Search | None = None) -> None:
        """Spend about this much work, that share of it recombining; end early at `enough`, or the search's limit.

        A lane that has searched all of its branches ends too, unless it is only there to recombine. `search` is
        the lane's own by flows unless given.
        """
        meter, search = self.meter, search or self.search
        end, enough = meter[WORK] + work, enough if search.limit is None else search.limit
        while meter[WORK] < end and not meter[HALT] and self.cost > enough and (recombining == 1 or not search.done):
            began = meter[WORK]
            if recombining == 1 or (recombining and self._recombining_credit > 0):
                self.learn_from(search)
                self.adopt(*self.recombiner.improve(self.cut, self.cost))
                self._recombining_credit -= (1 - recombining) * (meter[WORK] - began)
            else:
                search.step()
                if search.cut is not None:
                    self.adopt(search.cut, search.best)
                    search.cut = None
                self._recombining_credit += recombining * (meter[WORK] - began)
            self.on_step()
