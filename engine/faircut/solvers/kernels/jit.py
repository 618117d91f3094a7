"""Compile with numba, caching the machine code wherever a folder can be written."""

from __future__ import annotations

import hashlib
import os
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
        tempfile.TemporaryFile(dir=folder).close()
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
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    finally:
        settings.CACHE_DIR = theirs
