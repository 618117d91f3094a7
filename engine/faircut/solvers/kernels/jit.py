"""Compile with numba, caching the machine code wherever a folder can be written."""

from __future__ import annotations

import contextlib
import hashlib
import os
import pickle
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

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


def kernel(function: Function) -> Function:
    """Compile a function on its first call."""
    import numba

    settings: Any = numba.config
    theirs, settings.CACHE_DIR = settings.CACHE_DIR, str(cache_folder())
    try:
        compiled = numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    finally:
        settings.CACHE_DIR = theirs
    if stored := getattr(compiled, "_cache", None):
        _forgive_damage(stored)
    return cast(Function, compiled)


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
