"""Which part of the scene a picture shows."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from faircut.arrays import Floats, Mask

_LEGEND_PIXELS = 240


@dataclass(frozen=True)
class View:
    """The scene's point (`x`, `y`) is at the centre, at `scale` pixels a unit."""

    x: float
    y: float
    scale: float
    width: int
    height: int

    @classmethod
    def fitting(cls, bounds: Floats, width: int, height: int, margin: int = 28) -> View:
        west, top, east, bottom = bounds.tolist()
        scale = min(max(width - 2 * margin, 1) / (east - west), max(height - 2 * margin, 1) / (bottom - top))
        return cls((west + east) / 2, (top + bottom) / 2, scale, width, height)

    @classmethod
    def beside_legend(cls, bounds: Floats, width: int, height: int) -> View:
        """Fit, and move right if there is spare width and the legend needs it."""
        view = cls.fitting(bounds, width, height)
        spare = (width - (bounds[2] - bounds[0]) * view.scale) / 2
        return view.moved(float(max(min(spare - 28, _LEGEND_PIXELS - spare), 0)), 0)

    def to_pixels(self, points: Floats) -> Floats:
        # numpy adds to complex numbers several times faster than to pairs.
        pixels = np.array(points, dtype=float, order="C")
        spots = pixels.view(complex)
        spots -= complex(self.x, self.y)
        pixels *= self.scale
        spots += complex(self.width / 2, self.height / 2)
        return pixels

    def to_scene(self, pixels: Floats) -> Floats:
        return (pixels - np.array([self.width / 2, self.height / 2])) / self.scale + [self.x, self.y]

    def sees(self, bounds: Floats) -> Mask:
        """Mark the boxes or points, one a row, that are at least partly in the picture."""
        (west, top), (east, bottom) = self.to_scene(np.array([[-12.0, -12.0], [self.width + 12, self.height + 12]]))
        return (bounds[:, 0] <= east) & (bounds[:, -2] >= west) & (bounds[:, 1] <= bottom) & (bounds[:, -1] >= top)

    def moved(self, right: float, down: float) -> View:
        """Drag the map by so many pixels."""
        return replace(self, x=self.x - right / self.scale, y=self.y - down / self.scale)

    def zoomed(self, factor: float, pixel: Floats) -> View:
        """Zoom, keeping the place under `pixel` where it is."""
        place, closer = self.to_scene(pixel), replace(self, scale=self.scale * factor)
        return closer.moved(*(pixel - closer.to_pixels(place)).tolist())

    def resized(self, width: int, height: int) -> View:
        return replace(self, width=width, height=height)
