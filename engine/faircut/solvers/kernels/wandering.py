"""Tabu search: move one node at a time across a cut. It proves nothing, and is far cheaper than a flow."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from faircut.solvers.kernels.graph import HALT, WORK, Graph, fits, measure
from faircut.solvers.kernels.jit import kernel

# A demand's fine rises on each move while it is broken, and falls while it is met.
_RISE, _FALL, _GREATEST_FINE = 1.12, 0.93, 1e150
_LEAST_GAIN = 1e-7
_LEAST_REST, _REST_SPREAD = 2, 7


class Walk(NamedTuple):
    """`change[v]` is what moving v adds to the cost. The first `length[0]` of `movable` are the nodes worth a look."""

    cut: np.ndarray
    used: np.ndarray
    change: np.ndarray
    movable: np.ndarray
    listed: np.ndarray
    length: np.ndarray


@kernel
def _list_node(walk: Walk, node: int) -> None:
    if node > 1 and not walk.listed[node]:
        walk.listed[node], walk.movable[walk.length[0]] = True, node
        walk.length[0] += 1


@kernel
def _start(graph: Graph, cut: np.ndarray, groups: int) -> Walk:
    """List the nodes along the cut."""
    size = len(cut)
    walk = Walk(
        cut.copy(),
        np.empty(groups),
        np.zeros(size, np.int64),
        np.empty(size, np.int64),
        np.zeros(size, np.bool_),
        np.zeros(1, np.int64),
    )
    for node in range(size):
        for arc in range(graph.first[node], graph.first[node + 1]):
            if cut[graph.head[arc]] == cut[node]:
                walk.change[node] += graph.cost[arc]
            else:
                walk.change[node] -= graph.cost[arc]
                _list_node(walk, node)
    return walk


@kernel
def _move(graph: Graph, walk: Walk, node: int) -> None:
    sign = -1.0 if walk.cut[node] else 1.0
    walk.cut[node], walk.change[node] = not walk.cut[node], -walk.change[node]
    for entry in range(graph.mass_first[node], graph.mass_first[node + 1]):
        walk.used[graph.mass_group[entry]] += sign * graph.mass[entry]
    for arc in range(graph.first[node], graph.first[node + 1]):
        other = graph.head[arc]
        if walk.cut[other] == walk.cut[node]:
            walk.change[other] += 2 * graph.cost[arc]
        else:
            walk.change[other] -= 2 * graph.cost[arc]
            _list_node(walk, other)


@kernel
def _best_move(graph: Graph, walk: Walk, slack: np.ndarray, fines: np.ndarray, rested: np.ndarray, step: int) -> int:
    """The rested node whose move adds the least to the cost plus the fines for broken demands, or -1."""
    best, least = -1, np.inf
    for at in range(walk.length[0]):
        node = walk.movable[at]
        if rested[node] <= step:
            score, sign = float(walk.change[node]), -1.0 if walk.cut[node] else 1.0
            for entry in range(graph.mass_first[node], graph.mass_first[node + 1]):
                group = graph.mass_group[entry]
                over = walk.used[group] - slack[group]
                score += fines[group] * (max(over + sign * graph.mass[entry], 0.0) - max(over, 0.0))
            if score < least:
                best, least = node, score
    return best


@kernel
def wander(
    graph: Graph, slack: np.ndarray, cut: np.ndarray, limit: int, patience: int, seed: int, meter: np.ndarray
) -> bool:
    """Walk from `cut` to feasible cuts within `limit` that concede ever less of the last group.

    Give up after `patience` moves without a better one. Return whether any was found, and leave the best in `cut`.
    """
    walk, slack, found = _start(graph, cut, len(slack)), slack.copy(), False
    cost = measure(graph, cut, walk.used)
    fines, rested = np.empty(len(slack)), np.zeros(len(cut), np.int64)
    for group in range(len(slack)):
        fines[group] = limit / max(slack[group], walk.used[group], 1e-100) / 2
    meter[WORK] += 2 * len(graph.head)
    step, end = 0, patience
    while step < end and not meter[HALT]:
        step += 1
        node = _best_move(graph, walk, slack, fines, rested, step)
        meter[WORK] += walk.length[0] + 10
        if node < 0:
            continue
        cost += walk.change[node]
        _move(graph, walk, node)
        seed = (seed * 1103515245 + 12345) % 2**31
        rested[node] = step + _LEAST_REST + (seed >> 8) % _REST_SPREAD
        if cost <= limit and fits(walk.used, slack):
            for other in range(len(cut)):
                cut[other] = walk.cut[other]
            slack[-1], found, end = walk.used[-1] * (1 - _LEAST_GAIN) - _LEAST_GAIN, True, step + patience
        for group in range(len(slack)):
            fines[group] = min(fines[group] * (_RISE if walk.used[group] > slack[group] else _FALL), _GREATEST_FINE)
    return found
