"""Read each link's cost. A blank is never taken for zero, which would make closing the link free."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from numbers import Real

import numpy as np

from faircut.arrays import Floats
from faircut.atlas.findings import change
from faircut.errors import InputError, Undecided
from faircut.linking import guessing
from faircut.linking.ids import loose_key
from faircut.linking.row_filters import class_name, classes_in, column_of
from faircut.numeric import is_missing
from faircut.reading.rows import Sheet
from faircut.sources import LinkSource
from faircut.text import amount, counted, listed


def read_costs(sheet: Sheet, source: LinkSource, describe: Callable[[int], str]) -> Floats:
    """Return a cost a row, NaN for a row that the user chose to leave out. `describe` names a row's link."""
    if source.cost_by:
        column = column_of(sheet, source.cost_by, "of classes to cost by")
        costs = _by_class(sheet, column, source.cost_for)
    elif source.cost_column:
        column = sheet.find(source.cost_column, "cost_column")
        costs = sheet.numbers(sheet.table[column]).copy()
    else:
        if not source.estimate_from:
            _note_unused_column(sheet)
        return np.ones(len(sheet.table))
    cells = sheet.table[column]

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
            f"{cell_at(int(blank.argmax()))}: the {'class' if source.cost_by else 'cost'} is blank.{more}",
            "blank_cost",
            "Fill it in, give one with --blank-cost NUMBER, or leave such links out with --blank-cost drop.",
            ((f"Use the highest cost in the file, {amount(dearest)}", dearest), ("Leave those links out", "drop")),
            "Cost for blank cells",
        )
    fill = change("Give them a cost…", "Cost for blank cells", blank_cost=None)
    if source.blank_cost == "drop":
        sheet.note("left out", f"{sheet.rows(blank)}, with no cost, as you chose.", remedies=[fill])
    else:
        costs[blank] = _given_cost(source.blank_cost)
        message = f"the blank cost in {sheet.rows(blank)} is {amount(costs[blank][0])}, as you chose."
        sheet.note("assumed", message, remedies=[fill])
    return costs


def _note_unused_column(sheet: Sheet) -> None:
    if unused := guessing.cost_column(sheet):
        remedy = change(f"Cost by {unused}", cost_column=unused)
        sheet.note("assumed", f"each link costs 1. Column {unused!r} was not chosen as the cost.", remedies=[remedy])
    elif len(sheet.unnamed) == len(sheet.table.columns) > 2:
        sheet.note("assumed", "each link costs 1, since no column was chosen as the cost (--cost).", matters=True)


def _by_class(sheet: Sheet, column: str, given: Mapping[str, float]) -> Floats:
    """NaN for a blank class that has no cost of its own."""
    prices: dict[str, float] = {}
    for name, cost in given.items():
        if not isinstance(cost, Real) or not 0 <= cost < math.inf:
            raise InputError(f"The cost of class {class_name(name)} is {cost!r}; it must be a number, zero or more.")
        if prices.setdefault(loose_key(name), cost) != cost:
            raise InputError(f"Class {class_name(name)} has two costs. Give it one.")
    codes, names = classes_in(sheet.table[column])
    costs = np.array([prices.get(loose_key(name), np.nan) for name in names], dtype=float)
    if unpriced := [name for name, cost in zip(names, costs, strict=True) if name and np.isnan(cost)]:
        offers = {max(given.values(), default=1): "highest", min(given.values(), default=1): "lowest"}
        raise Undecided(
            f"{sheet.name}, column {column!r}: there is no cost for {listed(map(repr, unpriced), 30)}.",
            "cost_for",
            "Give each class a cost with --cost-for VALUE=COST, or leave its rows out with --except.",
            tuple(
                (f"Use the {rank} cost, {amount(cost)}", {**given, **dict.fromkeys(unpriced, cost)})
                for cost, rank in offers.items()
            ),
        )
    each = (f"{class_name(name)} {amount(cost)}" for name, cost in zip(names, costs, strict=True) if cost >= 0)
    sheet.note("assumed", f"its links cost by {column!r}, as you chose: {listed(each, 12)}.")
    return costs[codes]


def _given_cost(given: float | str) -> float:
    try:
        cost = float(given)
    except ValueError:
        cost = math.nan
    if not 0 <= cost < math.inf:
        raise InputError(f"The cost for blank cells is {given!r}; it must be a number, zero or more, or 'drop'.")
    return cost
