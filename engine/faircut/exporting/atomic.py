"""Write files so that a failure leaves the old ones whole."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs

from faircut.errors import InputError

# pyogrio reads these as parts of a URI, and would write some other file.
_URI_MARKS = frozenset("!;?")


def new_folder(parent: Path, prefix: str = "") -> Path:
    """Make a folder that inherits its parent's permissions.

    On Windows `mkdtemp` would make its files private to their owner (cpython issue 118486), and would retry for hours
    where it may not write (issue 66305).
    """
    folder = parent / f"{prefix}{os.urandom(6).hex()}"
    folder.mkdir()
    return folder


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A private folder whose path GDAL takes literally. A user's own paths are never given to it."""
    root = Path(tempfile.gettempdir())
    if os.name != "nt" and _URI_MARKS & set(str(root)):
        root = platformdirs.user_cache_path("FairCut", ensure_exists=True)
    with tempfile.TemporaryDirectory(prefix="faircut-", dir=root, ignore_cleanup_errors=True) as folder:
        yield Path(folder)


@contextmanager
def reporting_failure(path: str | Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = str(error.strerror or error).rstrip(".")
        raise InputError(f"Cannot write {path}: {cause}. Any earlier file is unchanged.") from error


@contextmanager
def replacing(path: str | Path, outdated: Iterable[Path] = ()) -> Iterator[Path]:
    """Yield a draft path to write. On success the draft, and any files written beside it, move into place.

    The `outdated` files go at the same time. Ask `guard.check_target` first.
    """
    with reporting_failure(path):
        target = Path(os.path.realpath(path))
        drafts = new_folder(target.parent, ".faircut-")
        try:
            yield drafts / target.name
            _move_all(drafts, target.parent, list(outdated))
        finally:
            shutil.rmtree(drafts, ignore_errors=True)


def _move_all(drafts: Path, folder: Path, outdated: list[Path]) -> None:
    files = sorted(drafts.iterdir())
    for draft in files:
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        if (folder / draft.name).is_file():
            shutil.copymode(folder / draft.name, draft)
    if len(files) == 1 and not outdated:
        files[0].replace(folder / files[0].name)
        return
    # A shapefile is several files, and half of one is worse than none: put the old ones back on failure.
    # They are set aside by renaming, which needs no room, in a folder that stays if they cannot be put back.
    kept = new_folder(folder, ".faircut-")
    moves: list[tuple[Path, Path]] = []
    try:
        for old in [*outdated, *(folder / draft.name for draft in files)]:
            if old.is_file():
                moves.append((old, old.replace(kept / old.name)))
        for draft in files:
            moves.append((draft, draft.replace(folder / draft.name)))
    except BaseException:
        for origin, moved in reversed(moves):
            moved.replace(origin)
        kept.rmdir()
        raise
    shutil.rmtree(kept, ignore_errors=True)
