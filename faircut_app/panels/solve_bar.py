"""The solve button, which gives way to progress and Stop while anything runs."""

from __future__ import annotations

from PySide6.QtWidgets import QProgressBar, QWidget

from faircut.control import Progress
from faircut.model.plan import relative_gap
from faircut.text import amount, percent
from faircut_app.flows.solving import Solving
from faircut_app.widgets.basics import button, column, holder, label, row
from faircut_app.workspace import Workspace


class SolveBar(QWidget):
    def __init__(self, space: Workspace, solving: Solving) -> None:
        super().__init__()
        self.space = space
        self.solve, self.stop = button("Solve fair containment", solving.solve, "primary"), button("Stop", self._stop)
        self.solve.setObjectName("solve")
        self.status, self._bar = label(role="muted"), QProgressBar(textVisible=False)
        self._working = holder(row(column(self.status, self._bar, spacing=4), self.stop, spacing=10))
        self.setLayout(column(self.solve, self._working, margin=12))
        self.setMinimumHeight(66)
        space.jobs.changed.connect(self._refresh)
        space.jobs.progressed.connect(self._show)
        space.document.replaced.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        job = self.space.jobs.foreground
        self.solve.setVisible(job is None)
        self.solve.setEnabled(self.space.document.loaded)
        self._working.setVisible(job is not None)
        self.stop.setEnabled(True)
        self._show(Progress(job.title if job else ""))

    def _show(self, progress: Progress) -> None:
        text = progress.message if progress.message.endswith(".") else f"{progress.message}…"
        if progress.cost is not None:
            text += f" best {amount(progress.cost)}"
            if progress.lower_bound:
                text += f", gap {percent(round(relative_gap(progress.cost, progress.lower_bound), 3))}"
        self.status.setText(text)
        self._bar.setRange(0, 0 if progress.fraction is None else 100)
        self._bar.setValue(round(100 * (progress.fraction or 0)))

    def _stop(self) -> None:
        self.stop.setEnabled(False)
        self.space.jobs.stop()
