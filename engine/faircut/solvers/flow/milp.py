"""The textbook MILP: a binary for each node, and a variable for each link that is at least their difference.

HiGHS works in floats with fixed tolerances, so it is given tame numbers: costs and head counts that are too fine are
rounded down. That model is a relaxation, so its bound holds, and each of its cuts is checked against the real demands.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from faircut.arrays import Floats
from faircut.model.tolerances import FLOAT_BOUND_ERROR, SAME_COST
from faircut.solvers.shared.instance import Instance
from faircut.solvers.shared.lp import Program, Solution, solve_program
from faircut.solvers.shared.outcome import Outcome, Run

_OBJECTIVE_BITS, _MASS_BITS = 24, 22
_LEAST_COEFFICIENT = 1e-3


def textbook_program(instance: Instance, ceiling: float) -> tuple[Program, float]:
    """Return the model, and the cost of one unit of its objective. The node variables are 1 where protected."""
    size, links = instance.size, np.arange(len(instance.costs))
    ends = (np.tile(links, 2), np.concatenate([instance.tails, instance.heads]))
    difference = sparse.csr_array((np.repeat([1.0, -1.0], len(links)), ends), shape=(len(links), size))
    closing = -sparse.eye_array(len(links))
    mass, slack = _tame_demands(instance)
    forced = -sparse.eye_array(size, format="csr")[np.flatnonzero(instance.forced)]
    rows = sparse.block_array([[difference, closing], [-difference, closing], [-mass, None], [forced, None]])
    limits = [np.zeros(2 * len(links)), slack - mass.sum(axis=1), -np.ones(forced.shape[0])]
    columns = np.arange(size + len(links))
    costs, unit = _tame_costs(instance, ceiling)
    cost = np.concatenate([np.zeros(size), costs])
    return Program.of(cost, (columns > 0).astype(float), columns < size, rows, np.concatenate(limits)), unit


def _tame_costs(instance: Instance, ceiling: float) -> tuple[Floats, float]:
    """Keep whole costs whole, which HiGHS exploits; otherwise keep the objective clear of its tolerances."""
    capped, unit = np.minimum(instance.costs, 2 * ceiling), instance.precision(ceiling).unit
    if unit and ceiling / unit < 2**_OBJECTIVE_BITS:
        return np.floor(capped / float(unit) * (1 + SAME_COST)), float(unit)
    grain = math.ldexp(1, math.frexp(ceiling)[1] - _OBJECTIVE_BITS)
    return np.where(capped < _LEAST_COEFFICIENT * grain, 0, capped / grain), grain


def _tame_demands(instance: Instance) -> tuple[sparse.csr_array, Floats]:
    """Whole masses of a modest size. Rounding them and the slack down rules out no feasible cut."""
    mass, slack = instance.mass.copy(), instance.slack.copy()
    for group in range(len(slack)):
        row = mass.data[mass.indptr[group] : mass.indptr[group + 1]]
        fitting = row[row <= slack[group]]
        largest = fitting.max(initial=0)
        whole = largest < 2**_MASS_BITS and (fitting == np.round(fitting)).all()
        grain = 1.0 if whole else math.ldexp(1, math.frexp(largest)[1] - _MASS_BITS)
        too_heavy, row[:] = row > slack[group], np.floor(row / grain)
        slack[group] = min(np.floor(slack[group] / grain), row[~too_heavy].sum())
        row[too_heavy] = slack[group] + 1
    mass.eliminate_zeros()
    return mass, slack


def solve_milp(instance: Instance, run: Run, node_limit: int | None = None) -> Outcome:
    """Solve the textbook model with HiGHS. If it finds nothing better, the answer is the run's first cut."""
    best = Outcome(run.first_cut(instance), 0.0)
    ceiling, control = instance.cut_cost(best.cut), run.control.within(None)
    program, unit = textbook_program(instance, ceiling)
    precision = instance.precision(ceiling)

    def take(solution: Solution) -> None:
        nonlocal best
        # A tenth of a unit of the objective is far more than HiGHS's absolute tolerances can add up to.
        bound = precision.rounded_up((solution.bound * (1 - FLOAT_BOUND_ERROR) - 0.1) * unit)
        best = replace(best, lower_bound=max(best.lower_bound, bound))
        if solution.values is not None:
            cut = solution.values[: instance.size] < 0.5
            if instance.allows(cut) and instance.cut_cost(cut) < instance.cut_cost(best.cut):
                best = replace(best, cut=cut)
        run.announce(best.cut, best.lower_bound)
        if run.budget is not None and run.settled(instance, best):
            control.stop()

    values = None if run.start is None else np.concatenate([~best.cut, instance.closed(best.cut)]) * 1.0
    solve_program(program, control, start=values, node_limit=node_limit, on_solution=take)
    return best
