"""The textbook MILP: a binary for each node, and a variable for each link that is at least their difference.

HiGHS works in floats with fixed tolerances, so it is given tame numbers: costs and head counts that are too fine are
rounded down. That model is a relaxation, so its bound holds, and each of its cuts is checked against the real demands.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from faircut.arrays import Floats, Ints
from faircut.model.tolerances import FLOAT_BOUND_ERROR, SAME_COST, Precision
from faircut.solvers.shared.instance import Instance
from faircut.solvers.shared.lp import Program, Solution, solve_program
from faircut.solvers.shared.outcome import Outcome, Run

_OBJECTIVE_BITS, _MASS_BITS = 24, 22
_LEAST_COEFFICIENT = 1e-3


def textbook_program(instance: Instance, ceiling: float) -> tuple[Program, float]:
    """Return the model, and the cost of one unit of its objective. The node variables are 1 where protected."""
    on_nodes, on_links, limits = cut_rules(instance, instance.tails, instance.heads)
    costs, unit = tame_costs(instance.costs, ceiling)
    columns, rows = np.arange(instance.size + len(costs)), sparse.hstack([on_nodes, on_links])
    objective = np.concatenate([np.zeros(instance.size), costs])
    return Program.of(objective, (columns > 0).astype(float), columns < instance.size, rows, limits), unit


def cut_rules(instance: Instance, tails: Ints, heads: Ints) -> tuple[sparse.sparray, sparse.sparray, Floats]:
    """The rows' coefficients on the nodes and on these links, and their limits. A link with an end of -1 has no row."""
    real = np.flatnonzero((tails != heads) & (tails >= 0) & (heads >= 0))
    nodes, links = (sparse.eye_array(count, format="csr") for count in (instance.size, len(tails)))
    difference, (mass, slack) = nodes[tails[real]] - nodes[heads[real]], _tame_demands(instance)
    forced = nodes[np.flatnonzero(instance.forced)]
    on_nodes = sparse.vstack([difference, -difference, -mass, -forced])
    on_links = sparse.vstack([-links[real], -links[real], sparse.csr_array((len(slack) + forced.shape[0], len(tails)))])
    limits = [np.zeros(2 * len(real)), slack - mass.sum(axis=1), -np.ones(forced.shape[0])]
    return on_nodes, on_links, np.concatenate(limits)


def tame_costs(costs: Floats, ceiling: float) -> tuple[Floats, float]:
    """Keep whole costs whole, which HiGHS exploits; otherwise keep the objective clear of its tolerances."""
    capped, unit = np.minimum(costs, 2 * ceiling), Precision.of(costs, ceiling).unit
    if unit and ceiling / unit < 2**_OBJECTIVE_BITS:
        return np.floor(capped / float(unit) * (1 + SAME_COST)), float(unit)
    grain = math.ldexp(1, math.frexp(ceiling)[1] - _OBJECTIVE_BITS)
    return np.where(capped < _LEAST_COEFFICIENT * grain, 0, capped / grain), grain


def trusted_bound(solution: Solution, unit: float, precision: Precision) -> float:
    """A tenth of a unit of the objective is far more than HiGHS's absolute tolerances can add up to."""
    return precision.rounded_up((solution.bound * (1 - FLOAT_BOUND_ERROR) - 0.1) * unit)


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
    best = Outcome(run.first_cut(instance), run.lower_bound)
    ceiling, control = instance.cut_cost(best.cut), run.control.within(None)
    program, unit = textbook_program(instance, ceiling)
    precision = instance.precision(ceiling)

    def take(solution: Solution) -> None:
        nonlocal best
        best = replace(best, lower_bound=max(best.lower_bound, trusted_bound(solution, unit, precision)))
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
