"""The surface that one picture of the map is drawn on, and the record of what went onto it."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass, field

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QImage, QPainter

from faircut.arrays import Floats, Ints, Mask
from faircut_app.map import shapes, symbols
from faircut_app.map.look import Look
from faircut_app.map.room import Room
from faircut_app.map.scene import Scene
from faircut_app.map.styles import Stroke
from faircut_app.map.view import View
from faircut_app.theme import Theme

Steps = Generator[None, None, None]
Sign = Callable[[QPainter, QPointF], None]

_THIN_BATCH, _THICK_BATCH = 40_000, 2500


@dataclass(frozen=True)
class Entry:
    """A line of the legend, with the very strokes and sign that the map used."""

    label: str
    strokes: tuple[Stroke, ...] = ()
    sign: Sign | None = None


@dataclass
class Drawn:
    """What a picture shows, which depends on the zoom. The legend and the pointer go by this.

    `marks` and `ground` are the legend's entries for what stands out and what lies behind it. `links` are the marked
    links that were drawn, and `badges` has the scene's point and a link for each number. `thinned_marks` and
    `thinned_open` say that some links of that kind were left off.
    """

    marks: list[Entry] = field(default_factory=list)
    ground: list[Entry] = field(default_factory=list)
    links: list[Ints] = field(default_factory=list)
    badges: list[tuple[Floats, int]] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    thinned_marks: bool = False
    thinned_open: bool = False


class Sheet:
    """The outer `margin` pixels are drawn only to be dragged into sight, so nothing is written there."""

    def __init__(self, painter: QPainter, scene: Scene, look: Look, view: View, theme: Theme, margin: int) -> None:
        self.painter, self.scene, self.look, self.view, self.theme = painter, scene, look, view, theme
        self.margin = margin
        self.ink, self.casing = symbols.inks(scene, look, theme)
        self.room, self.drawn = Room(view.width, view.height, margin), Drawn()

    def in_sight(self, pixels: Floats) -> Mask:
        near = self.margin
        return shapes.within(pixels, (near, near), (self.view.width - near, self.view.height - near))

    def stroke(self, ends: Floats, strokes: Iterable[Stroke], painter: QPainter | None = None) -> Steps:
        painter = painter or self.painter
        for stroke in strokes:
            line = symbols.pen_of(stroke)
            if stroke.width <= 1:
                # Qt has a much faster way to draw a pen that is at most a pixel wide, which matters for many lines.
                line.setCosmetic(True)
                line.setCapStyle(Qt.PenCapStyle.FlatCap)
                line.setWidthF(stroke.width * (1 if len(ends) > 3000 else painter.deviceTransform().m11()))
            painter.setPen(line)
            painter.setBrush(Qt.BrushStyle.NoBrush)
            for path in shapes.batches(ends, self.view, _THIN_BATCH if line.widthF() <= 1 else _THICK_BATCH):
                painter.drawPath(path)
                yield

    def veil(self, ends: Floats, colour: str, depth: float, most: float) -> Steps:
        """Draw a thicket of lines on a layer of their own, so that together they are never more than `most` opaque."""
        layer = self.blank_layer()
        with QPainter(layer) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            yield from self.stroke(ends, [Stroke(colour, 1, float(np.clip(1.2 / depth, 0.04, 1)))], painter)
        self.painter.setOpacity(most)
        self.painter.drawImage(0, 0, layer)
        self.painter.setOpacity(1)

    def blank_layer(self) -> QImage:
        density = self.painter.deviceTransform().m11()
        width, height = round(self.view.width * density), round(self.view.height * density)
        layer = QImage(width, height, QImage.Format.Format_ARGB32_Premultiplied)
        layer.setDevicePixelRatio(density)
        layer.fill(Qt.GlobalColor.transparent)
        return layer

    def spots(self, points: Floats, apart: float = 6) -> list[QPointF]:
        return [QPointF(x, y) for x, y in self.pixels_apart(points, apart).tolist()]

    def pixels_apart(self, points: Floats, apart: float) -> Floats:
        """The points that show, in pixels, without those that would cover one another."""
        pixels = self.view.to_pixels(points[self.view.sees(points)])
        return pixels[shapes.distinct(pixels, apart)]
