"""Keep a file's rows with its layer, so that settings can change without the file."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from faircut.atlas.layers import FileRows
from faircut.errors import InputError
from faircut.reading import formats
from faircut.reading.files import main_file
from faircut.reading.layers import StopSheet
from faircut.reading.rows import Sheet, encoding_note, recoded
from faircut.sources import RasterSource, Source

_AnySource = TypeVar("_AnySource", bound=Source | RasterSource)


def anchored(source: _AnySource) -> _AnySource:
    """The source with a path that holds in any working folder."""
    return replace(source, path=str(main_file(Path(source.path).expanduser()).absolute()))


def stamp_of(path: str | Path) -> str:
    """The sizes and times of a file and its parts, or "" if it is not there."""
    path = Path(path)
    try:
        sidecars = formats.SIDECARS.get(path.suffix.lower(), ())
        parts = [path.with_suffix(case) for suffix in sidecars for case in (suffix, suffix.upper())]
        files = sorted(path.iterdir()) if path.is_dir() else [path, *filter(Path.exists, parts)]
        states = [file.stat() for file in files] if path.name else []
    except OSError:
        return ""
    return f"{sum(state.st_size for state in states)}@{max(state.st_mtime_ns for state in states)}" if states else ""


def rows_of(sheet: Sheet, source: Source, *, matrix: bool = False) -> FileRows:
    return FileRows(
        sheet.name,
        sheet.table.copy(),
        sheet.shapes,
        sheet.crs,
        tuple(sheet.findings),
        sheet.guessed_encoding,
        sheet.decimal,
        sheet.likely_decimal,
        tuple(sheet.unnamed),
        stamp_of(source.path),
        matrix,
        sheet.stop_columns if isinstance(sheet, StopSheet) else (),
    )


def sheet_of(rows: FileRows) -> Sheet:
    """A sheet to work on, which leaves the rows as they are."""
    sheet = (StopSheet if rows.stop_columns else Sheet)(
        rows.name,
        rows.table.copy(),
        rows.shapes,
        rows.crs,
        guessed_encoding=rows.guessed_encoding,
        decimal=rows.decimal,
        likely_decimal=rows.likely_decimal,
        findings=list(rows.findings),
        unnamed=list(rows.unnamed),
    )
    if isinstance(sheet, StopSheet):
        sheet.stop_columns = rows.stop_columns[0], rows.stop_columns[1]
    return sheet


def decoded_again(rows: FileRows, was: str | None, encoding: str | None) -> FileRows:
    """The rows in another encoding, for when their file is gone. `was` is the one that the user had chosen."""
    was, encoding = known_encodings(rows.name, was or rows.guessed_encoding, encoding)
    findings = tuple(finding for finding in rows.findings if encoding_note(was) not in finding.message)
    return replace(rows, table=recoded(rows.table, was, encoding), guessed_encoding=None, findings=findings)


def known_encodings(name: str, was: str | None, encoding: str | None) -> tuple[str, str]:
    """Text can be decoded again only from one known encoding to another."""
    if not was or not encoding:
        raise InputError(f"The encoding of {name} can be changed only with its file, which is gone. Choose the file.")
    return was, encoding
