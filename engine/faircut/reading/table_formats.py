"""The formats that hold plain tables, by the ending of a file's name."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from faircut.control import Control
from faircut.reading import workbooks
from faircut.reading.delimited import read_text
from faircut.reading.layout import first_layout
from faircut.reading.rows import Sheet
from faircut.reading.wkt import take_shapes
from faircut.sources import Source

_TEXT = (".csv", ".tsv", ".txt", ".tab")


@dataclass(frozen=True)
class TableFormat:
    """`read` takes the path, the file's name in messages, the sheet, the source and the columns that are wanted.

    `sheet_names` takes the path and the name, and is None where a file holds one table.
    """

    read: Callable[[Path, str, str, Source, Sequence[str], Control], Sheet]
    sheet_names: Callable[[Path, str], list[str]] | None = None


def _text(path: Path, name: str, _sheet: str, source: Source, wanted: Sequence[str], control: Control) -> Sheet:
    return take_shapes(first_layout(read_text(path, name, source, control), source, wanted), source)


def _workbook(path: Path, name: str, sheet: str, source: Source, wanted: Sequence[str], control: Control) -> Sheet:
    return take_shapes(first_layout(workbooks.read_page(path, name, sheet, control), source, wanted), source)


TABLE_FORMATS = {
    **dict.fromkeys((*_TEXT, *(f"{suffix}.gz" for suffix in _TEXT)), TableFormat(_text)),
    **dict.fromkeys(workbooks.SUFFIXES, TableFormat(_workbook, workbooks.sheet_names)),
}
