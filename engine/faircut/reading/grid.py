"""A table's cells as they lie in the file, before any row is taken for a header."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from faircut.control import Control
from faircut.errors import InputError, Undecided
from faircut.reading.encodings import recode
from faircut.reading.limits import check_size

Row = tuple[int, list[Any]]

SAMPLE_ROWS = 200
_TEXT_FORMULA = re.compile(r'="(.*)"')


@dataclass
class Grid:
    """`rows` are numbered as in a spreadsheet, and have lost their empty tails; `widths` has the first rows' own.

    `separator` is empty for a workbook. `repairs` are for the data check. `quotes_row_names` is true where the text
    starts as R writes a table.
    """

    name: str
    separator: str = ""
    rows: list[Row] = field(default_factory=list)
    widths: list[int] = field(default_factory=list)
    repairs: list[str] = field(default_factory=list)
    guessed_encoding: str | None = None
    quotes_row_names: bool = False

    def fill(self, rows: Iterable[Row], control: Control) -> None:
        """Trim each cell and each row's empty tail, and skip empty rows."""
        for count, (number, row) in enumerate(rows):
            if count % 5000 == 0:
                control.check()
                check_size(self.name, "features", len(self.rows))
            cells = [cell.strip() if type(cell) is str and "=" not in cell else _tidy(cell) for cell in row]
            while cells and cells[-1] == "":
                cells.pop()
            if cells:
                self.rows.append((number, cells))
                if len(self.widths) < SAMPLE_ROWS:
                    self.widths.append(len(row))
        if not self.rows:
            raise InputError(f"{self.name} is empty.")

    def beside(self, question: Undecided) -> Undecided:
        """Give a question the first rows, which the user needs to see to answer it."""
        start = [cells for _, cells in self.rows[:30]]
        width = max(map(len, start))
        question.rows = tuple(tuple(cell_at(cells, column) for column in range(width)) for cells in start)
        return question

    def recode(self, encoding: str) -> None:
        """Read the text again in another encoding than the guessed one."""
        was, self.guessed_encoding = self.guessed_encoding or encoding, encoding
        for _, cells in self.rows:
            cells[:] = [recode(cell, was, encoding) for cell in cells]


def cell_at(cells: list[Any], column: int) -> Any:
    return cells[column] if column < len(cells) else ""


def filled(cells: list[Any]) -> int:
    return len(cells) - cells.count("")


def _tidy(cell: object) -> Any:
    if isinstance(cell, str):
        cell = cell.strip()
        return quoted[1] if cell.startswith("=") and (quoted := _TEXT_FORMULA.fullmatch(cell)) else cell
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta | bool):
        return str(cell)
    return "" if cell is None else cell
