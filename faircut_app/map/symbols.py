"""The pens and small symbols that the map and its legend share."""

from __future__ import annotations

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QPainter, QPen, QPolygonF

from faircut_app.map import colours
from faircut_app.map.look import Look
from faircut_app.map.scene import Scene
from faircut_app.map.shapes import pen
from faircut_app.map.styles import Stroke, Swatch
from faircut_app.theme import DARK, Theme

BADGE_RADIUS = 8


def inks(scene: Scene, look: Look, theme: Theme) -> tuple[str, str]:
    """The boldest ink and its casing. Polygons are light in both themes; between points the background shows."""
    on_dark = theme is DARK and not len(scene.areas.owners)
    return (colours.CASING, colours.INK) if on_dark else (colours.INK, colours.CASING)


def pen_of(stroke: Stroke) -> QPen:
    line = pen(stroke.colour, stroke.width, stroke.opacity)
    if stroke.dashes:
        line.setCapStyle(Qt.PenCapStyle.FlatCap)
        line.setDashPattern([length / max(stroke.width, 1) for length in stroke.dashes])
    return line


def fill_of(swatch: Swatch, look: Look) -> QColor:
    """A basemap shows through the regions."""
    colour = QColor(swatch.colour)
    if look.basemap:
        colour.setAlphaF(0.72 if swatch.bold else 0.5)
    return colour


def hatching() -> QBrush:
    return QBrush(QColor(0, 0, 0, 48), Qt.BrushStyle.BDiagPattern)


def dot(painter: QPainter, spot: QPointF, colour: str, casing: str, radius: float) -> None:
    painter.setPen(pen(casing, 1.1))
    painter.setBrush(QColor(colour))
    painter.drawEllipse(spot, radius, radius)


def no_entry(painter: QPainter, spot: QPointF, colour: str, casing: str, radius: float) -> None:
    dot(painter, spot, colour, casing, radius)
    painter.setPen(pen(casing, radius / 3.2))
    painter.drawLine(QLineF(spot - QPointF(radius / 2.2, 0), spot + QPointF(radius / 2.2, 0)))


def badge_half_width(number: int) -> float:
    return max(BADGE_RADIUS, 3.4 * len(str(number)) + 2.5)


def badge(painter: QPainter, spot: QPointF, number: int, colour: str, casing: str, solid: bool = True) -> None:
    """A closure's number. One that is only likely is hollow."""
    paper, ink = (colour, casing) if solid else (casing, colour)
    half = QPointF(badge_half_width(number), BADGE_RADIUS)
    box, font = QRectF(spot - half, spot + half), QFont(painter.font())
    painter.save()
    painter.setPen(pen(ink, 1.2))
    painter.setBrush(QColor(paper))
    painter.drawRoundedRect(box, BADGE_RADIUS, BADGE_RADIUS)
    font.setPixelSize(10)
    font.setBold(True)
    painter.setFont(font)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, str(number))
    painter.restore()


def shield(painter: QPainter, spot: QPointF) -> None:
    corners = ((0, -8), (6.5, -5.5), (6, 2.5), (0, 8), (-6, 2.5), (-6.5, -5.5))
    painter.setPen(pen(colours.CASING, 1.3))
    painter.setBrush(QColor(colours.KEPT_OPEN))
    painter.drawPolygon(QPolygonF([spot + QPointF(*corner) for corner in corners]))


def ring(painter: QPainter, spot: QPointF, radius: float, colour: str = colours.SELECTED) -> None:
    painter.setPen(pen(colour, 2.2))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawEllipse(spot, radius, radius)
