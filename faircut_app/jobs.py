"""Work that runs off the UI thread. Every callback runs on the UI thread."""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Qt, QTimer, Signal, Slot

from faircut.control import Control, Progress
from faircut.errors import Cancelled, FairCutError

_TURN_MILLISECONDS, _PATIENCE_SECONDS = 10, 0.75


class Job:
    """One piece of work on its own thread. It must not touch the window; `post` hands anything to the UI thread."""

    def __init__(self, title: str, post: Callable[[Callable[[], None]], None]) -> None:
        self.title, self.post = title, post
        self.control = Control()
        self.thread: threading.Thread | None = None
        self.started, self.dropped = time.monotonic(), False


class Jobs(QObject):
    """Runs jobs. One at a time is in the `foreground`: the window shows its progress, and Stop stops it."""

    changed = Signal()
    progressed = Signal(object)
    failed = Signal(object)
    _posted = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.foreground: Job | None = None
        self._running: list[Job] = []
        self._closed = False
        self.window_is_calm: Callable[[], bool] = lambda: True
        self._waiting: list[Job] = []
        self._turns = QTimer(self, interval=_TURN_MILLISECONDS)
        self._turns.timeout.connect(self._start_next)
        self._posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return self.foreground is not None

    @property
    def idle(self) -> bool:
        return not self._running

    def start(
        self,
        title: str,
        work: Callable[[Job], Any],
        on_done: Callable[[Any], None] = lambda result: None,
        *,
        on_error: Callable[[FairCutError], None] | None = None,
        on_progress: Callable[[Progress], None] = lambda progress: None,
        background: bool = False,
        patient: bool = False,
    ) -> Job:
        """Start `work`. A new foreground job stops the one before it, whose outcome is then dropped.

        A `patient` job lets the window finish drawing first, since each busy thread slows the UI thread's Python.
        """
        job = Job(title, lambda call: self._posted.emit((job, background, call)))

        def show(progress: Progress) -> None:
            if not background:
                self.progressed.emit(progress)
            on_progress(progress)

        def finish(result: Any, error: FairCutError | None) -> None:
            if not background:
                self.foreground = None
                self.changed.emit()
            if error is None:
                on_done(result)
            elif on_error:
                on_error(error)
            elif not isinstance(error, Cancelled):
                self.failed.emit(error)

        def run() -> None:
            outcome = _attempt(work, job)
            job.post(lambda: finish(*outcome))
            self._posted.emit((job, True, lambda: self._forget(job)))

        job.control.on_progress = lambda progress: job.post(lambda: show(progress))
        job.thread = threading.Thread(target=run, name=title)
        self._running.append(job)
        if not background:
            self._drop()
            self.foreground = job
            self.changed.emit()
        if patient:
            self._waiting.append(job)
            self._turns.start()
        else:
            job.thread.start()
        return job

    def _start_next(self) -> None:
        job = self._waiting[0]
        if job.thread and (self.window_is_calm() or time.monotonic() > job.started + _PATIENCE_SECONDS):
            del self._waiting[0]
            job.thread.start()
        if not self._waiting:
            self._turns.stop()

    def stop(self) -> None:
        if self.foreground:
            self.foreground.control.stop()

    def abandon(self) -> None:
        """Stop the foreground job, and drop its outcome."""
        self._drop()
        self.changed.emit()

    def _drop(self) -> None:
        self.stop()
        if self.foreground:
            self.foreground.dropped = True
        self.foreground = None

    def shut_down(self) -> None:
        """Stop everything, wait for it to end, and deliver nothing more."""
        self._closed = True
        self._turns.stop()
        for job in self._running:
            job.control.stop()
        for job in list(self._running):
            self._forget(job)
        self.foreground = None

    def _forget(self, job: Job) -> None:
        if job.thread and job not in self._waiting:
            job.thread.join()
        self._running.remove(job)

    @Slot(object)
    def _deliver(self, message: tuple[Job, bool, Callable[[], None]]) -> None:
        job, always, call = message
        if not self._closed and (always or job is self.foreground):
            call()


class Latest:
    """Background work of which only the newest request matters. One runs at a time, and only the last one reports."""

    def __init__(self, jobs: Jobs, title: str, on_outcome: Callable[[Any], None], *, patient: bool = False) -> None:
        self._start = partial(jobs.start, title, on_error=self._finish, background=True, patient=patient)
        self._on_outcome = on_outcome
        self._next: Callable[[], object] | None = None
        self._running = self._wanted = False

    def start(self, work: Callable[[], object]) -> None:
        """The outcome is what `work` returns, or its error."""
        self._wanted = not self._running
        if self._running:
            self._next = work
        else:
            self._running = True
            self._start(lambda _: work(), self._finish)

    def drop(self) -> None:
        self._next, self._wanted = None, False

    def _finish(self, outcome: object) -> None:
        work, self._next, self._running = self._next, None, False
        if work:
            self.start(work)
        elif self._wanted:
            self._on_outcome(outcome)


def _attempt(work: Callable[[Job], Any], job: Job) -> tuple[Any, FairCutError | None]:
    try:
        return work(job), None
    except FairCutError as error:
        return None, error
    except Exception as error:
        logging.getLogger(__name__).exception("%s failed", job.title)
        return None, FairCutError(
            f"{job.title} failed unexpectedly ({type(error).__name__}: {error}). Your work is unchanged."
        )
