"""Merge neighbours at random, so that a walk can move whole districts."""

from __future__ import annotations

import numpy as np

from faircut.solvers.kernels.graph import WORK
from faircut.solvers.kernels.jit import kernel
from faircut.solvers.kernels.wandering import Terrain, draw

_NOISE_STEPS, _NOISE = 1024, 0.5


@kernel
def _districts(terrain: Terrain, marks: np.ndarray, random: np.ndarray) -> tuple[np.ndarray, int]:
    """In a random order, each node that is still alone joins the neighbour with its mark that it is most tied to."""
    size = len(marks)
    label, members, waiting, count = np.full(size, -1, np.int32), np.zeros(size), np.arange(size), 2
    label[0], label[1] = 0, 1
    for turn in range(2, size):
        at = turn + draw(random, size - turn)
        node, waiting[at] = waiting[at], waiting[turn]
        if label[node] >= 0:
            continue
        friend, strongest = node, 0.0
        for arc in range(terrain.first[node], terrain.first[node + 1]):
            other = terrain.head[arc]
            if other > 1 and marks[other] == marks[node]:
                tie = terrain.cost[arc] * (1 + _NOISE / _NOISE_STEPS * draw(random, _NOISE_STEPS))
                tie *= tie / ((terrain.degree[other] + 1) * (members[label[other]] if label[other] >= 0 else 1.0))
                if tie > strongest:
                    friend, strongest = other, tie
        if label[friend] < 0:
            label[friend], members[count] = count, 1
            count += 1
        label[node] = label[friend]
        members[label[node]] += 1
    return label, count


@kernel
def coarsen(
    terrain: Terrain, marks: np.ndarray, random: np.ndarray, meter: np.ndarray
) -> tuple[Terrain, np.ndarray, np.ndarray]:
    """Merge only nodes with equal marks. Return the smaller terrain, its marks, and where each node went."""
    label, size = _districts(terrain, marks, random)
    leader, successor = np.full(size, -1, np.int32), np.empty(len(label), np.int32)
    for node in range(len(label)):
        successor[node], leader[label[node]] = leader[label[node]], node
    first, slot = np.zeros(size + 1, np.int32), np.full(size, -1, np.int32)
    head, cost = np.empty(len(terrain.head), np.int32), np.empty(len(terrain.head), np.int64)
    degree, weight, value = np.zeros(size, np.int64), np.zeros(size), np.zeros(size)
    merged_marks, count = np.empty(size, np.int64), 0
    for district in range(size):
        node = leader[district]
        merged_marks[district] = marks[node]
        while node >= 0:
            weight[district] += terrain.weight[node]
            value[district] += terrain.value[node]
            for arc in range(terrain.first[node], terrain.first[node + 1]):
                other = label[terrain.head[arc]]
                if other != district:
                    if slot[other] < first[district]:
                        slot[other], head[count], cost[count] = count, other, 0
                        count += 1
                    cost[slot[other]] += terrain.cost[arc]
                    degree[district] += terrain.cost[arc]
            node = successor[node]
        first[district + 1] = count
    meter[WORK] += 3 * len(terrain.head) + 10 * len(label)
    return Terrain(first, head[:count], cost[:count], degree, weight, value), merged_marks, label
