"""The cost curve as a picture that explains itself, for paper and slides."""

from __future__ import annotations

import math

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from faircut.project.state import Curve
from faircut.text import amount, percent
from faircut_app.map.shapes import pen
from faircut_app.theme import LIGHT

SIZE = (800, 500)
_MARGIN, _PLOT_TOP, _PLOT_BOTTOM = 24, 116, 92
_Align = Qt.AlignmentFlag


class CurvePicture:
    def __init__(self, painter: QPainter, curve: Curve, current: bool) -> None:
        self.painter, self.curve, self.current = painter, curve, current
        self.sealing = curve.points[0].fair.seal_off_cost
        most = max(self.sealing, *(point.fair.cost for point in curve.points)) or 1
        power = 10.0 ** math.floor(math.log10(most / 5))
        step = next(digit * power for digit in (1, 2, 5, 10) if most / (digit * power) <= 5.001)
        self.ticks = [step * at for at in range(math.ceil(most / step - 1e-9) + 1)]
        self._font(12)
        left = _MARGIN + 8 + max(painter.fontMetrics().horizontalAdvance(amount(tick)) for tick in self.ticks)
        self.plot = QRectF(QPointF(left, _PLOT_TOP), QPointF(SIZE[0] - _MARGIN - 12, SIZE[1] - _PLOT_BOTTOM))

    def draw(self) -> None:
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self.painter.fillRect(0, 0, *SIZE, QColor(LIGHT.field))
        self._font(18, bold=True)
        self._line_of_text(16, "What each target costs" + ("" if self.current else " (out of date)"), LIGHT.text)
        self._font(12)
        self._axes()
        self._key()
        self._series(blind=True)
        self._series(blind=False)
        proved = all(plan.status == "optimal" for point in self.curve.points for plan in (point.fair, point.blind))
        hollow = "" if proved else "A hollow point is the best plan found; a cheaper one may exist. "
        self._line_of_text(SIZE[1] - 36, f"{hollow}The group-blind plan protects the same total, whoever that is.")

    def _pixel(self, target: float, cost: float) -> QPointF:
        plot = self.plot
        return QPointF(plot.left() + target * plot.width(), plot.bottom() - cost / self.ticks[-1] * plot.height())

    def _font(self, pixels: int, bold: bool = False) -> None:
        font = self.painter.font()
        font.setPixelSize(pixels)
        font.setBold(bold)
        self.painter.setFont(font)

    def _line_of_text(self, top: float, text: str, colour: str = LIGHT.muted) -> None:
        self.painter.setPen(QColor(colour))
        self.painter.drawText(QRectF(_MARGIN, top, SIZE[0] - 2 * _MARGIN, 26), _Align.AlignVCenter, text)

    def _axes(self) -> None:
        painter, goal, unit = self.painter, self.curve.goal, self.curve.network.cost_unit
        for cost in self.ticks:
            start = self._pixel(0, cost)
            painter.setPen(pen(LIGHT.line if cost else LIGHT.faint, 1))
            painter.drawLine(start, self._pixel(1, cost))
            painter.setPen(QColor(LIGHT.muted))
            box = QRectF(0, start.y() - 9, start.x() - 8, 18)
            painter.drawText(box, _Align.AlignRight | _Align.AlignVCenter, amount(cost))
        for tenth in range(11):
            foot = self._pixel(tenth / 10, 0)
            painter.drawText(QRectF(foot.x() - 24, foot.y() + 6, 48, 16), _Align.AlignCenter, percent(tenth / 10))
        self._line_of_text(_PLOT_TOP - 36, f"Cost ({unit})" if unit else "Cost", LIGHT.text)
        whom = f"every {goal.group_noun}" if goal.groups else "the people" if goal.weight else "the regions"
        box = QRectF(self.plot.left(), self.plot.bottom() + 28, self.plot.width(), 18)
        painter.drawText(box, _Align.AlignCenter, f"Target: the share of {whom} to protect")
        painter.setPen(pen(LIGHT.faint, 1.4))
        painter.drawLine(self._pixel(0, self.sealing), self._pixel(1, self.sealing))

    def _key(self) -> None:
        x, y = float(_MARGIN), 60
        entries = (
            ("Fair plan", LIGHT.accent, Qt.PenStyle.SolidLine, 2.2),
            ("Group-blind plan", LIGHT.short, Qt.PenStyle.DashLine, 2.2),
            (f"Sealing off the outbreak: {amount(self.sealing)}", LIGHT.faint, Qt.PenStyle.SolidLine, 1.4),
        )
        for title, colour, dashes, width in entries:
            line = pen(colour, width)
            line.setStyle(dashes)
            self.painter.setPen(line)
            self.painter.drawLine(QLineF(x, y, x + 26, y))
            self.painter.setPen(QColor(LIGHT.text))
            self.painter.drawText(QPointF(x + 34, y + 4), title)
            x += 58 + self.painter.fontMetrics().horizontalAdvance(title)

    def _series(self, blind: bool) -> None:
        colour, points = LIGHT.short if blind else LIGHT.accent, sorted(self.curve.points, key=lambda p: p.target)
        plans = [point.blind if blind else point.fair for point in points]
        pixels = [self._pixel(point.target, plan.cost) for point, plan in zip(points, plans, strict=True)]
        line = pen(colour, 2.2)
        line.setStyle(Qt.PenStyle.DashLine if blind else Qt.PenStyle.SolidLine)
        self.painter.setPen(line)
        self.painter.drawPolyline(pixels)
        self.painter.setPen(pen(colour, 1.4))
        for pixel, plan in zip(pixels, plans, strict=True):
            self.painter.setBrush(QColor(colour if plan.status == "optimal" else LIGHT.field))
            self.painter.drawEllipse(pixel, 3.6, 3.6)
