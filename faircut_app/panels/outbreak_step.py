"""Step 2: where the disaster starts."""

from __future__ import annotations

from itertools import islice

from PySide6.QtCore import QModelIndex, QStringListModel, Qt, QTimer
from PySide6.QtGui import QKeySequence, QResizeEvent, QShortcut
from PySide6.QtWidgets import QAbstractItemView, QCompleter, QLineEdit, QListView, QListWidget, QWidget

from faircut.atlas.naming import region_names
from faircut.model import Network
from faircut.text import counted
from faircut_app import edits
from faircut_app.map.tools import MapTools, Tool
from faircut_app.panels.outbreak_rule import OutbreakRule
from faircut_app.panels.searching import folded
from faircut_app.widgets.basics import STRETCH, button, column, label, named, row, step
from faircut_app.workspace import Workspace

_MOST_MATCHES, _MOST_CHIPS, _MOST_CHIP_ROWS = 12, 300, 3


class OutbreakStep(QWidget):
    def __init__(self, space: Workspace, tools: MapTools) -> None:
        super().__init__()
        self.space, self.document, self.tools = space, space.document, tools
        self._index: tuple[Network, list[str]] | None = None
        self._matches: list[int] = []
        self._listed: object = None
        self.search, self._suggestions = QLineEdit(placeholderText="Search for a region"), QStringListModel(self)
        named(self.search, "Search for a region to add to the outbreak")
        self._completer = QCompleter(self._suggestions, self)
        self._completer.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self._completer.setWidget(self.search)
        self._completer.activated[QModelIndex].connect(lambda index: self._mark(index.row()))  # type: ignore[index]
        self.search.textEdited.connect(self._suggest)
        self.search.returnPressed.connect(self._mark_first)
        self.pick = button(
            "Pick on the map", lambda: tools.use(Tool.SELECT if tools.tool is Tool.OUTBREAK else Tool.OUTBREAK)
        )
        self.pick.setCheckable(True)
        self._clear = button("Clear", self._clear_all, "link")
        self.rule = OutbreakRule(space)
        self.from_cases = button("From cases…", self.rule.begin, "link")
        self.from_cases.setToolTip("Mark every region where a column of cases reaches a threshold.")
        self.rule.shown_changed.connect(lambda shown: self.from_cases.setVisible(not shown))
        self._count = label(role="muted", wrap=False)
        self.chips = named(QListWidget(), "Outbreak regions")
        self.chips.setObjectName("chips")
        self.chips.setFlow(QListView.Flow.LeftToRight)
        self.chips.setSpacing(2)
        self.chips.setWrapping(True)
        self.chips.setResizeMode(QListView.ResizeMode.Adjust)
        self.chips.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.chips.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.chips.setToolTip("Click a region to take it out of the outbreak.")
        self.chips.clicked.connect(self._unmark)
        for key in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace, Qt.Key.Key_Return):
            shortcut = QShortcut(QKeySequence(key), self.chips, context=Qt.ShortcutContext.WidgetShortcut)
            shortcut.activated.connect(lambda: self._unmark(self.chips.currentIndex()))
        heading = step(2, "Outbreak", STRETCH, self._count, self.from_cases, self._clear)
        self.setLayout(column(heading, row(self.search, self.pick), self.rule, self.chips, spacing=4))
        self.document.changed.connect(self._refresh)
        tools.changed.connect(lambda: self.pick.setChecked(tools.tool is Tool.OUTBREAK))

    def _clear_all(self) -> None:
        self.document.set_goal("Clear the outbreak", outbreak=(), outbreak_column=None)

    def _refresh(self) -> None:
        project = self.document.project
        outbreak, network = project.goal.outbreak, project.network
        if self._listed != (outbreak, network):
            self._listed = outbreak, network
            self._count.setText(counted(len(outbreak), "region") if outbreak else "None marked yet")
            self._clear.setVisible(bool(outbreak))
            self.chips.setVisible(bool(outbreak))
            self.chips.clear()
            names = region_names(network)
            self.chips.addItems([f"{names[at][:36]} ×" for at in network.positions(outbreak[:_MOST_CHIPS])])
            self._fit_chips()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_chips()

    def _fit_chips(self) -> None:
        """Make the list as tall as its rows, up to a few."""
        if count := self.chips.count():
            self.chips.doItemsLayout()
            first, last = (self.chips.visualItemRect(self.chips.item(at)) for at in (0, count - 1))
            pitch = first.height() + self.chips.spacing()
            self.chips.setFixedHeight(min(last.top() - first.top() + pitch, _MOST_CHIP_ROWS * pitch) + 4)

    def _suggest(self, text: str) -> None:
        network, wanted = self.document.project.network, folded(text.strip())
        if self._index is None or self._index[0].names is not network.names:
            self._index = (
                network,
                [folded(f"\n{name}\n{key}\n") for name, key in zip(network.names, network.region_ids, strict=False)],
            )
        # Whole names and ids first, then beginnings, then anything that contains the text.
        found = (
            at
            for part in (f"\n{wanted}\n", f"\n{wanted}", wanted)
            for at, entry in enumerate(self._index[1])
            if part in entry
        )
        self._matches = list(dict.fromkeys(islice(found, 3 * _MOST_MATCHES)))[:_MOST_MATCHES] if wanted else []
        names = ((network.names[at], region_names(network)[at], network.ids[at]) for at in self._matches)
        self._suggestions.setStringList(
            [title if title != name or name == key else f"{name} ({key})" for name, title, key in names]
        )
        if self._matches:
            self._completer.complete()
        else:
            self._hide_suggestions()

    def _hide_suggestions(self) -> None:
        if popup := self._completer.popup():
            popup.hide()

    def _mark_first(self) -> None:
        popup, text = self._completer.popup(), self.search.text().strip()
        if popup and popup.isVisible() and popup.selectionModel().hasSelection():
            self._mark(popup.currentIndex().row())
        elif self._matches:
            self._mark(0)
        elif text:
            self.space.banner.problem(f"No region has a name or id like {text!r}.")

    def _mark(self, match: int) -> None:
        if 0 <= match < len(self._matches):
            project = self.document.project
            region, self._matches = project.network.ids[self._matches[match]], []
            self.document.edit_goal("Mark the outbreak", edits.with_outbreak(project.goal, [region], True))
            self.tools.presenter.go_to([region], zoom=False)
            self._hide_suggestions()
            self.search.clear()

    def _unmark(self, index: QModelIndex) -> None:
        goal = self.document.project.goal
        if not index.isValid():
            return
        after = edits.with_outbreak(goal, [goal.outbreak[index.row()]], False)
        # The list is rebuilt, which must wait until it has finished with the click.
        QTimer.singleShot(0, self, lambda: self.document.edit_goal("Unmark the outbreak", after))
