"""Layers that are only drawn, such as towns, clinics and rivers."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from itertools import cycle
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter, QPolygonF

from faircut.arrays import Floats
from faircut.atlas.atlas import anchors_of
from faircut.atlas.layers import ReferenceLayer
from faircut.atlas.naming import feature_names
from faircut_app.map import colours, shapes
from faircut_app.map.room import CROSSED
from faircut_app.map.scene import Areas, Scene, Segments
from faircut_app.map.sheet import Entry, Sheet, Steps
from faircut_app.map.styles import Stroke
from faircut_app.map.writer import Type, Writer, tidy

_COLOURS = ("#1668a8", "#0b7a6b", "#9a2f8f", "#4d5f16")
_OUTLINES = (
    ((-1, -1), (1, -1), (1, 1), (-1, 1)),
    ((0, -1.4), (1.3, 1), (-1.3, 1)),
    ((0, -1.4), (1.4, 0), (0, 1.4), (-1.4, 0)),
)
_MOST_SIGNS, _MOST_NAMES = 1500, 60


@dataclass(frozen=True)
class _Prepared:
    """A layer in the scene. `anchors` and `names` have one entry a feature."""

    scene: Scene
    areas: Areas
    lines: Segments
    points: Floats
    anchors: Floats
    names: np.ndarray


_prepared: WeakKeyDictionary[ReferenceLayer, _Prepared] = WeakKeyDictionary()


def _prepare(scene: Scene, layer: ReferenceLayer) -> _Prepared:
    if layer not in _prepared or _prepared[layer].scene is not scene:
        whole = np.asarray(layer.features.geometry.array)
        parts = shapely.get_parts(shapely.get_parts(whole))
        areas, lines, points = (parts[shapely.get_dimensions(parts) == size] for size in (2, 1, 0))
        _prepared[layer] = _Prepared(
            scene,
            Areas.of(*scene.projection.parts(areas)),
            scene.segments(np.concatenate([lines, shapely.boundary(areas)])),
            scene.projection.points(shapely.get_coordinates(points)),
            scene.projection.points(anchors_of(whole)),
            feature_names(layer.features, layer.source.label_column),
        )
    return _prepared[layer]


class References:
    """Each layer keeps its colour and sign when another is switched off."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.layers = [
            (layer, colour, outline)
            for layer, colour, outline in zip(sheet.look.atlas.references, cycle(_COLOURS), cycle(_OUTLINES))
            if layer.on
        ]

    def draw(self) -> Steps:
        sheet = self.sheet
        for layer, colour, outline in self.layers:
            ready, tint = _prepare(sheet.scene, layer), QColor(colour)
            colour = colour if sheet.ink == colours.INK else tint.lighter(190).name()
            tint.setAlphaF(0.2)
            yield
            for _, path in shapes.area_paths(ready.areas, sheet.view):
                sheet.painter.fillPath(path, tint)
                yield
            ends = yield from shapes.segments_in_view(ready.lines, sheet.view)
            strokes: tuple[Stroke, ...] = (Stroke(colour, 1.4 if len(ends) < 5000 else 1, 0.8),)
            yield from sheet.stroke(ends, strokes)
            pixels = sheet.view.to_pixels(ready.points[sheet.view.sees(ready.points)])
            pixels = pixels[shapes.distinct(pixels, 3)]
            sign = partial(_sign, colour=colour, outline=outline, size=3.2 if len(pixels) < 300 else 2)
            if len(pixels) > _MOST_SIGNS:
                sheet.painter.setPen(shapes.pen(colour, 2, 0.7))
                sheet.painter.drawPoints(shapes.polygon_of(pixels))
            else:
                sheet.room.cover(pixels, 3, CROSSED)
                for x, y in pixels.tolist():
                    sign(sheet.painter, QPointF(x, y))
                    yield
            if len(ready.areas.owners):
                strokes = (Stroke(colour, 9, 0.2), *strokes)
            sheet.drawn.ground.append(
                Entry(layer.name, strokes if len(ready.lines.ends) else (), sign if len(ready.points) else None)
            )

    def name(self, writer: Writer) -> Steps:
        """Features are named once few enough are in sight, and a river in many pieces only once."""
        for layer, colour, _ in self.layers:
            ready = _prepare(self.sheet.scene, layer)
            pixels = self.sheet.view.to_pixels(ready.anchors)
            rows = np.flatnonzero(self.sheet.in_sight(pixels) & (ready.names != ""))
            if not len(ready.points):
                rows = rows[np.sort(np.unique(ready.names[rows], return_index=True)[1])]
            for row in rows.tolist() if len(rows) <= _MOST_NAMES else ():
                kind = Type(10, ink=colour, halo=0.85, opacity=1, italic=True)
                writer.beside(tidy(ready.names[row]), pixels[row], kind, 0, reach=1)
                yield


def _sign(painter: QPainter, spot: QPointF, colour: str, outline: tuple[tuple[float, float], ...], size: float) -> None:
    painter.setPen(shapes.pen(colours.CASING, 1))
    painter.setBrush(QColor(colour))
    painter.drawPolygon(QPolygonF([spot + QPointF(x, y) * size for x, y in outline]))
