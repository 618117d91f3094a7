"""What lies over the map and does not move with it: the legend, the scale bar and the basemap's credit."""

from __future__ import annotations

import math

import numpy as np
from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QImage, QPainter

from faircut.arrays import Floats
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
    _credit_and_scale(painter, scene, look, view, theme, left)
    painter.restore()


class ScreenFurniture:
    """The same, for a canvas that repaints many times a second. The legend is drawn once for each picture."""

    def __init__(self) -> None:
        self._drawn: Drawn | None = None
        self._made_for: tuple[object, ...] = ()
        self._legend, self._box = QImage(), QRect()

    def draw(self, painter: QPainter, scene: Scene, look: Look, view: View, theme: Theme, drawn: Drawn) -> None:
        left = 0.0
        if LEGEND not in look.hidden:
            font, density = painter.font(), painter.deviceTransform().m11()
            if drawn is not self._drawn or (view.height, theme, font, density) != self._made_for:
                self._drawn, self._made_for = drawn, (view.height, theme, font, density)
                self._keep(Legend(font, look, drawn, view.height), scene, theme, density)
            painter.drawImage(self._box.topLeft(), self._legend)
            left = self._box.right()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        _credit_and_scale(painter, scene, look, view, theme, left)

    def _keep(self, legend: Legend, scene: Scene, theme: Theme, density: float) -> None:
        self._box = legend.box.toAlignedRect().adjusted(-1, -1, 1, 1)
        self._legend = QImage(self._box.size() * density, QImage.Format.Format_ARGB32_Premultiplied)
        self._legend.setDevicePixelRatio(density)
        self._legend.fill(Qt.GlobalColor.transparent)
        with QPainter(self._legend) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(-self._box.topLeft())
            legend.draw(painter, scene, theme)


def _credit_and_scale(painter: QPainter, scene: Scene, look: Look, view: View, theme: Theme, left: float) -> None:
    credit = _credit(painter, look, view, theme, left + MARGIN)
    _scale_bar(painter, scene, view, theme, max(credit + 4, MARGIN))


def keep_corners_clear(sheet: Sheet) -> list[tuple[Floats, Floats]]:
    """Write nothing where the legend and the scale bar will lie. Return their centres and half sizes."""
    width, height = sheet.view.width - 2 * sheet.margin, sheet.view.height - 2 * sheet.margin
    bar = _MOST_BAR_PIXELS + 2 * PADDING
    boxes = [QRectF(width - MARGIN - bar, height - MARGIN - _BAR_HEIGHT, bar, _BAR_HEIGHT)]
    if LEGEND not in sheet.look.hidden:
        boxes.append(Legend(sheet.painter.font(), sheet.look, sheet.drawn, height).box)
    taken = [
        (np.array([box.center().x(), box.center().y()]) + sheet.margin, np.array([box.width(), box.height()]) / 2)
        for box in boxes
    ]
    for centre, half in taken:
        sheet.room.take(centre, half)
    return taken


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
