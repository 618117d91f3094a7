"""A small table of a column's values: which rows to use, and what each class of link costs."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, Qt
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView, QWidget
from shiboken6 import isValid

from faircut.atlas.atlas import Atlas
from faircut.linking.catalogue import classes_of, columns_of
from faircut.linking.ids import loose_key
from faircut.sources import Source
from faircut.text import listed
from faircut_app.dialogs.typed import number_text, typed_number
from faircut_app.jobs import Jobs
from faircut_app.widgets.basics import Choice, button, column, label, named, row, say, tooltip
from faircut_app.widgets.table import Index, Role

_ROOT = QModelIndex()
_CLASS, _ROWS, _COST = range(3)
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
        if role == Role.CheckStateRole and at == _CLASS:
            return Qt.CheckState.Checked if self.is_kept(name) else Qt.CheckState.Unchecked
        if role == Role.ToolTipRole and at == _CLASS and name:
            return tooltip(name)
        return _alignment(at) if role == Role.TextAlignmentRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        usual = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        if index.column() == _COST and self.is_kept(self.counts[index.row()][0]):
            return usual | Qt.ItemFlag.ItemIsEditable
        return usual | Qt.ItemFlag.ItemIsUserCheckable if index.column() == _CLASS else usual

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
        self.dataChanged.emit(self.index(0, 0), self.index(self.rowCount() - 1, _COST))


class ClassTable(QWidget):
    def __init__(self, jobs: Jobs, atlas: Atlas, layer: str, source: Source, first: str | None) -> None:
        super().__init__()
        self._jobs, self._atlas, self._layer = jobs, atlas, layer
        self._priced: str | None = None
        self.classes, self.view = Classes(self, source), named(QTableView(), "Values to use, and their costs")
        self.choice = named(Choice(self.turn_to), "Column to choose rows by")
        ruled = [*source.only, *source.leave]
        names = dict.fromkeys([*columns_of(atlas, layer), *ruled])
        self.choice.offer([("Choose a column", None), *((name, name) for name in names)])
        self.all = button("All", lambda: self.classes.tick_all(True), "link")
        self.none = button("None", lambda: self.classes.tick_all(False), "link")
        self._others = label(role="muted")
        self._set_up_view()
        self.classes.dataChanged.connect(lambda: self._arrange())
        top = row(label("Rows to use, by", wrap=False), self.choice, self.all, self.none, spacing=8)
        self.setLayout(column(top, self.view, self._others))
        self.turn_to(next(iter(ruled), first))

    def _set_up_view(self) -> None:
        view, header = self.view, self.view.horizontalHeader()
        view.setModel(self.classes)
        view.setShowGrid(False)
        view.setWordWrap(False)
        view.setTabKeyNavigation(False)
        view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        view.setEditTriggers(QAbstractItemView.EditTrigger.AllEditTriggers)
        view.verticalHeader().hide()
        view.verticalHeader().setDefaultSectionSize(24)
        header.setSectionsClickable(False)
        header.setHighlightSections(False)
        header.setSectionResizeMode(_CLASS, QHeaderView.ResizeMode.Stretch)
        header.resizeSection(_ROWS, 72)
        header.resizeSection(_COST, 112)

    def price_by(self, name: str | None) -> None:
        """Show costs beside the values of this column, or of none."""
        self._priced = name
        if name and name != self.classes.column:
            self.turn_to(name)
        else:
            self._arrange()

    def turn_to(self, name: str | None) -> None:
        def show(counts: dict[str, int]) -> None:
            if isValid(self) and self.choice.value == name:
                self.classes.show_classes(name or "", counts)
                self._arrange()

        self.choice.pick(name)
        show({})
        if name:
            atlas, layer = self._atlas, self._layer
            # A column that a newer file lacks has only the values that its rule names.
            self._jobs.start(
                "Counting", lambda _: classes_of(atlas, layer, name), show, on_error=lambda _: None, background=True
            )

    def filters(self) -> dict[str, Any]:
        only = {name: tuple(values.values()) for name, values in self.classes.only.items()}
        return {
            "only": only,
            "leave": {name: tuple(values.values()) for name, values in self.classes.leave.items() if values},
        }

    def costs(self, name: str) -> dict[str, float]:
        typed = self.classes.costs.get(name, {}).values()
        return {kind: typed_number(text, f"The cost of {kind or 'a blank'}") for kind, text in typed if text}

    def _arrange(self) -> None:
        shown = self.classes.column
        if shown == self._priced:
            self.classes.price_all()
        self.view.setColumnHidden(_COST, shown != self._priced)
        for link in (self.all, self.none):
            link.setEnabled(bool(shown))
        others = [name for rules in self.filters().values() for name in rules if name != shown]
        hint = "" if shown else "Choose a column, and untick the values whose rows you want left out."
        say(self._others, f"Rows are also chosen by {listed(dict.fromkeys(others))}." if others else hint)


def _keyed(values: Iterable[str]) -> dict[str, str]:
    return {loose_key(value): value for value in values}


def _alignment(at: int) -> Qt.AlignmentFlag:
    return Qt.AlignmentFlag.AlignVCenter | (Qt.AlignmentFlag.AlignLeft if at == _CLASS else Qt.AlignmentFlag.AlignRight)
