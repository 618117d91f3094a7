"""The Lagrangian lower bound.

A plan concedes a set S of nodes at cost c(S), and is feasible if m_h(S) <= slack_h for each group h. Take any
multipliers y >= 0, and give each free node the price p(v) = sum_h y_h m_h(v). With room_h the slack that the nodes
conceded already leave, a feasible plan has p(S) <= y . room, and so

    c(S) >= c(S) + p(S) - y . room >= L(y) = min over all cuts T of (c(T) + p(T)) - y . room.

The minimum is one maximum flow. L(y) is a bound for every y, so only `prices_of` and `_bound_at` have to be right;
the rest merely chooses y. L is concave, and at its best equals the LP relaxation. A proximal bundle method climbs it;
with one group that is Newton's method.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from faircut.solvers.kernels.flow import ENDLESS, min_cut
from faircut.solvers.kernels.graph import CONCEDED, DEFENDED, FREE, LARGEST_PRICE, WORK, Graph, fits, measure
from faircut.solvers.kernels.jit import kernel


class Dual(NamedTuple):
    """A bound's certificate: the multipliers, and a maximum flow at their prices, as each arc's residual capacity."""

    residual: np.ndarray
    multipliers: np.ndarray


class Effort(NamedTuple):
    """The most flows for one bound, and the share of the gap below which another flow is not worth its time."""

    steps: int
    patience: float


class Bundle(NamedTuple):
    """The cuts T seen so far. Each gives a plane above L: L(y) <= cost + y . slope, with slope = m(T) - slack.

    `shares` mix the cuts into the relaxed solution.
    """

    cuts: np.ndarray
    costs: np.ndarray
    slopes: np.ndarray
    shares: np.ndarray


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
    """The price of conceding each node. Rounding down and capping only lower L, so the bound stays true."""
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
def _bound_at(paid: int, multipliers: np.ndarray, room: np.ndarray) -> float:
    """L(y), from the least cost plus price.

    A float sum over g groups errs by at most (g + 1) 2^-53 of itself. That error is in the prices, in the prices of
    merged nodes later on, and in the refund, so four times as much of both terms is given up.
    """
    refund = 0.0
    for group in range(len(room)):
        refund += multipliers[group] * room[group]
    return paid - refund - (len(room) + 4) * 2.0**-51 * (paid + refund)


@kernel
def _note_cut(graph: Graph, slack: np.ndarray, bundle: Bundle, at: int) -> tuple[int, bool]:
    """Fill in the plane of the bundle's cut number `at`. Return its cost, and whether it is feasible."""
    slope = bundle.slopes[at]
    cost = measure(graph, bundle.cuts[at], slope)
    feasible = fits(slope, slack)
    for group in range(len(slack)):
        slope[group] -= slack[group]
    bundle.costs[at] = cost
    return cost, feasible


@kernel
def _next_multipliers(
    bundle: Bundle, count: int, centre: np.ndarray, stride: np.ndarray, tolerance: float, meter: np.ndarray
) -> tuple[np.ndarray, float]:
    """Maximise (the lowest of the first `count` planes) - sum_h (y_h - centre_h)^2 / (2 stride_h) over y >= 0.

    For shares a of the planes, the best y is max(0, centre + stride * sum_k a_k slope_k). Each step moves a share from
    a higher plane to the lowest, by a Newton step, until those in use are within `tolerance` of the lowest.
    Return y, and the height of the mixed planes there.
    """
    costs, slopes, shares, groups = bundle.costs, bundle.slopes, bundle.shares, len(centre)
    point, trial, values = centre.copy(), np.empty(groups), np.empty(count)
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
                        turn = slopes[cut, group] - slopes[lowest, group]
                        curvature += stride[group] * (turn * turn)
                move = min(shares[cut], excess / curvature)
                gain = move * (excess - move * curvature / 2)
                if gain > best_gain:
                    giver, best_gain, best_move = cut, gain, move
        shares[giver] -= best_move
        shares[lowest] += best_move
        for group in range(groups):
            point[group] += best_move * stride[group] * (slopes[lowest, group] - slopes[giver, group])
    return trial, mixed


@kernel
def _set_stride(centre: np.ndarray, bundle: Bundle, reach: float, scale: float, stride: np.ndarray) -> None:
    """Let each multiplier move in proportion to what its group is worth already.

    A group that needs only a sliver of its mass has shallow slopes, and takes longer strides so as not to stall.
    """
    binding = 0
    for group in range(len(centre)):
        binding += bundle.slopes[1, group] > 0
    for group in range(len(centre)):
        need = bundle.slopes[1, group]
        mass = need - bundle.slopes[0, group]
        stride[group] = 0.0
        if need > 0:
            span = mass * max(min(mass, 4 * need), 1e-4 * mass)
            stride[group] = reach * (centre[group] * mass + 0.3 * scale / binding) / span


@kernel
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    """As a slice assignment, which takes numba seconds to compile."""
    for at in range(len(source)):
        target[at] = source[at]


@kernel
def climb(
    graph: Graph, slack: np.ndarray, side: np.ndarray, dual: Dual, cutoff: float, effort: Effort, meter: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray, int, int]:
    """Raise L(y) until it passes `cutoff`, or the next step promises too little of the way there.

    Each step finds L at a trial y by one flow, and adds that flow's cut to the bundle. A better trial becomes the
    centre, and its flow the start of the next. The stride grows where the planes predicted well, and shrinks where not.

    `dual` is left at the best bound. Return that bound, the cuts seen, their shares in the relaxed solution, and the
    position and cost of the cheapest feasible one (-1 if none is).
    """
    size, groups, most = len(side), len(slack), effort.steps + 2
    residual, multipliers = dual
    cuts, shares = np.empty((most, size), np.bool_), np.zeros(most)
    bundle = Bundle(cuts, np.empty(most), np.empty((most, groups)), shares)
    # The first two cuts concede the least and the most that the branch allows.
    for node in range(size):
        cuts[0, node], cuts[1, node] = side[node] == CONCEDED, side[node] != DEFENDED
    best, best_cost = -1, ENDLESS
    for seed in range(2):
        cost, feasible = _note_cut(graph, slack, bundle, seed)
        if feasible and cost < best_cost:
            best, best_cost = seed, cost
    if best < 0:
        return np.inf, cuts[:2], shares[:2], -1, 0
    room, cold = np.empty(groups), True
    for group in range(groups):
        cold = cold and multipliers[group] == 0
        room[group] = -bundle.slopes[0, group]
        # A group that even the second cut leaves within its slack cannot bind.
        if bundle.slopes[1, group] <= 0:
            multipliers[group] = 0.0

    inflow, flow, need = inflows(graph, residual), residual.copy(), np.empty(size, np.int64)
    trial, stride = multipliers.copy(), np.empty(groups)
    bound, promised, reach, count = -np.inf, 0.0, 1.0, 2
    meter[WORK] += 3 * len(residual) + 2000
    for step in range(effort.steps):
        prices = prices_of(graph, side, trial)
        for node in range(size):
            need[node] = prices[node] - inflow[node]
        if not min_cut(graph, flow, need, cuts[count], meter):
            break
        meter[WORK] += len(residual) // 2 + 4 * size + 100
        paid, feasible = _note_cut(graph, slack, bundle, count)
        if feasible and paid < best_cost:
            best, best_cost = count, paid
        for node in range(size):
            if cuts[count, node] and side[node] == FREE:
                paid += prices[node]
        value = _bound_at(paid, trial, room)
        count += 1

        if step == 0:
            shares[count - 1] = 1.0
        elif value - bound > 0.5 * promised:
            reach *= 2.0
        elif bound - value > 2 * promised:
            reach *= 0.7
        if value > bound:
            bound = value
            _copy(trial, multipliers)
            _copy(flow, residual)
            for node in range(size):
                inflow[node] = prices[node] - need[node]
        else:
            _copy(residual, flow)

        gap = min(cutoff, best_cost - 1.0) - bound
        if gap < 0:
            break
        _set_stride(multipliers, bundle, reach, min(cutoff, float(best_cost)), stride)
        trial, height = _next_multipliers(bundle, count, multipliers, stride, 0.1 * effort.patience * gap, meter)
        promised = height - bound
        # From multipliers of zero the stride is a guess, so there the promise is weighed against the bound itself.
        if promised <= effort.patience * (min(gap, bound) if cold else gap):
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
