"""Which node to branch on.

The relaxed solution concedes a fraction of a large body of nodes. Deciding one of them raises the bound by about the
cost of parting it from that body, so the best node is the one most firmly tied in.
"""

from __future__ import annotations

import numpy as np

from faircut.solvers.kernels.graph import CONCEDED, FREE, WORK, Graph
from faircut.solvers.kernels.jit import kernel

_MOST_PATHS, _MOST_REACH = 40, 500
# Below this size the nodes' own links say as much as a local flow would.
_SMALL_GRAPH = 400


@kernel
def _hold(
    graph: Graph, side: np.ndarray, start: int, reach: int, room: np.ndarray, via: np.ndarray, meter: np.ndarray
) -> float:
    """Estimate the least cost of cutting off `start` with fewer than `reach` nodes, by augmenting paths outwards."""
    first, head, twin = graph.first, graph.head, graph.twin
    order, sent = np.empty(reach, np.int32), 0
    touched = [0]
    for path in range(_MOST_PATHS):
        order[0], via[start], count, at = start, 0, 1, 0
        while at < count < reach:
            node = order[at]
            at += 1
            meter[WORK] += first[node + 1] - first[node] + 4
            for arc in range(first[node], first[node + 1]):
                other = head[arc]
                if via[other] < 0 and room[arc] > 0 and side[other] == FREE and count < reach:
                    via[other], order[count] = arc, other
                    count += 1
        if count == reach:
            node, moved = order[count - 1], room[via[order[count - 1]]]
            while node != start:
                moved, node = min(moved, room[via[node]]), head[twin[via[node]]]
            node = order[count - 1]
            while node != start:
                arc = via[node]
                room[arc] -= moved
                room[twin[arc]] += moved
                touched.append(arc)
                node = head[twin[arc]]
            sent += moved
        for at in range(count):
            via[order[at]] = -1
        if count < reach:
            break
        if path == _MOST_PATHS - 1:
            sent = -1
    for arc in touched:
        room[arc] = room[twin[arc]] = graph.cost[arc]
    return float(sent) if sent >= 0 else np.inf


@kernel
def choose_node(
    graph: Graph, side: np.ndarray, conceded: np.ndarray, allowance: int, capped: bool, meter: np.ndarray
) -> int:
    """Return the free node to branch on, or -1. `conceded` is the relaxed solution; `allowance` limits the work.

    If `capped`, a node's links to the outbreak count for no more than its others, for when its price may cancel them.
    """
    size = len(side)
    doubt, tie, ceiling = np.zeros(size), np.ones(size), np.full(size, -1.0)
    best = -1
    for node in range(size):
        if side[node] == FREE:
            total = 0.0
            for arc in range(graph.first[node], graph.first[node + 1]):
                if side[graph.head[arc]] == FREE:
                    total += graph.cost[arc]
                elif side[graph.head[arc]] == CONCEDED:
                    tie[node] += 0.5 * graph.cost[arc]
            if capped:
                tie[node] = min(tie[node], 1 + total)
            doubt[node] = max(conceded[node] * (1 - conceded[node]), 0.0) ** 0.7 + 1e-4
            ceiling[node] = doubt[node] * (total + tie[node])
            if best < 0 or ceiling[node] > ceiling[best]:
                best = node
    meter[WORK] += len(graph.head)
    if size < _SMALL_GRAPH or best < 0:
        return best
    # A heavy link often leads nowhere, as a dual carriageway into a village does: check the leaders with a flow.
    room, via = graph.cost.copy(), np.full(size, -1, np.int32)
    node, best_score, limit = best, -1.0, meter[WORK] + allowance
    while ceiling[node] > best_score and meter[WORK] < limit:
        hold = _hold(graph, side, node, min(size // 16, _MOST_REACH), room, via, meter)
        score = min(ceiling[node], doubt[node] * (hold + tie[node]))
        if score > best_score:
            best, best_score = node, score
        ceiling[node] = -1.0
        for other in range(size):
            if ceiling[other] > ceiling[node]:
                node = other
        meter[WORK] += size // 8
    return best
