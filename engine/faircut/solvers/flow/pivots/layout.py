"""Lay a branch out for the relaxation: its sites, its pivots and its two Laplacians."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from faircut.arrays import Floats, Ints
from faircut.solvers.flow.pivots.laplacian import Laplacian
from faircut.solvers.flow.pivots.placing import holds, spread_out
from faircut.solvers.flow.pivots.territories import Masses, Sites
from faircut.solvers.kernels.graph import WORK, Graph
from faircut.solvers.kernels.pivoting import Layout

# The share of all mass that is spread over every node, and given to the defended one, to keep the Laplacians regular.
_SPREAD_GROUND, _DEFENDED_GROUND = 1e-3, 0.1
_WORK_AN_ARC, _OVERHEAD_WORK = 120, 600_000


@dataclass(frozen=True)
class Chart:
    """A layout whose costs are shares of `unit`, and its ties to the graph.

    `place` is each of the graph's nodes in the layout, and `arcs` each of the layout's links in the graph.
    `territories` names the layout's territories alike in every branch.
    """

    layout: Layout
    unit: float
    place: Ints
    arcs: Ints
    territories: Ints
    nodes: Laplacian
    sites: Laplacian


def chart_of(graph: Graph, masses: Masses, apart: bool, unit: float, doubt: Floats, meter: Ints) -> Chart | None:
    """Pivots go where `doubt`, by node, is high. None if no group has a territory."""
    size = len(graph.first) - 1
    arcs = np.flatnonzero(graph.head[graph.twin] < graph.head)
    tails, heads = graph.head[graph.twin[arcs]].astype(np.int64), graph.head[arcs].astype(np.int64)
    sites, costs = Sites.of(graph, masses, apart, tails, heads), np.minimum(graph.cost[arcs] / unit, 2)
    count = len(sites.node)
    if not count:
        return None
    meter[WORK] += _WORK_AN_ARC * len(graph.head) + _OVERHEAD_WORK

    seen = sites.of_entry >= 0
    entry_site, entry_group, entry_mass = sites.of_entry[seen], masses.group[seen], masses.mass[seen]
    ground = np.bincount(entry_site, entry_mass, count).astype(float) + _SPREAD_GROUND / count
    ground += _DEFENDED_GROUND * np.bincount(sites.territory, ground)[sites.territory] * (sites.node == 1)
    among_sites = Laplacian.of(sites.tail, sites.head, ground, meter)
    site_place, in_order = np.append(among_sites.place, count), np.argsort(among_sites.place)

    terminals_last = np.concatenate([[size - 1, size - 2], np.arange(size - 2)])
    node_ground = np.bincount(masses.node, masses.mass, size)[2:].astype(float) + _SPREAD_GROUND / size
    among_nodes = Laplacian.of(terminals_last[tails], terminals_last[heads], node_ground, meter)
    place = np.concatenate([terminals_last[:2], among_nodes.place])

    free, site_doubt = in_order[sites.node[in_order] > 1], doubt[sites.node]
    merit = holds(sites.tail, sites.head, costs, count) * site_doubt
    pivots = free[spread_out(sites.territory[free], (ground * site_doubt)[free], merit[free])]

    # Everything is listed in the order of elimination, so that the steps sweep through memory.
    links = np.argsort(among_sites.lows, kind="stable")
    by_site, by_node = np.argsort(site_place[entry_site], kind="stable"), np.argsort(place[masses.node], kind="stable")
    layout = Layout(
        tail=_indices(place[tails[links]]),
        head=_indices(place[heads[links]]),
        tail_site=_indices(site_place[sites.tail[links]]),
        head_site=_indices(site_place[sites.head[links]]),
        cost=costs[links],
        node_of=_indices(place[sites.node[in_order]]),
        territory_of=_indices(sites.territory[in_order]),
        pivots=_indices(site_place[pivots]),
        mass_node=_indices(place[masses.node[by_node]]),
        mass_group=_indices(masses.group[by_node]),
        mass=masses.mass[by_node],
        site_first=_indices(np.searchsorted(site_place[entry_site[by_site]], np.arange(count + 1))),
        site_group=_indices(entry_group[by_site]),
        site_mass=entry_mass[by_site],
        room=masses.room,
        group_territory=_indices(sites.of_group),
        group_mass=np.bincount(entry_group, entry_mass, len(masses.room)).astype(float),
    )
    laplacians = among_nodes.with_links(links), among_sites.with_links(links)
    return Chart(layout, unit, place, arcs[links], sites.names, *laplacians)


def _indices(values: Ints) -> Any:
    """Unsigned, so that compiled code need not check for negative ones."""
    return values.astype(np.uint32)
