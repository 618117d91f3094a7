"""The row of the outbreak step that marks regions from a column of cases."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from faircut.errors import InputError
from faircut.linking.case_counts import case_counts
from faircut.model import Network
from faircut.project import editing
from faircut_app.columns import column_options
from faircut_app.widgets.basics import Choice, IconButton, Number, label, named, row
from faircut_app.workspace import Workspace

_SAMPLE_ROWS = 200


def case_columns(network: Network) -> list[str]:
    """The columns that start with counts or blanks, those named like cases first."""
    size = min(network.region_count, _SAMPLE_ROWS)
    start = Network(network.ids[:size], [], [], [], attributes=network.attributes.head(size))  # type: ignore[arg-type]
    names = []
    for name, cells in start.attributes.items():
        with suppress(InputError):
            case_counts(start, str(name))
            if tuple(cells) != start.ids:
                names.append(str(name))
    return sorted(names, key=lambda name: "case" not in name.casefold())


class OutbreakRule(QWidget):
    """Hidden until it is asked for, or the outbreak follows a column."""

    shown_changed = Signal(bool)

    def __init__(self, space: Workspace) -> None:
        super().__init__()
        self.space, self.document = space, space.document
        self._asked = False
        self._offered: object = None
        self.column = named(Choice(lambda _: self._mark()), "Column of cases")
        self.column.setToolTip("When its table is reloaded, the outbreak follows. A blank is no cases.")
        self.threshold = named(Number(0.01, 1e12, lambda _: self._mark()), "Fewest cases in an outbreak region")
        self.threshold.setFixedWidth(84)
        self.threshold.show_value(1)
        self.forget = IconButton("remove", "Keep these regions, and stop following the column", self._forget)
        self.setLayout(row(self.column, label("at least", wrap=False), self.threshold, self.forget))
        self.hide()
        self.document.replaced.connect(self._withdraw)
        self.document.changed.connect(self._refresh)

    def begin(self) -> None:
        if not self.document.loaded:
            return
        if not case_columns(self.document.project.network):
            self.space.banner.problem("The regions have no column of numbers. Join a table of cases first, under More.")
            return
        self._asked = True
        self._refresh()
        self.column.setFocus()

    def _withdraw(self) -> None:
        self._asked = False

    def _refresh(self) -> None:
        goal, network = self.document.project.goal, self.document.project.network
        shown = self._asked or bool(goal.outbreak_column)
        self.setVisible(shown)
        self.shown_changed.emit(shown)
        if shown and self._offered != (network, goal.outbreak_column):
            self._offered = network, goal.outbreak_column
            self.column.offer(column_options(case_columns(network), goal.outbreak_column, "Column of cases…"))
        self.column.pick(goal.outbreak_column)
        if goal.outbreak_column:
            self.threshold.show_value(goal.outbreak_at_least)

    def _mark(self) -> None:
        project, self._asked = self.document.project, True
        try:
            marked = editing.mark_outbreak(project, self.column.value, self.threshold.value()).project
        except InputError as error:
            self.space.banner.problem(str(error))
            if project.goal.outbreak_column:
                self._refresh()
        else:
            self.document.edit_goal("Mark the outbreak from cases", marked.goal)

    def _forget(self) -> None:
        self._asked = False
        self.document.edit_goal("Stop following cases", replace(self.document.project.goal, outbreak_column=None))
        self._refresh()
