"""The textbook MILP: a binary for each node, and a variable for each link that is at least their difference."""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from faircut.arrays import Mask
from faircut.solvers.flow.scaling import cost_unit
from faircut.solvers.shared.instance import Instance
from faircut.solvers.shared.lp import Program, Solution, solve_program
from faircut.solvers.shared.outcome import Outcome, Run


def textbook_program(instance: Instance, ceiling: float) -> tuple[Program, float]:
    """Return the model, and the cost of one unit of its objective. The node variables are 1 where protected."""
    size, links = instance.size, np.arange(len(instance.costs))
    unit = _objective_unit(instance, ceiling)
    ends = (np.tile(links, 2), np.concatenate([instance.tails, instance.heads]))
    difference = sparse.csr_array((np.repeat([1.0, -1.0], len(links)), ends), shape=(len(links), size))
    closing = -sparse.eye_array(len(links))
    forced = -sparse.eye_array(size, format="csr")[np.flatnonzero(instance.forced)]
    rows = sparse.block_array([[difference, closing], [-difference, closing], [-instance.mass, None], [forced, None]])
    limits = [np.zeros(2 * len(links)), instance.slack - instance.mass.sum(axis=1), -np.ones(forced.shape[0])]
    columns = np.arange(size + len(links))
    cost = np.concatenate([np.zeros(size), np.minimum(instance.costs, 2 * ceiling) / unit])
    return Program.of(cost, (columns > 0).astype(float), columns < size, rows, np.concatenate(limits)), unit


def _objective_unit(instance: Instance, ceiling: float) -> float:
    """Keep whole costs whole, which HiGHS exploits; otherwise keep the objective clear of its tolerances."""
    unit = cost_unit(instance.costs)
    if unit and ceiling * unit[1] / unit[0] < 1e9:
        return unit[0] / unit[1]
    return 2.0 ** (math.floor(math.log2(ceiling)) - 24)


def solve_milp(instance: Instance, run: Run, start: Mask | None = None, node_limit: int | None = None) -> Outcome:
    """Solve the textbook model with HiGHS. If it finds nothing better, the answer is `start` or sealing off."""
    best = instance.sealed() if start is None else start
    ceiling, bound = instance.cut_cost(best), 0.0
    program, unit = textbook_program(instance, ceiling)

    def take(solution: Solution) -> None:
        nonlocal best, bound
        bound = max(bound, solution.bound * unit)
        if solution.values is not None:
            cut = solution.values[: instance.size] < 0.5
            # HiGHS allows itself a tolerance that the goal does not.
            if instance.allows(cut) and instance.cut_cost(cut) < instance.cut_cost(best):
                best = cut
        run.announce(best, bound)

    values = None if start is None else np.concatenate([~start, start[instance.tails] != start[instance.heads]]) * 1.0
    solve_program(program, run.control, start=values, node_limit=node_limit, on_solution=take)
    cost = instance.cut_cost(best)
    if 0 < cost < ceiling / 2**12 and cost < unit * 2**12 and cost_unit(instance.costs / unit) is None:
        # The answer is so far below the ceiling that it drowned in the tolerances: look again at its own scale.
        return solve_milp(instance, run, best, node_limit)
    return Outcome(best, bound)
