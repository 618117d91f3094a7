"""The open project, its undo history, and what is selected and shown. Widgets only watch it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from faircut.analysis.sweep import Sweep
from faircut.analysis.whatif import Route
from faircut.model import Goal, Lottery, Plan
from faircut.project.state import Project
from faircut_app.overlay import Overlay

_UNDO_LIMIT = 500


@dataclass(frozen=True)
class Shown:
    """A result on the map, with the goal that it answers and a sentence about it."""

    title: str
    goal: Goal
    subject: Plan | Lottery | Sweep
    sentence: str = ""
    current: bool = True
    route: Route | None = None
    overlay: Overlay | None = None


class Document(QObject):
    """`replaced` means another project and `closed` none, and `opening` counts both.

    `changed` follows `replaced`, and every edit or result. `edited` comes only with an edit, an undo or a redo.
    """

    replaced = Signal()
    closed = Signal()
    edited = Signal()
    changed = Signal()
    selection_changed = Signal()
    view_changed = Signal()
    saved = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.history = QUndoStack(self)
        self.history.setUndoLimit(_UNDO_LIMIT)
        self._project: Project | None = None
        self._kept: Project | None = None
        self.path: Path | None = None
        self.loaded = False
        self.opening = 0
        self.selected_regions: frozenset[str] = frozenset()
        self.selected_links: frozenset[int] = frozenset()
        self.current_group: str | None = None
        self.groups_may_overlap = False
        self.hidden: frozenset[str] = frozenset()
        self.shown: Shown | None = None

    @property
    def project(self) -> Project:
        assert self._project is not None, "No map is open."
        return self._project

    @property
    def modified(self) -> bool:
        """Whether closing would lose work. Merely solving a sample is not worth a prompt."""
        if not self.loaded or self._kept is None:
            return self.loaded
        now, kept = self.project, self._kept
        parts = ("atlas", "sweep", "answer", "curve") if self.path else ("atlas", "sweep")
        if any(getattr(now, part) is not getattr(kept, part) for part in parts):
            return True
        return (now.goal, now.settings) != (kept.goal, kept.settings)

    def open(self, project: Project, path: Path | None = None, *, unsaved: bool = False) -> None:
        self._project, self._kept, self.path = project, None if unsaved else project, path
        self._start_afresh(loaded=True)
        self.groups_may_overlap = overlapping(project.goal)
        self.replaced.emit()
        self.changed.emit()
        self.selection_changed.emit()

    def close(self) -> None:
        """Go back to having no map. The old project stays readable, for a job that has yet to report."""
        self.path = None
        self._start_afresh(loaded=False)
        self.closed.emit()

    def _start_afresh(self, loaded: bool) -> None:
        self.loaded = loaded
        self.opening += 1
        self.history.clear()
        self.selected_regions, self.selected_links, self.hidden = frozenset(), frozenset(), frozenset()
        self.shown = self.current_group = None

    def mark_saved(self, project: Project, path: Path) -> None:
        self._kept, self.path = project, path
        self.saved.emit()

    def edit(self, title: str, project: Project, gesture: object = None) -> None:
        """Make a change that can be undone. Consecutive changes with one `gesture` are undone together."""
        now = self.project
        if project.atlas is not now.atlas or (project.goal, project.settings) != (now.goal, now.settings):
            self.history.push(_Edit(title, self, project, gesture))

    def edit_goal(self, title: str, goal: Goal, gesture: object = None) -> None:
        self.edit(title, replace(self.project, goal=goal), gesture)

    def set_goal(self, title: str, **fields: Any) -> None:
        self.edit_goal(title, replace(self.project.goal, **fields))

    def set_settings(self, title: str, **fields: Any) -> None:
        self.edit(title, replace(self.project, settings=replace(self.project.settings, **fields)))

    def set_results(self, **results: Any) -> None:
        """Results are not edits: they stay through undo, and are marked out of date as the inputs move."""
        self._project = replace(self.project, **results)
        self.changed.emit()

    def restore(self, state: Project) -> Project:
        """Take the inputs of `state`, and return the project as it was."""
        now = self.project
        if state.network.same_links(now.network):
            self._project = replace(now, atlas=state.atlas, goal=state.goal, settings=state.settings)
        else:
            # Link numbers mean something else now, so nothing that holds them may stay.
            self._project, self.selected_links, self.shown = state, frozenset(), None
            self.selected_regions = frozenset(filter(state.network.__contains__, self.selected_regions))
        self.edited.emit()
        self.changed.emit()
        return now

    def select(self, regions: Iterable[str] = (), links: Iterable[int] = ()) -> None:
        # A list or a message that was made before a layer changed may name regions or links that have gone.
        network = self.project.network
        chosen = frozenset(filter(network.__contains__, regions)), frozenset(n for n in links if n < network.link_count)
        if chosen != (self.selected_regions, self.selected_links):
            self.selected_regions, self.selected_links = chosen
            self.selection_changed.emit()

    def show(self, shown: Shown | None) -> None:
        """Put a result on the map, or with None the groups."""
        if shown != self.shown:
            self.shown = shown
            self.view_changed.emit()

    def set_visible(self, part: str, visible: bool) -> None:
        self.hidden = self.hidden - {part} if visible else self.hidden | {part}
        self.view_changed.emit()


def overlapping(goal: Goal) -> bool:
    members = [group.members for group in goal.groups]
    return sum(map(len, members)) > len(frozenset().union(*members))


class _Edit(QUndoCommand):
    """Holds the state on the other side of the edit. Projects are immutable and share what did not change."""

    def __init__(self, title: str, document: Document, state: Project, gesture: object) -> None:
        super().__init__(title)
        self.document, self.state, self.gesture = document, state, gesture

    def redo(self) -> None:
        self.state = self.document.restore(self.state)

    def undo(self) -> None:
        self.redo()

    def id(self) -> int:
        return -1 if self.gesture is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        return isinstance(other, _Edit) and other.gesture is self.gesture
