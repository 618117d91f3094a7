"""Minimum cuts by push-relabel, from any starting flow.

Each node has a `need`: its price if conceded, less the flow that it receives. Conceded nodes have an endless supply
(a negative need) and defended nodes an endless need. Every flow is a valid start, so one residual array serves
through changes of prices and of branches.
"""

from __future__ import annotations

import numpy as np

from faircut.solvers.kernels.graph import HALT, WORK, Graph
from faircut.solvers.kernels.jit import kernel

ENDLESS = 1 << 61


@kernel
def _gather_supply(graph: Graph, residual: np.ndarray, need: np.ndarray, level: np.ndarray, order: np.ndarray) -> int:
    """Sweep scattered supply towards the needs in one pass, since push-relabel would absorb it a layer at a time."""
    first, head, twin = graph.first, graph.head, graph.twin
    size, count, work = len(need), 0, 0
    for node in range(size):
        level[node] = size
        if need[node] > 0:
            level[node], order[count] = 0, node
            count += 1
    seeds, at = count, 0
    while at < count < size:
        node = order[at]
        at += 1
        work += first[node + 1] - first[node]
        if need[node] > -ENDLESS // 2:
            for arc in range(first[node], first[node + 1]):
                other = head[arc]
                if level[other] == size and residual[arc] < 2 * graph.cost[arc]:
                    level[other], order[count] = level[node] + 1, other
                    count += 1
    for at in range(count - 1, seeds - 1, -1):
        node = order[at]
        if -ENDLESS // 2 < need[node] < 0:
            for arc in range(first[node], first[node + 1]):
                other = head[arc]
                if level[other] < level[node] and residual[arc] > 0 and need[other] > -ENDLESS // 2:
                    moved = min(-need[node], residual[arc])
                    residual[arc] -= moved
                    residual[twin[arc]] += moved
                    need[node] += moved
                    need[other] -= moved
                    if need[node] == 0:
                        break
    return work + 2 * size


@kernel
def _label_from_supply(
    graph: Graph, residual: np.ndarray, need: np.ndarray, level: np.ndarray, order: np.ndarray
) -> tuple[int, int]:
    """Give each node its residual distance from supply. Return how many were reached, and the work done."""
    first, head = graph.first, graph.head
    size, count, work = len(need), 0, 0
    for node in range(size):
        level[node] = size
        if need[node] < 0:
            level[node], order[count] = 0, node
            count += 1
    at = 0
    while at < count < size:
        node = order[at]
        at += 1
        work += first[node + 1] - first[node] + 4
        for arc in range(first[node], first[node + 1]):
            other = head[arc]
            if level[other] == size and residual[arc] > 0:
                level[other], order[count] = level[node] + 1, other
                count += 1
    return count, work + size // 2


@kernel
def min_cut(graph: Graph, residual: np.ndarray, need: np.ndarray, cut: np.ndarray, meter: np.ndarray) -> bool:
    """Complete the flow, and mark in `cut` the smallest conceded set of least cost plus price. False if halted."""
    first, head, twin, cost = graph.first, graph.head, graph.twin, graph.cost
    size = len(need)
    level, order, queue = np.empty(size, np.int32), np.empty(size, np.int32), np.empty(size + 1, np.int32)
    meter[WORK] += _gather_supply(graph, residual, need, level, order)
    while not meter[HALT]:
        count, labelling = _label_from_supply(graph, residual, need, level, order)
        meter[WORK] += labelling
        front = back = 0
        for at in range(count - 1, -1, -1):
            if need[order[at]] > 0:
                queue[back] = order[at]
                back += 1
        if back == 0:
            for node in range(size):
                cut[node] = level[node] < size
            return True
        work = wasted = 0
        while front != back and wasted <= labelling:
            node = queue[front]
            front = front + 1 if front < size else 0
            wanted, below, nearest = need[node], level[node] - 1, size
            arc, end = first[node], first[node + 1]
            while arc < end and wanted > 0:
                other = head[arc]
                room = 2 * cost[arc] - residual[arc]
                if room > 0:
                    if level[other] <= below:
                        moved = min(wanted, room)
                        residual[arc] += moved
                        residual[twin[arc]] -= moved
                        wanted -= moved
                        if need[other] <= 0 < need[other] + moved:
                            queue[back] = other
                            back = back + 1 if back < size else 0
                        need[other] += moved
                    elif level[other] < nearest:
                        nearest = level[other]
                arc += 1
            need[node] = wanted
            work += arc - first[node] + 6
            if wanted > 0:
                wasted += end - first[node] + 12
                level[node] = min(nearest + 1, size)
                if level[node] < size:
                    queue[back] = node
                    back = back + 1 if back < size else 0
        meter[WORK] += work
    return False
