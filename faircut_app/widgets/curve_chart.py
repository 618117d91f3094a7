"""Cost against the target, for the fair and the group-blind plan."""

from __future__ import annotations

import math
from collections.abc import Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from faircut.analysis.curve import CurvePoint
from faircut.model import Plan
from faircut_app.map.shapes import pen
from faircut_app.theme import Theme, current_theme
from faircut_app.widgets.line_chart import axis_label

# A point's position on the curve, and whether it is the group-blind plan's.
Spot = tuple[int, bool]

_LEFT, _TOP, _RIGHT, _BOTTOM = 42, 26, 16, 36


class CurveChart(QWidget):
    """A hollow point is not proved to be the cheapest. `chosen` carries a `Spot`."""

    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.points: Sequence[CurvePoint] = ()
        self.current: Spot | None = None
        self.setFixedHeight(230)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAccessibleName("Cost curve")

    def show_points(self, points: Sequence[CurvePoint], current: Spot | None) -> None:
        self.points, self.current = points, current
        self.update()

    def plan_at(self, spot: Spot) -> Plan:
        return self.points[spot[0]].blind if spot[1] else self.points[spot[0]].fair

    def pixel_of(self, spot: Spot) -> QPointF:
        return self._pixel(self.points[spot[0]].target, self.plan_at(spot).cost)

    def _axes(self) -> tuple[float, int]:
        """The cost between grid lines, and how many there are. Sealing off caps every cost, so the axis never jumps."""
        most = max((point.fair.seal_off_cost for point in self.points[:1]), default=0) or 1
        power = 10.0 ** math.floor(math.log10(most / 5))
        step = next(digit * power for digit in (1, 2, 5, 10) if most / (digit * power) <= 5.001)
        return step, math.ceil(most / step - 1e-9)

    def _pixel(self, target: float, cost: float) -> QPointF:
        step, lines = self._axes()
        plot = QRectF(self.rect()).adjusted(_LEFT, _TOP, -_RIGHT, -_BOTTOM)
        return QPointF(plot.left() + target * plot.width(), plot.bottom() - cost / (step * lines) * plot.height())

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = current_theme()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            font = painter.font()
            font.setPixelSize(11)
            painter.setFont(font)
            self._draw_axes(painter, theme)
            for blind, colour, title, x in ((True, theme.short, "Group-blind", 116), (False, theme.accent, "Fair", 52)):
                line = pen(colour, 1.8)
                line.setStyle(Qt.PenStyle.DashLine if blind else Qt.PenStyle.SolidLine)
                painter.setPen(line)
                painter.drawPolyline([self.pixel_of((at, blind)) for at in range(len(self.points))])
                painter.drawLine(QLineF(x, 9, x + 18, 9))
                painter.drawText(QPointF(x + 24, 13), title)
                painter.setPen(pen(colour, 1.3))
                for at in range(len(self.points)):
                    painter.setBrush(QColor(colour if self.plan_at((at, blind)).status == "optimal" else theme.panel))
                    painter.drawEllipse(self.pixel_of((at, blind)), 2.8, 2.8)
            if self.current:
                painter.setPen(pen(theme.text, 1.6))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawEllipse(self.pixel_of(self.current), 6.5, 6.5)

    def _draw_axes(self, painter: QPainter, theme: Theme) -> None:
        (step, lines), align = self._axes(), Qt.AlignmentFlag
        for cost in (step * at for at in range(lines + 1)):
            start = self._pixel(0, cost)
            painter.setPen(pen(theme.line, 1))
            painter.drawLine(start, self._pixel(1, cost))
            painter.setPen(QColor(theme.muted))
            painter.drawText(
                QRectF(0, start.y() - 8, _LEFT - 6, 16), align.AlignRight | align.AlignVCenter, axis_label(cost)
            )
        for quarter in range(5):
            foot = self._pixel(quarter / 4, 0)
            painter.drawText(QRectF(foot.x() - 20, foot.y() + 4, 40, 14), align.AlignCenter, f"{25 * quarter}%")
        painter.drawText(
            QRectF(_LEFT, self.height() - 16, self.width() - _LEFT - _RIGHT, 16), align.AlignCenter, "Target"
        )
        painter.drawText(QRectF(0, 1, _LEFT - 6, 16), align.AlignRight | align.AlignVCenter, "Cost")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        spots = [(at, blind) for blind in (False, True) for at in range(len(self.points))]
        if spots:
            self.chosen.emit(min(spots, key=lambda spot: QLineF(self.pixel_of(spot), event.position()).length()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        (at, blind), key = self.current or (0, False), event.key()
        if self.points and key in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            self.chosen.emit((min(max(at + (1 if key == Qt.Key.Key_Right else -1), 0), len(self.points) - 1), blind))
        elif self.points and key in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.chosen.emit((at, key == Qt.Key.Key_Down))
        else:
            super().keyPressEvent(event)
