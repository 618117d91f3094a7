"""Where to put the pivots: spread over each territory, on sites that are dear to cut off."""

from __future__ import annotations

import numpy as np

from faircut.arrays import Floats, Ints
from faircut.solvers.kernels.vectors import WIDTH

# No link counts for more than this many times a dear one, since a very dear link often leads nowhere.
_DEAR_PERCENTILE, _DEAREST = 85, 3
_HOLD_ROUNDS, _HOLD_DECAY, _OWN_SHARE = 6, 0.6, 0.1


def holds(tails: Ints, heads: Ints, costs: Floats, count: int) -> Floats:
    """Roughly how much flow each of the first `count` sites can send a few links away."""
    inner = np.maximum(tails, heads) < count
    ends, others = np.concatenate([tails[inner], heads[inner]]), np.concatenate([heads[inner], tails[inner]])
    costs = np.tile(np.minimum(costs, _DEAREST * np.percentile(costs, _DEAR_PERCENTILE))[inner], 2)
    degrees, dearest = np.bincount(ends, costs, count).astype(float), np.zeros(count)
    np.maximum.at(dearest, ends, costs)
    held = degrees - dearest
    for _ in range(_HOLD_ROUNDS):
        held = np.minimum(_HOLD_DECAY * np.bincount(ends, np.minimum(costs, held[others]), count), degrees)
    return held + _OWN_SHARE * degrees


def spread_out(territory: Ints, weight: Floats, merit: Floats) -> Ints:
    """Cut each territory's sites, in their order, into runs of equal weight, and return the positions of their best.

    There is a row for each territory. One with few runs takes their second best too, and then repeats itself.
    """
    order = np.argsort(territory, kind="stable")
    territory, weight, merit = territory[order], weight[order], merit[order]
    counts = np.bincount(territory)
    weight = np.minimum(weight, np.bincount(territory, weight)[territory] / WIDTH)
    shares = weight / np.bincount(territory, weight)[territory]
    run = ((np.cumsum(shares) - shares / 2) * WIDTH).astype(np.int64)
    by_merit, rank = np.lexsort((-merit, run)), np.empty(len(run), np.int64)
    rank[by_merit] = np.arange(len(run)) - np.searchsorted(run, run[by_merit])
    best_first, starts = np.lexsort((-merit, rank, territory)), np.cumsum(counts) - counts
    return np.asarray(order[best_first[starts[:, None] + np.arange(WIDTH) % counts[:, None]]])
