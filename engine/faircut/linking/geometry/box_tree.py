"""A packed R-tree over plain arrays.

shapely's STRtree needs a geometry object for every box and every query, and for hundreds of thousands of short
segments, making those takes several times as long as the search.
"""

from __future__ import annotations

import numpy as np

from faircut.arrays import Floats, Ints

_FAN = 8
# Each step spreads the bits of a 16-bit number further apart, until they alternate with zeros.
_SPREADING = ((8, 0x00FF00FF), (4, 0x0F0F0F0F), (2, 0x33333333), (1, 0x55555555))


class BoxTree:
    """Boxes in Z-order, eight to a node. A level is four arrays (west, south, east, north) with a row for each node."""

    def __init__(self, low: Floats, high: Floats) -> None:
        self._order = _z_order((low + high) / 2)
        sides = [side[self._order] for side in (*low.T, *high.T)]
        self._levels: list[list[Floats]] = []
        while not self._levels or len(sides[0]) > 1:
            gap = -len(sides[0]) % _FAN if len(sides[0]) else _FAN
            level = [
                np.append(side, np.full(gap, np.inf if at < 2 else -np.inf)).reshape(-1, _FAN)
                for at, side in enumerate(sides)
            ]
            self._levels.insert(0, level)
            sides = [side.min(axis=1) if at < 2 else side.max(axis=1) for at, side in enumerate(level)]

    def overlapping(self, low: Floats, high: Floats) -> tuple[Ints, Ints]:
        """Pair each of the given boxes with every box of the tree that it touches."""
        asked, nodes = np.arange(len(low)), np.zeros(len(low), np.intp)
        left, bottom, right, top = (np.ascontiguousarray(side) for side in (*low.T, *high.T))
        for west, south, east, north in self._levels:
            touching = west.take(nodes, axis=0) <= right.take(asked)[:, None]
            touching &= east.take(nodes, axis=0) >= left.take(asked)[:, None]
            touching &= south.take(nodes, axis=0) <= top.take(asked)[:, None]
            touching &= north.take(nodes, axis=0) >= bottom.take(asked)[:, None]
            pair, child = np.divmod(np.flatnonzero(touching), _FAN)
            asked, nodes = asked.take(pair), nodes.take(pair) * _FAN + child
        return asked, self._order.take(nodes)


def _z_order(points: Floats) -> Ints:
    """By rank and not by position, so that a crowded city is ordered as finely as the country around it."""
    code = np.zeros(len(points), np.int64)
    for shift, axis in enumerate(points.T):
        bits = np.empty(len(points), np.int64)
        bits[np.argsort(axis)] = np.arange(len(points)) * 2**16 // max(len(points), 1)
        for step, mask in _SPREADING:
            bits = (bits | bits << step) & mask
        code |= bits << shift
    return np.argsort(code)
