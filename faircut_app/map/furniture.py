"""What lies over the map and does not move with it: the legend, the scale bar and the basemap's credit."""

from __future__ import annotations

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from faircut.text import amount
from faircut_app.map.legend import MARGIN, PADDING, Legend, card
from faircut_app.map.look import LEGEND, Look
from faircut_app.map.scene import Scene
from faircut_app.map.shapes import pen
from faircut_app.map.sheet import Drawn, Sheet
from faircut_app.map.view import View
from faircut_app.theme import Theme

_MOST_BAR_PIXELS, _BAR_HEIGHT = 130, 30


def draw_furniture(
    painter: QPainter, scene: Scene, look: Look, view: View, theme: Theme, drawn: Drawn | None = None
) -> None:
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    left = 0.0
    if LEGEND not in look.hidden:
        legend = Legend(painter.font(), look, drawn or Drawn(), view.height)
        legend.draw(painter, scene, theme)
        left = legend.box.right()
    credit = _credit(painter, look, view, theme, left + MARGIN)
    _scale_bar(painter, scene, view, theme, max(credit + 4, MARGIN))
    painter.restore()


def keep_corners_clear(sheet: Sheet) -> None:
    """Write nothing where the legend and the scale bar will lie."""
    width, height = sheet.view.width - 2 * sheet.margin, sheet.view.height - 2 * sheet.margin
    bar = _MOST_BAR_PIXELS + 2 * PADDING
    boxes = [QRectF(width - MARGIN - bar, height - MARGIN - _BAR_HEIGHT, bar, _BAR_HEIGHT)]
    if LEGEND not in sheet.look.hidden:
        boxes.append(Legend(sheet.painter.font(), sheet.look, sheet.drawn, height).box)
    for box in boxes:
        centre = np.array([box.center().x(), box.center().y()]) + sheet.margin
        sheet.room.take(centre, np.array([box.width(), box.height()]) / 2)


def _sized(painter: QPainter, pixels: int) -> QFontMetricsF:
    font = QFont(painter.font())
    font.setPixelSize(pixels)
    font.setBold(False)
    painter.setFont(font)
    return QFontMetricsF(font)


def _credit(painter: QPainter, look: Look, view: View, theme: Theme, left: float) -> float:
    """The basemap's attribution, in full and whatever else is hidden. Return its height."""
    if not look.basemap or not look.basemap.attribution:
        return 0
    flags = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom | Qt.TextFlag.TextWordWrap
    room = QRectF(left, 0, view.width - left - 4, view.height - 1)
    box = _sized(painter, 10).boundingRect(room, flags, look.basemap.attribution).adjusted(-4, -1, 4, 1)
    painter.fillRect(box, QColor(theme.field))
    painter.setPen(QColor(theme.text))
    painter.drawText(room, flags, look.basemap.attribution)
    return box.height()


def scale_length(scene: Scene, view: View) -> tuple[float, float] | None:
    """A round distance in metres and its length in pixels, true at the centre of the view."""
    metres_a_pixel = scene.projection.metres_a_unit(view.x, view.y, 10 / view.scale) / view.scale
    if not 0 < metres_a_pixel < math.inf:
        return None
    most = metres_a_pixel * _MOST_BAR_PIXELS
    power = 10.0 ** math.floor(math.log10(most))
    metres = max(digit * power for digit in (1, 2, 5) if digit * power <= most * (1 + 1e-9))
    return metres, metres / metres_a_pixel


def _scale_bar(painter: QPainter, scene: Scene, view: View, theme: Theme, above: float) -> None:
    if (length := scale_length(scene, view)) is None:
        return
    metres, pixels = length
    width = pixels + 2 * PADDING
    box = QRectF(view.width - MARGIN - width, view.height - above - _BAR_HEIGHT, width, _BAR_HEIGHT)
    card(painter, box, theme)
    left, right, y = box.left() + PADDING, box.right() - PADDING, box.bottom() - 7
    painter.setPen(pen(theme.text, 1.2))
    painter.drawPolyline([QPointF(left, y - 4), QPointF(left, y), QPointF(right, y), QPointF(right, y - 4)])
    text = f"{amount(metres / 1000)} km" if metres >= 1000 else f"{amount(metres)} m"
    _sized(painter, 11)
    painter.drawText(box.adjusted(0, 2, 0, -10), Qt.AlignmentFlag.AlignCenter, text)
