"""Read a workbook's sheet as its user sees it: merged cells filled, percentages as shown."""

from __future__ import annotations

import struct
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from faircut.control import Control
from faircut.errors import InputError
from faircut.numeric import is_number
from faircut.reading import excel, opendocument
from faircut.reading.grid import Grid, cell_at, filled
from faircut.reading.limits import check_size
from faircut.reading.pages import Page
from faircut.text import counted, listed

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
# The libraries report a damaged file with whatever their parsers happen to raise.
_DAMAGE = (
    *(LookupError, OSError, SyntaxError, TypeError, ValueError, AttributeError, ArithmeticError, AssertionError),
    *(struct.error, zipfile.BadZipFile),
)


@contextmanager
def _pages(path: Path, name: str) -> Iterator[Iterator[Page]]:
    """Go by what the file holds, since a workbook's extension is often wrong."""
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About styles and extensions, which hold no data.
        try:
            if file.read(2) != b"PK":
                yield excel.xls_pages(path)
            elif "content.xml" in zipfile.ZipFile(file).namelist():
                yield opendocument.ods_pages(path, name)
            else:
                yield excel.xlsx_pages(file)
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(f"{name} is damaged or is not a workbook ({error}). Save it again.") from error


def sheet_names(path: Path, name: str) -> list[str]:
    """The sheets that hold anything."""
    with _pages(path, name) as pages:
        return [page.title for page in pages if any(any(row) for _, row in page.rows)]


def read_page(path: Path, name: str, title: str, control: Control) -> Grid:
    grid = Grid(name)
    with _pages(path, name) as pages:
        page = next(page for page in pages if page.title == title)
        grid.fill(page.rows, control)
    if page.unstored:
        grid.repairs.append(
            f"{counted(len(page.unstored), 'formula has', 'formulas have')} no stored result, in row "
            f"{listed(dict.fromkeys(page.unstored))}. To use them, recalculate and save it in a spreadsheet."
        )
    if page.has_percentages:
        grid.repairs.append("cells shown as percentages were read as shown, so 25% is 25 and not 0.25.")
        _note_bare_shares(grid)
    _fill_merged(grid, page)
    return grid


def _note_bare_shares(grid: Grid) -> None:
    """Rows that were added later often lack their column's format, and then differ from the rest a hundredfold."""
    cells = [(number, at, cell) for number, row in grid.rows for at, cell in enumerate(row)]
    shown = {at for _, at, cell in cells if isinstance(cell, str) and cell.endswith("%") and is_number(cell)}
    if bare := [(number, cell) for number, at, cell in cells if at in shown and type(cell) is float and 0 < cell < 1]:
        grid.repairs.append(
            f"among percentages, row {listed(dict.fromkeys(number for number, _ in bare))} has no percent format, so "
            f"{bare[0][1]:g} was not read as {100 * bare[0][1]:g}%. If that is wrong, format the whole column alike."
        )


def _fill_merged(grid: Grid, page: Page) -> None:
    """A workbook stores a merged cell's value only at its top left."""
    rows, changed = dict(grid.rows) if page.merged else {}, set()
    repeated = []
    for top, left, bottom, right in page.merged:
        value = cell_at(rows.get(top, []), left)
        # A title or a note that is merged across the page stays one cell.
        if value == "" or filled(rows[top]) == 1:
            continue
        check_size(grid.name, "columns", right)
        if bottom > top and left and type(value) in (int, float):
            repeated.append(f"{value:.12g} in rows {top} to {bottom}")
        for number in filter(rows.__contains__, range(top, min(bottom, grid.rows[-1][0]) + 1)):
            cells = rows[number]
            cells.extend([""] * (right + 1 - len(cells)))
            cells[left : right + 1] = [value] * (right + 1 - left)
            changed.add(number)
    if changed:
        grid.repairs.append(f"each merged cell counts for every cell that it covers, in row {listed(sorted(changed))}.")
    if repeated:
        advice = "If it is the sum of those rows, give each row its own number."
        grid.repairs.append(f"a merged number counts in full for each of its rows: {listed(repeated, 3)}. {advice}")
