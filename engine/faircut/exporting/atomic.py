"""Write files so that a failure leaves the old ones whole."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from faircut.errors import InputError


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield a draft path to write. On success the draft, and any files written beside it, move into place."""
    target = Path(path).resolve()
    try:
        if not target.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {Path(path).parent}.")
        if target.exists() and not target.is_file():
            raise InputError(f"Cannot write {path}: it is a folder or a device, not a file.")
        with tempfile.TemporaryDirectory(prefix=".faircut-", dir=target.parent) as folder:
            yield Path(folder, target.name)
            _move_all(Path(folder), target.parent)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}. Any earlier file is unchanged.") from error


def _move_all(drafts: Path, folder: Path) -> None:
    files = sorted(drafts.iterdir())
    for draft in files:
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        if (folder / draft.name).is_file():
            shutil.copymode(folder / draft.name, draft)
    if len(files) == 1:
        files[0].replace(folder / files[0].name)
        return
    # A shapefile is several files, and half of one is worse than none: put the old ones back on failure.
    kept = Path(tempfile.mkdtemp(dir=drafts))
    moved: list[Path] = []
    try:
        for draft in files:
            if (folder / draft.name).is_file():
                shutil.copy2(folder / draft.name, kept / draft.name)
            moved.append(draft.replace(folder / draft.name))
    except OSError:
        for file in moved:
            if (kept / file.name).exists():
                (kept / file.name).replace(file)
            else:
                file.unlink()
        raise
