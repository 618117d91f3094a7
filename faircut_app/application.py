"""Start the window."""

from __future__ import annotations

import gc
import logging
import signal
import sys
from types import TracebackType
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QApplication

if TYPE_CHECKING:
    from faircut_app.window import MainWindow

_COLLECT_MILLISECONDS, _WARM_UP_MILLISECONDS = 500, 150
# Python's usual 5 ms lets a busy worker keep the UI thread waiting that long after each of its calls into Qt.
_SWITCH_SECONDS = 0.0005
_BURST_OBJECTS = 5000


class Collector(QObject):
    """Collects cyclic garbage on the UI thread alone, since a collection in a worker could destroy Qt objects there."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._jobs = window.jobs
        gc.freeze()
        timer = QTimer(self, interval=_COLLECT_MILLISECONDS)
        timer.timeout.connect(self._collect)
        timer.start()

    def _collect(self) -> None:
        due = [count > limit for count, limit in zip(gc.get_count(), gc.get_threshold(), strict=True)]
        # A full collection takes long enough to be felt, so it waits until nothing runs.
        if due[2] and self._jobs.idle:
            gc.collect()
        elif due[0] or due[1]:
            # A new map's shapes go straight to the oldest generation, or a later solve would stall on all of them.
            gc.collect(int(due[1] or gc.get_count()[0] > _BURST_OBJECTS))


def start(project: str | None = None, sample: str | None = None) -> MainWindow:
    """Show the window in a running application, and begin to open its first map."""
    # From here on only `Collector` collects. That also spares the imports, which make many objects and no garbage.
    gc.disable()
    from faircut.solvers.compiling import warm_up
    from faircut_app.window import MainWindow

    sys.setswitchinterval(_SWITCH_SECONDS)
    window = MainWindow()
    Collector(window)
    window.projects.start(project, sample)
    window.resize(window.size().boundedTo(window.screen().availableSize()))
    window.show()
    window.recovery.offer()

    def once_open() -> None:
        window.document.replaced.disconnect(once_open)
        window.panel.bar.solve.setFocus()
        if window.document.path is None and not window.document.modified:
            window.welcome()

    def prepare_solver() -> None:
        if window.isVisible():
            window.jobs.start("Preparing the solver", lambda job: warm_up(job.control), background=True)

    def once_drawn() -> None:
        window.canvas.frames.ready.disconnect(once_drawn)
        QTimer.singleShot(_WARM_UP_MILLISECONDS, window, prepare_solver)

    window.document.replaced.connect(once_open)
    window.canvas.frames.ready.connect(once_drawn)
    return window


def run(project: str | None, sample: str | None) -> int:
    application = QApplication.instance() or QApplication(sys.argv[:1])
    application.setApplicationName("FairCut")
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window = start(project, sample)

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        logging.getLogger(__name__).error("Unexpected failure", exc_info=(kind, error, trace))
        window.banner.problem(f"Something went wrong ({kind.__name__}: {error}). Your work is still here; save it.")

    sys.excepthook = report
    return application.exec()
