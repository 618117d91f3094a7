"""The open project, its undo history, and what is selected and shown. Widgets only watch it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from faircut.analysis.answer import Answer
from faircut.analysis.sweep import Sweep
from faircut.analysis.whatif import Route
from faircut.model import Goal, Lottery, Plan
from faircut.project.kept import KeptResult, suggested_name
from faircut.project.sketch import Sketch
from faircut.project.state import RESULTS, Project
from faircut_app.overlay import Overlay

_UNDO_LIMIT = 500
# The fields of a project that edits change, and that undo brings back.
_INPUTS = ("atlas", "goal", "settings", "spread_setup", "what_if", "cover")
# On a sample, a solve that took less than this is not worth a prompt to save.
_QUICK_SECONDS = 10.0


@dataclass(frozen=True)
class Shown:
    """A result on the map, with the goal that it answers and a sentence about it. It may be a `kept` one."""

    title: str
    goal: Goal
    subject: Plan | Lottery | Sweep
    sentence: str = ""
    current: bool = True
    route: Route | None = None
    overlay: Overlay | None = None
    kept: KeptResult | None = None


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
        self._saved: Project | None = None
        self.runner_up: KeptResult | None = None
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
        if not self.loaded or self._saved is None:
            return self.loaded
        now, saved = self.project, self._saved
        if _inputs_differ(now, saved) or now.kept != saved.kept:
            return True
        changed = {part for part in RESULTS if getattr(now, part) is not getattr(saved, part)}
        answer = now.answer
        hard_won = answer is not None and (answer.draw_seed is not None or answer.result.seconds > _QUICK_SECONDS)
        return bool(changed if self.path or hard_won else changed & {"sweep"})

    def open(self, project: Project, path: Path | None = None, *, unsaved: bool = False) -> None:
        self._project, self._saved, self.path = project, None if unsaved else project, path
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
        self.shown = self.current_group = self.runner_up = None

    def mark_saved(self, project: Project, path: Path) -> None:
        self._saved, self.path = project, path
        self.saved.emit()

    def edit(self, title: str, project: Project, gesture: object = None) -> None:
        """Make a change that can be undone. Consecutive changes with one `gesture` are undone together."""
        if _inputs_differ(project, self.project):
            self.history.push(_Edit(title, self, project, gesture))

    def edit_goal(self, title: str, goal: Goal, gesture: object = None) -> None:
        self.edit(title, replace(self.project, goal=goal), gesture)

    def set_goal(self, title: str, **fields: Any) -> None:
        self.edit_goal(title, replace(self.project.goal, **fields))

    def set_settings(self, title: str, **fields: Any) -> None:
        self.edit(title, replace(self.project, settings=replace(self.project.settings, **fields)))

    def set_what_if(self, title: str, sketch: Sketch | None) -> None:
        self.edit(title, replace(self.project, what_if=sketch))

    def set_results(self, **results: Any) -> None:
        """Results are not edits: they stay through undo, and are marked out of date as the inputs move."""
        self._move_to(replace(self.project, **results))
        self.changed.emit()

    def delete_kept(self, result: KeptResult) -> None:
        self.history.push(_Deletion(self, result))

    def restore(self, state: Project) -> Project:
        """Take the inputs of `state`, and return the project as it was."""
        now = self.project
        if state.network.same_links(now.network):
            self._move_to(replace(now, **{part: getattr(state, part) for part in _INPUTS}))
        else:
            # Link numbers mean something else now, so nothing that holds them may stay.
            self._move_to(replace(state, kept=now.kept))
            self.selected_links, self.shown = frozenset(), None
            self.selected_regions = frozenset(filter(state.network.__contains__, self.selected_regions))
        self.edited.emit()
        self.changed.emit()
        return now

    def _move_to(self, project: Project) -> None:
        """An answer that makes way stays at hand as the `runner_up`. A draw is a record, so it is kept for good."""
        before, answer = self.project, self.project.answer
        if answer and not (project.answer and _extends(project.answer, answer)):
            leaving = KeptResult.of_answer("Previous result", before.atlas, answer)
            if answer.draw_seed is None:
                self.runner_up = leaving
            elif not any(map(leaving.is_like, project.kept)):
                draw = replace(leaving, name=project.free_name(suggested_name(answer)))
                project = replace(project, kept=(*project.kept, draw))
        self._project = project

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


def _extends(later: Answer, earlier: Answer) -> bool:
    """Whether the later answer only adds to the earlier, as a first draw or the price of fairness does."""
    return later.result is earlier.result and earlier.draw_seed in (None, later.draw_seed)


def _inputs_differ(one: Project, other: Project) -> bool:
    return any(getattr(one, part) != getattr(other, part) for part in _INPUTS)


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


class _Deletion(QUndoCommand):
    """Keeping a result is no step of the history, or undoing an earlier edit would take the result with it."""

    def __init__(self, document: Document, result: KeptResult) -> None:
        super().__init__("Delete a kept result")
        self.document, self.result, self.place = document, result, 0

    def redo(self) -> None:
        kept = self.document.project.kept
        # It may have been renamed between an undo and this redo.
        self.place = kept.index(self.result) if self.result in kept else self.place
        self.result = kept[self.place]
        self._set(*kept[: self.place], *kept[self.place + 1 :])

    def undo(self) -> None:
        project = self.document.project
        if (name := project.free_name(self.result.name)) != self.result.name:
            self.result = replace(self.result, name=name)
        self._set(*project.kept[: self.place], self.result, *project.kept[self.place :])

    def _set(self, *kept: KeptResult) -> None:
        self.document.edited.emit()
        self.document.set_results(kept=kept)
