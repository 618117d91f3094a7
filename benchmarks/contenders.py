"""Each solver, sending (seconds, cost, bound) as it goes.

The rivals get the textbook model of the reduced graph, and their clocks start only once it is built.
"""

from __future__ import annotations

import importlib.util
import math
import re
import tempfile
import time
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import Any

import pulp

import faircut
from benchmarks import rivals
from benchmarks.measuring import STARTED, Send
from faircut import Control, Goal, Network
from faircut.model.problem import compile_goal
from faircut.solvers.compiling import warm_up
from faircut.solvers.flow.milp import textbook_program
from faircut.solvers.shared.instance import reduce_problem
from faircut.solvers.shared.lp import Program, to_pulp

# The optional rivals, each with the package that it needs.
_OPTIONAL = {
    "scip": (rivals.scip, "pyscipopt"),
    "scip-1": (rivals.scip_1, "pyscipopt"),
    "cp-sat": (rivals.cp_sat, "ortools"),
}


def is_installed(solver: str) -> bool:
    return solver not in _OPTIONAL or importlib.util.find_spec(_OPTIONAL[solver][1]) is not None


def entry(solver: str, network: Network, goal: Goal) -> tuple[Callable[..., None], tuple[Any, ...]]:
    """A solver's function, and the arguments that go between `send` and the time limit."""
    if solver not in _OPTIONAL:
        return {"auto": auto, "highs": highs, "cbc": cbc}[solver], (network, goal)
    program, unit = _program(network, goal)
    columns, values = program.row_column.tolist(), program.row_value.tolist()
    spans = zip(pairwise(program.row_first.tolist()), program.limits.tolist(), strict=True)
    rows = [(columns[start:end], values[start:end], most) for (start, end), most in spans]
    model = rivals.Model(program.cost.tolist(), program.upper.tolist(), program.integer.tolist(), rows, unit)
    return _OPTIONAL[solver][0], (model,)


def auto(send: Send, network: Network, goal: Goal, limit: float) -> None:
    warm_up()
    send(STARTED)
    control = Control(
        lambda progress: send((progress.plan.seconds, progress.cost, progress.lower_bound)) if progress.plan else None
    )
    plan = faircut.solve(network, goal, time_limit=limit, control=control)
    send((plan.seconds, plan.cost, plan.lower_bound))


def _program(network: Network, goal: Goal) -> tuple[Program, float]:
    instance = reduce_problem(compile_goal(network, goal))
    return textbook_program(instance, instance.cut_cost(instance.sealed()))


def _model(network: Network, goal: Goal) -> tuple[pulp.LpProblem, float]:
    program, unit = _program(network, goal)
    return to_pulp(program), unit


def highs(send: Send, network: Network, goal: Goal, limit: float) -> None:
    model, unit = _model(network, goal)

    class Timed(pulp.HiGHS):
        def callSolver(self, model: pulp.LpProblem) -> None:
            solver, began = model.solverModel, time.perf_counter()

            def report(cost: float, bound: float) -> None:
                send((time.perf_counter() - began, cost * unit, max(bound, 0) * unit))

            def on_event(event: Any) -> None:
                report(event.data_out.mip_primal_bound, event.data_out.mip_dual_bound)

            solver.cbMipImprovingSolution.subscribe(on_event)
            send(STARTED)
            solver.run()
            info = solver.getInfo()
            report(info.objective_function_value if info.primal_solution_status == 2 else math.inf, info.mip_dual_bound)

    model.solve(Timed(msg=False, threads=rivals.THREADS, timeLimit=limit, gapRel=rivals.GAP))


def cbc(send: Send, network: Network, goal: Goal, limit: float) -> None:
    """PuLP 3 bundles CBC; with PuLP 4 it must be on the PATH. Its figures come from its log."""
    model, unit = _model(network, goal)
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "cbc.log")
        solver = getattr(pulp, "PULP_CBC_CMD", pulp.COIN_CMD)(
            msg=False, timeLimit=limit, gapRel=rivals.GAP, logPath=str(path)
        )
        if not solver.available():
            return
        solver.tmpDir = scratch
        send(STARTED)
        model.solve(solver)
        log = path.read_text()
    for cost, seconds in re.findall(r"Integer solution of (\S+) found.*\((\S+) seconds\)", log):
        send((float(seconds), float(cost) * unit, 0.0))
    figures = dict(re.findall(r"^(Objective value|Lower bound|Time \(Wallclock seconds\)):\s+(\S+)", log, re.MULTILINE))
    cost = float(figures.get("Objective value", math.inf))
    bound = cost if "Result - Optimal solution found" in log else float(figures.get("Lower bound", 0))
    send((float(figures.get("Time (Wallclock seconds)", limit)), cost * unit, bound * unit))
