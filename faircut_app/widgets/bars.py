"""A bar for each group, against its target."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import QLineF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from faircut.model import GroupOutcome
from faircut.text import amount, percent
from faircut_app.map.shapes import pen
from faircut_app.theme import current_theme
from faircut_app.widgets.basics import STRETCH, button, column, label, row, tooltip

_ROW, _FIGURES, _MOST_FOLDED, _LEAST_HIDDEN = 19, 78, 8, 3


class Bars(QWidget):
    """`chosen` carries the name of the group whose bar was clicked."""

    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.groups: Sequence[GroupOutcome] = ()
        self.setMouseTracking(True)

    def show_groups(self, groups: Sequence[GroupOutcome]) -> None:
        self.groups = groups
        self.setFixedHeight(_ROW * len(groups))
        self.setAccessibleName("; ".join(map(_described, groups[:_MOST_FOLDED])))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, metrics, middle = current_theme(), self.fontMetrics(), Qt.AlignmentFlag.AlignVCenter
        names = min(
            max((metrics.horizontalAdvance(group.name) for group in self.groups), default=0) + 12, self.width() * 0.44
        )
        counts = all(group.total < 1000 and float(group.total).is_integer() for group in self.groups)
        figures = _FIGURES if counts else _FIGURES - 28
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for at in range(event.rect().top() // _ROW, min(event.rect().bottom() // _ROW + 1, len(self.groups))):
                group, line = self.groups[at], QRectF(0, at * _ROW, self.width(), _ROW)
                painter.setPen(QColor(theme.text if group.met else theme.short))
                name = metrics.elidedText(" ".join(group.name.split()), Qt.TextElideMode.ElideRight, int(names - 8))
                painter.drawText(line, middle, name)
                figure = f"{amount(group.protected)} of {amount(group.total)}" if counts else _whole_percent(group)
                painter.setPen(QColor(theme.muted if group.met else theme.short))
                painter.drawText(line, middle | Qt.AlignmentFlag.AlignRight, figure)
                track = line.adjusted(names, 5.5, -figures, -5.5)
                painter.setPen(Qt.PenStyle.NoPen)
                for share, colour in ((1, theme.soft), (group.share, theme.accent if group.met else theme.short)):
                    painter.setBrush(QColor(colour))
                    painter.drawRoundedRect(
                        QRectF(track.left(), track.top(), share * track.width(), track.height()), 2, 2
                    )
                x = track.left() + group.target * track.width()
                for tick in (pen(theme.panel, 4), pen(theme.text, 1.6)):
                    painter.setPen(tick)
                    painter.drawLine(QLineF(x, track.top() - 2, x, track.bottom() + 2))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if group := self._group_at(event):
            self.setToolTip(tooltip(_described(group)))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if group := self._group_at(event):
            self.chosen.emit(group.name)

    def _group_at(self, event: QMouseEvent) -> GroupOutcome | None:
        at = int(event.position().y() // _ROW)
        return self.groups[at] if 0 <= at < len(self.groups) else None


def _whole_percent(group: GroupOutcome) -> str:
    """Rounded down, so that a group just short of its target never seems to meet it."""
    return f"{int(group.share * 100 + 1e-9)}%"


def _described(group: GroupOutcome) -> str:
    return (
        f"{group.name}: {amount(group.protected)} of {amount(group.total)} protected ({percent(group.share)}); "
        f"the target of {percent(group.target)} needs {amount(group.required)}"
    )


class GroupBars(QWidget):
    """The bars under a heading. Of many groups it first shows those nearest their target, or furthest below."""

    def __init__(self) -> None:
        super().__init__()
        self._all: Sequence[GroupOutcome] = ()
        self._unfolded = False
        self.bars, self.more = Bars(), button("", self._toggle, "link")
        self.more.hide()
        heading = row(label("Who is protected", "heading", wrap=False), STRETCH, label("┃ target", "muted", wrap=False))
        self.setLayout(column(heading, self.bars, self.more, spacing=4))

    def show_groups(self, groups: Sequence[GroupOutcome]) -> None:
        self._all, at_risk = groups, [group for group in groups if group.share < 1]
        safe = len(groups) - len(at_risk)
        folded = at_risk if at_risk and safe >= _LEAST_HIDDEN else groups
        more = f"The other {safe:,} are wholly protected ▸"
        if len(folded) >= _MOST_FOLDED + _LEAST_HIDDEN:
            groups = sorted(groups, key=lambda group: group.share - group.target)
            folded = sorted(folded, key=lambda group: group.share - group.target)[:_MOST_FOLDED]
            more = f"Show all {len(groups):,} groups ▸"
        self.bars.show_groups(groups if self._unfolded else folded)
        self.more.setText("Show fewer" if self._unfolded else more)
        self.more.setVisible(len(folded) < len(groups))

    def _toggle(self) -> None:
        self._unfolded = not self._unfolded
        self.show_groups(self._all)
