"""One run: a shortest-path search with nothing closed, which each plan then only has to mend.

Times here are r times the day. All compiled code of this package stays in this file, because numba's cache notices a
change in no other. Indexes are unsigned, which spares the compiled code a test for negative ones.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from faircut.arrays import Floats, Ints, Mask
from faircut.solvers.kernels.jit import kernel

# Real maps settle in five to ten sweeps. Where a plan turns the order of arrival round, a fresh search is quicker.
MOST_SWEEPS = 20


class Routes(NamedTuple):
    """The journeys out of region u are numbered from `first[u]` up to `first[u + 1]`.

    `odds` is N/c for each region: its people to each case that it starts from.
    """

    first: Ints
    origin: Ints
    destination: Ints
    odds: Floats
    outbreak: Ints


class Tree(NamedTuple):
    """The regions in the `order` that they are reached, and each one's `arrival` and the journey that it came `via`."""

    order: Ints
    via: Ints
    arrival: Floats


class Slowed(NamedTuple):
    """The journeys that a plan makes `slower`, and every journey's `slowness` under it, which is r/f."""

    slower: Mask
    slowness: Floats


@kernel
def search(routes: Routes, delays: Floats) -> Tree:
    """Dijkstra's method. The heap's entry i has the children 2i and 2i + 1, and `place` finds a region in it."""
    first, destination, size = routes.first, routes.destination, len(routes.odds)
    order, via, arrival = np.empty(size, np.uint32), np.zeros(size, np.uint32), np.full(size, np.inf)
    heap, keys, place = np.empty(size + 1, np.uint32), np.empty(size + 1), np.zeros(size, np.uint32)
    one, waiting, reached = np.uint64(1), np.uint64(0), 0
    for region in routes.outbreak:
        waiting += one
        heap[waiting], keys[waiting], arrival[region] = region, 0.0, 0.0
    while waiting:
        region, now, last, key = heap[1], keys[1], heap[waiting], keys[waiting]
        order[reached] = region
        reached += 1
        waiting -= one
        at, child = one, one + one
        while child <= waiting:
            child += np.uint64(keys[child + one] < keys[child])
            if keys[child] >= key:
                break
            heap[at], keys[at], place[heap[child]] = heap[child], keys[child], at
            at, child = child, child + child
        heap[at], keys[at], place[last] = last, key, at
        for journey in range(np.uint64(first[region]), np.uint64(first[region + 1])):
            there, then = destination[journey], now + delays[journey]
            if then < arrival[there]:
                arrival[there], via[there] = then, journey
                unseen = place[there] == 0
                waiting += np.uint64(unseen)
                at = waiting if unseen else np.uint64(place[there])
                while at > one and keys[at >> one] > then:
                    heap[at], keys[at], place[heap[at >> one]] = heap[at >> one], keys[at >> one], at
                    at >>= one
                heap[at], keys[at], place[there] = there, then, at
    return Tree(order[:reached], via, arrival)


@kernel
def longer(delay: float, odds: float, scaled_draw: float) -> float:
    """ln(1 + odds (exp(x) - 1)) for x = rE/f, and never less than the `delay` with nothing closed."""
    if scaled_draw > 30:
        return max(delay, scaled_draw + math.log(odds))
    # The plain functions are much quicker, and lose precision only near zero.
    grown = odds * (math.exp(scaled_draw) - 1 if scaled_draw > 1e-3 else math.expm1(scaled_draw))
    return max(delay, math.log(1 + grown) if grown > 0.01 else math.log1p(grown))


@kernel
def mend(routes: Routes, tree: Tree, draws: Floats, delays: Floats, plan: Slowed, arrival: Floats) -> bool:
    """Fill `arrival` for a plan. Returns False if that took too many sweeps.

    Closures only delay, so the tree's arrivals are lower bounds, and its paths under the plan give upper bounds. A
    journey that leaves at the lower bound and cannot beat the upper is of no use. The few others are swept in the
    tree's order until nothing improves, which is the condition for shortest paths.
    """
    (first, origin, destination, odds, outbreak), (order, via, soonest), (slower, slowness) = routes, tree, plan
    for region in range(len(arrival)):
        arrival[region] = soonest[region]
    for region in order[len(outbreak) :]:
        journey = via[region]
        delay = delays[journey]
        if slower[journey]:
            delay = longer(delay, odds[origin[journey]], slowness[journey] * draws[journey])
        arrival[region] = arrival[origin[journey]] + delay

    useful, count = np.empty(len(delays) + 1, np.uint32), np.uint64(0)
    for region in order:
        leaving = soonest[region]
        for journey in range(np.uint64(first[region]), np.uint64(first[region + 1])):
            useful[count] = journey
            count += np.uint64(leaving + delays[journey] < arrival[destination[journey]])
    tails, heads, lengths = np.empty(count, np.uint32), np.empty(count, np.uint32), np.empty(count)
    for at in range(count):
        journey = useful[at]
        tails[at], heads[at], lengths[at] = origin[journey], destination[journey], delays[journey]
        if slower[journey]:
            lengths[at] = longer(delays[journey], odds[origin[journey]], slowness[journey] * draws[journey])

    for _ in range(MOST_SWEEPS):
        improved = 0
        for at in range(count):
            then, before = arrival[tails[at]] + lengths[at], arrival[heads[at]]
            arrival[heads[at]] = min(then, before)
            improved += then < before
        if not improved:
            return True
    return False


@kernel
def search_afresh(routes: Routes, draws: Floats, delays: Floats, plan: Slowed) -> Floats:
    """The arrivals that `mend` would have come to."""
    lengths = delays.copy()
    for journey in range(len(delays)):
        if plan.slower[journey]:
            odds = routes.odds[routes.origin[journey]]
            lengths[journey] = longer(delays[journey], odds, plan.slowness[journey] * draws[journey])
    return search(routes, lengths).arrival
