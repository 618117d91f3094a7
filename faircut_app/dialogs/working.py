"""A dialog that does its work off the UI thread, and asks whatever that work needs to know."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtWidgets import QBoxLayout, QDialog, QProgressBar

from faircut.control import Control, Progress
from faircut.errors import Cancelled, FairCutError
from faircut_app.dialogs.question import Question
from faircut_app.jobs import Job
from faircut_app.widgets.basics import ShortLabel, button, column, row
from faircut_app.workspace import Workspace


class WorkingDialog(QDialog):
    """Closing it stops its work. Subclasses put `footer` at the end of their layout."""

    def __init__(self, space: Workspace, verb: str) -> None:
        super().__init__(space.window)
        self.space = space
        self._job: Job | None = None
        self.question = Question()
        self._status, self._bar = ShortLabel(role="muted"), QProgressBar(textVisible=False)
        self._bar.hide()
        self.confirm, self.cancel = button(verb, self._confirm, "primary"), button("Cancel", self.reject)
        self.confirm.setDefault(True)
        self.footer: QBoxLayout = column(
            self.question, self._bar, row(self._status, self.cancel, self.confirm), spacing=10
        )
        self.question.answered.connect(self._take_answer)

    @property
    def working(self) -> bool:
        return self._job is not None

    def done(self, result: int) -> None:
        if self._job:
            self._job.control.stop()
        self._job = None
        super().done(result)

    def _confirm(self) -> None:
        raise NotImplementedError

    def _take_answer(self, option: str, value: object) -> None:
        raise NotImplementedError

    def _enable(self, free: bool) -> None:
        """Lock the fields while the dialog works, and free them afterwards."""
        raise NotImplementedError

    def _refuse(self, error: FairCutError) -> None:
        if not isinstance(error, Cancelled):
            self.question.show_error(error)

    def _run(self, title: str, work: Callable[[Control], Any], then: Callable[[Any], None]) -> None:
        def settle(act: Callable[[Any], None], outcome: Any) -> None:
            if self._job is job:
                self._set_job(None)
                act(outcome)

        job = self.space.jobs.start(
            title,
            lambda job: work(job.control),
            partial(settle, then),
            on_error=partial(settle, self._refuse),
            on_progress=lambda progress: self._progress(progress) if self._job is job else None,
            background=True,
        )
        self.question.hide()
        self._set_job(job)

    def _set_job(self, job: Job | None) -> None:
        self._job = job
        self._enable(job is None)
        self._bar.setVisible(job is not None)
        self._progress(Progress(job.title if job else ""))

    def _progress(self, progress: Progress) -> None:
        self._status.setText(progress.message and f"{progress.message}…")
        self._bar.setRange(0, 0 if progress.fraction is None else 100)
        self._bar.setValue(round(100 * (progress.fraction or 0)))
