"""SCIP and CP-SAT on the textbook model, sending (seconds, cost, bound) as they go.

OR-Tools has a HiGHS of its own that clashes with highspy, so this module imports nothing of FairCut's.
"""

from __future__ import annotations

import math
import time
from dataclasses import dataclass
from typing import Any

from benchmarks.measuring import STARTED, Send

GAP, THREADS = 1e-6, 2


@dataclass(frozen=True)
class Model:
    """Minimise `unit * cost . x` with `0 <= x <= upper`. A row is its columns, their coefficients and its limit."""

    cost: list[float]
    upper: list[float]
    integer: list[bool]
    rows: list[tuple[list[int], list[float], float]]
    unit: float


def scip_1(send: Send, model: Model, limit: float) -> None:
    _scip(send, model, limit, 1)


def scip(send: Send, model: Model, limit: float) -> None:
    """SCIP's way to use two threads is to race two settings. It then reports only at the end."""
    _scip(send, model, limit, THREADS)


def _scip(send: Send, model: Model, limit: float, threads: int) -> None:
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    x = [
        solver.addVar(vtype="B" if integer else "C", ub=upper, obj=cost)
        for cost, upper, integer in zip(model.cost, model.upper, model.integer, strict=True)
    ]
    for columns, values, most in model.rows:
        if columns:
            solver.addCons(pyscipopt.quicksum(a * x[at] for at, a in zip(columns, values, strict=True)) <= most)
    solver.setParams({"limits/time": limit, "limits/gap": GAP, "parallel/maxnthreads": threads})

    def report(*_: object) -> None:
        cost = solver.getSolObjVal(solver.getBestSol()) if solver.getNSols() else math.inf
        send((time.perf_counter() - began, cost * model.unit, max(solver.getDualbound(), 0) * model.unit))

    send(STARTED)
    began = time.perf_counter()
    if threads > 1:
        solver.solveConcurrent()
    else:
        solver.attachEventHandlerCallback(report, [pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND])
        solver.optimize()
    report()


def cp_sat(send: Send, model: Model, limit: float) -> None:
    """The model's rows have whole coefficients, and a link's variable is 0 or 1 at the best, so all can be binary."""
    from ortools.sat.python import cp_model

    problem, total = cp_model.CpModel(), cp_model.LinearExpr.weighted_sum
    x = [problem.new_int_var(0, int(upper), "") for upper in model.upper]
    for columns, values, most in model.rows:
        problem.add(total([x[at] for at in columns], [int(value) for value in values]) <= math.floor(most))
    whole = all(cost.is_integer() for cost in model.cost)
    problem.minimize(total(x, [int(cost) for cost in model.cost] if whole else model.cost))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = limit, THREADS
    solver.parameters.relative_gap_limit = GAP
    # With two workers, the default search leaves the links' rows out of its LP, and then its bound stays near 0.
    solver.parameters.subsolvers.append("max_lp")

    def report(source: Any, found: bool = True) -> None:
        cost = source.objective_value if found else math.inf
        send((time.perf_counter() - began, cost * model.unit, max(source.best_objective_bound, 0) * model.unit))

    class Reporter(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            report(self)

    send(STARTED)
    began = time.perf_counter()
    status = solver.solve(problem, Reporter())
    report(solver, status in (cp_model.OPTIMAL, cp_model.FEASIBLE))
