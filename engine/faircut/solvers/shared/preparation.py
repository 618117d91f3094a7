"""Get the kernels' machine code ready, without making anyone wait for the compiler.

The first time ever, a child process compiles them, which leaves this one's GIL free. Meanwhile those of flows run
as plain Python, and each is swapped for its machine code as the child finishes it. The child ends with this process,
and what it has finished stays in the cache.
"""

from __future__ import annotations

import atexit
import contextlib
import os
import platform
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from importlib.metadata import version
from pathlib import Path

from faircut.control import Control, Progress
from faircut.errors import Cancelled
from faircut.solvers.kernels.exercise import exercise_flows
from faircut.solvers.kernels.jit import cache_folder, compiled_only, interpreting
from faircut.solvers.shared.child import HelperFailed, stream_from_child

# Calls each kernel of a family once, and yields the share that is done after each.
Exercise = Callable[[], Iterator[float]]

_POLL_SECONDS = 0.05


class Preparation:
    """Loads one family of kernels on a thread of its own, and has them compiled first if need be.

    After compiling, it goes on to the `sequel`, a family that is otherwise left until it is wanted.
    """

    def __init__(self, exercise: Exercise, sequel: Exercise | None = None) -> None:
        self._exercise, self._control, self._fraction = exercise, Control(), 0.0
        self._marker, self._sequel = _marker_of(exercise), sequel
        if _clear_empty_files():
            self._marker.unlink(missing_ok=True)
        self.cached = self._marker.exists()
        self._interprets = exercise is exercise_flows and not self.cached
        if self._interprets:
            interpreting.set()
        self.thread = threading.Thread(target=self._run, name="Preparing the solver", daemon=True)
        self.thread.start()

    def wait(self, control: Control) -> None:
        while self.thread.is_alive():
            control.check()
            if not self.cached:
                control.report(
                    Progress("Preparing the solver for this computer. This happens only once.", self._fraction)
                )
            self.thread.join(2 * _POLL_SECONDS)

    def end(self) -> None:
        self._control.stop()
        self.thread.join()

    def _run(self) -> None:
        steps = self._exercise()

        def load_next(_: object) -> None:
            self._fraction = next(steps)

        try:
            with compiled_only(), contextlib.suppress(Cancelled):
                if not self.cached:
                    # If there can be no child, the steps that are left are compiled here.
                    with contextlib.suppress(HelperFailed, OSError), _turn_to_compile(self._marker, self._control):
                        if not self._marker.exists():
                            stream_from_child(_compile, (self._exercise,), load_next, self._control)
                            self._control.check()
                            self._marker.touch()
                for fraction in steps:
                    self._fraction = fraction
                    self._control.check()
                if self._sequel and not self.cached:
                    preparation_of(self._sequel)
        finally:
            if self._interprets:
                interpreting.clear()


_preparations: dict[Exercise, Preparation] = {}
_starting = threading.Lock()


def preparation_of(exercise: Exercise, sequel: Exercise | None = None) -> Preparation:
    with _starting:
        if exercise not in _preparations:
            _preparations[exercise] = Preparation(exercise, sequel)
        return _preparations[exercise]


def is_compiled(exercise: Exercise) -> bool:
    return _marker_of(exercise).exists()


def _marker_of(exercise: Exercise) -> Path:
    name = exercise.__name__.removeprefix("exercise_")
    return cache_folder() / f"{name}-{platform.python_version()}-{version('numba')}-{platform.machine()}"


@atexit.register
def _end_preparations() -> None:
    # One that is ending may still start its sequel.
    while _preparations:
        _preparations.popitem()[1].end()


def _start_afresh() -> None:
    """A forked process has none of its parent's threads."""
    _preparations.clear()
    interpreting.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_afresh)


@contextlib.contextmanager
def _turn_to_compile(marker: Path, control: Control) -> Iterator[None]:
    """Wait until no other process is compiling, as a sweep's workers would all do at once.

    SQLite's lock works on every system, and ends with its holder. Where there can be no lock, go ahead without.
    """
    with contextlib.ExitStack() as held:
        while True:
            control.check()
            try:
                database = sqlite3.connect(f"{marker}.lock", timeout=0)
                held.callback(database.close)
                database.execute("BEGIN EXCLUSIVE")
                break
            except sqlite3.Error as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                    break
            held.close()
            time.sleep(_POLL_SECONDS)
        yield


def _clear_empty_files() -> bool:
    """A power cut leaves empty files. Finding them first lets a child rebuild them."""
    found = False
    for file in cache_folder().rglob("*.nb[ic]"):
        with contextlib.suppress(OSError):
            if not file.stat().st_size:
                file.unlink()
                found = True
    return found


def _compile(send: Callable[[float], None], exercise: Exercise) -> None:
    for fraction in exercise():
        send(fraction)
