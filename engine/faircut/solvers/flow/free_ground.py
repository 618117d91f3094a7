"""Take back the ground that costs nothing to keep."""

from __future__ import annotations

import numpy as np

from faircut.arrays import Mask
from faircut.solvers.flow.scaling import Scaled
from faircut.solvers.kernels.bound import prices_of
from faircut.solvers.kernels.flow import min_cut
from faircut.solvers.kernels.graph import DEFENDED, terminals
from faircut.solvers.shared.instance import Instance
from faircut.solvers.shared.meter import new_meter


def nearest_cut(scaled: Scaled, cut: Mask) -> Mask:
    """The minimum cut between the outbreak and what `cut` protects that lies nearest the outbreak, in the graph.

    `cut` itself parts the two, so this one costs no more, and it protects a superset. It takes one maximum flow.
    """
    graph, nearest = scaled.graph, cut.copy()
    side = terminals(graph)
    side[~cut] = DEFENDED
    min_cut(graph, graph.cost.copy(), prices_of(graph, side, np.zeros(len(scaled.slack))), nearest, new_meter())
    return nearest


def with_free_ground(instance: Instance, cut: Mask) -> Mask:
    """As `nearest_cut`, for a cut of an instance."""
    if not (cost := instance.cut_cost(cut)) or not cut[1:].any():
        return cut
    scaled = Scaled.of(instance, cost)
    nearest = nearest_cut(scaled, scaled.lift(cut))[scaled.node_of]
    return nearest if instance.precision(cost).within(instance.cut_cost(nearest), cost) else cut
