"""Low-stretch trees on a graph's own nodes (Fakcharoenphol, Rao and Talwar), and their routing back into the graph."""

from __future__ import annotations

import heapq
from typing import Any

import numpy as np

from faircut.solvers.kernels.graph import HALT
from faircut.solvers.kernels.jit import kernel


@kernel
def nearest_centres(
    first: np.ndarray, head: np.ndarray, length: np.ndarray, order: np.ndarray, meter: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """List (node, centre, distance) wherever a centre is nearer to a node than all that precede it in `order`."""
    best = np.full(len(order), np.inf)
    nodes, centres, distances = [0][:0], [0][:0], [0.0][:0]
    for centre in order:
        heap: list[tuple[float, Any]] = [(0.0, np.int64(centre))]
        best[centre] = 0.0
        while heap and not meter[HALT]:
            distance, node = heapq.heappop(heap)
            if distance > best[node]:
                continue
            nodes.append(node)
            centres.append(centre)
            distances.append(distance)
            for arc in range(first[node], first[node + 1]):
                if distance + length[arc] < best[head[arc]]:
                    best[head[arc]] = distance + length[arc]
                    heapq.heappush(heap, (distance + length[arc], np.int64(head[arc])))
    return np.array(nodes), np.array(centres), np.array(distances)


@kernel
def subtree_cuts(
    parent: np.ndarray, depth: np.ndarray, tails: np.ndarray, heads: np.ndarray, costs: np.ndarray
) -> np.ndarray:
    """The cost of the graph's cut around each node's subtree: each link pays on its whole path through the tree."""
    cuts = np.zeros(len(parent))
    for link in range(len(costs)):
        one, other = tails[link], heads[link]
        while one != other:
            if depth[one] < depth[other]:
                one, other = other, one
            cuts[one] += costs[link]
            one = parent[one]
    return cuts


@kernel
def route(
    first: np.ndarray,
    head: np.ndarray,
    twin: np.ndarray,
    length: np.ndarray,
    parent: np.ndarray,
    cuts: np.ndarray,
    meter: np.ndarray,
) -> np.ndarray:
    """Send each tree edge's cost along a shortest path between its ends. Return the load on each arc."""
    size = len(parent)
    load, best, via = np.zeros(len(head)), np.full(size, np.inf), np.zeros(size, np.int64)
    children = np.zeros(size, np.int64)
    for node in range(1, size):
        children[parent[node]] += 1
    for source in range(size):
        heap: list[tuple[float, Any]] = [(0.0, np.int64(source))]
        touched: list[Any] = [np.int64(source)]
        best[source] = 0.0
        while children[source] and not meter[HALT]:
            distance, node = heapq.heappop(heap)
            if distance > best[node]:
                continue
            if node != 0 and parent[node] == source:
                children[source] -= 1
                step: Any = node
                while step != source:
                    load[via[step]] += cuts[node]
                    step = np.int64(head[twin[via[step]]])
            for arc in range(first[node], first[node + 1]):
                other = np.int64(head[arc])
                if distance + length[arc] < best[other]:
                    best[other], via[other] = distance + length[arc], arc
                    touched.append(other)
                    heapq.heappush(heap, (best[other], other))
        for node in touched:
            best[node] = np.inf
    return load
