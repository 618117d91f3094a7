"""Keep a result under a name, and what can be done with one that is kept."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QInputDialog, QLineEdit

from faircut.errors import InputError
from faircut.model import Plan
from faircut.project.kept import KeptResult, carried_goal, suggested_name
from faircut.project.state import Project
from faircut_app.document import Shown
from faircut_app.workspace import Workspace


def keepable(project: Project, shown: Shown | None) -> KeptResult | None:
    """What is on the map as a result to keep, under a name to suggest."""
    if shown is None or shown.kept:
        return shown.kept if shown else None
    answer, subject = project.answer, shown.subject
    if answer:
        whole = KeptResult.of_answer(suggested_name(answer), project.atlas, answer)
        if subject is answer.result or subject is whole.result:
            return whole
    if isinstance(subject, Plan):
        return KeptResult.of_closures(shown.title, project.atlas, shown.goal, subject, shown.sentence or None)
    return None


class Keeping(QObject):
    """`wanted` asks for a kept result to be shown."""

    wanted = Signal(object)

    def __init__(self, space: Workspace) -> None:
        super().__init__(space.window)
        self.space, self.document = space, space.document
        self._latest: KeptResult | None = None

    def at_hand(self) -> list[KeptResult]:
        """The results that are not kept, and then those that are, the newest first."""
        project = self.document.project
        if project.answer is None:
            self._latest = None
        elif self._latest is None or self._latest.answer is not project.answer:
            self._latest = KeptResult.of_answer("Latest result", project.atlas, project.answer)
        listed = list(reversed(project.kept))
        passing: list[KeptResult] = []
        for result in filter(None, (self._latest, self.document.runner_up)):
            if not any(map(result.is_like, (*passing, *listed))):
                passing.append(result)
        return passing + listed

    def keep(self, shown: Shown | None) -> None:
        if result := keepable(self.document.project, shown):
            self.keep_result(result)

    def keep_result(self, result: KeptResult) -> None:
        project, opening = self.document.project, self.document.opening
        unnamed = result.solved and result not in project.kept
        suggestion = project.free_name(suggested_name(result.answer) if unnamed else result.name)
        name, given = QInputDialog.getText(
            self.space.window, "Keep this result", "Its name:", QLineEdit.EchoMode.Normal, suggestion
        )
        if given and self.document.opening == opening:
            # A name that is taken gets a number, so that nothing is replaced.
            result = replace(result, name=self.document.project.free_name(name.strip() or suggestion))
            self.document.set_results(kept=(*self.document.project.kept, result))
            self.space.banner.news(
                f"Kept “{result.name}”, with its inputs.", ("Compare", lambda: self.wanted.emit(result))
            )

    def rename(self, result: KeptResult, name: str) -> KeptResult:
        kept, name = self.document.project.kept, " ".join(name.split())
        if not name or any(other.name == name for other in kept if other is not result):
            raise InputError(f"There is already a result called “{name}”." if name else "A result needs a name.")
        renamed = replace(result, name=name)
        self.document.set_results(kept=tuple(renamed if other is result else other for other in kept))
        return renamed

    def delete(self, result: KeptResult) -> None:
        self.document.delete_kept(result)
        self.space.banner.news(f"Deleted “{result.name}”.", ("Undo", self.document.history.undo))

    def use_inputs(self, result: KeptResult) -> None:
        """Ask the kept result's question again, on the map as it is now."""
        project, answer = self.document.project, result.answer
        goal = carried_goal(answer.goal, project.network, result.link_numbers(project.atlas))
        settings = answer.settings if result.solved else project.settings
        self.document.edit("Use a kept result's inputs", replace(project, goal=goal, settings=settings))
        self.space.banner.news(
            f"The outbreak, groups, goal and locks are now those of “{result.name}”. The map is unchanged."
        )
