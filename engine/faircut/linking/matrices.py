"""Recognise a matrix of costs, with or without its labels, and turn it into a list of links."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from faircut.errors import InputError, Undecided
from faircut.linking.ids import IdFinder, id_text, id_texts, loose_key
from faircut.linking.odd_rows import names_a_total
from faircut.numeric import is_blank, is_missing, is_number
from faircut.reading.grid import SAMPLE_ROWS, Grid, Row, cell_at
from faircut.reading.layout import laid_out
from faircut.reading.names import has_heading, names_ends
from faircut.reading.rows import Sheet, header_key
from faircut.sources import LinkSource
from faircut.text import listed

_MOST_CAPTIONS = 30


def lay_out_matrix(sheet: Sheet, grid: Grid, finder: IdFinder, source: LinkSource) -> bool:
    """If the grid is a matrix, lay the sheet out with its origins first and its destinations as the header."""
    chosen, given = source.layout == "matrix", source.header_row
    if not chosen and (source.from_column or source.to_column) and _has_words(grid, sheet.header_at, finder):
        return False
    if given is None:
        places = list(range(min(max(_MOST_CAPTIONS, (sheet.header_at or 0) + 1), len(grid.rows) - 1)))
    else:
        places = [] if sheet.header_at is None else [sheet.header_at]
    for at in places:
        cells = grid.rows[at][1]
        if names_ends(cells) and not chosen and not all(map(finder.is_exact, cells[1:])):
            return False
        if header := _header(grid, at, finder, chosen):
            if at != sheet.header_at or header is not cells:
                sheet.take_layout(laid_out(grid, at, at + 1, header))
            if sheet.fault:
                raise sheet.fault
            return True
        if finder.find(cells[0]) >= 0 or (len(cells) > 1 and is_number(cells[0])):
            break
    return _lay_out_bare(sheet, grid, finder, source)


def _has_words(grid: Grid, header_at: int | None, finder: IdFinder) -> bool:
    cells = [] if header_at is None else grid.rows[header_at][1]
    return sum(not is_number(cell) and finder.find(cell) < 0 for cell in cells) > 1


def _are_costs(rows: list[list[Any]]) -> bool:
    cells = [cell for row in rows[:20] for cell in row[:50] if not is_missing(cell)]
    return sum(map(is_number, cells)) >= len(cells) / 2


def _header(grid: Grid, at: int, finder: IdFinder, chosen: bool) -> list[Any] | None:
    """The row's cells, with a corner, if it names destinations and the rows under it start with their origins."""
    cells, below = grid.rows[at][1], [cells for _, cells in grid.rows[at + 1 : at + SAMPLE_ROWS]]
    origins = [id_text(row[0]) for row in below]
    if len(cells) < 2 or not _are_costs([row[1:] for row in below]):
        return None
    regions = [finder.find_heading(cell) for cell in cells]
    known = [region >= 0 or id_text(cell) in origins for region, cell in zip(regions, cells, strict=True)]
    # A corner that says "id" is not Idaho.
    worded = regions[0] >= 0 and not is_number(cells[0]) and (regions[0] in regions[1:] or has_heading(cells[:1]))
    if worded and len(cells) > 2 and len(cells) >= max(map(len, below)):
        cells, known[0] = ["", *cells[1:]], False
    same_order = [id_text(cell) for cell in cells[1:SAMPLE_ROWS]] == origins
    if not known[0] and not is_number(cells[0]):
        totals = sum(map(names_a_total, cells[1:]))
        # "a,b,1,2,3" is a list with a column for each month, if b holds ids.
        if not known[1] and not is_number(cells[1]) and all(finder.find(cell_at(row, 1)) >= 0 for row in below):
            return None
        enough = len(cells) > 2 or chosen or cells[0] == ""
        return cells if enough and sum(known[1:]) > (len(cells) - 1 - totals) / 2 else None
    if same_order and not known[0] and len(grid.rows) - at - 1 == len(cells) - 1 == finder.region_count:
        return cells  # A script put 0 in the corner.
    widest = max([*map(len, below), *(grid.widths[at + 1 :] if grid.separator else [])])
    if not all(known) or len(set(origins)) < len(origins) or widest != len(cells) + 1:
        return None
    if any(map(is_number, cells)):
        # Among numbers, a first link with no cost must not pass for a header.
        whole = set(origins) <= set(map(id_text, cells)) and len(grid.rows) - at - 1 == len(cells)
        if not whole or (len(cells) == 2 and finder.region_count > 2 and not chosen):
            return None
    return ["", *cells] if sum(finder.find(origin) >= 0 for origin in origins) > len(origins) / 2 else None


def _lay_out_bare(sheet: Sheet, grid: Grid, finder: IdFinder, source: LinkSource) -> bool:
    """A matrix that lacks the labels of its rows, its columns or both."""
    start = next(
        (at for at, (_, cells) in enumerate(grid.rows[:_MOST_CAPTIONS]) if _starts_block(cells, finder)), len(grid.rows)
    )
    headed = sheet.header_at is not None and sheet.header_at < start and source.layout is None
    if start == len(grid.rows) or (headed and (source.from_column or len(grid.rows) - start != finder.region_count)):
        return False
    block = laid_out(grid, None, start) if len(grid.rows) - start <= 17_000 else None
    if block is None or block.fault:
        return False
    (height, width), rows = block.table.shape, block.table.to_numpy().tolist()
    across, down = [finder.find_heading(cell) for cell in rows[0]], [finder.find(row[0]) for row in rows]
    named = False
    if height == width + 1 and _all_different(across) and _are_costs(rows[1:]):
        labels, rows, named, order = rows[0], rows[1:], not any(map(is_number, rows[0])), "its header"
    elif width == height + 1 and _all_different(down) and _are_costs([row[1:] for row in rows]):
        labels, rows, order = [row[0] for row in rows], [row[1:] for row in rows], "its first column"
    elif height == width and _are_costs(rows) and all(is_number(cell) or is_missing(cell) for cell in rows[0]):
        labels, order = list(finder.ids), "the regions"
    else:
        return False
    if len(rows) < 3 and len(rows) != finder.region_count:
        return False
    if not named and source.layout is None:
        diagonal = {id_text(row[at]) for at, row in enumerate(rows)}
        if (len(rows) != finder.region_count and len(diagonal) > 1) or (headed and not diagonal <= {"0", ""}):
            return False
        if not all(is_number(cell) or is_missing(cell) for row in rows[:20] for cell in row[:50]):
            return False
        raise grid.beside(_which_layout(sheet.name, order, len(labels) == len(rows)))
    if len(labels) != len(rows):
        return False
    numbers = block.table.index[-len(rows) :].tolist()
    body: list[Row] = [(number, [label, *row]) for number, label, row in zip(numbers, labels, rows, strict=True)]
    sheet.take_layout(laid_out(Grid(grid.name, rows=[(0, ["", *labels]), *body], repairs=grid.repairs), 0, 1))
    sheet.note("assumed", f"its rows and its columns are both in the order of {order}.")
    return True


def _starts_block(cells: list[Any], finder: IdFinder) -> bool:
    return len(cells) > 1 and all(is_number(c) or is_missing(c) or finder.find_heading(c) >= 0 for c in cells)


def _all_different(regions: list[int]) -> bool:
    return min(regions) >= 0 and len(set(regions)) == len(regions)


def _which_layout(name: str, order: str, fits: bool) -> Undecided:
    as_matrix = [(f"A matrix, in the order of {order}", "matrix")] if fits else []
    return Undecided(
        f"{name} has no header that says what it is. It could be a matrix that lacks labels, or a list of links.",
        "layout",
        f"Label its rows and columns, or say which with --layout list or --layout matrix (in the order of {order}).",
        (*as_matrix, ("A list, with a row for each link", "list")),
    )


def unfold_matrix(sheet: Sheet, finder: IdFinder) -> None:
    """Turn origins down and destinations across into from, to and cost. A blank or 0 is no link."""
    _drop_totals(sheet, finder)
    origins, grid = np.array(id_texts(sheet.table.iloc[:, 0]), dtype=object), sheet.table.iloc[:, 1:]
    if unnamed := [column for column in grid.columns if column in sheet.unnamed]:
        raise InputError(
            f"{sheet.name} is a matrix, but its header names no region for {listed(unnamed)}. Name it, or delete it."
        )
    # R and others rewrite a header that is not a valid name, such as 101 as X101.
    spelt = {header_key(origin): origin for origin in origins}

    def destination(name: str) -> str:
        if finder.find(name) >= 0:
            return name
        region = finder.find_heading(name)
        return finder.ids[region] if region >= 0 else spelt.get(header_key(name), name)

    destinations = np.array([destination(str(column)) for column in grid.columns], dtype=object)
    if respelt := [f"{old!r} as {new}" for old, new in zip(grid.columns, destinations, strict=True) if old != new]:
        sheet.note("repaired", f"its header was read with {listed(respelt, 3)}.")
    cells = grid.to_numpy(dtype=object)
    sheet.labels.add(str(sheet.table.columns[0]))
    values = sheet.numbers(pd.Series(cells.ravel(), name="of costs", dtype=object)).reshape(cells.shape)
    diagonal = np.equal.outer([loose_key(text) for text in origins], [loose_key(text) for text in destinations])
    for row, column in np.argwhere((~np.isfinite(values) | (values < 0)) & ~diagonal & (cells != "")):
        if not is_blank(cells[row, column]):
            raise InputError(
                f"{sheet.name}, row {grid.index[row]}, column {destinations[column]!r}: {str(cells[row, column])!r} "
                "is not a cost. Write a positive number, or 0 for no link."
            )
    rows, columns = np.nonzero((values > 0) & ~diagonal)
    sheet.table = pd.DataFrame(
        {"from": origins[rows], "to": destinations[columns], "cost": values[rows, columns]}, index=grid.index[rows]
    )
    sheet.note(
        "assumed", "it is a matrix of costs, with origins down and destinations across. A blank or 0 is no link."
    )


def _drop_totals(sheet: Sheet, finder: IdFinder) -> None:
    def is_total(label: object) -> bool:
        return names_a_total(label) and finder.find(label) < 0

    if columns := [name for name in sheet.table.columns[1:] if is_total(name)]:
        sheet.note("assumed", f"column {listed(map(repr, columns))} holds totals, not links.")
        sheet.table = sheet.table.drop(columns=columns)
    if (rows := np.array([is_total(cell) for cell in sheet.table.iloc[:, 0].tolist()], dtype=bool)).any():
        sheet.note("assumed", f"the totals in {sheet.rows(rows)} are not links.")
        sheet.keep(~rows)
