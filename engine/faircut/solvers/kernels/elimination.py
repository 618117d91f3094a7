"""Solve a graph's Laplacian system by eliminating the node of least degree again and again.

Transport networks have small separators, so this adds few links. SuperLU would do the same, but its rounding depends
on the machine, and on a graph without separators it has no limit to its time or memory.
"""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np

from faircut.solvers.kernels.graph import HALT, WORK
from faircut.solvers.kernels.jit import kernel
from faircut.solvers.kernels.vectors import every, put, row

# Elimination stops where it would add more than this many entries for each arc, beyond a start that any graph may have.
_ENTRIES_AN_ARC, _FREE_ENTRIES = 6, 200_000
# A node with more neighbours is a hub. It is never eliminated, since keeping its list would take quadratic time.
_MOST_NEIGHBOURS = 2000


class Factor(NamedTuple):
    """The nodes in order: each hands `share` of its load to `later[first[v]:first[v + 1]]`, and yields `give`."""

    first: np.ndarray
    later: np.ndarray
    share: np.ndarray
    give: np.ndarray


@kernel
def _eliminate(
    first: np.ndarray, head: np.ndarray, meter: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Return the order, and each node's neighbours when its turn came, as a start and a count in one list.

    The nodes that are left when there is no more room, or on a halt, have no neighbours.
    """
    size, used, entries = len(first) - 1, len(head), _ENTRIES_AN_ARC * len(head) + _FREE_ENTRIES
    start, count, room = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size, np.int64)
    pool = np.empty(used + 6 * min(entries, size * size), np.int32)
    for arc in range(used):
        pool[arc] = head[arc]
    for node in range(size):
        start[node], count[node], room[node] = first[node], first[node + 1] - first[node], first[node + 1] - first[node]
    order, mark, gone = np.empty(size, np.int64), np.full(size, -1), np.zeros(size, np.bool_)
    queue = [count[node] * size + node for node in range(size)]
    heapq.heapify(queue)
    done = stamp = work = 0
    while done < size:
        degree, node = divmod(heapq.heappop(queue), size)
        if gone[node] or degree != count[node]:
            continue
        order[done], gone[node], own, wanted = node, True, start[node], 0
        done += 1
        for at in range(own, own + degree):
            wanted += 2 * (min(count[pool[at]], _MOST_NEIGHBOURS) + degree)
        entries -= degree
        if entries < 0 or used + wanted > len(pool) or degree > _MOST_NEIGHBOURS or meter[HALT]:
            entries, count[node] = -1, 0
            continue
        for at in range(own, own + degree):
            other = pool[at]
            if count[other] > _MOST_NEIGHBOURS:
                continue
            begin, end, stamp = start[other], start[other] + count[other], stamp + 1
            if count[other] + degree - 2 > room[other]:
                start[other], room[other] = used, 2 * (count[other] + degree)
                used += room[other]
            mark[other], written = stamp, start[other]
            for entry in range(begin, end):
                if pool[entry] != node:
                    mark[pool[entry]], pool[written] = stamp, pool[entry]
                    written += 1
            for third in range(own, own + degree):
                if mark[pool[third]] != stamp:
                    pool[written] = pool[third]
                    written += 1
            count[other] = written - start[other]
            heapq.heappush(queue, count[other] * size + other)
            work += count[other] // 2 + 20
    meter[WORK] += work
    return order, start, count, pool


@kernel
def arrange(first: np.ndarray, head: np.ndarray, meter: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each node's place in the order of elimination, and the `first` and `later` of a factor.

    Each subtree of the elimination is one run in that order, so any run is compact on the map.
    """
    size = len(first) - 1
    order, start, count, pool = _eliminate(first, head, meter)
    turn, parent, span = np.full(size + 1, size), np.full(size, size), np.ones(size + 1, np.int64)
    for at in range(size):
        turn[order[at]] = at
    for node in order:
        for at in range(start[node], start[node] + count[node]):
            if turn[pool[at]] < turn[parent[node]]:
                parent[node] = pool[at]
        span[parent[node]] += span[node]
    place, free, begins = np.empty(size, np.int64), np.full(size + 1, size), np.zeros(size + 1, np.uint32)
    for at in range(size - 1, -1, -1):
        node = order[at]
        place[node] = free[node] = free[parent[node]] - 1
        free[parent[node]] -= span[node]
        begins[place[node] + 1] = count[node]
    for at in range(size):
        begins[at + 1] += begins[at]
    later = np.empty(begins[size], np.uint32)
    for node in range(size):
        for at in range(count[node]):
            later[begins[place[node]] + at] = place[pool[start[node] + at]]
    return place, begins, later


@kernel
def factorise(factor: Factor, lows: np.ndarray, highs: np.ndarray, weights: np.ndarray, meter: np.ndarray) -> None:
    """Fill in a factor whose `share` is zero and whose `give` holds each node's weight to the ground.

    The links join places. One between two nodes that were not eliminated ties each to the ground with twice its
    weight instead, which can only stiffen the system.
    """
    first, later, share, ground = factor
    slot, work = np.full(len(ground), -1), 0
    for link in range(len(weights)):
        low, high = lows[link], highs[link]
        if first[low] == first[low + 1]:
            ground[low] += 2 * weights[link]
            ground[high] += 2 * weights[link]
        for at in range(first[low], first[low + 1]):
            if later[at] == high:
                share[at] += weights[link]
    for node in range(len(ground)):
        diagonal = ground[node]
        for at in range(first[node], first[node + 1]):
            diagonal += share[at]
            slot[later[at]] = at
        for at in range(first[node], first[node + 1]):
            other, part = later[at], share[at] / diagonal
            ground[other] += part * ground[node]
            if first[other] == first[other + 1]:
                for third in range(first[node], first[node + 1]):
                    if third != at and first[later[third]] == first[later[third] + 1]:
                        ground[other] += 2 * part * share[third]
            for entry in range(first[other], first[other + 1]):
                if slot[later[entry]] >= 0:
                    share[entry] += part * share[slot[later[entry]]]
            work += 4 + int(np.int64(first[other + 1] - first[other])) // 3
        for at in range(first[node], first[node + 1]):
            share[at] /= diagonal
            slot[later[at]] = -1
        ground[node] = 1 / diagonal
    meter[WORK] += work


@kernel
def solve(factor: Factor, loads: np.ndarray) -> None:
    """Replace the loads by the potentials that they cause."""
    first, later, share, give = factor
    for node in range(len(give)):
        load = loads[node]
        for at in range(first[node], first[node + 1]):
            loads[later[at]] += load * share[at]
    for node in range(len(give) - 1, -1, -1):
        potential = loads[node] * give[node]
        for at in range(first[node], first[node + 1]):
            potential += loads[later[at]] * share[at]
        loads[node] = potential


@kernel
def solve_vectors(factor: Factor, loads: np.ndarray) -> None:
    """`solve`, for each column of a table."""
    first, later, share, give = factor
    for node in range(len(give)):
        load = row(loads, node)
        for at in range(first[node], first[node + 1]):
            put(loads, later[at], row(loads, later[at]) + load * every(share[at]))
    for node in range(len(give) - 1, -1, -1):
        potential = row(loads, node) * every(give[node])
        for at in range(first[node], first[node + 1]):
            potential = potential + row(loads, later[at]) * every(share[at])
        put(loads, node, potential)
