"""What is added to an answer afterwards: the price of fairness, other plans and a backup line."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from faircut.analysis.answer import Answer, with_alternatives, with_backup, with_comparison, with_steps
from faircut.control import Control
from faircut.errors import Cancelled, FairCutError
from faircut.model import Plan
from faircut_app.jobs import Job
from faircut_app.workspace import Workspace

# Nobody asked for the next steps, so they may not keep the computer busy for long.
_STEPS_SECONDS = 10.0


class FollowUps(QObject):
    changed = Signal()

    def __init__(self, space: Workspace) -> None:
        super().__init__(space.window)
        self.space, self.document = space, space.document
        self._following: dict[str, Job] = {}
        self.document.replaced.connect(self.stop)
        self.document.closed.connect(self.stop)

    def is_finding(self, part: str) -> bool:
        """Whether this field of the answer is being worked out in the background."""
        return part in self._following

    def compare(self) -> None:
        """Add the price of fairness to the answer, in the background so that the next solve need not wait."""
        self._follow_up("comparison", "Comparing", with_comparison)

    def find_steps(self) -> None:
        self._follow_up(
            "steps",
            "Finding the next steps",
            lambda given, control: with_steps(given, control=control.within(_STEPS_SECONDS)),
        )

    def find_alternatives(self, count: int, within: float) -> None:
        """This one was asked for, so it shows its progress, and Stop keeps the plans found so far."""
        if (given := self.document.project.answer) is not None:
            self.space.jobs.start(
                "Looking for other plans",
                lambda job: with_alternatives(given, count, within, job.control),
                lambda extended: self._add("alternatives", extended),
            )

    def find_backup(self) -> None:
        if (given := self.document.project.answer) is not None:
            self.space.jobs.start(
                "Looking for a backup line",
                lambda job: with_backup(given, job.control),
                lambda extended: self._add("backup", extended),
            )

    def _add(self, part: str, extended: Answer) -> None:
        present = self.document.project.answer
        if present and present.result is extended.result:
            self.document.set_results(answer=replace(present, **{part: getattr(extended, part)}))

    def _follow_up(self, part: str, title: str, work: Callable[[Answer, Control], Answer]) -> None:
        given = self.document.project.answer
        if given is None or not isinstance(given.result, Plan) or self.is_finding(part):
            return

        def arrive(extended: Answer | None) -> None:
            if self._following.get(part) is job:
                del self._following[part]
                if extended:
                    self._add(part, extended)
                self.changed.emit()

        def fail(error: FairCutError) -> None:
            arrive(None)
            if not isinstance(error, Cancelled):
                self.space.banner.problem(str(error))

        job = self._following[part] = self.space.jobs.start(
            title, lambda job: work(given, job.control), arrive, on_error=fail, background=True, patient=True
        )
        self.changed.emit()

    def stop(self) -> None:
        for job in self._following.values():
            job.control.stop()
        self._following = {}
