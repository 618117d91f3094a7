"""The simplex method on a small dense tableau. No proof rests on it: odds are checked, and any duals give a bound."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from faircut.solvers.kernels.graph import HALT, WORK
from faircut.solvers.kernels.jit import kernel

ROWS, COLUMNS, PIVOTS = 0, 1, 2
NOISE = 1e-11
LEAST_PIVOT = 1e-7
# The ratio tests may overshoot by this much, to pivot on a larger cell (Harris, 1973).
_LEEWAY = 1e-12


class Tableau(NamedTuple):
    """Row i says that the variable `basic[i]` is cells[i, 0] - sum_j cells[i, j] x_j, with x_j the one `outside[j]`.

    Row 0 is the objective, which is maximised. `counts` holds the rows and columns in use, and the pivots made.
    """

    cells: np.ndarray
    basic: np.ndarray
    outside: np.ndarray
    counts: np.ndarray


@kernel
def pivot(tableau: Tableau, row: int, column: int, meter: np.ndarray) -> None:
    cells, basic, outside, counts = tableau
    rows, columns, line = counts[ROWS], counts[COLUMNS], cells[row]
    inverse, line[column] = 1 / line[column], 1.0
    for at in range(columns):
        line[at] *= inverse
    for other in range(rows):
        factor = cells[other, column]
        if other != row:
            cells[other, column] = 0.0
            if abs(factor) > 1e-14:
                changed = cells[other]
                for at in range(columns):
                    changed[at] -= factor * line[at]
    basic[row], outside[column] = outside[column], basic[row]
    counts[PIVOTS] += 1
    meter[WORK] += rows * (columns + 30) // 4 + 20


@kernel
def _dual_step(cells: np.ndarray, rows: int, columns: int) -> tuple[int, int]:
    """The pivot that mends a negative variable most steeply. Its row is 0 if none is negative."""
    row, steepest = 0, 0.0
    for at in range(1, rows):
        if cells[at, 0] < -NOISE:
            length = 1.0
            for other in range(1, columns):
                length += cells[at, other] * cells[at, other]
            if cells[at, 0] * cells[at, 0] > steepest * length:
                row, steepest = at, cells[at, 0] * cells[at, 0] / length
    column, largest, reach = 0, LEAST_PIVOT, np.inf
    if row:
        for at in range(1, columns):
            if -cells[row, at] > LEAST_PIVOT:
                reach = min(reach, (max(cells[0, at], 0.0) + _LEEWAY) / -cells[row, at])
        for at in range(1, columns):
            if -cells[row, at] > largest and cells[0, at] <= reach * -cells[row, at]:
                column, largest = at, -cells[row, at]
    return row, column


@kernel
def _primal_step(cells: np.ndarray, rows: int, columns: int) -> tuple[int, int]:
    """The pivot along the steepest edge. Its column is 0 at the optimum."""
    lengths = np.ones(columns)
    for other in range(1, rows):
        line = cells[other]
        for at in range(columns):
            lengths[at] += line[at] * line[at]
    column, steepest = 0, 0.0
    for at in range(1, columns):
        if cells[0, at] < -NOISE and cells[0, at] * cells[0, at] > steepest * lengths[at]:
            column, steepest = at, cells[0, at] * cells[0, at] / lengths[at]
    row, largest, reach = 0, LEAST_PIVOT, np.inf
    if column:
        for at in range(1, rows):
            if cells[at, column] > LEAST_PIVOT:
                reach = min(reach, (max(cells[at, 0], 0.0) + _LEEWAY) / cells[at, column])
        for at in range(1, rows):
            if cells[at, column] > largest and cells[at, 0] <= reach * cells[at, column]:
                row, largest = at, cells[at, column]
    return row, column


@kernel
def reoptimise(tableau: Tableau, meter: np.ndarray) -> bool:
    """Pivot to the optimum. False if halted, or if rounding errors or a cycle stand in the way."""
    cells, rows, columns = tableau.cells, tableau.counts[ROWS], tableau.counts[COLUMNS]
    for _ in range(100 + 20 * rows):
        row, column = _dual_step(cells, rows, columns)
        if not row:
            row, column = _primal_step(cells, rows, columns)
            if not column:
                return True
            if row:
                cells[row, 0] = max(cells[row, 0], 0.0)
        if not row or not column or meter[HALT]:
            break
        pivot(tableau, row, column, meter)
    return False
