"""Fit the map so that the legend covers neither the outbreak nor a closure."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import shapely
from PySide6.QtGui import QFont

from faircut.arrays import Floats, Mask
from faircut.atlas.closure_list import MANY_CLOSURES
from faircut_app.map.legend import Legend
from faircut_app.map.look import LEGEND, Look
from faircut_app.map.scene import Scene
from faircut_app.map.sheet import Drawn, Entry
from faircut_app.map.view import View

_MOST_POINTS = 600
# The legend is measured before the map is drawn, so this many lines are allowed for roads and borders.
_GROUND_LINES = 4
# Pixels left around the legend, and inside the picture's edge.
_GAP, _EDGE = 14, 28
# A map is never made smaller than the last of these to clear the legend.
_SHRINKING = np.linspace(1, 0.45, 12).tolist()


@dataclass(frozen=True, eq=False)
class Clearance:
    """The `points` of the scene that must show beside the legend of a `look`."""

    look: Look
    points: Floats

    @classmethod
    def of(cls, scene: Scene, look: Look) -> Clearance:
        outbreak = np.flatnonzero(look.outbreak)
        parts = scene.parts_of(outbreak)[:_MOST_POINTS]
        kinds = [scene.anchors[outbreak], shapely.get_coordinates(parts)]
        if look.focus is not None and len(look.closures or look.focus) <= MANY_CLOSURES:
            kinds.append(scene.places[look.focus])
        points = np.vstack([kind[:: len(kind) // _MOST_POINTS + 1] for kind in kinds])
        return cls(look, points[np.isfinite(points).all(axis=1)] if LEGEND not in look.hidden else points[:0])

    def is_clear(self, view: View) -> bool:
        pixels = self._pixels(view)
        return not len(pixels) or not _under(pixels, self._corner(view)).any()

    def fit(self, view: View, bounds: Floats) -> View:
        """The least change to a view of `bounds` that clears the legend: up, to the right, and only then smaller."""
        if self.is_clear(view):
            return view
        corner, points = self._corner(view), self.points[view.sees(self.points)]
        for share in _SHRINKING:
            smaller = replace(view, scale=view.scale * share)
            (_, top), (right, _) = smaller.to_pixels(bounds.reshape(2, 2))
            spare = np.maximum([view.width - _EDGE - right, top - _EDGE], 0) * [1, -1]
            pixels = smaller.to_pixels(points)
            for across, up in sorted(np.ndindex(5, 5), key=sum):
                if not _under(pixels + (step := spare * [across, up] / 4), corner).any():
                    return smaller.moved(*step.tolist())
        return view

    def _pixels(self, view: View) -> Floats:
        return view.to_pixels(self.points[view.sees(self.points)])

    def _corner(self, view: View) -> tuple[float, float]:
        """The upper right of the legend, at its largest."""
        marks = [
            Entry(f"{mark.label} (the dearest)" if len(mark.links) > MANY_CLOSURES else mark.label)
            for mark in self.look.marks
        ]
        box = Legend(QFont(), self.look, Drawn(marks, [Entry("Open link")] * _GROUND_LINES), view.height).box
        return box.right() + _GAP, box.top() - _GAP


def _under(pixels: Floats, corner: tuple[float, float]) -> Mask:
    return (pixels[:, 0] < corner[0]) & (pixels[:, 1] > corner[1])
