"""A table whose long names take more lines, since any part of a name may be what tells it from the next."""

from __future__ import annotations

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QResizeEvent

from faircut_app.widgets.table import CELL_PADDING, Table

_MOST_LINES = 4


class WrappingTable(Table):
    """Only the rows in sight are measured, so a long list costs no more than a short one."""

    def __init__(self) -> None:
        super().__init__()
        self.setWordWrap(True)
        self._fitting = QTimer(self, singleShot=True, interval=0)
        self._fitting.timeout.connect(self._fit_rows)
        for signal in (
            self.rows.modelReset,
            self.rows.refreshed,
            self.verticalScrollBar().valueChanged,
            self.horizontalHeader().sectionResized,
        ):
            signal.connect(lambda *_: self._fitting.start())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fitting.start()

    def _fit_rows(self) -> None:
        row, bar = max(self.rowAt(0), 0), self.verticalScrollBar()
        at_the_end = 0 < bar.value() == bar.maximum()
        while row < len(self.rows.keys) and self.rowViewportPosition(row) < self.height():
            self.setRowHeight(row, self._height_of(int(self.rows.keys[row])))
            row += 1
        if at_the_end:
            self.scrollToBottom()

    def _height_of(self, key: int) -> int:
        metrics, lines = self.fontMetrics(), 1
        for at, column in enumerate(self.rows.columns):
            if not column.numeric:
                room = self.columnWidth(at) - CELL_PADDING
                box = metrics.boundingRect(0, 0, room, 0, Qt.TextFlag.TextWordWrap, column.text(key))
                lines = max(lines, round(box.height() / metrics.lineSpacing()))
        return self.verticalHeader().defaultSectionSize() + (min(lines, _MOST_LINES) - 1) * metrics.lineSpacing()
