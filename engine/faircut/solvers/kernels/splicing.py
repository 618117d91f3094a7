"""Improve a cut with pieces of other cuts.

Take the connected pieces on which another cut differs from it. Where no two pieces touch, each changes the cost and the
value by an amount of its own, so choosing among them is a knapsack. That is solved by meeting in the middle, which
tries millions of choices in the time of one walk, and can fill a budget to the last unit.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from faircut.solvers.kernels.graph import WORK
from faircut.solvers.kernels.jit import kernel
from faircut.solvers.kernels.odds import concedes
from faircut.solvers.kernels.wandering import Aim, Terrain

_MOST_CHOICES, _MOST_PIECES = 1024, 62


class Choices(NamedTuple):
    """Sets of pieces as bits, with what each adds. They are in order of rising cost and falling value."""

    pieces: np.ndarray
    cost: np.ndarray
    value: np.ndarray
    weight: np.ndarray


@kernel
def _with_piece(choices: Choices, piece: int, cost: int, value: float, weight: float) -> Choices:
    """Each choice with and without one more piece, leaving out those that another beats in both cost and value."""
    count = len(choices.cost)
    pieces, costs = np.empty(2 * count, np.int64), np.empty(2 * count, np.int64)
    values, weights = np.empty(2 * count), np.empty(2 * count)
    plain = added = kept = 0
    while plain < count or added < count:
        if added == count or (plain < count and choices.cost[plain] <= choices.cost[added] + cost):
            pieces[kept], costs[kept] = choices.pieces[plain], choices.cost[plain]
            values[kept], weights[kept] = choices.value[plain], choices.weight[plain]
            plain += 1
        else:
            pieces[kept], costs[kept] = choices.pieces[added] | (1 << piece), choices.cost[added] + cost
            values[kept], weights[kept] = choices.value[added] + value, choices.weight[added] + weight
            added += 1
        if not kept or values[kept] < values[kept - 1]:
            kept += 1
    return Choices(pieces[:kept], costs[:kept], values[:kept], weights[:kept])


@kernel
def _best_pair(one: Choices, other: Choices, spare_cost: int, spare_weight: float) -> int:
    """The pieces of a choice from each that together lower the burden most."""
    best, least, last = 0, float(max(-spare_cost, 0)), len(other.cost) - 1
    for at in range(len(one.cost)):
        while last and one.cost[at] + other.cost[last] > spare_cost:
            last -= 1
        for match in range(last, min(last + 2, len(other.cost))):
            burden = max(one.cost[at] + other.cost[match] - spare_cost, 0) + one.value[at] + other.value[match]
            if burden < least and one.weight[at] + other.weight[match] <= spare_weight:
                best, least = one.pieces[at] | other.pieces[match], burden
    return best


@kernel
def splice(
    terrain: Terrain, cut: np.ndarray, bits: np.ndarray, donors: np.ndarray, aim: Aim, meter: np.ndarray
) -> None:
    """Change a feasible `cut` in place to one of no greater burden, with pieces of the cuts numbered `donors`."""
    size, first, head = len(cut), terrain.first, terrain.head
    piece_of, seen, members = np.full(size, -1, np.int32), np.full(size, -1, np.int32), np.empty(size, np.int32)
    shorter = longer = Choices(np.zeros(1, np.int64), np.zeros(1, np.int64), np.zeros(1), np.zeros(1))
    pieces, spare_cost, spare_weight = 0, aim.budget, aim.slack
    for node in range(size):
        if cut[node]:
            spare_weight -= terrain.weight[node]
            for arc in range(first[node], first[node + 1]):
                spare_cost -= terrain.cost[arc] * (not cut[head[arc]])
    for turn in range(len(donors)):
        meter[WORK] += size
        for root in range(2, size):
            if seen[root] == turn or concedes(bits, donors[turn], root) == cut[root]:
                continue
            if pieces == _MOST_PIECES or len(shorter.cost) >= _MOST_CHOICES:
                break
            seen[root], members[0], count, done = turn, root, 1, 0
            cost, value, weight, touches = 0, 0.0, 0.0, 0
            while done < count:
                node = members[done]
                sign = -1.0 if cut[node] else 1.0
                done += 1
                value, weight = value + sign * terrain.value[node], weight + sign * terrain.weight[node]
                touches += piece_of[node] >= 0
                meter[WORK] += first[node + 1] - first[node]
                for arc in range(first[node], first[node + 1]):
                    other = head[arc]
                    if concedes(bits, donors[turn], other) == cut[other]:
                        cost += terrain.cost[arc] if cut[other] == cut[node] else -terrain.cost[arc]
                        touches += piece_of[other] >= 0
                    elif seen[other] != turn:
                        seen[other], members[count] = turn, other
                        count += 1
            if not touches and (cost < 0 or value < 0):
                for at in range(count):
                    piece_of[members[at]] = pieces
                shorter = _with_piece(shorter, pieces, cost, value, weight)
                meter[WORK] += 3 * len(shorter.cost) + 50
                pieces += 1
                if len(shorter.cost) > len(longer.cost):
                    shorter, longer = longer, shorter
    chosen = _best_pair(shorter, longer, spare_cost, spare_weight)
    for node in range(size):
        if piece_of[node] >= 0 and (chosen >> np.int64(piece_of[node])) & 1:
            cut[node] = not cut[node]
