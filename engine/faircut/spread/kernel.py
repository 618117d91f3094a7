"""One run: a shortest-path search that works out a delay only where it could matter.

All compiled code of this package stays in this file, because numba's cache notices a change in no other.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from faircut.arrays import Floats, Ints
from faircut.solvers.kernels.jit import kernel


class Routes(NamedTuple):
    """The journeys out of region u are numbered from `first[u]` up to `first[u + 1]`; `pair` picks each one's draw.

    `odds` is N/c for each region: its people to each case that it starts from.
    """

    first: Ints
    destination: Ints
    pair: Ints
    odds: Floats
    outbreak: Ints


@kernel
def delay(odds: float, scaled_draw: float) -> float:
    """ln(1 + odds (exp(x) - 1)) for x = rE/f: r times the days until a journey brings its first case."""
    if scaled_draw > 30:
        return scaled_draw + math.log(odds)
    if scaled_draw < 1e-3:
        grown = odds * scaled_draw * (1 + scaled_draw * (1 / 2 + scaled_draw * (1 / 6 + scaled_draw / 24)))
    else:
        grown = odds * math.expm1(scaled_draw)
    return math.log(1 + grown) if grown > 1e-3 else math.log1p(grown)


@kernel
def search(routes: Routes, slowness: Floats, floor: Floats, draws: Floats, log_draws: Floats, arrival: Floats) -> None:
    """Fill `arrival` with r times the day on which each region is reached, by Dijkstra's method on a 4-ary heap.

    `slowness` is r/f for each journey and `floor` is ln(odds r/f). As exp(x) - 1 >= x, no delay is under
    `floor + ln E`, and that one sum rules out most journeys.
    """
    first, destination, pair, odds, outbreak = routes
    heap, keys = np.empty(len(odds), np.uint32), np.empty(len(odds))
    place = np.empty(len(odds), np.uint32)
    arrival[:] = np.inf
    size = len(outbreak)
    for at in range(size):
        heap[at], keys[at], place[outbreak[at]], arrival[outbreak[at]] = outbreak[at], 0.0, at, 0.0
    while size:
        region, now = heap[0], keys[0]
        size -= 1
        _sink(heap, keys, place, size)
        for journey in range(first[region], first[region + 1]):
            there, draw = destination[journey], pair[journey]
            if now + max(floor[journey] + log_draws[draw], 0.0) >= arrival[there]:
                continue
            then = now + delay(odds[region], slowness[journey] * draws[draw])
            if then < arrival[there]:
                if arrival[there] == np.inf:
                    place[there] = size
                    size += 1
                arrival[there] = then
                _raise(heap, keys, place, there, then)


@kernel
def _sink(heap: Ints, keys: Floats, place: Ints, size: int) -> None:
    """Move the entry just past the heap's end into the hole at its top, and down to where it belongs."""
    region, key, at = heap[size], keys[size], 0
    while 4 * at + 1 < size:
        child = 4 * at + 1
        least = keys[np.uint64(child)]
        for other in range(child + 1, min(child + 4, size)):
            rival = keys[np.uint64(other)]
            child = other if rival < least else child
            least = min(rival, least)
        if least >= key:
            break
        moved = heap[np.uint64(child)]
        heap[np.uint64(at)], keys[np.uint64(at)], place[moved] = moved, least, at
        at = child
    heap[at], keys[at], place[region] = region, key, at


@kernel
def _raise(heap: Ints, keys: Floats, place: Ints, region: int, key: float) -> None:
    at = np.int64(place[region])
    while at > 0:
        parent = (at - 1) >> 2
        if keys[np.uint64(parent)] <= key:
            break
        moved = heap[np.uint64(parent)]
        heap[np.uint64(at)], keys[np.uint64(at)], place[moved] = moved, keys[np.uint64(parent)], at
        at = parent
    heap[at], keys[at], place[region] = region, key, at
