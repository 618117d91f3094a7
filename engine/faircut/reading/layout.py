"""Tell a table's header and data from the titles, tags and notes around them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import pandas as pd

from faircut.errors import InputError, Undecided
from faircut.numeric import UNSTORED, is_missing, is_number
from faircut.reading.grid import SAMPLE_ROWS, Grid, Row, cell_at, filled
from faircut.reading.limits import check_size
from faircut.reading.margins import YEAR, without_margins
from faircut.reading.names import has_heading
from faircut.reading.rows import Sheet, distinct_names, header_key
from faircut.sources import JoinSource, LinkSource, RegionSource, Source
from faircut.text import counted, listed


def first_layout(grid: Grid, source: Source, wanted: Sequence[str]) -> Sheet:
    """Lay a table out on its own evidence. A table of links keeps its `fault` until the regions' ids have a say."""
    if source.header_row is None:
        if has_row_names(grid):
            return _with_row_names(grid)
        at = _header_position(grid.rows[:SAMPLE_ROWS], wanted)
        sheet = laid_out(grid, at, at + 1)
        cells = grid.rows[at][1]
        one_link = isinstance(source, LinkSource) and at == len(grid.rows) - 1 and not wanted
        if (one_link and len(cells) > 1 and not has_heading(cells)) or (
            isinstance(source, RegionSource) and not wanted and looks_like_data(grid, at)
        ):
            raise header_question(grid, at)
    elif source.header_row == 0:
        sheet = laid_out(grid, None, _header_position(grid.rows[:SAMPLE_ROWS], (), data_only=True))
    else:
        at = next((at for at, (number, _) in enumerate(grid.rows) if number == source.header_row), -1)
        if at < 0:
            raise InputError(f"{grid.name} has nothing in row {source.header_row}, so that is not its header.")
        sheet = laid_out(grid, at, at + 1)
    if sheet.fault and isinstance(source, RegionSource | JoinSource):
        raise sheet.fault
    return sheet


def has_row_names(grid: Grid) -> bool:
    """R's write.table starts each row with its number in quotes, and gives that column no place in the header."""
    (_, header), *body = grid.rows[:SAMPLE_ROWS]
    names = [str(cells[0]) for _, cells in body]
    counting = all(map(str.isdigit, names)) and len(set(names)) == len(names)
    # Where every line of data ends in a separator, the extra cell is empty, and no row name.
    longer = set(grid.widths[1:]) == {len(header) + 1} and any(len(cells) > len(header) for _, cells in body)
    return grid.quotes_row_names and counting and longer


def _with_row_names(grid: Grid) -> Sheet:
    sheet = laid_out(grid, 0, 1, ["", *grid.rows[0][1]])
    if sheet.fault:
        raise sheet.fault
    sheet.note("assumed", "each row starts with a number that has no heading, as R writes. It is called 'column 1'.")
    sheet.layout_findings = list(sheet.findings)
    return sheet


def header_question(grid: Grid, at: int) -> Undecided:
    number, cells = grid.rows[at]
    question = Undecided(
        f"{grid.name}, row {number} ({listed(cells, 4)}) could be the header, or the first row of data.",
        "header_row",
        f"Say which with --header-row {number}, or --header-row 0 for no header.",
        (("It is the header", number), ("It is data: the table has no header", 0)),
    )
    return grid.beside(question)


def number_columns(rows: Sequence[Row]) -> list[int]:
    """The columns that hold numbers, and little else, in these rows."""
    columns = []
    for column in range(min(max((len(cells) for _, cells in rows), default=0), 100)):
        cells = [cell for _, row in rows[:20] if not is_missing(cell := cell_at(row, column))]
        if cells and sum(map(is_number, cells)) > 0.6 * len(cells):
            columns.append(column)
    return columns


def looks_like_data(grid: Grid, at: int) -> bool:
    """Whether a row has numbers, other than years, above every column of numbers, and no usual heading."""
    cells = grid.rows[at][1]
    above = [cell for column in number_columns(grid.rows[at + 1 : at + 21]) if (cell := cell_at(cells, column)) != ""]
    counts = bool(above) and all(map(is_number, above)) and not all(YEAR.fullmatch(str(cell)) for cell in above)
    return counts and cells[0] != "" and not has_heading(cells)


def _header_position(rows: list[Row], wanted: Sequence[str], data_only: bool = False) -> int:
    """The first row that has the wanted columns, or failing that the first that is about as full as the data."""
    keys, fullness = {header_key(name) for name in wanted}, [filled(cells) for _, cells in rows]
    usual = Counter(reversed(fullness)).most_common(1)[0][0]
    if data_only:
        return next(at for at, count in enumerate(fullness) if count >= min(usual, 2))
    for at, (_, cells) in enumerate(rows):
        if keys and keys <= {header_key(cell) for cell in cells} and fullness[at] >= min(usual, 2):
            return at
    for at, (_, cells) in enumerate(rows):
        if fullness[at] + (cells[0] == "") >= usual and (fullness[at] > 1 or max(fullness) == 1):
            break
    else:
        return 0
    # A header that leaves columns unnamed is less full than the data under it.
    if at and not has_heading(cells) and cells[0] != "":
        for above in reversed(range(at)):
            if fullness[above] < 2:
                break
            if has_heading(rows[above][1]):
                return above
        if fullness[at - 1] > 1 and looks_like_data(Grid("", rows=rows), at):
            return at - 1
    return at


def laid_out(grid: Grid, header_at: int | None, start: int, header: list[Any] | None = None) -> Sheet:
    """Make a table of the rows from `start` on. `header` stands in for the cells of the row at `header_at`."""
    sheet = Sheet(grid.name, pd.DataFrame(), guessed_encoding=grid.guessed_encoding, grid=grid, header_at=header_at)
    sheet.likely_decimal = {"": None, ",": ".", " ": "."}.get(grid.separator, "?")
    for repair in grid.repairs:
        sheet.note("repaired", repair)
    if header is None:
        header = [] if header_at is None else _uncommented(grid.rows[header_at][1], grid.separator)
    if UNSTORED in header:
        raise InputError(f"{grid.name} has a {UNSTORED} in its header. Recalculate and save it in a spreadsheet.")
    if titles := start if header_at is None else header_at:
        where = "the data start" if header_at is None else "the header is"
        above = f"{counted(titles, 'row')} above it {'was' if titles == 1 else 'were'} read as a title"
        sheet.note("assumed", f"{where} in row {grid.rows[titles][0]}; {above}.")
    header, body = without_margins(sheet, header, grid.rows[start:])
    width = max(len(header), max((len(cells) for _, cells in body), default=0))
    check_size(grid.name, "columns", width)
    sheet.fault = _misfit(grid, header_at, len(header), width, body)
    header = header + [""] * (width - len(header))
    names = [str(cell) if cell != "" else f"column {column + 1}" for column, cell in enumerate(header)]
    table = pd.DataFrame(
        [cells if len(cells) == width else cells + [""] * (width - len(cells)) for _, cells in body],
        index=[number for number, _ in body],
        columns=distinct_names(names, ["geometry"]),
        dtype=object,
    )
    unnamed = [column for column, cell in zip(table.columns, header, strict=True) if cell == ""]
    sheet.unnamed = [column for column in unnamed if (table[column] != "").any()]
    sheet.table = table.drop(columns=[column for column in unnamed if column not in sheet.unnamed])
    if header_at is None:
        sheet.note("assumed", f"it has no header, so its columns are called {listed(map(repr, sheet.unnamed), 3)}.")
    elif beyond := [column for column in sheet.unnamed if column != names[0]]:
        sheet.note("notice", f"the header gives no name to {listed(beyond)}. Check that no value has spilt into it.")
    sheet.layout_findings = list(sheet.findings)
    return sheet


def _uncommented(header: list[Any], separator: str) -> list[Any]:
    """Scripts write their header as a comment: "# from to"."""
    return header[1:] if separator == " " and header[0] == "#" else header


def _misfit(grid: Grid, header_at: int | None, named: int, width: int, body: list[Row]) -> InputError | None:
    """The first row whose cells may have slipped into the wrong columns."""
    if grid.separator == " ":
        room = named or width
        if misfit := next((row for row in body if len(row[1]) != room), None):
            return InputError(
                f"{grid.name}, row {misfit[0]}: it has {counted(len(misfit[1]), 'cell')} but the "
                f"{'header' if named else 'table'} has {room}. Spaces part the cells, so fill in each blank, and put "
                "quotes around any value that has a space."
            )
    if not grid.separator or header_at is None or width <= named:
        return None
    room = max(named, grid.widths[header_at] if header_at < len(grid.widths) else 0)
    # Where every line ends in a separator, the header's empty tail is no column.
    if any(raw > room for raw in grid.widths[header_at + 1 :]):
        room = named
    for number, cells in body:
        if len(cells) > room:
            return InputError(
                f"{grid.name}, row {number}: it has {len(cells)} cells but the header has {room}, so {cells[-1]!r} "
                "has no column. Put quotes around any value that contains the separator, or name the column."
            )
    return None
