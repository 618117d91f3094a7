"""The legend and the scale bar."""

from __future__ import annotations

import math

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from faircut.text import amount
from faircut_app.map import symbols
from faircut_app.map.look import LEGEND, Look, Mark, Swatch, layer_part
from faircut_app.map.scene import Scene
from faircut_app.map.shapes import pen
from faircut_app.map.view import View
from faircut_app.theme import Theme

_MARGIN, _PADDING, _LINE, _SAMPLE, _MOST_TEXT = 12, 9, 18, 30, 230
_MOST_BAR_PIXELS = 130
_OPEN, _LOCKED = "Open link", "Must be protected"


def draw_furniture(painter: QPainter, scene: Scene, look: Look, view: View, theme: Theme) -> None:
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    font = QFont(painter.font())
    font.setPixelSize(11)
    painter.setFont(font)
    if LEGEND not in look.hidden:
        _legend(painter, scene, look, view, theme)
    _scale_bar(painter, scene, view, theme)
    painter.restore()


def _card(painter: QPainter, box: QRectF, theme: Theme) -> None:
    paper = QColor(theme.field)
    paper.setAlphaF(0.93)
    painter.setPen(pen(theme.line, 1))
    painter.setBrush(paper)
    painter.drawRoundedRect(box, 5, 5)


def _entries(scene: Scene, look: Look) -> list[tuple[str, Swatch | Mark | None]]:
    parts: list[Swatch | Mark] = [*look.legend_swatches(), *look.marks]
    entries: list[tuple[str, Swatch | Mark | None]] = [(part.label, part) for part in parts if part.label]
    entries += [(_LOCKED, None)] * bool(len(look.locked))
    return entries + [(_OPEN, None)] * any(layer_part(layer.name) not in look.hidden for layer in scene.atlas.layers)


def _legend_size(font: QFont, scene: Scene, look: Look) -> tuple[float, float]:
    """The legend's width and height, with its margin."""
    font = QFont(font)
    font.setPixelSize(11)
    entries = _entries(scene, look)
    widths = [_SAMPLE + QFontMetricsF(font).horizontalAdvance(text) for text, _ in entries]
    font.setBold(True)
    width = min(max([*widths, QFontMetricsF(font).horizontalAdvance(look.title)]) + 2, _SAMPLE + _MOST_TEXT)
    return width + 2 * _PADDING + _MARGIN, (len(entries) + bool(look.title)) * _LINE + 2 * _PADDING - 4 + _MARGIN


def _legend(painter: QPainter, scene: Scene, look: Look, view: View, theme: Theme) -> None:
    if not (entries := _entries(scene, look)):
        return
    plain, (width, height) = QFont(painter.font()), _legend_size(painter.font(), scene, look)
    box = QRectF(_MARGIN, view.height - height, width - _MARGIN, height - _MARGIN)
    _card(painter, box, theme)
    line = QRectF(box.left() + _PADDING, box.top() + _PADDING - 2, box.width() - 2 * _PADDING, _LINE)

    def write(text: str, indent: float, bold: bool = False) -> None:
        font = QFont(plain)
        font.setBold(bold)
        painter.setFont(font)
        painter.setPen(QColor(theme.text))
        text = QFontMetricsF(font).elidedText(
            " ".join(text.split()), Qt.TextElideMode.ElideRight, line.width() - indent
        )
        painter.drawText(line.adjusted(indent, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, text)
        line.translate(0, _LINE)

    if look.title:
        write(look.title, 0, bold=True)
    for text, part in entries:
        _sample(painter, QRectF(line.left(), line.top() + 3, _SAMPLE - 8, _LINE - 6), text, part, scene, theme)
        write(text, _SAMPLE)


def _sample(painter: QPainter, box: QRectF, text: str, part: Swatch | Mark | None, scene: Scene, theme: Theme) -> None:
    ink, casing = symbols.inks(scene, theme)
    across = QLineF(box.left() + 1, box.center().y(), box.right() - 1, box.center().y())
    if isinstance(part, Swatch):
        painter.setPen(pen(theme.edge, 0.8))
        for brush in [QColor(part.colour), *[symbols.hatching()] * part.hatched]:
            painter.setBrush(brush)
            painter.drawRoundedRect(box, 2, 2)
    elif isinstance(part, Mark):
        width, opacity = symbols.mark_pen(part)
        for line in (pen(casing, width + 2.2, 0.9), pen(part.colour or ink, width, opacity)):
            painter.setPen(line)
            painter.drawLine(across)
        symbols.on_link(painter, box.center(), part, (ink, casing), 6)
    elif text == _LOCKED:
        symbols.shield(painter, box.center())
    else:
        painter.setPen(pen(theme.faint, 1))
        painter.drawLine(across)
        if scene.crossings.any():
            painter.setPen(pen(theme.muted, 3.5))
            painter.drawPoint(box.center())


def scale_length(scene: Scene, view: View) -> tuple[float, float] | None:
    """A round distance in metres and its length in pixels, true at the centre of the view."""
    metres_a_pixel = scene.projection.metres_a_unit(view.x, view.y, 10 / view.scale) / view.scale
    if not 0 < metres_a_pixel < math.inf:
        return None
    most = metres_a_pixel * _MOST_BAR_PIXELS
    power = 10.0 ** math.floor(math.log10(most))
    metres = max(digit * power for digit in (1, 2, 5) if digit * power <= most * (1 + 1e-9))
    return metres, metres / metres_a_pixel


def _scale_bar(painter: QPainter, scene: Scene, view: View, theme: Theme) -> None:
    if (length := scale_length(scene, view)) is None:
        return
    metres, pixels = length
    box = QRectF(view.width - _MARGIN - pixels - 2 * _PADDING, view.height - _MARGIN - 30, pixels + 2 * _PADDING, 30)
    _card(painter, box, theme)
    left, right, y = box.left() + _PADDING, box.right() - _PADDING, box.bottom() - 7
    painter.setPen(pen(theme.text, 1.2))
    painter.drawPolyline([QPointF(left, y - 4), QPointF(left, y), QPointF(right, y), QPointF(right, y - 4)])
    text = f"{amount(metres / 1000)} km" if metres >= 1000 else f"{amount(metres)} m"
    painter.drawText(box.adjusted(0, 2, 0, -10), Qt.AlignmentFlag.AlignCenter, text)
