"""The small symbols that the map and its legend share."""

from __future__ import annotations

from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPolygonF

from faircut_app.map import colours
from faircut_app.map.look import Mark
from faircut_app.map.scene import Scene
from faircut_app.map.shapes import pen
from faircut_app.theme import DARK, Theme


def inks(scene: Scene, theme: Theme) -> tuple[str, str]:
    """The boldest ink and its casing. Polygons are light in both themes; between points the background shows."""
    on_dark = theme is DARK and not len(scene.areas.owners)
    return (colours.CASING, colours.INK) if on_dark else (colours.INK, colours.CASING)


def mark_pen(mark: Mark) -> tuple[float, float]:
    """A mark's width and opacity."""
    return 1.2 + 2.2 * mark.weight, min(0.45 + 0.7 * mark.weight, 1)


def hatching() -> QBrush:
    return QBrush(QColor(0, 0, 0, 48), Qt.BrushStyle.BDiagPattern)


def on_link(painter: QPainter, spot: QPointF, mark: Mark, inks: tuple[str, str], radius: float) -> None:
    """A no-entry sign for a closure, or a dot that grows with the chance of one."""
    ink, casing = inks
    painter.setPen(pen(casing, 1.2))
    painter.setBrush(QColor(mark.colour or ink))
    if mark.crossed:
        painter.drawEllipse(spot, radius, radius)
        painter.setPen(pen(casing, radius / 3.2))
        painter.drawLine(QLineF(spot - QPointF(radius / 2.2, 0), spot + QPointF(radius / 2.2, 0)))
    elif 0.3 < mark.weight < 1:
        painter.drawEllipse(spot, 1.4 + 4 * mark.weight, 1.4 + 4 * mark.weight)


def shield(painter: QPainter, spot: QPointF) -> None:
    corners = ((0, -8), (6.5, -5.5), (6, 2.5), (0, 8), (-6, 2.5), (-6.5, -5.5))
    painter.setPen(pen(colours.CASING, 1.3))
    painter.setBrush(QColor(colours.KEPT_OPEN))
    painter.drawPolygon(QPolygonF([spot + QPointF(*corner) for corner in corners]))


def ring(painter: QPainter, spot: QPointF, radius: float) -> None:
    painter.setPen(pen(colours.SELECTED, 2.2))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawEllipse(spot, radius, radius)
