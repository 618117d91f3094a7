"""Primal-dual steps (Chambolle and Pock) on the relaxation that `flow/pivots/relaxation.py` describes.

Each step moves the potentials by a Laplacian solve, so news crosses the whole map at once, and the number of steps
hardly grows with its size. Nothing here has to be right for a bound to be true: `charging.py` checks what comes out.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from faircut.solvers.kernels.elimination import Factor, solve, solve_vectors
from faircut.solvers.kernels.jit import kernel
from faircut.solvers.kernels.vectors import WIDTH, every, exceeds, larger, put, row, smaller, total

# Each variable goes this many times as far as a plain step would take it. Anything under 2 converges.
_OVERSHOOT = 1.8
# Adding this and taking it away rounds dying values to zero, before they become subnormal and slow.
_FLUSH = 1e-20
_CAPACITY_TOLERANCE, _MOST_TRIMS = 2e-3, 20


class Layout(NamedTuple):
    """A branch, as the relaxation sees it.

    The last two nodes are the defended one and the outbreak. A site is a node as one territory's pivots see it, and the
    last site is the outbreak. A link that no territory has starts and ends there. `pivots` holds a row of sites for
    each territory. The entries of mass are listed by node, and again by site for the groups of the site's territory.
    """

    tail: np.ndarray
    head: np.ndarray
    tail_site: np.ndarray
    head_site: np.ndarray
    cost: np.ndarray
    node_of: np.ndarray
    territory_of: np.ndarray
    pivots: np.ndarray
    mass_node: np.ndarray
    mass_group: np.ndarray
    mass: np.ndarray
    site_first: np.ndarray
    site_group: np.ndarray
    site_mass: np.ndarray
    room: np.ndarray
    group_territory: np.ndarray
    group_mass: np.ndarray


class Potentials(NamedTuple):
    """y by node and e by site, or the loads on them."""

    nodes: np.ndarray
    sites: np.ndarray


class Duals(NamedTuple):
    """A value for each constraint: the two kinds of flow, and the multipliers. The step sizes have the same fields."""

    flow: np.ndarray
    pivot_flows: np.ndarray
    demand: np.ndarray
    pivot_demands: np.ndarray
    floor: np.ndarray
    pivot_floors: np.ndarray
    anchors: np.ndarray


class Metric(NamedTuple):
    """The Laplacians that turn loads into moves, and how far to take each."""

    nodes: Factor
    sites: Factor
    node_reach: float
    site_reach: float


@kernel
def _step_nodes(
    layout: Layout, metric: Metric, steps: Duals, now: Potentials, ahead: Potentials, loads: Potentials, duals: Duals
) -> None:
    """Move y, and then the multipliers of the demands and of y >= 0."""
    conceded, further, load = now.nodes, ahead.nodes, loads.nodes
    floor, floor_step, demand = duals.floor, steps.floor, duals.demand
    nodes, groups, masses = layout.mass_node, layout.mass_group, layout.mass
    solve(metric.nodes, load)
    for node in range(len(floor)):
        move = load[node] * metric.node_reach
        further[node] = conceded[node] - 2 * move
        conceded[node] -= _OVERSHOOT * move
        floor[node] = floor[node] + _OVERSHOOT * max(-floor_step[node] * further[node], -floor[node]) + _FLUSH - _FLUSH
        load[node] = -floor[node]
    used = np.zeros(len(demand))
    for entry in range(len(masses)):
        used[groups[entry]] += masses[entry] * further[nodes[entry]]
    for group in range(len(demand)):
        change = max(steps.demand[group] * (used[group] - layout.room[group]), -demand[group])
        demand[group] = demand[group] + _OVERSHOOT * change + _FLUSH - _FLUSH
    for entry in range(len(masses)):
        load[nodes[entry]] += masses[entry] * demand[groups[entry]]


@kernel
def _step_sites(
    layout: Layout, metric: Metric, steps: Duals, now: Potentials, ahead: Potentials, loads: Potentials, duals: Duals
) -> None:
    """Move e, and then the multipliers of the pivots' constraints."""
    node_of, territory_of, pivots = layout.node_of, layout.territory_of, layout.pivots
    first, groups, masses = layout.site_first, layout.site_group, layout.site_mass
    apart, further, conceded, load, node_load = now.sites, ahead.sites, ahead.nodes, loads.sites, loads.nodes
    demands, floors, floor_step = duals.pivot_demands, duals.pivot_floors, steps.pivot_floors
    zero, overshoot, flush, reach = every(0.0), every(_OVERSHOOT), every(_FLUSH), every(metric.site_reach)
    at_pivots, pivot_loads = np.empty(pivots.shape, np.float32), np.zeros(pivots.shape, np.float32)
    for territory in range(len(pivots)):
        for pivot in range(WIDTH):
            at_pivots[territory, pivot] = conceded[node_of[pivots[territory, pivot]]]
    used = np.zeros(demands.shape, np.float32)
    solve_vectors(metric.sites, load)
    for site in range(len(node_of)):
        move = row(load, site) * reach
        beyond = row(apart, site) - move - move
        put(further, site, beyond)
        put(apart, site, row(apart, site) - move * overshoot)
        for entry in range(first[site], first[site + 1]):
            both = (every(conceded[node_of[site]]) - beyond) * every(masses[entry])
            put(used, groups[entry], row(used, groups[entry]) + both)
    for group in range(len(demands)):
        territory, mass = layout.group_territory[group], layout.group_mass[group]
        slope, demand = every(2 * (mass - layout.room[group])), row(demands, group)
        excess = row(used, group) + slope * row(at_pivots, territory) - every(mass)
        demand = demand + overshoot * larger(row(steps.pivot_demands, group) * excess, zero - demand) + flush - flush
        put(demands, group, demand)
        put(pivot_loads, territory, row(pivot_loads, territory) + demand * slope)
    for site in range(len(node_of)):
        node, territory, floor = node_of[site], territory_of[site], row(floors, site)
        excess = row(further, site) + every(1 - conceded[node]) - every(2.0) * row(at_pivots, territory)
        floor = floor + overshoot * larger(every(floor_step[site]) * excess, zero - floor) + flush - flush
        put(floors, site, floor)
        put(pivot_loads, territory, row(pivot_loads, territory) - floor - floor)
        for entry in range(first[site], first[site + 1]):
            floor = floor - row(demands, groups[entry]) * every(masses[entry])
        put(load, site, floor)
        node_load[node] -= total(floor)
    for territory in range(len(pivots)):
        for pivot in range(WIDTH):
            site, anchor = pivots[territory, pivot], duals.anchors[territory, pivot]
            distance = further[site, pivot] + (1 - conceded[node_of[site]])
            anchor += _OVERSHOOT * steps.anchors[territory, pivot] * distance
            duals.anchors[territory, pivot] = anchor
            load[site, pivot] += anchor
            node_load[node_of[site]] += pivot_loads[territory, pivot] - anchor


@kernel
def _step_links(
    layout: Layout, steps: Duals, ahead: Potentials, loads: Potentials, duals: Duals, trims: np.ndarray
) -> None:
    """Push each flow down its potential, and trim all of a link's flows alike until together they fit its cost."""
    tails, heads, tail_sites, head_sites, costs = layout[:5]
    conceded, apart, node_load, load = ahead.nodes, ahead.sites, loads.nodes, loads.sites
    flow, flows, own_step, pivot_step = duals.flow, duals.pivot_flows, steps.flow, steps.pivot_flows
    zero, overshoot, flush = every(0.0), every(_OVERSHOOT), every(_FLUSH)
    for link in range(len(costs)):
        tail, head, one, other, cost = tails[link], heads[link], tail_sites[link], head_sites[link], costs[link]
        own, before = flow[link] + own_step[link] * (conceded[tail] - conceded[head]), row(flows, link)
        pushed = before + (row(apart, one) - row(apart, other)) * every(pivot_step[link])
        sizes = larger(pushed, zero - pushed)
        if one == other:
            own = min(max(own, -cost), cost)
        elif total(sizes) + abs(own) > cost:
            # Newton's method, from the last step's trim.
            trim, ratio = trims[link], own_step[link] / pivot_step[link]
            for _ in range(_MOST_TRIMS):
                left = max(abs(own) - ratio * trim, 0.0)
                excess = left + total(larger(sizes - every(trim), zero)) - cost
                slope = ratio * (left > 0) + total(exceeds(sizes, every(trim)))
                trim = max(trim + excess / slope, 0.0) if slope > 0 else 0.0
                if abs(excess) <= _CAPACITY_TOLERANCE * cost:
                    break
            trims[link] = trim
            own -= min(max(own, -ratio * trim), ratio * trim)
            pushed = pushed - smaller(larger(pushed, every(-trim)), every(trim))
        pushed = before + (pushed - before) * overshoot + flush - flush
        put(flows, link, pushed)
        put(load, one, row(load, one) + pushed)
        put(load, other, row(load, other) - pushed)
        flow[link] = flow[link] + _OVERSHOOT * (own - flow[link]) + _FLUSH - _FLUSH
        node_load[tail] += flow[link]
        node_load[head] -= flow[link]


@kernel
def step(
    layout: Layout,
    metric: Metric,
    steps: Duals,
    now: Potentials,
    ahead: Potentials,
    loads: Potentials,
    duals: Duals,
    trims: np.ndarray,
) -> None:
    """One step. `ahead` is scratch for the extrapolated potentials, and `loads` is what the duals leave unbalanced."""
    _step_nodes(layout, metric, steps, now, ahead, loads, duals)
    _step_sites(layout, metric, steps, now, ahead, loads, duals)
    _step_links(layout, steps, ahead, loads, duals, trims)
