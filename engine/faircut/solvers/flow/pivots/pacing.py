"""Step sizes that are sure to converge.

The steps converge if the constraints, each weighted by its step, are together no stiffer than the metric. The links
and the floors make up the Laplacians themselves. Each other constraint i gets a weight r(i), and then the step
r(i) / (|a(i)| . x), where x is the potential caused by the load sum of r(j) |a(j)|. By Schur's test those together are
no stiffer than the Laplacians again, whatever the weights, so one solve sizes them all.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from faircut.arrays import Floats, Ints
from faircut.solvers.flow.pivots.layout import Chart
from faircut.solvers.kernels.elimination import solve, solve_vectors
from faircut.solvers.kernels.pivoting import Duals, Metric
from faircut.solvers.kernels.vectors import WIDTH, table

# The steps of the outbreak's flow and of each pivot's, for a link of stiffness 1.
_FLOW_STEP, _PIVOT_STEP = 12.0, 0.15
# The multipliers' share of the metric, and a floor's weight beside a demand's.
_SHARE, _FLOOR_WEIGHT = 0.4, 0.6


def pace(chart: Chart, stiffness: Floats, meter: Ints) -> tuple[Metric, Duals]:
    """The metric for links of this stiffness, and each dual's step."""
    layout = chart.layout
    node_of, pivots, places, groups = layout.node_of, layout.pivots, np.arange(WIDTH), len(layout.room)
    nodes, sites = chart.nodes.factor(stiffness, meter), chart.sites.factor(stiffness, meter)
    masses = sparse.csr_array((layout.site_mass, layout.site_group, layout.site_first), shape=(len(node_of), groups))
    site_mass, binding = masses.sum(axis=1), layout.group_mass > layout.room
    slope = 2 * (layout.group_mass - layout.room) * binding

    # A demand has the weight 1, which its pivots share. An anchor's and a floor's go by mass.
    anchor = np.bincount(layout.territory_of, chart.sites.ground)[:, None] / WIDTH
    floor = _FLOOR_WEIGHT * chart.sites.ground / WIDTH
    by_site = table(len(node_of) + 1)
    by_site[:-1] = site_mass[:, None] / WIDTH
    by_site[pivots, places] += anchor
    by_node = np.bincount(node_of, site_mass + WIDTH * floor, len(chart.place)).astype(float)
    by_node += np.bincount(layout.mass_node, layout.mass, len(chart.place))
    slopes = np.bincount(layout.group_territory, slope, len(pivots))[:, None] / WIDTH
    np.add.at(by_node, node_of[pivots], anchor * (1 + 2 * _FLOOR_WEIGHT) + slopes)
    solve(nodes, by_node)
    solve_vectors(sites, by_site)
    by_node[-2:] = 0
    by_node /= _FLOW_STEP
    by_site /= _PIVOT_STEP
    at_pivots = by_node[node_of[pivots]]

    demand_spans = np.bincount(layout.mass_group, layout.mass * by_node[layout.mass_node], groups)
    pivot_spans = masses.T @ by_site[:-1] + (masses.T @ by_node[node_of])[:, None]
    pivot_spans += slope[:, None] * at_pivots[layout.group_territory]
    floor_spans = by_node[node_of] + 2 * at_pivots.max(axis=1)[layout.territory_of]
    pivot_demands = table(groups)
    pivot_demands[binding] = _SHARE / WIDTH / pivot_spans[binding]
    steps = Duals(
        flow=_FLOW_STEP * stiffness,
        pivot_flows=_PIVOT_STEP * stiffness,
        demand=np.divide(_SHARE, demand_spans, out=np.zeros(groups), where=demand_spans > 0),
        pivot_demands=pivot_demands,
        floor=_FLOW_STEP * chart.nodes.ground,
        # A pivot's floor joins e and y, so its two limits act in series.
        pivot_floors=1 / (1 / (_PIVOT_STEP * chart.sites.ground) + floor_spans / (_SHARE * floor)),
        anchors=_SHARE * anchor / (by_site[pivots, places] + at_pivots),
    )
    return Metric(nodes, sites, (1 - _SHARE) / _FLOW_STEP, (1 - _SHARE) / _PIVOT_STEP), steps
