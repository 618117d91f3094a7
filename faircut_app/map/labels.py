"""Names on the map, wherever there is room for them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPainterPath

from faircut.arrays import Floats
from faircut_app.map.look import Look
from faircut_app.map.scene import Scene
from faircut_app.map.shapes import pen
from faircut_app.map.view import View

_MOST_LABELS, _MOST_NAMED_DOTS, _MOST_NAMED_GROUPS, _MOST_LETTERS = 120, 40, 60, 28


def draw_labels(painter: QPainter, scene: Scene, look: Look, view: View, ink: str, casing: str) -> Iterator[None]:
    """Groups first, then regions from the largest. No label covers another, or a closure."""
    crossed = [scene.places[mark.links[scene.crossings[mark.links]][:400]] for mark in look.marks if mark.crossed]
    spots = view.to_pixels(np.vstack([np.zeros((0, 2)), *crossed, scene.anchors[look.locked[:400]]]))
    writer = _Writer(painter, np.hstack([spots - 7, spots + 7]), ink, casing)
    anchors = view.to_pixels(scene.anchors[: len(look.fill)])
    seen = np.asarray(((anchors > 0) & (anchors < [view.width, view.height])).all(axis=1))
    groups = look.group_labels if len(look.group_labels) <= _MOST_NAMED_GROUPS else []
    for name, regions in sorted(groups, key=lambda group: -len(group[1])):
        points = anchors[regions[seen[regions]]]
        if len(points) and (len(scene.areas.owners) or len(groups) <= 12):
            middle = (points.min(axis=0) + points.max(axis=0)) / 2
            for point in points[np.argsort(np.hypot(*(points - middle).T))[:4]]:
                if writer.write(name.upper(), point, bold=True):
                    break
        yield
    areas = scene.areas
    widths = (areas.bounds[:, 2] - areas.bounds[:, 0]) * view.scale
    roomy = np.flatnonzero(seen[areas.owners] & (widths > 80))
    for at in roomy[np.sort(np.unique(areas.owners[roomy], return_index=True)[1])][:_MOST_LABELS].tolist():
        region = int(areas.owners[at])
        dark = QColor(look.swatches[look.fill[region]].colour).lightness() < 115
        writer.write(look.names[region], anchors[region], room=0.7 * widths[at], inverse=dark)
        yield
    dots = scene.dot_owners[seen[scene.dot_owners]]
    if len(dots) > _MOST_NAMED_DOTS:
        dots = dots[np.array([swatch.bold for swatch in look.swatches])[look.fill[dots]]]
    for region in dots.tolist() if len(dots) <= _MOST_NAMED_DOTS else []:
        writer.write(look.names[region], anchors[region] - [0, 16])
        yield


class _Writer:
    def __init__(self, painter: QPainter, taken: Floats, ink: str, casing: str) -> None:
        self.painter, self.taken, self.inks = painter, taken, (ink, casing)

    def write(
        self, text: str, centre: Floats, *, bold: bool = False, room: float = np.inf, inverse: bool = False
    ) -> bool:
        """Write a label if it fits, and say whether it did."""
        text = " ".join(text.split())
        text = text if len(text) <= _MOST_LETTERS else text[: _MOST_LETTERS - 1] + "…"
        font = QFont(self.painter.font())
        font.setPixelSize(11 if bold else 10)
        font.setBold(bold)
        metrics = QFontMetricsF(font)
        half = np.array([metrics.horizontalAdvance(text) / 2, metrics.height() / 2])
        low, high = centre - half - 1, centre + half + 1
        if 2 * half[0] > room or ((self.taken[:, :2] < high) & (self.taken[:, 2:] > low)).all(axis=1).any():
            return False
        self.taken = np.vstack([self.taken, [*low, *high]])
        ink, casing = self.inks[::-1] if inverse else self.inks
        box, path = QRectF(QPointF(*(centre - half)), QPointF(*(centre + half))), QPainterPath()
        path.addText(QPointF(box.left(), box.top() + metrics.ascent()), font, text)
        self.painter.strokePath(path, pen(casing, 2.6, 0.75 if bold else 0.3))
        colour = QColor(ink)
        colour.setAlphaF(0.85 if bold or inverse else 0.7)
        self.painter.fillPath(path, colour)
        return True
