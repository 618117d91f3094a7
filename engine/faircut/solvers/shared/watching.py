"""Follow a search by its reports: end it at a gap, and say when little but the proof is left to wait for."""

from __future__ import annotations

import math
import time
from dataclasses import replace

from faircut.control import Control, Progress
from faircut.model.plan import relative_gap
from faircut.solvers.kernels.jit import interpreting

# An answer has stopped improving once it has stood this long, and for as long again as it took to find.
_LEAST_QUIET_SECONDS = 3.0

COMPILING = "The solver is slower while it is being prepared for this computer, which happens only once."


def watched(control: Control, gap: float, answer: str) -> Control:
    """A handle for the search for an `answer`, "plan" or "lottery". It stops once a report is within `gap`."""
    search = control.within(None)
    if gap or control.on_progress:
        patience = Patience(answer, time.monotonic())

        def hear(progress: Progress) -> None:
            if gap and progress.cost and relative_gap(progress.cost, progress.lower_bound or 0) <= gap:
                search.stop()
            control.report(replace(progress, note=patience.note(progress, time.monotonic())))

        search.on_progress = hear
    return search


class Patience:
    """Knows how long the best answer has stood."""

    def __init__(self, answer: str, now: float) -> None:
        self._answer, self._began, self._improved, self._cost = answer, now, now, math.inf

    def note(self, progress: Progress, now: float) -> str:
        if interpreting.is_set():
            # So little is tried in this time that it says nothing about the answer.
            self._began = self._improved = now
            return COMPILING
        if progress.cost is not None and progress.cost < self._cost:
            self._cost, self._improved = progress.cost, now
        if not progress.lower_bound or now - self._improved < max(_LEAST_QUIET_SECONDS, self._improved - self._began):
            return ""
        return (
            f"The {self._answer} has stopped improving, and the search is now mostly for a proof. "
            "A cheaper one may still exist."
        )
