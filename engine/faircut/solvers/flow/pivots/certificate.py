"""Turn the pivots' flows, however rough, into a true bound. Only this and `kernels/charging.py` have to be right.

Take any flow f for a pivot v, in the notation of `relaxation.py`. Let q(u) be what f gains at u, and Q the sum of q
outside the outbreak. Take any multipliers >= 0, which price u at cap(u) and the room at R, and let
a(u) = min(q(u), cap(u)). At v, where d is 0, a may be cap(v); at the defended node, where z is 0, it may be q. Then

    the sum of |f| over closed links >= sum of q(u) d(u) - Q (1 - p) >= sum of a(u) y(u) + (sum of a - 2 R + Q) p - Q,

since the sum of a(u) z(u) is at most R p in a feasible plan. Adding up the pivots gives each link a use, and each node
a price. What the use leaves of the costs, with those prices and the demands' own, is a minimum cut problem. Its value
bounds every feasible plan, and its flow shows which nodes no good plan can part.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from faircut.arrays import Floats, Ints
from faircut.solvers.flow.pivots.layout import Chart
from faircut.solvers.kernels.bound import Dual, inflows, prices_of
from faircut.solvers.kernels.charging import charge
from faircut.solvers.kernels.fixing import inseparable
from faircut.solvers.kernels.flow import min_cut
from faircut.solvers.kernels.graph import LARGEST_PRICE, LARGEST_TOTAL, Graph, measure, terminals
from faircut.solvers.kernels.pivoting import Duals


@dataclass(frozen=True)
class Certificate:
    """A scaled bound, with the minimum cut problem and the flow that show it. The graph's one group holds the prices.

    `use` is what the pivots take of each of the layout's links.
    """

    bound: float
    graph: Graph
    dual: Dual
    use: Floats

    def inseparable(self, cutoff: float, meter: Ints) -> tuple[Ints, int]:
        """Label the nodes that no plan within `cutoff` can part. The count is 0 if there is no such plan."""
        return inseparable(self.graph, terminals(self.graph), self.dual, cutoff - self.bound, meter)


def certify(graph: Graph, chart: Chart, duals: Duals, meter: Ints) -> Certificate | None:
    """The bound that these duals prove. None if halted, or if they are too large to count in integers."""
    layout, unit, size = chart.layout, chart.unit, len(chart.place)
    demand = np.maximum(duals.demand, 0)
    with np.errstate(all="ignore"):
        use, prices, constant, magnitude = charge(layout, duals.pivot_flows, np.maximum(duals.pivot_demands, 0), size)
        prices += np.bincount(layout.mass_node, layout.mass * demand[layout.mass_group], size)
        refund, spread = (demand * layout.room).sum(), abs(prices).sum()
        if not (use.sum() + spread + abs(duals.flow).sum()) * unit < LARGEST_TOTAL or not np.isfinite(magnitude):
            return None
    rest = graph.cost[chart.arcs] - np.ceil(use * unit).astype(np.int64)
    overdrawn, rest = -np.minimum(rest, 0).sum(), np.maximum(rest, 0)
    flow = np.clip((duals.flow * unit).astype(np.int64), -rest, rest)
    cost, residual, backwards = np.empty_like(graph.cost), np.empty_like(graph.cost), graph.twin[chart.arcs]
    cost[chart.arcs] = cost[backwards] = rest
    residual[chart.arcs], residual[backwards] = rest - flow, rest + flow
    prices = np.minimum(np.floor(prices[chart.place] * unit), LARGEST_PRICE)
    prices[:2] = 0
    one_each = np.arange(size + 1, dtype=np.int32)
    priced = graph._replace(cost=cost, mass_first=one_each, mass_group=np.zeros(size, np.int32), mass=prices)
    dual, cut, paid = Dual(residual, np.ones(1)), np.zeros(size, np.bool_), np.zeros(1)
    need = prices_of(priced, terminals(graph), dual.multipliers) - inflows(priced, residual)
    if not min_cut(priced, residual, need, cut, meter):
        return None
    closed = measure(priced, cut, paid)
    # No float sum here has more terms than this, and each term can add an error of 2^-53 of the sum's size.
    terms = len(chart.arcs) + len(layout.mass) + size + 100
    error = terms * 2.0**-52 * ((magnitude + refund + spread) * unit + closed)
    return Certificate(float(closed - overdrawn + paid[0] + (constant - refund) * unit - error), priced, dual, use)
