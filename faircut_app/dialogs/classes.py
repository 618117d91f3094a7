"""A column's values, with their ticks and typed costs, as a table's model."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, Qt

from faircut.linking.ids import loose_key
from faircut.sources import Source
from faircut_app.dialogs.typed import number_text
from faircut_app.widgets.basics import tooltip
from faircut_app.widgets.table import Index, Role

_ROOT = QModelIndex()
CLASS, ROWS, COST = range(3)
_TITLES = ("Value", "Rows", "Cost of closing")


class Classes(QAbstractTableModel):
    """The values of one `column`. The ticks and typed costs of other columns are remembered.

    A column's rule lists what is kept (`only`) or what is left out (`leave`), which decides the fate of a value
    that first turns up in a later file.
    """

    def __init__(self, parent: QObject, source: Source) -> None:
        super().__init__(parent)
        self.only, self.leave = (
            {name: _keyed(values) for name, values in rules.items()} for rules in (source.only, source.leave)
        )
        self.column = ""
        self.counts: list[tuple[str, int | None]] = []
        self.costs: dict[str, dict[str, tuple[str, str]]] = {}
        if priced := getattr(source, "cost_by", None):
            costs = getattr(source, "cost_for", {})
            self.costs[priced] = {loose_key(name): (name, number_text(cost)) for name, cost in costs.items()}

    def show_classes(self, name: str, counts: dict[str, int]) -> None:
        """Values that a rule names are listed even if no row has them now."""
        self.beginResetModel()
        present = _keyed(counts)
        absent = [
            value for key, value in (self.only.get(name, {}) | self.leave.get(name, {})).items() if key not in present
        ]
        self.column, self.counts = name, [*counts.items(), *((value, None) for value in absent)]
        self.endResetModel()

    def price_all(self) -> None:
        """Start each kept class that has no cost at 1. One that is left out gets no cost that nobody has seen."""
        costs = self.costs.setdefault(self.column, {})
        for name, _ in self.counts:
            if self.is_kept(name):
                costs.setdefault(loose_key(name), (name, "1"))

    def tick_all(self, on: bool) -> None:
        self.leave.pop(self.column, None)
        self.only.pop(self.column, None)
        if not on:
            self.only[self.column] = {}
        self._announce()

    def is_kept(self, name: str) -> bool:
        key = loose_key(name)
        return key in self.only.get(self.column, [key]) and key not in self.leave.get(self.column, ())

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.counts)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(_TITLES)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role == Role.TextAlignmentRole:
            return _alignment(section)
        return _TITLES[section] if role == Role.DisplayRole and orientation == Qt.Orientation.Horizontal else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        (name, count), at = self.counts[index.row()], index.column()
        if role in (Role.DisplayRole, Role.EditRole):
            cost = self.costs.get(self.column, {}).get(loose_key(name), (name, ""))[1]
            return (name or "(blank)", "" if count is None else f"{count:,}", cost if self.is_kept(name) else "")[at]
        if role == Role.CheckStateRole and at == CLASS:
            return Qt.CheckState.Checked if self.is_kept(name) else Qt.CheckState.Unchecked
        if role == Role.ToolTipRole and at == CLASS and name:
            return tooltip(name)
        return _alignment(at) if role == Role.TextAlignmentRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        usual = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        if index.column() == COST and self.is_kept(self.counts[index.row()][0]):
            return usual | Qt.ItemFlag.ItemIsEditable
        return usual | Qt.ItemFlag.ItemIsUserCheckable if index.column() == CLASS else usual

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        name = self.counts[index.row()][0]
        key = loose_key(name)
        if role == Role.EditRole:
            self.costs.setdefault(self.column, {})[key] = (name, str(value).strip())
        elif Qt.CheckState(value) == Qt.CheckState.Checked:
            self.leave.get(self.column, {}).pop(key, None)
            self.only.get(self.column, {})[key] = name
        elif self.column in self.only:
            self.only[self.column].pop(key, None)
        else:
            self.leave.setdefault(self.column, {})[key] = name
        self._announce()
        return True

    def _announce(self) -> None:
        self.dataChanged.emit(self.index(0, 0), self.index(self.rowCount() - 1, COST))


def _keyed(values: Iterable[str]) -> dict[str, str]:
    return {loose_key(value): value for value in values}


def _alignment(at: int) -> Qt.AlignmentFlag:
    return Qt.AlignmentFlag.AlignVCenter | (Qt.AlignmentFlag.AlignLeft if at == CLASS else Qt.AlignmentFlag.AlignRight)
