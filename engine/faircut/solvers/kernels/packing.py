"""Trees of shortest paths from the outbreak, and what each asks of its links. `flow/packing.py` says why."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from faircut.solvers.kernels.graph import WORK, Graph
from faircut.solvers.kernels.jit import kernel


class Paths(NamedTuple):
    """`order` lists the nodes reached, nearest first. `via[v]` is the arc into v, or -1 where the paths start."""

    distance: np.ndarray
    via: np.ndarray
    order: np.ndarray


@kernel
def _push(keys: np.ndarray, nodes: np.ndarray, count: int, key: float, node: int) -> None:
    at = count
    while at and keys[(at - 1) // 2] > key:
        keys[at], nodes[at] = keys[(at - 1) // 2], nodes[(at - 1) // 2]
        at = (at - 1) // 2
    keys[at], nodes[at] = key, node


@kernel
def _drop_least(keys: np.ndarray, nodes: np.ndarray, count: int) -> None:
    """Leave `count` entries."""
    at, child = 0, 1
    while child < count:
        if child + 1 < count and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= keys[count]:
            break
        keys[at], nodes[at] = keys[child], nodes[child]
        at, child = child, 2 * child + 1
    keys[at], nodes[at] = keys[count], nodes[count]


@kernel
def shortest_paths(
    graph: Graph, link_of: np.ndarray, length: np.ndarray, starts: np.ndarray, meter: np.ndarray
) -> Paths:
    """Dijkstra's method from several nodes at once. `link_of` gives each arc's place in `length`."""
    size = len(graph.first) - 1
    distance, via, order = np.full(size, np.inf), np.full(size, -1, np.int32), np.empty(size, np.int32)
    keys, nodes = np.empty(len(graph.head) + size), np.empty(len(graph.head) + size, np.int32)
    waiting = reached = 0
    for node in starts:
        distance[node], keys[waiting], nodes[waiting] = 0.0, 0.0, node
        waiting += 1
    while waiting:
        key, node = keys[0], nodes[0]
        waiting -= 1
        _drop_least(keys, nodes, waiting)
        if key <= distance[node]:
            order[reached] = node
            reached += 1
            for arc in range(graph.first[node], graph.first[node + 1]):
                other, further = graph.head[arc], key + length[link_of[arc]]
                if further < distance[other]:
                    distance[other], via[other] = further, arc
                    _push(keys, nodes, waiting, further, other)
                    waiting += 1
    meter[WORK] += 8 * len(graph.head) + 20 * size
    return Paths(distance, via, order[:reached])


@kernel
def cheapest_cover(graph: Graph, slack: np.ndarray, paths: Paths) -> tuple[int, int, float]:
    """Choose a group, and how many of the nearest nodes to span, so that the length for each unit of need is least.

    Return the group (-1 if none can bind), that count, and the need: the mass spanned, less the group's slack.
    """
    spanned, travelled = np.zeros(len(slack)), np.zeros(len(slack))
    least, best, count, need = np.inf, -1, 0, 0.0
    for at in range(len(paths.order)):
        node = paths.order[at]
        for entry in range(graph.mass_first[node], graph.mass_first[node + 1]):
            group = int(graph.mass_group[entry])
            spanned[group] += graph.mass[entry]
            travelled[group] += graph.mass[entry] * paths.distance[node]
            excess = spanned[group] - slack[group]
            if excess > 0 and travelled[group] / excess < least:
                least, best, count, need = travelled[group] / excess, group, at + 1, excess
    return best, count, need


@kernel
def mass_below(graph: Graph, paths: Paths, group: int, count: int) -> np.ndarray:
    """The group's mass in each node's subtree, in the tree on the nearest `count` nodes."""
    below = np.zeros(len(paths.via))
    for at in range(count - 1, -1, -1):
        node = paths.order[at]
        for entry in range(graph.mass_first[node], graph.mass_first[node + 1]):
            if graph.mass_group[entry] == group:
                below[node] += graph.mass[entry]
        if paths.via[node] >= 0:
            below[graph.head[graph.twin[paths.via[node]]]] += below[node]
    return below
