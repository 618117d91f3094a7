"""The lottery's master LP: share out the most gain over known cuts, conceding each node at most its `room`.

Every cut concedes node 0, whose room is 1, so the shares add up to at most 1, and no share at all is always a solution.
In the tableau a cut goes by its number, and the room that node v has left by ~v. Few nodes ever bind and few cuts are
of use, so the tableau takes both as they come to matter, and drops them again.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from faircut.solvers.kernels.graph import HALT, WORK
from faircut.solvers.kernels.jit import kernel
from faircut.solvers.kernels.simplex import COLUMNS, LEAST_PIVOT, NOISE, PIVOTS, ROWS, Tableau, pivot, reoptimise

SOLVED, FULL, FAILED = 0, 1, 2
# The count of pivots when the tableau was last worked out afresh, in `Tableau.counts`.
REBUILT = 3
_ROWS_AT_ONCE, _COLUMNS_AT_ONCE, _SPARE = 8, 20, 20
_MOST_FAILURES = 6


class Known(NamedTuple):
    """Each cut's nodes as a row of bits, and its gain. `order` lists the nodes that could bind, likeliest first."""

    bits: np.ndarray
    gains: np.ndarray
    room: np.ndarray
    order: np.ndarray


@kernel
def concedes(bits: np.ndarray, number: int, node: int) -> bool:
    return (bits[number, node >> 3] >> (node & 7)) & 1 == 1


@kernel
def conceded(bits: np.ndarray, numbers: np.ndarray, values: np.ndarray) -> np.ndarray:
    """How much value each of these cuts concedes."""
    sums = np.zeros(len(numbers))
    for node in range(len(values)):
        if values[node] != 0:
            for at in range(len(numbers)):
                sums[at] += values[node] * concedes(bits, numbers[at], node)
    return sums


@kernel
def _add_column(tableau: Tableau, known: Known, number: int) -> None:
    cells, basic, outside, counts = tableau
    rows, column = counts[ROWS], counts[COLUMNS]
    cells[0, column] = -known.gains[number]
    for row in range(1, rows):
        cells[row, column] = 1.0 if basic[row] < 0 and concedes(known.bits, number, ~basic[row]) else 0.0
    for other in range(1, column):
        if outside[other] < 0 and concedes(known.bits, number, ~outside[other]):
            for row in range(rows):
                cells[row, column] += cells[row, other]
    outside[column], counts[COLUMNS] = number, column + 1


@kernel
def _add_row(tableau: Tableau, known: Known, node: int) -> None:
    cells, basic, outside, counts = tableau
    row, columns = counts[ROWS], counts[COLUMNS]
    cells[row, 0] = known.room[node]
    for column in range(1, columns):
        cells[row, column] = 1.0 if outside[column] >= 0 and concedes(known.bits, outside[column], node) else 0.0
    for other in range(1, row):
        if basic[other] >= 0 and concedes(known.bits, basic[other], node):
            for column in range(columns):
                cells[row, column] -= cells[other, column]
    basic[row], counts[ROWS] = ~node, row + 1


@kernel
def _set_objective(tableau: Tableau, gains: np.ndarray) -> None:
    cells, basic, outside, counts = tableau
    objective = cells[0]
    for column in range(counts[COLUMNS]):
        objective[column] = -gains[outside[column]] if column and outside[column] >= 0 else 0.0
    for row in range(1, counts[ROWS]):
        if basic[row] >= 0:
            gain, line = gains[basic[row]], cells[row]
            for column in range(counts[COLUMNS]):
                objective[column] += gain * line[column]


@kernel
def _rebuild(tableau: Tableau, known: Known, same_basis: bool, meter: np.ndarray) -> None:
    """Work the cells out afresh, to be rid of rounding errors."""
    cells, counts = tableau.cells, tableau.counts
    basic, outside = tableau.basic[1 : counts[ROWS]].copy(), tableau.outside[1 : counts[COLUMNS]].copy()
    counts[ROWS] = counts[COLUMNS] = 1
    for nodes, cuts, square in ((outside, basic, same_basis), (basic, outside, False)):
        for name in nodes:
            if name < 0:
                _add_row(tableau, known, ~name)
        for name in cuts:
            if name >= 0:
                _add_column(tableau, known, name)
        for column in range(1, counts[COLUMNS] if square else 0):
            row, largest = 0, LEAST_PIVOT
            for at in range(1, counts[ROWS]):
                if tableau.basic[at] < 0 and abs(cells[at, column]) > largest:
                    row, largest = at, abs(cells[at, column])
            if row:
                pivot(tableau, row, column, meter)
    _set_objective(tableau, known.gains)
    counts[REBUILT] = counts[PIVOTS]


@kernel
def _prune(tableau: Tableau) -> None:
    """Drop the least promising cuts and the loosest nodes."""
    cells, basic, outside, counts = tableau
    most = _SPARE
    for row in range(1, counts[ROWS]):
        most += 2 * (basic[row] >= 0)
    while counts[COLUMNS] > most:
        worst, last = 0, counts[COLUMNS] - 1
        for column in range(1, last + 1):
            if outside[column] >= 0 and (not worst or cells[0, column] > cells[0, worst]):
                worst = column
        for row in range(counts[ROWS]):
            cells[row, worst] = cells[row, last]
        outside[worst], counts[COLUMNS] = outside[last], last
    while counts[ROWS] > most:
        worst, last = 0, counts[ROWS] - 1
        for row in range(1, last + 1):
            if basic[row] < ~0 and (not worst or cells[row, 0] > cells[worst, 0]):
                worst = row
        for column in range(counts[COLUMNS]):
            cells[worst, column] = cells[last, column]
        basic[worst], counts[ROWS] = basic[last], last


@kernel
def _add_broken_rows(tableau: Tableau, known: Known, meter: np.ndarray) -> bool:
    cells, basic, outside, counts = tableau
    taken = np.zeros(8 * known.bits.shape[1])
    for row in range(1, counts[ROWS]):
        if basic[row] < 0:
            taken[~basic[row]] = -np.inf
        elif cells[row, 0] > 0:
            share, line = cells[row, 0], known.bits[basic[row]]
            meter[WORK] += len(line)
            for at in range(len(line)):
                if line[at]:
                    for bit in range(8):
                        taken[8 * at + bit] += share * ((line[at] >> bit) & 1)
    for column in range(1, counts[COLUMNS]):
        if outside[column] < 0:
            taken[~outside[column]] = -np.inf
    added, count = np.empty(_ROWS_AT_ONCE), 0
    for node in known.order:
        if taken[node] > known.room[node] + NOISE and count < _ROWS_AT_ONCE:
            # Nodes that are conceded equally often are usually in the same cuts, and one row stands for them all.
            twins = 0
            for at in range(count):
                twins += added[at] == taken[node]
            if not twins:
                _add_row(tableau, known, node)
                added[count] = taken[node]
                count += 1
    meter[WORK] += len(known.order) // 2
    return count > 0


@kernel
def _add_gainful_columns(tableau: Tableau, known: Known, first: int, duals: np.ndarray, meter: np.ndarray) -> bool:
    """Write the duals, and take in the best cuts from number `first` on that gain more than they concede of them."""
    cells, _, outside, counts = tableau
    duals[:] = 0
    for column in range(1, counts[COLUMNS]):
        if outside[column] < 0:
            duals[~outside[column]] = cells[0, column]
    losses, before = conceded(known.bits, np.arange(first, len(known.gains)), duals), counts[COLUMNS]
    meter[WORK] += len(losses) * counts[ROWS] // 4
    for at in range(len(losses)):
        losses[at] -= known.gains[first + at]
    for _ in range(min(_COLUMNS_AT_ONCE, len(losses))):
        best = 0
        for at in range(len(losses)):
            if losses[at] < losses[best]:
                best = at
        if losses[best] < -4 * NOISE:
            _add_column(tableau, known, first + best)
            losses[best] = 0.0
    return counts[COLUMNS] > before


@kernel
def best_odds(tableau: Tableau, known: Known, first: int, duals: np.ndarray, meter: np.ndarray) -> int:
    """Solve over the tableau's cuts and those from number `first` on. If it is `FULL`, enlarge it and call again."""
    counts, failures, failed, seen = tableau.counts, 0, False, -1
    _set_objective(tableau, known.gains)
    if counts[COLUMNS] + 2 * _COLUMNS_AT_ONCE <= len(tableau.basic):
        _add_gainful_columns(tableau, known, first, duals, meter)
    while not meter[HALT] and failures < _MOST_FAILURES:
        if max(counts[ROWS] + _ROWS_AT_ONCE, counts[COLUMNS] + _COLUMNS_AT_ONCE) > len(tableau.basic):
            return FULL
        if failed or counts[PIVOTS] - counts[REBUILT] > 100 + 5 * counts[ROWS]:
            _rebuild(tableau, known, not failed or failures % 3 > 0, meter)
        failed = not reoptimise(tableau, meter)
        failures += failed
        if not failed and not _add_broken_rows(tableau, known, meter):
            _prune(tableau)
            # Cuts that seem gainful and bring no pivot are only rounding errors.
            if not _add_gainful_columns(tableau, known, first, duals, meter) or seen == counts[PIVOTS]:
                return SOLVED
            seen = counts[PIVOTS]
    return FAILED
