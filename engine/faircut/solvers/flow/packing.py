"""A second lower bound, for outbreaks that are scattered over a road network.

The bound from flows lets a plan protect half of everything by half-closing every way out. Trees rule that out. Take a
tree from the outbreak that spans `need` more of some group than may be conceded. A feasible plan cuts that much off the
tree, so with below(e) the mass beyond link e,

    the sum, over the links e that the plan closes, of min(1, below(e) / need) is at least 1.

Call that figure e's load. Give trees weights that add up to W, and let load(e) be their weighted sum, at most c(e).
Every feasible S then has load(S) >= W, and so

    c(S) = load(S) + (c - load)(S) >= W + the least cost of a feasible cut under the costs c - load.

The last term is the same problem again, and any bound from branch and bound on it will do. Neither part is strong
alone, but they add. Any trees give a true bound; multiplicative weights merely choose good ones.
"""

from __future__ import annotations

import math

import numpy as np

from faircut.arrays import Floats, Ints
from faircut.model.tolerances import FLOAT_BOUND_ERROR
from faircut.solvers.flow.scaling import Scale, Scaled
from faircut.solvers.flow.search import Search
from faircut.solvers.kernels.graph import HALT, WORK
from faircut.solvers.kernels.packing import Paths, cheapest_cover, mass_below, shortest_paths

# The trees may fill at most this share of any link's cost. The rest is left for the search. Trees overcharge the best
# plan, which caps the bound, so each time that the search reaches its cap it begins again with a smaller share.
_SHARE_PACKED, _SHRINK, _LEAST_SHARE = 0.38, 0.75, 0.1
_MOST_TREES, _MOST_PACKING_WORK = 3000, 1.2e9
# How sharply a link's length follows its load, at first and at most.
_FIRST_SHARPNESS, _MOST_SHARPNESS = 15.0, 90.0
# One tree in so many starts from the outbreak alone. The others share a trunk from it to one of the latest hubs.
_PLAIN_EVERY, _HUBS_KEPT, _NEW_HUB_CHANCE, _HUB_LOAD = 4, 60, 0.4, 0.7


class Packing:
    """A mixture of trees of total weight 1. `congestion` is each link's load over its cost."""

    def __init__(self, scaled: Scaled, seed: int, meter: Ints) -> None:
        self.graph, self.slack, self.meter = scaled.graph, scaled.slack, meter
        arcs = np.arange(len(self.graph.head))
        forward, self.link_of = np.unique(np.minimum(arcs, self.graph.twin), return_inverse=True)
        # A link that was rounded down to nothing counts as half a unit here, which `PackedBound` gives back.
        self.costs = np.maximum(self.graph.cost[forward], 0.5)
        self.congestion, self.tree_count = np.zeros(len(forward)), 0
        self._random, self._hubs = np.random.default_rng(seed), list[int]()
        self._from_outbreak: Paths | None = None

    def add_tree(self) -> None:
        """Mix in a tree that steers clear of the fullest links, by as much as evens them out the most."""
        sharpness = min(_FIRST_SHARPNESS * math.sqrt(1 + self.tree_count / 40), _MOST_SHARPNESS)
        pressure = self.congestion * (sharpness / (self.congestion.max(initial=0) or 1))
        loads = self._tree(np.exp(np.maximum(pressure - sharpness, -30)) / self.costs)
        self.meter[WORK] += 6 * len(self.costs) + 30_000
        self.tree_count += 1
        if loads is not None:
            change = loads / self.costs - self.congestion
            step = _best_step(pressure, change * (sharpness / self.congestion.max())) if self.congestion.any() else 1
            self.congestion += step * change

    def _tree(self, length: Floats) -> Floats | None:
        trunk, starts = self._trunk() if self.tree_count % _PLAIN_EVERY else ([], [0])
        paths = shortest_paths(self.graph, self.link_of, length, np.array(starts), self.meter)
        self._from_outbreak = self._from_outbreak if trunk else paths
        group, count, need = cheapest_cover(self.graph, self.slack, paths)
        if group < 0:
            return None
        below, loads = mass_below(self.graph, paths, group, count), np.zeros(len(length))
        below[paths.via < 0] = 0
        nodes = np.flatnonzero(below)
        loads[self.link_of[paths.via[nodes]]] = np.minimum(below[nodes] / need, 1)
        loads[self.link_of[trunk]] = 1
        if len(heavy := np.flatnonzero(below >= _HUB_LOAD * need)) or trunk:
            self._hubs = [*self._hubs[-_HUBS_KEPT:], int(self._random.choice(heavy)) if len(heavy) else starts[0]]
        return loads

    def _trunk(self) -> tuple[list[int], list[int]]:
        """The arcs and the nodes of a path from a hub to the outbreak. Its load is 1 however much it carries."""
        paths, random, graph = self._from_outbreak, self._random, self.graph
        assert paths is not None
        fresh = not self._hubs or random.random() < _NEW_HUB_CHANCE
        arcs, nodes = [], [int(random.choice(paths.order if fresh else self._hubs))]
        while (arc := int(paths.via[nodes[-1]])) >= 0:
            arcs.append(arc)
            nodes.append(int(graph.head[graph.twin[arc]]))
        return arcs, nodes


def _best_step(pressure: Floats, change: Floats) -> float:
    """The step that minimises the sum of exp(pressure + step * change), by bisection on its slope."""
    matters = np.flatnonzero(np.maximum(pressure, pressure + change) > pressure.max() - 14)
    pressure, change, low, high = pressure[matters], change[matters], 1e-7, 0.5
    for _ in range(9):
        step = math.sqrt(low * high)
        after = pressure + step * change
        low, high = (step, high) if (np.exp(after - after.max()) * change).sum() < 0 else (low, step)
    return low


class PackedBound:
    """Packs trees, and then searches what they leave of the costs. `bound` is scaled, and only rises."""

    def __init__(self, scaled: Scaled, seed: int, meter: Ints) -> None:
        self.scaled, self.meter, self.packing = scaled, meter, Packing(scaled, seed, meter)
        self.packing_work, self.search_work, self.bound = 0.0, 0.0, 0.0
        self._weight, self._lent = 0.0, np.count_nonzero(scaled.graph.cost == 0)
        self._search: Search | None = None
        self._share = _SHARE_PACKED

    @property
    def done(self) -> bool:
        return self._share < _LEAST_SHARE

    def run(self, work: float, best: float) -> None:
        """Spend about this much work. `best` is the scaled cost of the best plan."""
        meter, began = self.meter, self.meter[WORK]
        if self._search is None:
            while meter[WORK] - began < work and self.packing.tree_count < _MOST_TREES and not meter[HALT]:
                self.packing.add_tree()
            self.packing_work += meter[WORK] - began
            if fullest := self.packing.congestion.max(initial=0):
                self.bound = max(self.bound, (1 - FLOAT_BOUND_ERROR) / fullest - self._lent)
            if self.packing.tree_count >= _MOST_TREES or self.packing_work >= _MOST_PACKING_WORK:
                self._start_search(best)
        else:
            self._search.best = min(self._search.best, best - self._weight)
            self._search.run(work)
            self.search_work += meter[WORK] - began
            self.bound = max(self.bound, (self._weight + self._search.bound) * (1 - FLOAT_BOUND_ERROR))
            if self._search.done:
                self._share *= _SHRINK
                self._start_search(best)

    def _start_search(self, best: float) -> None:
        packing, graph = self.packing, self.scaled.graph
        fullest = packing.congestion.max(initial=0)
        self._weight = self._share / fullest if fullest else 0.0
        loads = np.ceil(self._weight * packing.congestion * packing.costs).astype(np.int64)
        self._weight -= self._lent
        rest = graph._replace(cost=np.maximum(graph.cost - loads[packing.link_of], 0))
        scale = Scale(self.scaled.scale.grain, len(graph.first), exact=False)
        self._search = Search(self.scaled.slack, scale, best - self._weight, self.meter).start(rest)
