"""The formats that hold plain tables, by the ending of a file's name."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from faircut.control import Control
from faircut.reading import tables
from faircut.reading.rows import Sheet
from faircut.reading.sources import Source


@dataclass(frozen=True)
class TableFormat:
    """`read` takes the path, the file's name in messages, the sheet, the source and the columns that are wanted.

    `sheet_names` takes the path and the name, and is None where a file holds one table.
    """

    read: Callable[[Path, str, str, Source, Sequence[str], Control], Sheet]
    sheet_names: Callable[[Path, str], list[str]] | None = None


def _text(path: Path, name: str, _sheet: str, source: Source, wanted: Sequence[str], control: Control) -> Sheet:
    return tables.read_delimited(path, name, source.encoding, wanted, control)


def _workbook(path: Path, name: str, sheet: str, _source: Source, wanted: Sequence[str], control: Control) -> Sheet:
    return tables.read_workbook(path, name, sheet, wanted, control)


TABLE_FORMATS = {
    **dict.fromkeys((".csv", ".tsv", ".txt", ".tab"), TableFormat(_text)),
    **dict.fromkeys((".xlsx", ".xlsm"), TableFormat(_workbook, tables.sheet_names)),
}
