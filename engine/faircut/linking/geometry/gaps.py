"""Find a road that was drawn up to each side of a border, and not across it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from faircut.arrays import Floats, Ints
from faircut.atlas.map_plane import Plane
from faircut.linking.geometry.stretches import Stretches

_NEIGHBOURS = 4


@dataclass(frozen=True)
class Gaps:
    """Row i has two stretches in different regions, and their dead ends, which are `metres[i]` apart."""

    stretches: Ints
    points: Floats
    metres: Floats


def find_gaps(stretches: Stretches, plane: Plane, metres: float) -> Gaps:
    """Pair up dead ends that lie within `metres` of each other in different regions, the narrowest gap first."""
    ends = stretches.ends.reshape(-1, 2)
    _, spot, sharing = np.unique(np.round(ends / plane.touch) @ [1, 1j], return_inverse=True, return_counts=True)
    tips = np.flatnonzero((sharing[spot] == 1) & np.repeat(stretches.region >= 0, 2))
    if len(tips) < 2:
        return Gaps(np.zeros((0, 2), np.int64), np.zeros((0, 2, 2)), np.zeros(0))
    spots = plane.in_space(ends[tips])
    apart, near = KDTree(spots).query(spots, _NEIGHBOURS + 1, distance_upper_bound=metres)
    one, rank = np.nonzero(np.isfinite(apart))
    pairs, apart = np.column_stack([tips[one], tips[near[one, rank]]]), apart[one, rank]
    across = np.flatnonzero(stretches.region[pairs[:, 0] // 2] != stretches.region[pairs[:, 1] // 2])
    across = across[np.argsort(apart[across], kind="stable")]
    return Gaps(pairs[across] // 2, ends[pairs[across]], apart[across])
