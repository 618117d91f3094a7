"""A coarse first test of whether boxes overlap, which spares most of them a search of a spatial index."""

from __future__ import annotations

import numpy as np

from faircut.arrays import Floats, Ints, Mask

_MOST_CELLS_A_SIDE = 1536


class Sieve:
    """Marks the cells of a grid that some boxes cover. A summed-area table then answers for any box at once."""

    def __init__(self, low: Floats, high: Floats) -> None:
        self._side = int(np.clip(6 * np.sqrt(len(low)), 4, _MOST_CELLS_A_SIDE))
        self._origin = low.min(axis=0) if len(low) else np.zeros(2)
        self._scale = (self._side - 1) / np.maximum(high.max(axis=0, initial=-np.inf) - self._origin, 1e-12)
        corners = np.zeros((self._side + 1) ** 2, np.int32)
        for corner, sign in self._corners(low, high):
            np.add.at(corners, corner, np.int32(sign))
        covered = _summed(corners.reshape(self._side + 1, -1)) > 0
        self._table = _summed(np.pad(covered[:-1, :-1], ((1, 0), (1, 0))).astype(np.int32)).ravel()

    def may_overlap(self, low: Floats, high: Floats) -> Mask:
        """False only for the boxes that overlap none of the sieve's."""
        return np.sum([sign * self._table[corner] for corner, sign in self._corners(low, high)], axis=0) > 0

    def _corners(self, low: Floats, high: Floats) -> list[tuple[Ints, int]]:
        first, last = (
            np.clip((side - self._origin) * self._scale, 0, self._side - 1).astype(np.int32) for side in (low, high)
        )
        rows, columns = (first[:, 0], last[:, 0] + 1), (first[:, 1], last[:, 1] + 1)
        return [(rows[i] * (self._side + 1) + columns[j], 1 if i == j else -1) for i in (0, 1) for j in (0, 1)]


def _summed(grid: Ints) -> Ints:
    np.cumsum(grid, axis=1, out=grid)
    # Adding whole rows is several times faster than a running sum down the columns.
    for row in range(1, len(grid)):
        grid[row] += grid[row - 1]
    return grid
