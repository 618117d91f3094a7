"""Get the search compiled without holding up the window."""

from __future__ import annotations

import platform
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

import numpy as np

from faircut.control import Control, Progress
from faircut.solvers.kernels.jit import cache_folder
from faircut.solvers.shared.child import stream_from_child
from faircut.spread import kernel


def warm_up(control: Control) -> None:
    """Load the search. The first time ever it is compiled in a child process, which leaves this one's GIL free."""
    changed = Path(kernel.__file__).stat().st_mtime_ns
    marker = cache_folder() / f"spread-{changed}-{platform.python_version()}-{version('numba')}-{platform.machine()}"
    if not marker.exists():
        control.report(Progress("Preparing the simulation for this computer. This happens only once."))
        stream_from_child(_exercise, (), lambda _: None, control)
        control.check()
        marker.touch()
    _exercise(lambda _: None)


def _exercise(send: Callable[[float], None]) -> None:
    nothing, empty = np.zeros(0, np.uint32), np.zeros(0)
    routes = kernel.Routes(np.zeros(2, np.uint32), nothing, nothing, np.ones(1), nothing)
    plan = kernel.Slowed(np.zeros(0, bool), empty)
    kernel.mend(routes, kernel.search(routes, empty), empty, empty, plan, np.zeros(1))
    kernel.search_afresh(routes, empty, empty, plan)
    send(1.0)
