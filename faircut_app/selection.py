"""What can be done to the selected regions and links. One menu serves the map, the tables and the menu bar."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QInputDialog, QMenu

from faircut.model import Goal, Plan
from faircut.text import counted
from faircut_app import edits
from faircut_app.flows.link_edits import LinkEdits
from faircut_app.flows.solving import Solving
from faircut_app.map.presenter import MapPresenter
from faircut_app.widgets.basics import caption
from faircut_app.workspace import Workspace

_MOST_GROUPS_LISTED = 60


class SelectionMenu(QMenu):
    def __init__(self, space: Workspace, presenter: MapPresenter, solving: Solving) -> None:
        super().__init__("&Selection", space.window)
        self.space, self.document, self.presenter, self.solving = space, space.document, presenter, solving
        self.links = LinkEdits(space)
        self._groups = QMenu("Assign to", self)
        self.aboutToShow.connect(self.fill)
        self.deleting = QAction("Delete", self, shortcut=QKeySequence(QKeySequence.StandardKey.Delete))
        self.deleting.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.deleting.triggered.connect(lambda: self.links.delete(self.document.selected_links))
        presenter.canvas.addAction(self.deleting)

    def fill(self) -> None:
        self.clear()
        regions, links = self.document.selected_regions, self.document.selected_links
        if not regions and not links:
            self.addAction("Select regions or links on the map, or in a table").setEnabled(False)
            return
        if regions:
            self.addAction(counted(len(regions), "region")).setEnabled(False)
            self._region_actions(regions, self.document.project.goal)
            self.addSeparator()
        if links:
            self.addAction(counted(len(links), "link")).setEnabled(False)
            self._link_actions(links, self.document.project.goal)
            self.addSeparator()
        self.addAction("Zoom to", lambda: self.presenter.go_to(regions, links))
        self.addAction("Select nothing", lambda: self.document.select())

    def ask_chance(self) -> None:
        regions, goal = self.document.selected_regions, self.document.project.goal
        question = f"Least chance of protection for {counted(len(regions), 'selected region')}, in percent:"
        value, given = QInputDialog.getDouble(self.space.window, "Chance", question, 100 * goal.chance, 0, 100, 2)
        if given:
            self.document.edit_goal("Set a chance", edits.with_chance(goal, regions, round(value / 100, 4)))

    def _toggle(self, title: str, on: bool, change: Callable[[bool], Goal]) -> None:
        action = self.addAction(title, lambda: self.document.edit_goal(title, change(not on)))
        action.setCheckable(True)
        action.setChecked(on)

    def _region_actions(self, regions: frozenset[str], goal: Goal) -> None:
        document = self.document
        self._toggle("Outbreak", regions <= set(goal.outbreak), partial(edits.with_outbreak, goal, regions))
        self._toggle(
            "Must be protected", regions <= goal.locks.must_protect, partial(edits.with_protection, goal, regions)
        )

        def assign(within: Goal, name: str, overlap: bool) -> None:
            document.edit_goal("Assign to a group", edits.assigned(within, name, regions, overlap=overlap))

        self._groups.clear()
        self.addMenu(self._groups)
        for group in list(filter(edits.is_paintable, goal.groups))[:_MOST_GROUPS_LISTED]:
            self._groups.addAction(caption(group.name), partial(assign, goal, group.name, document.groups_may_overlap))
        self._groups.addSeparator()
        grown = edits.with_new_group(goal)
        self._groups.addAction(
            "A new group", partial(assign, grown, grown.groups[-1].name, document.groups_may_overlap)
        )
        self._groups.addAction("No group", partial(assign, goal, "", False))
        if document.project.settings.question == "lottery":
            self.addAction("Set their chance…", self.ask_chance)
            if regions & goal.chance_for.keys():
                common = edits.with_chance(goal, regions, None)
                self.addAction("Use the common chance", lambda: document.edit_goal("Use the common chance", common))

    def _link_actions(self, links: frozenset[int], goal: Goal) -> None:
        def locked(lock: str, on: bool) -> Goal:
            return edits.with_link_lock(goal, links, lock if on else None)

        self._toggle("Must stay open", links <= goal.locks.keep_open, partial(locked, "keep_open"))
        self._toggle("Already closed", links <= goal.locks.already_closed, partial(locked, "already_closed"))
        self.addAction("Set the cost…", lambda: self.links.ask_cost(links))
        self.addAction(self.deleting)
        answer, link = self.document.project.answer, min(links)
        if len(links) == 1 and answer and isinstance(answer.result, Plan) and link in answer.result.closed:
            pricing = self.addAction("What would keeping it open add?", lambda: self.solving.price_closure(link))
            pricing.setEnabled(not self.space.jobs.busy)
