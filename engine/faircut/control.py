"""Time limits, Stop and progress for anything that takes a while."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from faircut.errors import Cancelled

if TYPE_CHECKING:
    from faircut.model import Plan


@dataclass(frozen=True)
class Progress:
    """A report from running work. `cost` is the best plan's cost, or the best lottery's budget.

    `note` is a sentence that helps to decide whether to wait.
    """

    message: str
    fraction: float | None = None
    cost: float | None = None
    lower_bound: float | None = None
    plan: Plan | None = None
    note: str = ""


class Control:
    """A handle on running work: any thread may call `stop`; `on_progress` is called on a working thread."""

    def __init__(self, on_progress: Callable[[Progress], None] | None = None) -> None:
        self.on_progress = on_progress
        self._stops = [threading.Event()]
        self._deadline = math.inf

    def stop(self) -> None:
        """Ask the work to end. A solve returns its best answer; other work raises `Cancelled`."""
        self._stops[-1].set()

    def within(self, seconds: float | None, *, quiet: bool = False) -> Control:
        """Return a handle for one part of the work, which ends with this one or after `seconds`."""
        part = Control(None if quiet else self.on_progress)
        part._stops = self._stops + part._stops
        part._deadline = min(self._deadline, time.monotonic() + (math.inf if seconds is None else seconds))
        return part

    @property
    def stopped(self) -> bool:
        """Whether `stop` was called on this handle or on one that it is a part of."""
        return any(event.is_set() for event in self._stops)

    @property
    def remaining(self) -> float:
        """Seconds left, which may be infinite."""
        return 0.0 if self.stopped else max(0.0, self._deadline - time.monotonic())

    @property
    def over(self) -> bool:
        """Whether the work was stopped or is out of time."""
        return self.remaining <= 0

    def check(self) -> None:
        """Raise `Cancelled` once the work is over."""
        if self.over:
            raise Cancelled("Stopped before the work was done.")

    def report(self, progress: Progress) -> None:
        """Pass on a report, if anyone listens."""
        if self.on_progress is not None:
            self.on_progress(progress)
