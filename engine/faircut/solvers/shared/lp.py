"""The one module that talks to PuLP and HiGHS.

HiGHS can ignore both its time limit and a cancel, so all but tiny models run in a child process that can be ended.
The child streams each better solution and bound, so ending it loses nothing.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import highspy
import numpy as np

from faircut.arrays import Floats, Ints, Mask
from faircut.control import Control
from faircut.errors import FairCutError
from faircut.solvers.shared.child import stream_from_child

if TYPE_CHECKING:
    import pulp
    from scipy import sparse

_TINY_MILP_NONZEROS, _TINY_LP_NONZEROS = 600, 6000
_OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 5e-8, "mip_abs_gap": 0.0}
_Status = highspy.HighsModelStatus
_CUT_SHORT = (_Status.kInterrupt, _Status.kSolutionLimit, _Status.kIterationLimit)


class SolverFailed(FairCutError):
    """HiGHS gave no answer to a model that has one."""


@dataclass(frozen=True)
class Program:
    """Minimise `cost . x` with `rows x <= limits` and `0 <= x <= upper`. The rows are in compressed sparse form."""

    cost: Floats
    upper: Floats
    integer: Mask
    row_first: Ints
    row_column: Ints
    row_value: Floats
    limits: Floats

    @classmethod
    def of(cls, cost: Floats, upper: Floats, integer: Mask, rows: sparse.sparray, limits: Floats) -> Program:
        rows = rows.tocsr()
        return cls(cost, upper, integer, rows.indptr, rows.indices, rows.data, limits)


@dataclass(frozen=True)
class Solution:
    """The best values found, if any, and a lower bound on the objective."""

    values: Floats | None = None
    bound: float = -math.inf
    proved: bool = False


def to_pulp(program: Program) -> pulp.LpProblem:
    """Build the model in a way that both PuLP 3 and PuLP 4 accept. Variable `i` is named `x<i>`."""
    import pulp

    model = pulp.LpProblem("faircut", pulp.LpMinimize)
    variables = [
        model.add_variable(f"x{column:09d}", 0, upper, pulp.LpInteger if integer else pulp.LpContinuous)
        for column, (upper, integer) in enumerate(zip(program.upper.tolist(), program.integer.tolist(), strict=True))
    ]
    model += pulp.lpSum(cost * x for cost, x in zip(program.cost.tolist(), variables, strict=True) if cost)
    columns, values = program.row_column.tolist(), program.row_value.tolist()
    for (start, end), limit in zip(pairwise(program.row_first.tolist()), program.limits.tolist(), strict=True):
        if end > start:
            model += pulp.lpSum(values[at] * variables[columns[at]] for at in range(start, end)) <= limit
    return model


def solve_program(
    program: Program,
    control: Control,
    *,
    start: Floats | None = None,
    node_limit: int | None = None,
    on_solution: Callable[[Solution], None] = lambda solution: None,
) -> Solution:
    """Solve with PuLP and HiGHS until proved or until `control` is over. The program must be feasible."""
    best = Solution()

    def receive(news: Solution) -> None:
        nonlocal best
        best = replace(news, values=best.values if news.values is None else news.values)
        on_solution(news)

    if len(program.row_value) <= (_TINY_MILP_NONZEROS if program.integer.any() else _TINY_LP_NONZEROS):
        _run(receive, program, start, node_limit, control)
    else:
        stream_from_child(_run, (program, start, node_limit), receive, control)
    return best


def _run(
    send: Callable[[Solution], None],
    program: Program,
    start: Floats | None,
    node_limit: int | None,
    control: Control | None = None,
) -> None:
    import pulp

    class Watched(pulp.HiGHS):
        """PuLP's own status says "Optimal" after a limit, so everything is read from HiGHS itself."""

        def callSolver(self, model: pulp.LpProblem) -> None:
            columns = np.array([int(variable.name[1:]) for variable in model.variables()])
            _watch(model.solverModel, columns, send, program, start, node_limit, control)

    to_pulp(program).solve(Watched(msg=False, threads=_OPTIONS["threads"]))


def _watch(
    highs: highspy.Highs,
    columns: Ints,
    send: Callable[[Solution], None],
    program: Program,
    start: Floats | None,
    node_limit: int | None,
    control: Control | None,
) -> None:
    bound = -math.inf

    def spread(values: Any) -> Floats:
        full = np.zeros(len(program.cost))
        full[columns] = values
        return full

    def on_tick(event: Any) -> None:
        nonlocal bound
        if bound < event.data_out.mip_dual_bound < math.inf:
            bound = event.data_out.mip_dual_bound
            send(Solution(None, bound))
        if control is not None and control.over:
            event.interrupt()

    _configure(highs, mip_feasibility_tolerance=1e-8, mip_max_nodes=node_limit or 2**31 - 1)
    if start is not None:
        highs.setSolution(len(columns), np.arange(len(columns), dtype=np.int32), start[columns])
    highs.cbMipImprovingSolution.subscribe(lambda event: send(Solution(spread(event.data_out.mip_solution), bound)))
    highs.cbMipInterrupt.subscribe(on_tick)
    status = _run_highs(highs)
    if status != _Status.kOptimal and status not in _CUT_SHORT:
        raise SolverFailed(f"HiGHS failed ({highs.modelStatusToString(status)}). Use the method auto.")
    info, proved = highs.getInfo(), status == _Status.kOptimal
    if proved:
        bound = info.mip_dual_bound if program.integer.any() else info.objective_function_value
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    send(Solution(spread(highs.getSolution().col_value) if found else None, bound, proved))


def _run_highs(highs: highspy.Highs) -> highspy.HighsModelStatus:
    if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == _Status.kNotset:
        # HiGHS keeps one pool of threads, and refuses to run if the caller's program has made it another size.
        highs.setOptionValue("threads", 0)
        highs.run()
    return highs.getModelStatus()


def _configure(highs: highspy.Highs, **options: Any) -> None:
    for name, value in (_OPTIONS | options).items():
        highs.setOptionValue(name, value)


class GrowingProgram:
    """A small LP that is minimised again and again as dense rows and columns join it, keeping its basis."""

    def __init__(self) -> None:
        self._highs = highspy.Highs()
        _configure(self._highs, presolve="off", primal_feasibility_tolerance=1e-9, dual_feasibility_tolerance=1e-9)

    def add_row(self, values: Floats, lower: float, upper: float) -> None:
        at = np.flatnonzero(values).astype(np.int32)
        self._highs.addRow(lower, upper, len(at), at, values[at])

    def add_column(self, cost: float, values: Floats, lower: float = 0.0, upper: float = math.inf) -> None:
        at = np.flatnonzero(values).astype(np.int32)
        self._highs.addCol(cost, lower, upper, len(at), at, values[at])

    def solve(self, control: Control) -> tuple[Floats, Floats] | None:
        """Return the values and the rows' duals, or None if there is no optimum or `control` is over."""
        highs = self._highs
        # Short runs, each resuming from the last basis, keep Stop prompt.
        highs.setOptionValue("simplex_iteration_limit", 500)
        while not control.over:
            status = _run_highs(highs)
            if status == _Status.kOptimal:
                solution = highs.getSolution()
                return np.array(solution.col_value), np.array(solution.row_dual)
            if status != _Status.kIterationLimit:
                break
        return None
