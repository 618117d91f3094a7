"""A small table of a column's values: which rows to use, and what each class of link costs."""

from __future__ import annotations

from typing import Any

from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView, QWidget
from shiboken6 import isValid

from faircut.atlas.atlas import Atlas
from faircut.linking.catalogue import classes_of, columns_of
from faircut.sources import LinkSource, Source
from faircut.text import listed
from faircut_app.dialogs.classes import CLASS, COST, ROWS, Classes
from faircut_app.dialogs.typed import typed_number
from faircut_app.jobs import Jobs
from faircut_app.widgets.basics import Choice, button, column, label, named, row, say

_LEFT_OUT = {True: "Nothing spreads along the rows that you untick.", False: "Unticked rows are left out."}


class ClassTable(QWidget):
    def __init__(self, jobs: Jobs, atlas: Atlas, layer: str, source: Source, first: str | None) -> None:
        super().__init__()
        self._jobs, self._atlas, self._layer = jobs, atlas, layer
        self._of_links = isinstance(source, LinkSource)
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
        header.setSectionResizeMode(CLASS, QHeaderView.ResizeMode.Stretch)
        header.resizeSection(ROWS, 72)
        header.resizeSection(COST, 112)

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
        self.view.setColumnHidden(COST, shown != self._priced)
        for link in (self.all, self.none):
            link.setEnabled(bool(shown))
        others = [name for rules in self.filters().values() for name in rules if name != shown]
        hint = _LEFT_OUT[self._of_links] if shown else "Choose a column, and untick the values to leave out."
        say(self._others, f"Rows are also chosen by {listed(dict.fromkeys(others))}." if others else hint)
