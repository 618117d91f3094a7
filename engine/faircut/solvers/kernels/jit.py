"""Compile with numba, caching the machine code wherever a folder can be written.

A kernel is plain Python, so it can also run as it stands while its machine code is being made. Both ways must give the
same bits. So write `x * x`, not `x ** 2`, and keep arithmetic on 32-bit elements small: only numba widens them.
"""

from __future__ import annotations

import contextlib
import hashlib
import os
import pickle
import tempfile
import threading
from collections.abc import Callable, Iterator
from functools import cache, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def cache_folder() -> Path:
    """A folder named after all the kernels' source, because numba misses a change in a file that a kernel calls."""
    source = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    digest = hashlib.sha256(source + os.fsencode(__file__)).hexdigest()[:16]
    folder = Path(os.environ.get("FAIRCUT_CACHE") or platformdirs.user_cache_path("FairCut")) / f"kernels-{digest}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # On Windows, tempfile retries for hours in a folder that it may not write (cpython issue 66305).
        probe = folder / f"probe-{os.urandom(8).hex()}"
        probe.mkdir()
        probe.rmdir()
    except OSError:
        # Child processes inherit the variable, so one launch still compiles only once.
        os.environ["FAIRCUT_CACHE"] = tempfile.mkdtemp(prefix="faircut-")
        folder = Path(os.environ["FAIRCUT_CACHE"]) / folder.name
        folder.mkdir()
    return folder


class _Thread(threading.local):
    insists = False


# While this is set, a kernel of this package whose machine code is not loaded runs as plain Python.
interpreting = threading.Event()
_this_thread = _Thread()
_wrapping = threading.Lock()


@contextlib.contextmanager
def compiled_only() -> Iterator[None]:
    """Make this thread load or compile each kernel that it calls, even while the others interpret."""
    before, _this_thread.insists = _this_thread.insists, True
    try:
        yield
    finally:
        _this_thread.insists = before


class Kernel:
    """A function with its machine code. Importing numba is slow, so that waits until the code is wanted."""

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self._function = function
        self._portable = function.__module__.startswith(f"{__package__}.")
        self._dispatcher: Any = None

    def __call__(self, *arguments: Any) -> Any:
        if interpreting.is_set() and self._portable and not self.loaded and not _this_thread.insists:
            with np.errstate(all="ignore"):
                return _as_numba_returns(self._function(*arguments))
        return (self._dispatcher or self.dispatcher)(*arguments)

    @property
    def loaded(self) -> bool:
        return self._dispatcher is not None and bool(self._dispatcher.overloads)

    @property
    def dispatcher(self) -> Any:
        with _wrapping:
            if self._dispatcher is None:
                self._dispatcher = _dispatcher_of(self._function)
        return self._dispatcher

    @property
    def _numba_type_(self) -> Any:
        """How numba sees a kernel that another calls."""
        return self.dispatcher._numba_type_


def kernel(function: Function) -> Function:
    """Compile a function on its first call."""
    return cast(Function, Kernel(function))


def _as_numba_returns(result: Any) -> Any:
    if type(result) is tuple:
        return tuple(map(_as_numba_returns, result))
    return result.item() if isinstance(result, np.generic) else result


def _dispatcher_of(function: Callable[..., Any]) -> Any:
    import numba

    import faircut.solvers.kernels.vector_code  # noqa: F401

    settings: Any = numba.config
    theirs, settings.CACHE_DIR = settings.CACHE_DIR, str(cache_folder())
    try:
        compiled = numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    finally:
        settings.CACHE_DIR = theirs
    if stored := getattr(compiled, "_cache", None):
        _forgive_damage(stored)
    return compiled


def _forgive_damage(stored: Any) -> None:
    """Make numba compile again when a cached file is damaged, and go on when it cannot write one."""
    load, save = stored.load_overload, stored.save_overload

    def load_or_forget(*arguments: Any) -> Any:
        try:
            return load(*arguments)
        except Exception:  # Unpickling a damaged file can raise anything.
            with contextlib.suppress(OSError):
                stored.flush()
            return None

    def save_if_possible(*arguments: Any) -> None:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            save(*arguments)

    stored.load_overload, stored.save_overload = load_or_forget, save_if_possible
