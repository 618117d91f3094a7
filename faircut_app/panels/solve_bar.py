"""The solve button, with progress and Stop above it while anything runs."""

from __future__ import annotations

from PySide6.QtWidgets import QProgressBar, QWidget

from faircut.control import Progress
from faircut.model.plan import relative_gap
from faircut.text import amount, percent
from faircut_app.flows.solving import Solving
from faircut_app.panels.follow_bar import FollowBar
from faircut_app.widgets.basics import button, column, holder, label, named, row, say
from faircut_app.workspace import Workspace


class SolveBar(QWidget):
    """Stop never takes the place or the focus of Solve, so a double click on either cannot hit the other."""

    def __init__(self, space: Workspace, solving: Solving) -> None:
        super().__init__()
        self.space = space
        self.solve, self.stop = button("Solve fair containment", solving.solve, "primary"), button("Stop", self._stop)
        self.solve.setObjectName("solve")
        self.status, self._bar = label(role="muted"), named(QProgressBar(textVisible=False), "Progress")
        self.note, self.follow = label(role="small"), FollowBar(solving.following)
        self._working = holder(column(self.note, row(column(self.status, self._bar, spacing=4), self.stop, spacing=10)))
        buttons = row(self.solve, self.follow.switch, spacing=12)
        buttons.setStretchFactor(self.solve, 1)
        self.setLayout(column(self.follow, self._working, buttons, spacing=10, margin=12))
        space.jobs.progressed.connect(self._show)
        for signal in (space.jobs.changed, space.document.replaced, space.document.closed):
            signal.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        job = self.space.jobs.foreground
        self._hold_focus()
        self.solve.setEnabled(self.space.document.loaded and job is None)
        self._working.setVisible(job is not None)
        self.stop.setEnabled(True)
        if self.window().focusWidget() is self and self.solve.isEnabled():
            self.solve.setFocus()
        self._show(Progress(job.title if job else ""))

    def _hold_focus(self) -> None:
        """Qt would pass the focus of a button that is disabled to whichever comes next."""
        if self.window().focusWidget() in (self.solve, self.stop):
            self.setFocus()

    def _show(self, progress: Progress) -> None:
        text = progress.message if progress.message.endswith(".") else f"{progress.message}…"
        if progress.cost is not None:
            text += f" best {amount(progress.cost)}"
            if progress.lower_bound:
                text += f", gap {percent(round(relative_gap(progress.cost, progress.lower_bound), 3))}"
        self.status.setText(text)
        say(self.note, progress.note)
        self._bar.setRange(0, 0 if progress.fraction is None else 100)
        self._bar.setValue(round(100 * (progress.fraction or 0)))

    def _stop(self) -> None:
        self._hold_focus()
        self.stop.setEnabled(False)
        self.space.jobs.stop()
