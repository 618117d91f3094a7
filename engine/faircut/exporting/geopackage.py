"""A GeoPackage as the SQLite database that it is: look inside one, and rewrite some layers while keeping the rest."""

from __future__ import annotations

import os
import shutil
import sqlite3
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from pathlib import Path, PurePath
from urllib.parse import quote

from faircut.errors import InputError
from faircut.exporting.atomic import replacing, reporting_failure, scratch_folder
from faircut.exporting.styling.table import STYLES, holds_only_our_styles

# Where SQLite keeps changes that have not reached the file itself.
JOURNALS = ("-wal", "-journal")
_HEADER = b"SQLite format 3\0"
_BOOKKEEPING = ("gpkg_", "rtree_", "sqlite_")
_REGISTERS = (
    *("gpkg_geometry_columns", "gpkg_ogr_contents", "gpkg_extensions"),
    *("gpkg_data_columns", "gpkg_metadata_reference", "gpkg_contents"),
)


def is_database(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(_HEADER)) == _HEADER


def read_only_uri(path: PurePath) -> str:
    """`Path.as_uri` makes a network drive's server the URI's authority, which SQLite rejects. This has none."""
    return f"file:{quote(os.fsencode(path), safe='')}?immutable=1"


def peeking(path: Path) -> closing[sqlite3.Connection]:
    """Read a database without locking it, or making any file beside it."""
    return closing(sqlite3.connect(read_only_uri(path.absolute()), uri=True))


@contextmanager
def writing(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(path)) as database, database:
            yield database
    except sqlite3.Error as error:
        raise OSError(str(error)) from error


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def tables_in(path: Path) -> dict[str, list[str]]:
    """The layers, styles, views and other tables that someone put in a database, each with its fields.

    FairCut's own styles are left out: they go with the layers that they are for.
    """
    if not is_database(path):
        return {}
    try:
        with peeking(path) as database:
            pages = dict(database.execute("SELECT name, rootpage FROM sqlite_master WHERE type IN ('table', 'view')"))
            contents = database.execute("SELECT table_name FROM gpkg_contents") if "gpkg_contents" in pages else ()
            layers = {name for (name,) in contents}
            if STYLES in pages and holds_only_our_styles(database):
                del pages[STYLES]
            fields = "SELECT name FROM pragma_table_info(?)"
            # Views and virtual tables have no page, and may need functions that only a GIS has.
            return {
                name: [field for (field,) in database.execute(fields, [name])] if page else []
                for name, page in pages.items()
                if name in layers or not name.startswith(_BOOKKEEPING)
            }
    except sqlite3.Error as error:
        raise InputError(
            f"Cannot write {path.name}: it is a database that cannot be read ({error}), so there is no telling what "
            "would be lost. Choose another name."
        ) from error


def check_not_in_use(path: Path) -> None:
    """SQLite would replay the old file's journal into the new one, which ruins it."""
    log, rollback = (Path(f"{os.path.realpath(path)}{ending}") for ending in JOURNALS)
    if os.path.lexists(log) or (os.path.lexists(rollback) and rollback.stat().st_size):
        journal = log if log.exists() else rollback
        raise InputError(
            f"Cannot write {path.name}: another program, such as a GIS, has it open ({journal.name} is beside it). "
            "Close it there, or choose another name. If that program crashed, open and close the file in it once."
        )


@contextmanager
def rewriting(path: Path, own: Collection[str]) -> Iterator[Path]:
    """Yield a package to write layers into, which then replaces `path`. It starts with all but its `own` tables."""
    with reporting_failure(path), scratch_folder() as scratch:
        package, others = scratch / "package.gpkg", tables_in(path).keys() - set(own)
        before = _stamp(path)
        if others:
            _drop(shutil.copyfile(path, package), own)
        yield package
        # pyogrio starts afresh when it cannot open a file.
        if not others <= tables_in(package).keys():
            raise OSError("its other layers could not be kept")
        with replacing(path) as draft:
            shutil.copyfile(package, draft)
            check_not_in_use(path)
            if _stamp(path) != before:
                raise OSError("another program changed it meanwhile")


def copy_with_journal(path: Path, copy: Path) -> Path:
    """Copy a database with the changes that a GIS has saved, but that are still in its journal."""
    pairs = [(Path(f"{os.path.realpath(path)}{end}"), Path(f"{copy}{end}")) for end in ("", *JOURNALS)]
    for _ in range(3):
        before = [_stamp(source) for source, _ in pairs]
        for source, target in pairs:
            target.unlink(missing_ok=True)
            if source.is_file():
                shutil.copyfile(source, target)
        if before == [_stamp(source) for source, _ in pairs]:
            return copy
    raise OSError("another program is writing to it")


def _stamp(path: Path) -> tuple[int, int] | None:
    return (path.stat().st_size, path.stat().st_mtime_ns) if path.exists() else None


def _drop(package: Path, tables: Collection[str]) -> None:
    with writing(package) as database:
        database.execute("PRAGMA journal_mode = DELETE")
        present = {name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
        for table in present.intersection(tables):
            for (field,) in database.execute("SELECT name FROM pragma_table_info(?)", [table]).fetchall():
                if f"rtree_{table}_{field}" in present:
                    database.execute(f"DROP TABLE {quoted(f'rtree_{table}_{field}')}")
            database.execute(f"DROP TABLE {quoted(table)}")
            for register in filter(present.__contains__, _REGISTERS):
                database.execute(f"DELETE FROM {register} WHERE table_name = ?", [table])
        database.commit()
        database.execute("VACUUM")
