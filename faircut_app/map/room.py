"""Which parts of a picture are still free for writing on."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from faircut.arrays import Floats

_CELL = 3
FREE, CROSSED, TAKEN = 0, 1, 2


class Room:
    """A coarse grid of pixels. Long lines only cross a cell; signs and words take it."""

    def __init__(self, width: int, height: int, margin: int) -> None:
        self.cells = np.zeros((width // _CELL + 1, height // _CELL + 1), np.int8)
        self._least, self._most = margin + 2, (width - margin - 2, height - margin - 2)

    def fits(self, centre: Floats, half: Floats, over: int = FREE) -> bool:
        """Whether a box is wholly in sight, and covers nothing more than `over`."""
        (left, top), (right, bottom) = (centre - half).tolist(), (centre + half).tolist()
        if not (left >= self._least <= top and right <= self._most[0] and bottom <= self._most[1]):
            return False
        return bool(self._box(left, top, right, bottom).max() <= over)

    def take(self, centre: Floats, half: Floats) -> None:
        self._box(*np.maximum(centre - half, 0).tolist(), *np.maximum(centre + half, 0).tolist())[:] = TAKEN

    def cover(self, pixels: Floats, radius: float, level: int = TAKEN) -> None:
        """Mark a small square about each of many points."""
        reach = np.arange(-round(radius / _CELL), round(radius / _CELL) + 1)
        steps = np.stack(np.meshgrid(reach, reach), axis=-1).reshape(-1, 2)
        cells = ((pixels[np.isfinite(pixels).all(axis=1)] // _CELL)[:, None] + steps).reshape(-1, 2)
        x, y = cells[((cells >= 0) & (cells < self.cells.shape)).all(axis=1)].astype(np.int64).T
        self.cells[x, y] = np.maximum(self.cells[x, y], level)

    def near(
        self, spot: Floats, half: Floats, gaps: tuple[float, ...], heading: float, over: int = FREE
    ) -> Floats | None:
        """The centre of a free box beside a spot: as close as can be, and then as near `heading` as can be."""
        return next((centre for centre in _around(spot, half, gaps, heading) if self.fits(centre, half, over)), None)

    def _box(self, left: float, top: float, right: float, bottom: float) -> np.ndarray:
        return self.cells[int(left) // _CELL : int(right) // _CELL + 1, int(top) // _CELL : int(bottom) // _CELL + 1]


def _around(spot: Floats, half: Floats, gaps: tuple[float, ...], heading: float) -> Iterator[Floats]:
    angles = heading + np.array([0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6]) * np.pi / 6
    ways = np.column_stack([np.cos(angles), np.sin(angles)])
    for gap in gaps:
        yield from spot + ways * gap + np.clip(1.5 * ways, -1, 1) * half
