"""Use the regions' ids to tell how a table of links is laid out. A "header" made of ids is data."""

from __future__ import annotations

from typing import Any

from faircut.errors import InputError, Undecided
from faircut.linking.ids import IdFinder, id_text
from faircut.linking.matrices import lay_out_matrix
from faircut.model import Network
from faircut.numeric import is_missing, is_number
from faircut.reading.grid import SAMPLE_ROWS, Grid, cell_at
from faircut.reading.layout import has_row_names, header_question, laid_out, looks_like_data, number_columns
from faircut.reading.names import has_heading, names_ends
from faircut.reading.rows import Sheet
from faircut.sources import LinkSource


def settle_layout(sheet: Sheet, network: Network, source: LinkSource) -> bool:
    """Lay the sheet out again if the ids call for it. Return whether it is a matrix, with origins in column one."""
    if source.layout not in (None, "list", "matrix"):
        raise InputError("A table's layout is 'list' or 'matrix'.")
    finder, grid = IdFinder(network), sheet.grid
    if grid is None:
        return source.layout == "matrix" or (source.layout is None and _has_matrix_fields(sheet, finder, source))
    if source.layout != "list" and lay_out_matrix(sheet, grid, finder, source):
        return True
    if source.layout == "matrix":
        raise Undecided(
            f"{sheet.name} is not a matrix of these regions: it has neither their ids in its header, nor a row and "
            f"a column for each of the {network.region_count:,}.",
            "layout",
            "Label its rows and columns, or read it with --layout list.",
            (("Read it as a list of links", "list"),),
        )
    if source.header_row is None and sheet.header_at is not None and not has_row_names(grid):
        _find_first_link(sheet, grid, sheet.header_at, finder, source)
    if sheet.fault:
        raise sheet.fault
    return False


def _has_matrix_fields(sheet: Sheet, finder: IdFinder, source: LinkSource) -> bool:
    """For a table of a GIS file, whose header is never in doubt."""
    fields = list(sheet.table.columns)
    if source.from_column or source.to_column or len(fields) < 3 or names_ends(fields):
        return False
    return sum(finder.find_heading(field) >= 0 for field in fields[1:]) > (len(fields) - 1) / 2


def _find_first_link(sheet: Sheet, grid: Grid, header_at: int, finder: IdFinder, source: LinkSource) -> None:
    body = [cells for _, cells in grid.rows[header_at + 1 : header_at + SAMPLE_ROWS]]
    header = grid.rows[header_at][1]
    if names_ends(header) and sum(map(finder.is_exact, header)) < 2:
        return
    ends = [
        column
        for column in range(min(max(map(len, body), default=0), 50))
        if sum(finder.find(cell_at(cells, column)) >= 0 for cells in body) >= len(body) / 2
    ][:2]
    if len(ends) < 2:
        return
    numbers = [column for column in number_columns(grid.rows[header_at + 1 : header_at + 21]) if column not in ends]
    exact = all(finder.is_exact(cell_at(body[0], column)) for column in ends)

    def is_link(cells: list[Any]) -> bool:
        if any(not is_number(cell) and not is_missing(cell) for cell in (cell_at(cells, at) for at in numbers)):
            return False
        # Columns may be called "a" and "b" on a map of A and B.
        fits = finder.is_exact if exact and not numbers else lambda cell: finder.find(cell) >= 0
        return any(fits(cell_at(cells, column)) for column in ends)

    if _counts_columns(header):
        named = {source.from_column, source.to_column} <= set(map(id_text, header))
        if named or any(finder.find(cell_at(header, column)) < 0 for column in ends):
            return
        raise header_question(grid, header_at)
    start = header_at + 1
    while start and is_link(grid.rows[start - 1][1]):
        start -= 1
    if start > header_at:
        if numbers and not (source.from_column and source.to_column) and looks_like_data(grid, header_at):
            raise header_question(grid, header_at)
        return
    above = grid.rows[start - 1][1] if start else []
    headed = all(cell_at(above, column) != "" for column in ends) or (len(above) > 1 and has_heading(above))
    sheet.take_layout(laid_out(grid, start - 1 if headed else None, start))


def _counts_columns(header: list[Any]) -> bool:
    """pandas heads unnamed columns 0, 1, 2, which could as well be a link between zones 0 and 1."""
    names = [id_text(cell) for cell in header if cell != ""]
    return len(names) > 1 and names == [str(at) for at in range(len(names))]
