"""Count the work of compiled code, and halt it from outside."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from faircut.arrays import Ints
from faircut.control import Control
from faircut.solvers.kernels.graph import HALT

_POLL_SECONDS = 0.02


def new_meter() -> Ints:
    return np.zeros(2, np.int64)


@contextmanager
def halting(meters: Sequence[Ints], control: Control) -> Iterator[None]:
    """Raise the meters' halt flags once `control` is over, since compiled code cannot ask."""
    finished = threading.Event()

    def watch() -> None:
        while not control.over and not finished.wait(min(_POLL_SECONDS, control.remaining)):
            pass
        for meter in meters:
            meter[HALT] = 1

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield
    finally:
        finished.set()
        watcher.join()
