"""Tell a short border whose two sides do not quite agree from a corner."""

from __future__ import annotations

import numpy as np
import shapely

from faircut.arrays import Floats, Mask
from faircut.linking.reprojection import parts_of

# Near a mere corner, an outline stays within any distance of the other for a few times that distance.
CORNER_WIDTHS = 6
_HALVINGS = 10


def short_borders(one: np.ndarray, other: np.ndarray, common: Floats, sliver: float) -> np.ndarray:
    """Return the stretch along which two outlines run far closer together than it is long, or None.

    `one` and `other` are the outlines' parts within a sliver of each other, which share the length `common`.
    """
    borders, best = np.full(len(one), None), np.zeros(len(one))
    chosen = np.flatnonzero(_close_in_two_places(one, other, sliver))
    for width in sliver / 2 ** np.arange(1, _HALVINGS + 1):
        if not len(chosen):
            break
        along = parts_of(shapely.intersection(one[chosen], shapely.buffer(other[chosen], width, quad_segs=2)), 1)
        beyond = np.nan_to_num(shapely.length(along)) - common[chosen]
        excess = beyond - max(CORNER_WIDTHS * width, sliver / 50)
        better = (excess > 0) & (beyond - CORNER_WIDTHS * width > best[chosen])
        borders[chosen[better]], best[chosen[better]] = along[better], beyond[better] - CORNER_WIDTHS * width
        chosen = chosen[beyond > sliver / 50]
    return borders


def _close_in_two_places(one: np.ndarray, other: np.ndarray, sliver: float) -> Mask:
    """A quick test that nearly every corner fails: some vertex is close to the other side, far from the closest."""
    points, owner = shapely.get_coordinates(np.concatenate([one, other]), return_index=True)
    apart = shapely.distance(shapely.points(points), np.concatenate([other, one])[owner])
    pair, closest = owner % max(len(one), 1), np.zeros((len(one), 2))
    order = np.argsort(-apart)
    closest[pair[order]] = points[order]
    far = np.hypot(*(points - closest[pair]).T) > np.maximum(2 * apart, sliver / 100)
    return np.bincount(pair, far, len(one)) > 0
