"""Read delimited text and Excel sheets, as spreadsheets and people save them."""

from __future__ import annotations

import csv
import datetime
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from faircut.control import Control
from faircut.errors import InputError, Undecided
from faircut.numeric import decimal_evidence
from faircut.reading.encodings import decodes, detect_encoding
from faircut.reading.limits import check_size
from faircut.reading.rows import Sheet, distinct_names, header_key
from faircut.text import counted

Row = tuple[int, list[Any]]

_SEPARATORS = ("\t", ";", "|", ",")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a\x00"))
_TEXT_FORMULA = re.compile(r'="(.*)"')
_SAMPLE_ROWS = 200


def read_delimited(path: Path, name: str, encoding: str | None, wanted: Sequence[str], control: Control) -> Sheet:
    data = path.read_bytes()
    encoding, guessed = (encoding, False) if encoding else detect_encoding(data)
    if not decodes(data, encoding):
        raise Undecided(
            f"{name} is not {encoding} text.", "encoding", "Name its encoding with --encoding.", (), "Encoding"
        )
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{name} is a workbook or an archive, not text. Save it as .csv or .xlsx.")
    text = data.decode(encoding).translate(_INVISIBLE)
    check_size(name, "features", text.count("\n") - 1)
    declared = re.match(r'"?sep=(.)"?[,;\t]*(\r\n|\r|\n)', text, re.IGNORECASE)
    separator = declared[1] if declared else _separator(text)
    rows = _checked(_split(text, separator, name), name, control)
    sheet = _sheet(name, rows[1:] if declared else rows, wanted)
    sheet.guessed_encoding = encoding if guessed else None
    sheet.likely_decimal = _likely_decimal(sheet.table, "." if separator == "," else "?")
    return sheet


def _reader(text: str, separator: str) -> Any:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _separator(text: str) -> str:
    """The separator that splits the most rows into the same number of cells, or a comma."""

    def agreement(separator: str) -> float:
        try:
            rows = [row for row in islice(_reader(text[:2_000_000], separator), _SAMPLE_ROWS) if any(row)]
        except csv.Error:
            return 0
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return sum(widths.values()) + max(widths.values(), default=0) + 0.1 * (separator == "," and not widths)

    return max(_SEPARATORS, key=agreement)


def _split(text: str, separator: str, name: str) -> Iterator[Row]:
    number = 0
    try:
        for number, row in enumerate(_reader(text, separator), start=1):
            # An unclosed quote swallows the rows below it, and each of those could be a link.
            for cell in row:
                if "\n" in cell and any(line.count(separator) >= max(len(row) - 1, 1) for line in cell.split("\n")[1:]):
                    raise csv.Error
            yield number, row
    except csv.Error:
        raise InputError(
            f"{name}, near row {max(number, 1)}: a quotation mark opens a cell that runs on over the rows below. "
            "Close the quote or remove it."
        ) from None


@contextmanager
def _workbook(path: Path, name: str) -> Iterator[Any]:
    import openpyxl

    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About styles and extensions, which hold no data.
        try:
            yield openpyxl.load_workbook(file, read_only=True, data_only=True)
        except (KeyError, OSError, SyntaxError, TypeError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError(f"{name} is damaged or is not an Excel workbook ({error}). Save it again.") from error


def sheet_names(path: Path, name: str) -> list[str]:
    """The sheets that hold anything."""
    with _workbook(path, name) as book:
        return [sheet.title for sheet in book.worksheets if any(any(row) for _, row in _cells(sheet))]


def _cells(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some writers record too small a range.
    for number, row in enumerate(sheet.iter_rows(values_only=True), start=1):
        yield number, list(row)


def read_workbook(path: Path, name: str, layer: str, wanted: Sequence[str], control: Control) -> Sheet:
    with _workbook(path, name) as book:
        sheet = _sheet(name, _checked(_cells(book[layer]), name, control), wanted)
    sheet.likely_decimal = _likely_decimal(sheet.table, None)
    return sheet


def _tidy(cell: object) -> Any:
    if isinstance(cell, str):
        cell = cell.strip()
        return quoted[1] if cell.startswith("=") and (quoted := _TEXT_FORMULA.fullmatch(cell)) else cell
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta | bool):
        return str(cell)
    return "" if cell is None else cell


def _checked(rows: Iterator[Row], name: str, control: Control) -> list[Row]:
    """Trim each cell and each row's empty tail, and skip empty rows."""
    kept: list[Row] = []
    for number, row in rows:
        if number % 5000 == 1:
            control.check()
            check_size(name, "features", len(kept))
        cells = [_tidy(cell) for cell in row]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            kept.append((number, cells))
    return kept


def _header_position(rows: list[Row], wanted: Sequence[str]) -> int:
    """The first row that has the wanted columns, or failing that the first that is about as full as the data."""
    start, keys = rows[:_SAMPLE_ROWS], {header_key(name) for name in wanted}
    fullness = [sum(cell != "" for cell in cells) for _, cells in start]
    usual = Counter(reversed(fullness)).most_common(1)[0][0]
    for at, (_, cells) in enumerate(start):
        if keys and keys <= {header_key(cell) for cell in cells} and fullness[at] >= min(usual, 2):
            return at
    for at, (_, cells) in enumerate(start):
        if fullness[at] + (cells[0] == "") >= usual and (fullness[at] > 1 or max(fullness) == 1):
            return at
    return 0


def _sheet(name: str, rows: list[Row], wanted: Sequence[str]) -> Sheet:
    if not rows:
        raise InputError(f"{name} is empty.")
    at = _header_position(rows, wanted)
    header, body = rows[at][1], rows[at + 1 :]
    check_size(name, "columns", len(header))
    for number, cells in body:
        if len(cells) > len(header):
            raise InputError(
                f"{name}, row {number}: it has {len(cells)} cells but the header has {len(header)}, so {cells[-1]!r} "
                "has no column. Put quotes around any value that contains the separator, or name the column."
            )
    data = [(number, cells) for number, cells in body if cells != header]
    names = [str(cell) if cell != "" else f"column {column + 1}" for column, cell in enumerate(header)]
    table = pd.DataFrame(
        [cells + [""] * (len(header) - len(cells)) for _, cells in data],
        index=[number for number, _ in data],
        columns=distinct_names(names, ["geometry"]),
        dtype=object,
    )
    unnamed = [column for column, cell in zip(table.columns, header, strict=True) if cell == ""]
    sheet = Sheet(name, table.drop(columns=[column for column in unnamed if (table[column] == "").all()]))
    if at:
        sheet.note(
            "assumed", f"the header is in row {rows[at][0]}; {counted(at, 'row')} above it were read as a title."
        )
    if len(data) < len(body):
        sheet.note(
            "repaired", f"the header is repeated in {counted(len(body) - len(data), 'row')}, which were skipped."
        )
    return sheet


def _likely_decimal(table: pd.DataFrame, otherwise: str | None) -> str | None:
    marks = decimal_evidence(table.head(2000).to_numpy().ravel().tolist()).keys() - {"?"}
    return marks.pop() if len(marks) == 1 else "?" if marks else otherwise
