"""Which parts of a picture are still free for writing on."""

from __future__ import annotations

import numpy as np

from faircut.arrays import Floats

_CELL = 3
_TURNS = np.array([0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6]) * np.pi / 6
FREE, CROSSED, TAKEN, WRITTEN = 0, 1, 2, 3


class Room:
    """A coarse grid of pixels. Long lines only cross a cell; signs take it, and words are written on it."""

    def __init__(self, width: int, height: int, margin: int) -> None:
        self.cells = np.zeros((width // _CELL + 1, height // _CELL + 1), np.int8)
        self._least, self._most = margin + 2, (width - margin - 2, height - margin - 2)

    def fits(self, centre: Floats, half: Floats, over: int = FREE) -> bool:
        """Whether a box is wholly in sight, and covers nothing more than `over`."""
        return self._is_clear(*np.hstack([centre - half, centre + half]).tolist(), over=over)

    def _is_clear(self, left: float, top: float, right: float, bottom: float, *, over: int) -> bool:
        if not (left >= self._least <= top and right <= self._most[0] and bottom <= self._most[1]):
            return False
        return bool(self._box(left, top, right, bottom).max() <= over)

    def take(self, centre: Floats, half: Floats, level: int = TAKEN) -> None:
        self._box(*np.maximum(centre - half, 0).tolist(), *np.maximum(centre + half, 0).tolist())[:] = level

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
        """The centre of a free box beside a spot: as close as can be, and then as near `heading` as can be.

        A line back to the spot will cross no words.
        """
        ways = np.column_stack([np.cos(heading + _TURNS), np.sin(heading + _TURNS)])
        centres = (spot + np.multiply.outer(gaps, ways) + np.clip(1.5 * ways, -1, 1) * half).reshape(-1, 2)
        for centre, (left, top, right, bottom) in zip(
            centres, np.hstack([centres - half, centres + half]).tolist(), strict=True
        ):
            if self._is_clear(left, top, right, bottom, over=over) and self._in_line(spot, centre):
                return np.asarray(centre)
        return None

    def _in_line(self, spot: Floats, centre: Floats) -> bool:
        x, y = (np.linspace(spot, centre, 16) // _CELL).astype(np.int64).T
        return bool(self.cells[x.clip(0, len(self.cells) - 1), y.clip(0, self.cells.shape[1] - 1)].max() < WRITTEN)

    def _box(self, left: float, top: float, right: float, bottom: float) -> np.ndarray:
        return self.cells[int(left) // _CELL : int(right) // _CELL + 1, int(top) // _CELL : int(bottom) // _CELL + 1]
