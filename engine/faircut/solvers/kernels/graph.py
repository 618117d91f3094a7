"""The kernels' graph, and how to build and contract it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from faircut.solvers.kernels.jit import kernel

FREE, CONCEDED, DEFENDED = 0, 1, 2
# A meter is two integers: the work done so far, and a flag that another thread raises to end a kernel early.
WORK, HALT = 0, 1
# All scaled costs together stay below this, so that no flow or need overflows 64 bits.
LARGEST_TOTAL = 1 << 59
# Above the cost of any plan of interest, which floats must be able to hold exactly.
LARGEST_PRICE = 1 << 55


class Graph(NamedTuple):
    """Arcs `first[v]:first[v + 1]` leave node v, and `twin` is each arc's reverse. Masses are stored likewise.

    Node 0 is conceded and node 1 is defended. A flow is held apart, as each arc's residual capacity.
    """

    first: np.ndarray
    head: np.ndarray
    twin: np.ndarray
    cost: np.ndarray
    mass_first: np.ndarray
    mass_group: np.ndarray
    mass: np.ndarray


def terminals(graph: Graph) -> np.ndarray:
    """The sides of a graph in which only the two terminals are decided."""
    side = np.zeros(len(graph.first) - 1, np.int8)
    side[0], side[1] = CONCEDED, DEFENDED
    return side


@kernel
def arcs_of(size: int, tails: np.ndarray, heads: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Lay links out as arcs. Return `first`, `head`, `twin` and each link's arc from its tail."""
    first = np.zeros(size + 1, np.int32)
    for link in range(len(tails)):
        first[tails[link] + 1] += 1
        first[heads[link] + 1] += 1
    for node in range(size):
        first[node + 1] += first[node]
    place = first.copy()
    head = np.empty(2 * len(tails), np.int32)
    twin = np.empty(2 * len(tails), np.int32)
    forward = np.empty(len(tails), np.int32)
    for link in range(len(tails)):
        one, other = tails[link], heads[link]
        out, back = place[one], place[other]
        place[one] += 1
        place[other] += 1
        head[out], head[back] = other, one
        twin[out], twin[back] = back, out
        forward[link] = out
    return first, head, twin, forward


@kernel
def _members(label: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Chain the nodes of each label: its first node, and each node's successor."""
    leader = np.full(size, -1, np.int32)
    successor = np.empty(len(label), np.int32)
    for node in range(len(label) - 1, -1, -1):
        successor[node] = leader[label[node]]
        leader[label[node]] = node
    return leader, successor


@kernel
def _merged_masses(
    graph: Graph, leader: np.ndarray, successor: np.ndarray, group_count: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    mass_first = np.zeros(len(leader) + 1, np.int32)
    mass_group = np.empty(len(graph.mass), np.int32)
    mass = np.zeros(len(graph.mass))
    slot = np.full(group_count, -1, np.int32)
    count = 0
    for piece in range(len(leader)):
        node = leader[piece]
        while node >= 0:
            for entry in range(graph.mass_first[node], graph.mass_first[node + 1]):
                group = graph.mass_group[entry]
                if slot[group] < mass_first[piece]:
                    slot[group], mass_group[count] = count, group
                    count += 1
                mass[slot[group]] += graph.mass[entry]
            node = successor[node]
        mass_first[piece + 1] = count
    return mass_first, mass_group[:count].copy(), mass[:count].copy()


@kernel
def contract(
    graph: Graph, residual: np.ndarray, label: np.ndarray, size: int, group_count: int
) -> tuple[Graph, np.ndarray]:
    """Merge the nodes with equal labels. The flow carries over, so the next max-flow starts warm."""
    leader, successor = _members(label, size)
    most = len(graph.head) // 2
    tails, heads = np.empty(most, np.int32), np.empty(most, np.int32)
    costs, rooms = np.empty(most, np.int64), np.empty(most, np.int64)
    slot = np.full(size, -1, np.int32)
    count = 0
    for piece in range(size):
        start, node = count, leader[piece]
        while node >= 0:
            for arc in range(graph.first[node], graph.first[node + 1]):
                other = label[graph.head[arc]]
                if other > piece:
                    if slot[other] < start:
                        slot[other] = count
                        tails[count], heads[count], costs[count], rooms[count] = piece, other, 0, 0
                        count += 1
                    costs[slot[other]] += graph.cost[arc]
                    rooms[slot[other]] += residual[arc]
            node = successor[node]
    first, head, twin, forward = arcs_of(size, tails[:count], heads[:count])
    cost, merged_residual = np.empty(2 * count, np.int64), np.empty(2 * count, np.int64)
    for link in range(count):
        arc = forward[link]
        cost[arc] = cost[twin[arc]] = costs[link]
        merged_residual[arc], merged_residual[twin[arc]] = rooms[link], 2 * costs[link] - rooms[link]
    mass_first, mass_group, mass = _merged_masses(graph, leader, successor, group_count)
    return Graph(first, head, twin, cost, mass_first, mass_group, mass), merged_residual


@kernel
def measure(graph: Graph, cut: np.ndarray, used: np.ndarray) -> int:
    """Return a cut's cost, and write the mass that it concedes of each group into `used`."""
    used[:] = 0
    cost = 0
    for node in range(len(cut)):
        if cut[node]:
            for arc in range(graph.first[node], graph.first[node + 1]):
                cost += graph.cost[arc] * (not cut[graph.head[arc]])
            for entry in range(graph.mass_first[node], graph.mass_first[node + 1]):
                used[graph.mass_group[entry]] += graph.mass[entry]
    return cost


@kernel
def fits(used: np.ndarray, slack: np.ndarray) -> bool:
    over = 0
    for group in range(len(used)):
        over += used[group] > slack[group]
    return over == 0
