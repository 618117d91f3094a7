"""A table that reads its cells on demand, so that a hundred thousand rows cost nothing until they are seen."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QSize,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from faircut.text import amount
from faircut_app.widgets.basics import tooltip

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole

_ROOT = QModelIndex()
_ROW_PIXELS, CELL_PADDING, _WIDEST_FIGURE, _ROWS_MEASURED = 22, 12, 150, 12
# Qt takes seconds over a selection in more pieces than this.
_MOST_RANGES = 500


@dataclass(frozen=True)
class Column:
    """Each function takes a row's key. A `width` of 0 shares out the spare room. `edit` gets the typed text."""

    title: str
    value: Callable[[int], Any]
    width: int = 0
    edit: Callable[[int, str], object] | None = None
    numeric: bool = False
    written: Callable[[Any], str] | None = None
    colour: Callable[[int], str | None] | None = None
    tip: str = ""

    def text(self, key: int, exact: bool = False) -> str:
        value = self.value(key)
        if self.written:
            return self.written(value)
        if value is None or value != value:
            return ""
        return (f"{value:.15g}" if exact else amount(value)) if isinstance(value, float) else str(value)


class Rows(QAbstractTableModel):
    """`keys` has a whole number for each row, in the order shown. `refreshed` means new cells in the same rows."""

    refreshed = Signal()

    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.columns: Sequence[Column] = ()
        self.keys = np.zeros(0, dtype=np.int64)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.keys)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        if role == Role.TextAlignmentRole:
            return self._alignment(self.columns[section])
        if role == Role.ToolTipRole and self.columns[section].title:
            return tooltip(self.columns[section].title)
        return self.columns[section].title if role == Role.DisplayRole else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        column, key = self.columns[index.column()], int(self.keys[index.row()])
        if role in (Role.DisplayRole, Role.EditRole):
            return column.text(key, exact=role == Role.EditRole)
        if role == Role.ToolTipRole:
            return tooltip(text) if (text := column.tip or column.text(key)) else None
        if role == Role.DecorationRole and column.colour and (colour := column.colour(key)):
            return QColor(colour)
        return self._alignment(column) if role == Role.TextAlignmentRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        usual = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return usual | Qt.ItemFlag.ItemIsEditable if index.isValid() and self.columns[index.column()].edit else usual

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        column, key = self.columns[index.column()], int(self.keys[index.row()])
        if column.edit is None or str(value) == column.text(key, exact=True):
            return False
        column.edit(key, str(value).strip())
        return True

    @staticmethod
    def _alignment(column: Column) -> Qt.AlignmentFlag:
        return Qt.AlignmentFlag.AlignVCenter | (
            Qt.AlignmentFlag.AlignRight if column.numeric else Qt.AlignmentFlag.AlignLeft
        )


class Table(QTableView):
    """`picked` carries the keys of the rows that the user selects, and `opened` the key of a double-clicked one."""

    picked = Signal(object)
    opened = Signal(int)

    def __init__(self, *, single: bool = False, sortable: bool = True) -> None:
        super().__init__()
        self.rows = Rows(self)
        self._given = self.rows.keys
        self._quiet = False
        # PySide loads more classes on the first call of this, which would be felt when a result arrives.
        self._cells = self.viewport()
        self.setModel(self.rows)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        mode = QAbstractItemView.SelectionMode
        self.setSelectionMode(mode.SingleSelection if single else mode.ExtendedSelection)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(_ROW_PIXELS)
        self.verticalHeader().setDefaultSectionSize(_ROW_PIXELS)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setTextElideMode(Qt.TextElideMode.ElideRight)
        header.setMinimumSectionSize(24)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(sortable)
        header.setSectionsClickable(sortable)
        header.sortIndicatorChanged.connect(self._sort)
        self.selectionModel().selectionChanged.connect(self._announce)
        self.doubleClicked.connect(self._open)

    def show_rows(self, columns: Sequence[Column], keys: Iterable[int] | int) -> None:
        """Show these rows. If they are the present ones, keep their order, selection and scroll position."""
        given = np.arange(keys) if isinstance(keys, int) else np.fromiter(keys, dtype=np.int64)
        same_columns = [column.title for column in columns] == [column.title for column in self.rows.columns]
        if same_columns and np.array_equal(given, self._given):
            self.rows.columns = columns
            self._fit_figures()
            self._cells.update()
            self.rows.refreshed.emit()
            return
        self._given = given
        self._reset(columns, given)
        header = self.horizontalHeader()
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        for at, column in enumerate(() if same_columns else columns):
            header.setSectionResizeMode(
                at, QHeaderView.ResizeMode.Interactive if column.width else QHeaderView.ResizeMode.Stretch
            )
            if column.width:
                header.resizeSection(at, column.width)
        self._fit_figures()

    def _fit_figures(self) -> None:
        """A name may be shortened, but a number with its end cut off says nothing."""
        keys, header = self.rows.keys, self.horizontalHeader()
        sample = keys[:: max(len(keys) // _ROWS_MEASURED, 1)].tolist() + keys[-1:].tolist()
        for at, column in enumerate(self.rows.columns):
            if column.numeric and column.width and sample:
                longest = max((column.text(key) for key in sample), key=len)
                needed = min(self.fontMetrics().horizontalAdvance(longest) + CELL_PADDING, _WIDEST_FIGURE)
                header.resizeSection(at, max(needed, header.sectionSize(at)))

    def show_at_least(self, rows: int) -> None:
        self.setMinimumHeight(self.horizontalHeader().sizeHint().height() + rows * _ROW_PIXELS + 4)

    def sizeHint(self) -> QSize:
        """Ask for the least, so that a panel scrolls only when it must."""
        return QSize(super().sizeHint().width(), self.minimumHeight() or super().sizeHint().height())

    def picked_keys(self) -> list[int]:
        spans = (self.rows.keys[span.top() : span.bottom() + 1] for span in self.selectionModel().selection().toList())
        return [key for span in spans for key in span.tolist()]

    def pick(self, keys: Iterable[int]) -> None:
        """Select rows without announcing it, and bring the first into view."""
        chosen = np.isin(self.rows.keys, np.fromiter(keys, dtype=np.int64))
        if set(self.rows.keys[chosen].tolist()) == set(self.picked_keys()):
            return
        spans = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
        if len(spans) > _MOST_RANGES:
            self._reset(self.rows.columns, self.rows.keys[np.argsort(~chosen, kind="stable")])
            spans = np.array([[0, chosen.sum()]])
        selection = QItemSelection()
        for start, end in spans.tolist():
            selection.select(self.rows.index(start, 0), self.rows.index(end - 1, len(self.rows.columns) - 1))
        self._quiet = True
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._quiet = False
        if len(spans):
            self.scrollTo(self.rows.index(int(spans[0, 0]), max(self.columnAt(0), 0)))

    def _reset(self, columns: Sequence[Column], keys: np.ndarray) -> None:
        self.rows.beginResetModel()
        self.rows.columns, self.rows.keys = columns, keys
        self.rows.endResetModel()

    def _sort(self, section: int, order: Qt.SortOrder) -> None:
        if section < 0:
            return
        column, picked = self.rows.columns[section], self.picked_keys()

        def rank(key: int) -> tuple[int, float, str]:
            value = column.value(key)
            try:
                return (0, float(value), "") if value == value else (2, 0.0, "")
            except (TypeError, ValueError):
                return 1 if value else 2, 0.0, str(value).casefold()

        keys = sorted(self._given.tolist(), key=rank, reverse=order == Qt.SortOrder.DescendingOrder)
        self._reset(self.rows.columns, np.array(keys, dtype=np.int64))
        self.pick(picked)

    def _announce(self) -> None:
        if not self._quiet:
            self.picked.emit(self.picked_keys())

    def _open(self, index: QModelIndex) -> None:
        if not self.rows.columns[index.column()].edit:
            self.opened.emit(int(self.rows.keys[index.row()]))
