"""The tree LP and its dependent rounding (Algorithm 1 and Theorem 3.8), for any number of groups."""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from faircut.arrays import Floats, Mask
from faircut.control import Control
from faircut.model.tolerances import FLOAT_BOUND_ERROR
from faircut.solvers.shared.instance import Instance
from faircut.solvers.shared.lp import Program, solve_program
from faircut.solvers.trees.racke import CutTree

# The paper's beta, and the c of its Markov inequality.
_BETA, MARKOV = 2, 4
# The LP's costs are scaled so that the dearest is this. A value below the second figure is too small to trust.
_DEAREST, _LEAST_VALUE = 2.0**20, 2.0**6
_LEAST_COVERAGE = 1e-7
_MOST_STARTS = 30


def tree_lp(instance: Instance, tree: CutTree, control: Control) -> tuple[Floats, float]:
    """Solve the paper's LP through PuLP. Return y, each node's share of protection, and the LP's value.

    The edge variables are left implicit: x above a node is its y less its parent's. Costs are capped, which only lowers
    the value, and the cap comes down until the value stands clear of HiGHS's tolerances.
    """
    size, below = instance.size, np.arange(1, instance.size)
    identity = sparse.eye_array(size, format="csr")
    edges = identity[below] - identity[tree.parent[below]]
    rows = sparse.vstack([-edges, -_coverage(instance), -identity[np.flatnonzero(instance.forced)]])
    limits = np.concatenate([np.zeros(size - 1), -np.ones(len(instance.slack) + instance.forced.sum())])
    upper, unit = (np.arange(size) > 0).astype(float), 4 * tree.cut_cost(instance.sealed()) / _DEAREST
    while True:
        costs = np.minimum(tree.costs[below] / unit, _DEAREST)
        solution = solve_program(Program.of(costs @ edges, upper, np.zeros(size, dtype=bool), rows, limits), control)
        control.check()
        assert solution.values is not None
        if solution.bound >= _LEAST_VALUE or costs.min() >= _LEAST_VALUE:
            break
        unit /= 2**8
    shares = np.where(instance.forced, 1.0, np.clip(np.round(solution.values, 9), 0, 1))
    return shares, max(solution.bound - size * FLOAT_BOUND_ERROR, 0.0) * (1 - FLOAT_BOUND_ERROR) * unit


def _coverage(instance: Instance) -> sparse.csr_array:
    """The share of each group's need that each node covers. Every feasible cut's shares add up to 1 or more."""
    needs, coverage = instance.mass.sum(axis=1) - instance.slack, instance.mass.copy()
    coverage.eliminate_zeros()
    coverage.data = np.clip(coverage.data / np.repeat(needs, np.diff(coverage.indptr)), _LEAST_COVERAGE, 1)
    return coverage


def round_once(tree: CutTree, shares: Floats, random: np.random.Generator) -> Mask:
    """Algorithm 1: from the root down, cut an edge with chance x / (1 - x above it). Return who is protected."""
    protected = np.zeros(len(shares), dtype=bool)
    for level in tree.levels():
        above = shares[tree.parent[level]]
        cut = random.random(len(level)) * (1 - above) < shares[level] - above
        protected[level] = protected[tree.parent[level]] | cut
    return protected


def round_limit(instance: Instance, epsilon: float) -> int:
    """The paper's N. It is 0 for one group, so one group counts as two."""
    totals = instance.mass.sum(axis=1)
    least_share = float((1 - instance.slack / totals).min(initial=1))
    return math.ceil(10 * _BETA * math.log(max(len(totals), 2)) / (epsilon**2 * max(least_share, 1e-9)))


def round_until_covered(
    instance: Instance,
    tree: CutTree,
    shares: Floats,
    value: float,
    epsilon: float,
    random: np.random.Generator,
    control: Control,
) -> Mask:
    """Unite roundings until each group has 1 - epsilon of its due, starting afresh after N. Return who is conceded.

    Where the LP leant on a capped cost, every union may be too dear. The cheapest then stands, or sealing off.
    """
    limit, slack = round_limit(instance, epsilon), instance.slack + epsilon * instance.required
    best = instance.sealed()
    for _ in range(_MOST_STARTS):
        conceded = np.ones(instance.size, dtype=bool)
        for _ in range(limit):
            control.check()
            conceded &= ~round_once(tree, shares, random)
            if (instance.mass @ conceded.astype(float) <= slack).all():
                if tree.cut_cost(conceded) <= MARKOV * limit * value or not value:
                    return conceded
                best = min(best, conceded, key=tree.cut_cost)
                break
    return best
