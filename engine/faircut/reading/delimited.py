"""Split text into cells, whatever its encoding, separator and line ends."""

from __future__ import annotations

import csv
import gzip
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from faircut.control import Control
from faircut.errors import InputError, Undecided
from faircut.numeric import is_number
from faircut.reading.encodings import decodes, detect_encoding, patched_utf8
from faircut.reading.grid import SAMPLE_ROWS, Grid, Row
from faircut.reading.limits import check_size
from faircut.reading.names import ID_NAMES
from faircut.reading.rows import header_key
from faircut.sources import RegionSource, Source
from faircut.text import counted

_SEPARATORS = ("\t", ";", "|", ",")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\x1a\x00]")
_LINE_END = re.compile(r"\r\n|\r|\n")
_R_TABLE = re.compile(r'"[^"\r\n]+"([ \t,;|]"[^"\r\n]+")*\r?\n"\d+"[ \t,;|]')
_SAMPLE_CHARACTERS, _CHUNK_BYTES = 2_000_000, 1 << 24

# One outline written as WKT can be far longer than the default of 131,072 characters.
csv.field_size_limit(2**31 - 1)


def read_text(path: Path, name: str, source: Source, control: Control) -> Grid:
    data = _bytes_within_limits(path, name, control)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{name} is a workbook or an archive, not text. Save it as .csv or .xlsx.")
    encoding, guessed = (source.encoding, False) if source.encoding else detect_encoding(data)
    if not decodes(data, encoding):
        raise Undecided(
            f"{name} is not {encoding} text.", "encoding", "Name its encoding with --encoding.", (), "Encoding"
        )
    patched = patched_utf8(data) if guessed else None
    text = _INVISIBLE.sub("", patched[0] if patched else data.decode(encoding))
    declared = re.match(r'"?sep=(.)"?[,;\t]*(\r\n|\r|\n)', text, re.IGNORECASE)
    separator = declared[1] if declared and declared[1] not in '"\r' else _separator(text[:_SAMPLE_CHARACTERS], source)
    grid = Grid(name, separator, guessed_encoding=encoding if guessed and not patched else None)
    grid.quotes_row_names = bool(_R_TABLE.match(text[:_SAMPLE_CHARACTERS]))
    if patched:
        grid.repairs.append(f"it is UTF-8 but for {counted(patched[1], 'byte')}, read as cp1252.")
    rows = _split(text.replace("\t", " ") if separator == " " else text, separator, name)
    grid.fill(islice(rows, 1 if declared else 0, None), control)
    return grid


def _bytes_within_limits(path: Path, name: str, control: Control) -> bytes:
    """Measure the text before holding any of it, so that a huge file is refused quickly and in little memory."""
    with path.open("rb") as file:
        packed = file.read(2) == b"\x1f\x8b"
    size = feeds = returns = 0
    with gzip.open(path) if packed else path.open("rb") as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            control.check()
            size, feeds, returns = size + len(chunk), feeds + chunk.count(b"\n"), returns + chunk.count(b"\r")
            check_size(name, "bytes", size)
            check_size(name, "features", max(feeds, returns) - 1)
        stream.seek(0)
        return stream.read()


def _reader(text: str, separator: str, strict: bool = False) -> Any:
    # Spaces that line up columns may also lead and trail, where they part no cells.
    lines = io.StringIO(text, newline="")
    tidy = (line.strip() + "\n" for line in lines) if separator == " " else lines
    return csv.reader(tidy, delimiter=separator, skipinitialspace=True, strict=strict)


def _separator(text: str, source: Source) -> str:
    """The separator that splits the most rows into the same number of cells, or a comma."""

    def sample(separator: str) -> list[list[str]]:
        return [row for row in islice(_reader(text, separator), SAMPLE_ROWS) if any(row)]

    def agreement(separator: str) -> float:
        widths = Counter(len(row) for row in sample(separator) if len(row) > 1)
        return sum(widths.values()) + max(widths.values(), default=0) + 0.1 * (separator == "," and not widths)

    best = max(_SEPARATORS, key=agreement)
    rows = [row for row in sample(" ") if not row[0].startswith("#")]
    if isinstance(source, RegionSource) and _may_be_names(rows):
        return best
    return " " if _parted_by_spaces(rows, best) and agreement(" ") >= agreement(best) else best


def _may_be_names(rows: list[list[str]]) -> bool:
    """Whether the lines could be one column of names, such as "New York" or "Zone 1"."""
    if not rows or header_key(rows[0][0]) in ID_NAMES:
        return False
    numbered = any(is_number(cell) for row in rows[1:] for cell in row)
    return not numbered or (len(rows[0]) == 2 and len({row[0] for row in rows[1:]}) < len(rows) - 1)


def _parted_by_spaces(rows: list[list[str]], rival: str) -> bool:
    """Whether the words fall into columns."""
    if not rows:
        return False
    width, count = Counter(map(len, rows)).most_common(1)[0]
    body = [row for row in rows if len(row) == width]
    if width < 2 or count < len(rows) / 2:
        return False
    # A rival may stand only inside a decimal number, or in a quoted cell.
    if any(rival in cell and " " not in cell and not is_number(cell) for row in body for cell in row):
        return False
    if rival == "\t" or all(is_number(row[-1]) for row in body[1:]):
        return len(rows[0]) > 1
    return len(rows[0]) == width and count >= len(rows) - 1


def _split(text: str, separator: str, name: str) -> Iterator[Row]:
    reader, lines, start = _reader(text, separator), list[str](), 0
    for number, row in enumerate(reader, start=1):
        if reader.line_num > start + 1:
            lines = lines or _LINE_END.split(text)
            if _swallows_rows(lines[start : reader.line_num], row, separator):
                raise InputError(
                    f"{name}, near row {number}: a quotation mark opens a cell that runs on over the rows below. "
                    "Close the quote or remove it."
                )
        start = reader.line_num
        yield number, row


def _swallows_rows(lines: list[str], row: list[str], separator: str) -> bool:
    """Whether a row of several lines comes from a stray quote. Each line that it swallows could be a link."""
    try:
        list(_reader("\n".join(lines), separator, strict=True))
    except csv.Error:
        return True
    # Two stray quotes, such as ditto marks, close each other. Then a later line has the form of the first.
    first, *later = (line.split() if separator == " " else line.split(separator) for line in lines)
    form = [is_number(cell) for cell in first]
    return len(first) == len(row) > 1 and any(
        [is_number(cell) for cell in cells] == form and (any(form) or not any(cell[:1] == " " for cell in cells))
        for cells in later
    )
