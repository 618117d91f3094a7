"""Read each link's cost. A blank is never taken for zero, which would make closing the link free."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from faircut.arrays import Floats
from faircut.errors import InputError, Undecided
from faircut.linking import guessing
from faircut.numeric import is_missing
from faircut.reading.rows import Sheet
from faircut.reading.sources import LinkSource
from faircut.text import amount, counted


def read_costs(sheet: Sheet, source: LinkSource, describe: Callable[[int], str]) -> Floats:
    """Return a cost a row, NaN for a row that the user chose to leave out. `describe` names a row's link."""
    if source.cost_column is None:
        if unused := guessing.cost_column(sheet):
            sheet.note("assumed", f"each link costs 1. Column {unused!r} was not chosen as the cost.")
        elif sheet.grid and sheet.header_at is None and len(sheet.table.columns) > 2:
            sheet.note("assumed", "each link costs 1, since no column was chosen as the cost (--cost).")
        return np.ones(len(sheet.table))
    column = sheet.find(source.cost_column, "cost_column")
    cells = sheet.table[column]
    costs = sheet.numbers(cells).copy()

    def cell_at(at: int) -> str:
        return f"{sheet.name}, row {cells.index[at]}{describe(at)}, column {column!r}"

    for at in np.flatnonzero(~np.isfinite(costs) | (costs < 0)).tolist():
        cell = cells.iloc[at]
        if not is_missing(cell):
            problem = "is negative" if costs[at] < 0 else "is not a number"
            raise InputError(f"{cell_at(at)}: the cost {str(cell)!r} {problem}. Write a number, zero or more.")
    blank = np.isnan(costs)
    if not blank.any():
        return costs
    if source.blank_cost is None:
        more = f" So it is in {counted(int(blank.sum()) - 1, 'more row')}." if blank.sum() > 1 else ""
        dearest = np.nanmax(costs, initial=1)
        raise Undecided(
            f"{cell_at(int(blank.argmax()))}: the cost is blank.{more}",
            "blank_cost",
            "Fill it in, give one with --blank-cost NUMBER, or leave such links out with --blank-cost drop.",
            ((f"Use the highest cost in the file, {amount(dearest)}", dearest), ("Leave those links out", "drop")),
            "Cost for blank cells",
        )
    if source.blank_cost == "drop":
        sheet.note("left out", f"{sheet.rows(blank)}, with no cost, as you chose.")
    else:
        costs[blank] = _given_cost(source.blank_cost)
        sheet.note("assumed", f"the blank cost in {sheet.rows(blank)} is {amount(costs[blank][0])}, as you chose.")
    return costs


def _given_cost(given: float | str) -> float:
    try:
        cost = float(given)
    except ValueError:
        cost = math.nan
    if not 0 <= cost < math.inf:
        raise InputError(f"The cost for blank cells is {given!r}; it must be a number, zero or more, or 'drop'.")
    return cost
