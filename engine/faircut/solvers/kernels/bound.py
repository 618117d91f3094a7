"""The Lagrangian lower bound.

With a multiplier for each group, conceding a node has a price. The least cost plus price of any cut, less the price
of the slack, is a lower bound. It is concave in the multipliers, and at its best equals the LP relaxation. A proximal
bundle method climbs it; with one group that is Newton's method.
"""

from __future__ import annotations

import numpy as np

from faircut.solvers.kernels.flow import ENDLESS, min_cut
from faircut.solvers.kernels.graph import CONCEDED, DEFENDED, FREE, LARGEST_PRICE, WORK, Graph, fits, measure
from faircut.solvers.kernels.jit import kernel


@kernel
def inflows(graph: Graph, residual: np.ndarray) -> np.ndarray:
    """The net flow into each node."""
    inflow = np.zeros(len(graph.first) - 1, np.int64)
    for node in range(len(inflow)):
        for arc in range(graph.first[node], graph.first[node + 1]):
            inflow[node] += residual[arc] - graph.cost[arc]
    return inflow


@kernel
def prices_of(graph: Graph, side: np.ndarray, multipliers: np.ndarray) -> np.ndarray:
    """The price of conceding each node. Rounding down keeps the bound true."""
    prices = np.empty(len(side), np.int64)
    for node in range(len(side)):
        if side[node] == FREE:
            price = 0.0
            for entry in range(graph.mass_first[node], graph.mass_first[node + 1]):
                price += multipliers[graph.mass_group[entry]] * graph.mass[entry]
            prices[node] = int(min(price, LARGEST_PRICE))
        else:
            prices[node] = -ENDLESS if side[node] == CONCEDED else ENDLESS
    return prices


@kernel
def _next_multipliers(
    costs: np.ndarray,
    slopes: np.ndarray,
    count: int,
    shares: np.ndarray,
    centre: np.ndarray,
    stride: np.ndarray,
    tolerance: float,
    trial: np.ndarray,
    meter: np.ndarray,
) -> float:
    """Maximise the known cuts' model near `centre`, by moving shares between two cuts at a time. Return its value."""
    groups = len(centre)
    point, values = centre.copy(), np.empty(count)
    for cut in range(count):
        for group in range(groups):
            point[group] += shares[cut] * stride[group] * slopes[cut, group]
    mixed = 0.0
    for _ in range(20 + 10 * count):
        meter[WORK] += count * (groups + 4) // 2
        for group in range(groups):
            trial[group] = max(point[group], 0.0)
        lowest, mixed = 0, 0.0
        for cut in range(count):
            value = costs[cut]
            for group in range(groups):
                value += trial[group] * slopes[cut, group]
            values[cut] = value
            mixed += shares[cut] * value
            if value < values[lowest]:
                lowest = cut
        if mixed - values[lowest] <= tolerance:
            break
        giver, best_gain, best_move = lowest, 0.0, 0.0
        for cut in range(count):
            excess = values[cut] - values[lowest]
            if shares[cut] > 0 and excess > 0:
                curvature = 1e-9
                for group in range(groups):
                    if point[group] >= 0 or slopes[lowest, group] > slopes[cut, group]:
                        curvature += stride[group] * (slopes[cut, group] - slopes[lowest, group]) ** 2
                move = min(shares[cut], excess / curvature)
                gain = move * (excess - move * curvature / 2)
                if gain > best_gain:
                    giver, best_gain, best_move = cut, gain, move
        shares[giver] -= best_move
        shares[lowest] += best_move
        for group in range(groups):
            point[group] += best_move * stride[group] * (slopes[lowest, group] - slopes[giver, group])
    return mixed


@kernel
def _set_stride(centre: np.ndarray, free_mass: np.ndarray, reach: float, scale: float, stride: np.ndarray) -> None:
    """Let each multiplier move in proportion to what its group is worth already."""
    binding = 0
    for group in range(len(centre)):
        binding += free_mass[group] > 0
    for group in range(len(centre)):
        mass = free_mass[group]
        stride[group] = reach * (centre[group] * mass + 0.3 * scale / binding) / mass**2 if mass > 0 else 0.0


@kernel
def climb(
    graph: Graph,
    slack: np.ndarray,
    side: np.ndarray,
    residual: np.ndarray,
    multipliers: np.ndarray,
    cutoff: float,
    steps: int,
    patience: float,
    meter: np.ndarray,
) -> tuple[float, np.ndarray, np.ndarray, int, int]:
    """Raise the bound until it passes `cutoff`, or promises less than `patience` of the way there.

    `residual` and `multipliers` are left at the best bound. Return that bound, the cuts seen, their shares in the
    relaxed solution, and the position and cost of the cheapest feasible one (-1 if none is).
    """
    size, groups = len(side), len(slack)
    cuts = np.empty((steps + 2, size), np.bool_)
    costs, slopes, shares = np.empty(steps + 2), np.empty((steps + 2, groups)), np.zeros(steps + 2)
    used, room, free_mass = np.empty(groups), np.empty(groups), np.empty(groups)
    for node in range(size):
        cuts[0, node], cuts[1, node] = side[node] == CONCEDED, side[node] != DEFENDED
    best, best_cost = -1, ENDLESS
    for seed in range(2):
        cost = measure(graph, cuts[seed], used)
        costs[seed] = cost
        for group in range(groups):
            slopes[seed, group] = used[group] - slack[group]
        if cost < best_cost and fits(used, slack):
            best, best_cost = seed, cost
    if best < 0:
        return np.inf, cuts[:2], shares[:2], -1, 0
    for group in range(groups):
        room[group] = -slopes[0, group]
        free_mass[group] = slopes[1, group] + room[group] if slopes[1, group] > 0 else 0.0
        if free_mass[group] == 0:
            multipliers[group] = 0.0

    inflow, flow, need = inflows(graph, residual), residual.copy(), np.empty(size, np.int64)
    trial, stride = multipliers.copy(), np.empty(groups)
    bound, promised, reach, count = -np.inf, 0.0, 1.0, 2
    meter[WORK] += 3 * len(residual) + 2000
    for step in range(steps):
        prices = prices_of(graph, side, trial)
        for node in range(size):
            need[node] = prices[node] - inflow[node]
        if not min_cut(graph, flow, need, cuts[count], meter):
            break
        meter[WORK] += len(residual) // 2 + 4 * size + 100
        cost = measure(graph, cuts[count], used)
        if cost < best_cost and fits(used, slack):
            best, best_cost = count, cost
        paid, refund = cost, 0.0
        for node in range(size):
            if cuts[count, node] and side[node] == FREE:
                paid += prices[node]
        for group in range(groups):
            slopes[count, group] = used[group] - slack[group]
            refund += trial[group] * (room[group] + 1e-13 * slack[group])
        costs[count], value = cost, paid - refund
        count += 1
        if step == 0:
            shares[count - 1] = 1.0
        elif value - bound > 0.5 * promised:
            reach *= 2.0
        elif bound - value > 2 * promised:
            reach *= 0.7
        improved = value > bound
        if improved:
            bound = value
            for group in range(groups):
                multipliers[group] = trial[group]
            for node in range(size):
                inflow[node] = prices[node] - need[node]
        source, target = (flow, residual) if improved else (residual, flow)
        for arc in range(len(flow)):
            target[arc] = source[arc]
        gap = min(cutoff, best_cost - 1.0) - bound
        if gap < 0:
            break
        _set_stride(multipliers, free_mass, reach, min(cutoff, float(best_cost)), stride)
        tolerance = 0.1 * patience * gap
        promised = _next_multipliers(costs, slopes, count, shares, multipliers, stride, tolerance, trial, meter) - bound
        if promised <= patience * gap:
            break
    return bound, cuts[:count], shares[:count], best, best_cost


@kernel
def blend(cuts: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """The relaxed solution: how much of each node the cuts concede."""
    conceded = np.zeros(cuts.shape[1])
    for cut in range(len(shares)):
        if shares[cut] > 0:
            for node in range(len(conceded)):
                conceded[node] += shares[cut] * cuts[cut, node]
    return conceded
