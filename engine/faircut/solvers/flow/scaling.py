"""Turn an instance into the kernels' integer graph."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from faircut.arrays import Floats, Ints, Mask
from faircut.solvers.kernels.graph import LARGEST_COST, Graph, arcs_of
from faircut.solvers.shared.instance import Instance

# Where costs share no unit, a search ignores savings below this share, well inside the gap that counts as optimal.
_NEGLIGIBLE = 1e-7


@dataclass(frozen=True)
class Scale:
    """Scaled cost = cost x `factor`, rounded down. If every cost is a multiple of one unit, `step` is that, scaled."""

    factor: float
    step: int

    def cutoff(self, best: float) -> float:
        """The dearest scaled cost that would still improve on `best`."""
        return best - 0.999 * self.step if self.step else best * (1 - _NEGLIGIBLE) - 1

    def bound(self, scaled: float) -> float:
        """Turn a scaled lower bound into the user's units, rounding up to a cost that a plan can have."""
        if self.step and math.isfinite(scaled):
            scaled = math.ceil(scaled / self.step - 1e-4) * self.step
        return max(scaled, 0.0) / self.factor

    def of(self, cost: float) -> float:
        """Scale a cost that a plan can have."""
        return round(cost * self.factor / self.step) * self.step if self.step else cost * self.factor


def cost_unit(costs: Floats) -> tuple[int, int] | None:
    """Return the greatest unit of which all costs are multiples, as a numerator over a power of ten, if one exists."""
    for power in range(7):
        shifted = costs * 10**power
        whole = np.round(shifted)
        if len(costs) and whole.max() < 2**52 and (np.abs(shifted - whole) <= 1e-13 * shifted).all():
            return int(np.gcd.reduce(whole.astype(np.int64))), 10**power
    return None


def scale_costs(costs: Floats, ceiling: float) -> tuple[Scale, Ints]:
    """Scale for plans that cost up to `ceiling`. Dearer links are capped, since no such plan closes them."""
    unit = cost_unit(costs[costs <= ceiling])
    units = ceiling * unit[1] / unit[0] if unit else math.inf
    if unit and units < 2**28:
        step = 2 ** int(math.log2(LARGEST_COST / (2 * units + 2)))
        multiples = np.round(np.minimum(costs * unit[1] / unit[0], 2 * units + 1))
        return Scale(step * unit[1] / unit[0], step), multiples.astype(np.int64) * step
    factor = LARGEST_COST / (2 * ceiling)
    return Scale(factor, 0), (np.minimum(costs, 2 * ceiling) * factor).astype(np.int64)


@dataclass(frozen=True)
class Scaled:
    """An instance as the kernels see it. `node_of` maps its nodes to the graph's."""

    graph: Graph
    slack: Floats
    scale: Scale
    node_of: Ints

    @classmethod
    def of(cls, instance: Instance, ceiling: float) -> Scaled:
        # Node 1 stands for all that must be protected. It exists even if nothing must.
        free = ~instance.forced & ~instance.sealed()
        node_of = np.where(free, np.cumsum(free) + 1, instance.forced).astype(np.int64)
        size = int(free.sum()) + 2
        tails, heads = node_of[instance.tails], node_of[instance.heads]
        real = tails != heads
        scale, costs = scale_costs(instance.costs[real], ceiling)
        first, head, twin, forward = arcs_of(size, tails[real].astype(np.int32), heads[real].astype(np.int32))
        cost = np.empty(len(head), np.int64)
        cost[forward] = cost[twin[forward]] = costs
        mass = instance.mass.tocsc()[:, np.flatnonzero(free)]
        mass_first = np.concatenate([[0, 0], mass.indptr]).astype(np.int32)
        graph = Graph(first, head, twin, cost, mass_first, mass.indices.astype(np.int32), mass.data.astype(float))
        return cls(graph, np.array(instance.slack, dtype=float), scale, node_of)

    def demanding(self, mass: Floats, slack: Floats) -> Scaled:
        """The same graph with other groups, given as dense rows over the instance's nodes."""
        size = len(self.graph.first) - 1
        by_node = np.zeros((size, len(slack)))
        by_node[self.node_of] = mass.T
        by_node[:2] = 0
        nodes, groups = np.nonzero(by_node)
        graph = self.graph._replace(
            mass_first=np.searchsorted(nodes, np.arange(size + 1)).astype(np.int32),
            mass_group=groups.astype(np.int32),
            mass=by_node[nodes, groups],
        )
        return replace(self, graph=graph, slack=slack)

    def lift(self, cut: Mask) -> Mask:
        """Carry a cut of the instance to the graph."""
        lifted = np.zeros(len(self.graph.first) - 1, dtype=bool)
        lifted[self.node_of[cut]] = True
        return lifted
