"""A chart of a few lines, drawn alike in the window and on paper."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from faircut.text import amount
from faircut_app.map.shapes import pen
from faircut_app.theme import LIGHT, Theme, current_theme

_LEFT, _TOP, _RIGHT, _AXIS, _KEY_ROW, _PLOT = 40, 8, 16, 36, 16, 130
_MOST_KEY_WIDTH = 150


@dataclass(frozen=True)
class Line:
    """One with no label stays out of the key; one with no colour is faint, as a background to the others."""

    label: str
    values: Sequence[float]
    colour: str | None = None
    style: Qt.PenStyle = Qt.PenStyle.SolidLine


@dataclass(frozen=True)
class Chart:
    """Both axes start at zero. An axis in `%` ends at 100. `mark` is a place on the x axis to point out."""

    title: str
    x_title: str
    xs: Sequence[float]
    lines: Sequence[Line]
    x_unit: str = ""
    y_unit: str = ""
    mark: float | None = None


def draw_chart(painter: QPainter, chart: Chart, width: int, theme: Theme) -> int:
    """Returns the height that it took, which depends on the key."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    font, align = painter.font(), Qt.AlignmentFlag
    font.setPixelSize(11)
    painter.setFont(font)
    plot = QRectF(_LEFT, _TOP, width - _LEFT - _RIGHT, _PLOT)
    x_end = 100 if chart.x_unit == "%" else max(chart.xs, default=0) or 1
    highest = max((value for line in chart.lines for value in line.values), default=0) or 1
    y_step = 25 if chart.y_unit == "%" else _round_step(highest, 4)
    y_end = 100 if chart.y_unit == "%" else math.ceil(highest / y_step - 1e-9) * y_step

    def pixel(x: float, y: float) -> QPointF:
        return QPointF(plot.left() + x / x_end * plot.width(), plot.bottom() - y / y_end * plot.height())

    for y in _ticks(y_end, y_step):
        painter.setPen(pen(theme.line, 1))
        painter.drawLine(pixel(0, y), pixel(x_end, y))
        painter.setPen(QColor(theme.muted))
        box = QRectF(0, pixel(0, y).y() - 8, _LEFT - 6, 16)
        painter.drawText(box, align.AlignRight | align.AlignVCenter, axis_label(y) + chart.y_unit)
    for x in _ticks(x_end, 25 if chart.x_unit == "%" else _round_step(x_end, 6)):
        box = QRectF(pixel(x, 0).x() - 24, plot.bottom() + 4, 48, 14)
        painter.drawText(box, align.AlignCenter, axis_label(x) + chart.x_unit)
    painter.drawText(QRectF(plot.left(), plot.bottom() + 18, plot.width(), 16), align.AlignCenter, chart.x_title)
    if chart.mark is not None:
        painter.setPen(pen(theme.faint, 1))
        painter.drawLine(pixel(chart.mark, 0), pixel(chart.mark, y_end))
    # The first line ends up on top, and the faint ones below all others.
    for line in sorted(chart.lines, key=lambda line: line.colour is None)[::-1]:
        _take_pen(painter, line, theme)
        painter.drawPolyline([pixel(x, y) for x, y in zip(chart.xs, line.values, strict=True)])
    return _draw_key(painter, chart, QRectF(4, plot.bottom() + _AXIS, width - 4, _KEY_ROW), theme)


def _draw_key(painter: QPainter, chart: Chart, first_row: QRectF, theme: Theme) -> int:
    metrics, x, y = QFontMetricsF(painter.font()), first_row.left(), first_row.top()
    for line in (line for line in chart.lines if line.label):
        text = metrics.elidedText(line.label, Qt.TextElideMode.ElideRight, _MOST_KEY_WIDTH)
        needed = 24 + metrics.horizontalAdvance(text)
        if x + needed > first_row.right():
            x, y = first_row.left(), y + _KEY_ROW
        _take_pen(painter, line, theme)
        painter.drawLine(QLineF(x, y + 8, x + 19, y + 8))
        painter.setPen(QColor(theme.text))
        painter.drawText(QPointF(x + 24, y + 12), text)
        x += needed + 12
    return math.ceil(y + _KEY_ROW)


def _take_pen(painter: QPainter, line: Line, theme: Theme) -> None:
    ink = pen(theme.faint, 1, 0.55)
    if line.colour:
        ink = pen(QColor(line.colour).lighter(100 if theme is LIGHT else 150), 1.8)
    ink.setStyle(line.style)
    painter.setPen(ink)


def _round_step(span: float, most: int) -> float:
    """The smallest round step that covers `span` in at most so many."""
    power = 10.0 ** math.floor(math.log10(span / most))
    return next(digit * power for digit in (1, 2, 5, 10, 20) if digit * power * most >= span * (1 - 1e-9))


def _ticks(end: float, step: float) -> list[float]:
    return [at * step for at in range(math.floor(end / step + 1e-9) + 1)]


def axis_label(value: float) -> str:
    unit, suffix = next(((unit, s) for unit, s in ((1e9, "G"), (1e6, "M"), (1e3, "k")) if value >= unit), (1, ""))
    return amount(value / unit) + suffix


def chart_image(chart: Chart, width: int, density: int = 3) -> QImage:
    """The chart for paper."""
    image = QImage(width * density, 3 * _PLOT * density, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(density)
    image.fill(QColor(LIGHT.field))
    with QPainter(image) as painter:
        height = draw_chart(painter, chart, width, LIGHT)
    return image.copy(0, 0, image.width(), min(image.height(), height * density))


class LineChart(QWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.chart = Chart("", "", (), ())
        self.setAccessibleName(name)

    def show_chart(self, chart: Chart) -> None:
        self.chart = chart
        self.setAccessibleDescription(chart.title)
        self._fit()
        self.update()

    def _fit(self) -> None:
        scrap = QImage(1, 1, QImage.Format.Format_RGB32)
        with QPainter(scrap) as painter:
            painter.setFont(self.font())
            self.setFixedHeight(draw_chart(painter, self.chart, self.width(), LIGHT))

    def resizeEvent(self, event: object) -> None:
        self._fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            draw_chart(painter, self.chart, self.width(), current_theme())
