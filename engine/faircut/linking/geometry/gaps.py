"""Find a road that was drawn up to each side of a border, and not across it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from faircut.arrays import Floats, Ints, Mask
from faircut.atlas.map_plane import Plane
from faircut.linking.geometry.stretches import Stretches

GAP_METRES = 50
_NEIGHBOURS = 4
# Two ends face each other if each points within this angle of the other.
_FACING = np.cos(np.radians(35))


@dataclass(frozen=True)
class Gaps:
    """Row i has two stretches in different regions, and the ends of their gap, which are `metres[i]` apart.

    `broken` marks the gaps that look like a break in one road. `dead_ends` number all that were searched, two
    to a stretch.
    """

    stretches: Ints
    points: Floats
    metres: Floats
    broken: Mask
    dead_ends: Ints


def find_gaps(stretches: Stretches, lines: np.ndarray, plane: Plane, metres: float) -> Gaps:
    """Pair up dead ends that lie within `metres` of each other in different regions, the narrowest gap first."""
    ends, insets = stretches.ends.reshape(-1, 2), stretches.insets.reshape(-1, 2)
    tips = _dead_ends(ends, insets, plane)
    tips = tips[stretches.region[tips // 2] >= 0]
    if len(tips) < 2:
        return Gaps(np.zeros((0, 2), np.int64), np.zeros((0, 2, 2)), np.zeros(0), np.zeros(0, bool), tips)
    spots, region = plane.in_space(ends[tips]), stretches.region[tips // 2]
    tree = KDTree(spots, balanced_tree=False, compact_nodes=False)
    asked = tree.indices  # In the tree's own order, neighbours are found in the processor's cache.
    apart, near = tree.query(spots[asked], _NEIGHBOURS + 1, distance_upper_bound=metres)
    row, rank = np.nonzero(np.isfinite(apart))
    one, other, apart = asked[row], near[row, rank], apart[row, rank]
    across = np.flatnonzero(region[one] != region[other])
    across = across[np.lexsort((one[across], apart[across]))]
    pairs, apart = tips[np.column_stack([one[across], other[across]])], apart[across]
    broken = _facing(ends[pairs], insets[pairs], apart, plane)
    broken[broken] = _free(stretches, lines, pairs[broken], plane)
    broken[broken] = _each_end_once(pairs[broken])
    return Gaps(pairs // 2, ends[pairs], apart, broken, tips)


def _dead_ends(ends: Floats, insets: Floats, plane: Plane) -> Ints:
    """One end from each spot that no line leaves in another direction. A two-way road's twins end together."""
    cells = np.round(ends / plane.touch).astype(np.int64)
    _, spot, sharing = np.unique((cells[:, 0] << 32) + cells[:, 1], return_inverse=True, return_counts=True)
    first = np.full(len(sharing), len(ends))
    np.minimum.at(first, spot, np.arange(len(ends)))
    shared = np.flatnonzero(sharing[spot] > 1)
    pull = np.hypot(*(np.bincount(spot[shared], axis, len(first)) for axis in unit((ends - insets)[shared]).T))
    return np.sort(first[(sharing == 1) | (pull > 0.9999 * sharing)])


def unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)


def _facing(ends: Floats, insets: Floats, metres: Floats, plane: Plane) -> Mask:
    """Ends that point at each other, or that are so close that any way but side by side will do."""
    one, other = (plane.in_space(ends[:, side]) for side in (0, 1))
    onward, back = unit(one - plane.in_space(insets[:, 0])), unit(other - plane.in_space(insets[:, 1]))
    way = unit(other - one)
    aimed = ((onward * way).sum(axis=1) > _FACING) & ((back * way).sum(axis=1) < -_FACING)
    close = metres <= plane.length(GAP_METRES, 0.005) * plane.metres_a_unit
    return aimed | (close & ((onward * back).sum(axis=1) < 0.5))


def _free(stretches: Stretches, lines: np.ndarray, pairs: Ints, plane: Plane) -> Mask:
    """Whether neither end lies along another line, as that of a side road does."""
    if not len(pairs):
        return np.zeros(0, dtype=bool)
    spots = stretches.ends.reshape(-1, 2)[pairs.ravel()]
    boxes = shapely.box(*(spots - plane.touch).T, *(spots + plane.touch).T)
    line, end = shapely.STRtree(boxes).query(lines)
    met = shapely.intersects(lines[line], boxes[end]) & (line != stretches.line[pairs.ravel()[end] // 2])
    line, end = line[met], end[met]
    passing = ~shapely.intersects(shapely.boundary(lines[line]), boxes[end])
    return ~np.isin(np.arange(len(pairs)), end[passing] // 2)


def _each_end_once(pairs: Ints) -> Mask:
    kept, used = np.zeros(len(pairs), dtype=bool), set[int]()
    for at, pair in enumerate(pairs.tolist()):
        if used.isdisjoint(pair):
            kept[at] = True
            used.update(pair)
    return kept
