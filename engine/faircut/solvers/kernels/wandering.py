"""Tabu search: move one node at a time across a cut. It proves nothing, and is far cheaper than a flow.

It lowers a cut's burden: the value that the cut concedes, plus whatever it costs beyond the budget.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from faircut.solvers.kernels.graph import HALT, WORK
from faircut.solvers.kernels.jit import kernel

# A fine rises on each move while its limit is broken, and falls while it is kept.
_RISE, _FALL, _GREATEST_FINE = 1.25, 0.85, 1e150
_LEAST_REST, _REST_SPREAD = 2, 10


class Terrain(NamedTuple):
    """Arcs as in `Graph`, with each node's total cost of links, its weight and its value."""

    first: np.ndarray
    head: np.ndarray
    cost: np.ndarray
    degree: np.ndarray
    weight: np.ndarray
    value: np.ndarray


class Aim(NamedTuple):
    """A cut may concede `slack` of the weight. The least burden known is `record`, and `noise` of it is no gain."""

    budget: int
    slack: float
    record: float
    noise: float
    patience: int


class Border(NamedTuple):
    """The nodes that have been next to the cut, and what moving each adds. Only `place` and `change` are by node."""

    place: np.ndarray
    change: np.ndarray
    nodes: np.ndarray
    outlay: np.ndarray
    value: np.ndarray
    weight: np.ndarray
    rested: np.ndarray


@kernel
def draw(random: np.ndarray, count: int) -> int:
    """A number below `count`, from a generator whose whole state is `random[0]`."""
    random[0] = (random[0] * 1103515245 + 12345) % 2**31
    return (random[0] * count) >> 31


@kernel
def _survey(terrain: Terrain, cut: np.ndarray, border: Border, meter: np.ndarray) -> tuple[int, int, float, float]:
    """List the nodes along a cut. Return their count, and the cut's cost, value and weight."""
    first, head, place, change = terrain.first, terrain.head, border.place, border.change
    count, cost, value, weight = 0, 0, 0.0, 0.0
    for node in range(len(cut)):
        if cut[node]:
            value += terrain.value[node]
            weight += terrain.weight[node]
            meter[WORK] += first[node + 1] - first[node]
            for arc in range(first[node], first[node + 1]):
                if not cut[head[arc]]:
                    cost += terrain.cost[arc]
                    change[node] -= 2 * terrain.cost[arc]
                    change[head[arc]] -= 2 * terrain.cost[arc]
    for node in range(2, len(cut)):
        if change[node] != terrain.degree[node]:
            sign = -1.0 if cut[node] else 1.0
            place[node], border.nodes[count], border.rested[count] = count, node, 0
            border.value[count], border.weight[count] = sign * terrain.value[node], sign * terrain.weight[node]
            border.outlay[count] = change[node] + border.value[count]
            count += 1
    meter[WORK] += len(cut) + 200
    return count, cost, value, weight


@kernel
def wander(terrain: Terrain, cut: np.ndarray, aim: Aim, random: np.ndarray, meter: np.ndarray) -> int:
    """Leave in `cut` the feasible cut of least burden on a walk from it, and return its cost. `cut` must be feasible.

    Each move is the one that adds least to cost plus value, plus fines for too much weight and for a value that is no
    record. The walk ends after `aim.patience` moves without a better cut.
    """
    size, first, head, costs, here = len(cut), terrain.first, terrain.head, terrain.cost, cut.copy()
    place, change, nodes = np.full(size, -1, np.int32), terrain.degree.copy(), np.empty(size, np.int32)
    outlays, values, weights, rested = np.empty(size), np.empty(size), np.empty(size), np.empty(size, np.int64)
    border, scores = Border(place, change, nodes, outlays, values, weights, rested), np.empty(size)
    count, cost, value, weight = _survey(terrain, cut, border, meter)
    best, best_cost = max(cost - aim.budget, 0) + value, cost
    value_fine = max(aim.budget, cost) / max(value, aim.record, 1e-100) / 2
    weight_fine = max(aim.budget, cost) / max(aim.slack, 1e-100) / 4
    step, end = 0, aim.patience
    while step < end and not meter[HALT]:
        step += 1
        over_value, over_weight = value - min(best, aim.record) + aim.noise, weight - aim.slack
        value_fine = min(value_fine * (_RISE if over_value > 0 else _FALL), _GREATEST_FINE)
        weight_fine = min(weight_fine * (_RISE if over_weight > 0 else _FALL), _GREATEST_FINE)
        # Scoring apart from choosing lets the compiler use vector instructions.
        for at in range(count):
            score = outlays[at] + value_fine * max(over_value + values[at], 0.0)
            score += weight_fine * max(over_weight + weights[at], 0.0)
            scores[at] = score if rested[at] <= step else np.inf
        chosen, least = -1, np.inf
        for at in range(count):
            if scores[at] < least:
                chosen, least = at, scores[at]
        meter[WORK] += count // 3 + 10
        if chosen < 0:
            continue

        node = nodes[chosen]
        cost, value, weight = cost + change[node], value + values[chosen], weight + weights[chosen]
        here[node], change[node] = not here[node], -change[node]
        values[chosen], weights[chosen] = -values[chosen], -weights[chosen]
        outlays[chosen] = change[node] + values[chosen]
        rested[chosen] = step + _LEAST_REST + draw(random, _REST_SPREAD)
        meter[WORK] += first[node + 1] - first[node]
        for arc in range(first[node], first[node + 1]):
            other = head[arc]
            if other > 1:
                change[other] += 2 * costs[arc] if here[other] == here[node] else -2 * costs[arc]
                if place[other] < 0:
                    sign = -1.0 if here[other] else 1.0
                    place[other], nodes[count], rested[count] = count, other, 0
                    values[count], weights[count] = sign * terrain.value[other], sign * terrain.weight[other]
                    count += 1
                outlays[place[other]] = change[other] + values[place[other]]

        burden = max(cost - aim.budget, 0) + value
        if weight <= aim.slack and burden < best - aim.noise:
            best, best_cost, end = burden, cost, step + aim.patience
            for at in range(count):
                cut[nodes[at]] = here[nodes[at]]
    return best_cost
