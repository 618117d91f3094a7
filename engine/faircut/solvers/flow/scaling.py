"""Turn an instance into the kernels' integer graph."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from faircut.arrays import Floats, Ints, Mask
from faircut.model.tolerances import SAME_COST, Precision
from faircut.solvers.kernels.graph import LARGEST_TOTAL, Graph, arcs_of, measure
from faircut.solvers.shared.instance import Instance

# The scaled size to aim for. The finer the scale, the less is lost where prices are rounded down.
_SCALED_CEILING = 2**50


@dataclass(frozen=True)
class Scale:
    """A scaled cost of 1 is worth `grain`. Links' costs are rounded down, so a bound on scaled costs is a true bound.

    If `exact`, nothing was rounded, and every cut costs a multiple of `step`. If not, a search ignores savings of less
    than `step`, which is what rounding the prices can hide.
    """

    grain: Fraction
    step: int
    exact: bool

    def cutoff(self, best: float) -> float:
        """The dearest scaled cost that would still improve on `best`."""
        return float(best - self.step if self.exact else best * (1 - SAME_COST) - self.step)

    def just_above(self, limit: float) -> float:
        """A scaled cost on which every cut within `limit` is an improvement."""
        return limit + self.step if self.exact else (limit + self.step) * (1 + 2 * SAME_COST) + 1

    def bound(self, scaled: float) -> float:
        """Turn a scaled lower bound into the user's units, rounding up to a cost that a plan can have."""
        step = self.step if self.exact else 1
        return float(math.ceil(Fraction(max(scaled, 0)) / step) * step * self.grain)

    def limit(self, cost: float) -> int:
        """The greatest scaled cost of a cut that costs no more than this."""
        if not self.exact:
            # Four units in the last place allow for the rounding of a sum of costs.
            return math.floor(Fraction(cost + 4 * math.ulp(cost)) / self.grain)
        unit = self.grain * self.step
        return math.floor((Fraction(cost) + Fraction(Precision(unit).noise(cost))) / unit) * self.step


def scale_costs(costs: Floats, ceiling: float, size: int) -> tuple[Scale, Ints]:
    """Scale for plans that cost up to `ceiling`. Dearer links are capped, since no such plan closes them."""
    unit = Precision.of(costs, ceiling).unit
    capped = np.minimum(costs, 2 * ceiling + float(unit or 0))
    finest = max(Fraction(max(ceiling, unit or 0)) / _SCALED_CEILING, Fraction(capped.sum()) / (LARGEST_TOTAL // 2))
    if unit and Fraction(capped.sum()) / unit < LARGEST_TOTAL:
        # Links above the ceiling need not be multiples of the unit, and must not round to within it.
        beyond = Scale(unit, 1, True).limit(ceiling) + 1
        multiples = np.round(capped * unit.denominator).astype(np.int64) // unit.numerator
        dear = costs > ceiling + Precision(unit).noise(ceiling)
        multiples[dear] = np.maximum(multiples[dear] - 1, beyond)
        step = 1 << max(int(unit / finest).bit_length() - 1, 0)
        return Scale(unit / step, step, True), multiples * step
    power = finest.numerator.bit_length() - finest.denominator.bit_length() + 1
    return Scale(Fraction(2) ** power, size, False), np.ldexp(capped, -power).astype(np.int64)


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
        scale, costs = scale_costs(instance.costs[real], ceiling, size)
        first, head, twin, forward = arcs_of(size, tails[real].astype(np.int32), heads[real].astype(np.int32))
        cost = np.empty(len(head), np.int64)
        cost[forward] = cost[twin[forward]] = costs
        mass = instance.mass.tocsc()[:, np.flatnonzero(free)]
        mass_first = np.concatenate([[0, 0], mass.indptr]).astype(np.int32)
        graph = Graph(first, head, twin, cost, mass_first, mass.indices.astype(np.int32), mass.data.astype(float))
        return cls(graph, np.array(instance.slack, dtype=float), scale, node_of)

    def valuing(self, values: Floats, slack: float) -> Scaled:
        """The same graph with one more group: of these values of the instance's nodes, `slack` may be conceded."""
        graph, size = self.graph, len(self.graph.first) - 1
        by_node = np.bincount(self.node_of, values, size)
        valued = np.flatnonzero(by_node[2:]) + 2
        ends = graph.mass_first[valued + 1]
        graph = graph._replace(
            mass_first=(graph.mass_first + np.searchsorted(valued, np.arange(size + 1))).astype(np.int32),
            mass_group=np.insert(graph.mass_group, ends, len(self.slack)),
            mass=np.insert(graph.mass, ends, by_node[valued]),
        )
        return replace(self, graph=graph, slack=np.append(self.slack, slack))

    def cost(self, cut: Mask) -> int:
        """The scaled cost of a cut of the graph."""
        return measure(self.graph, cut, np.empty(len(self.slack)))

    def lift(self, cut: Mask) -> Mask:
        """Carry a cut of the instance to the graph."""
        lifted = np.zeros(len(self.graph.first) - 1, dtype=bool)
        lifted[self.node_of[cut]] = True
        return lifted
