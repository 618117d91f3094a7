"""AuxCut on one tree (Corollary 4.2)."""

from __future__ import annotations

import math

import numpy as np

from faircut.arrays import Floats, Ints, Mask
from faircut.control import Control
from faircut.errors import MethodError
from faircut.solvers.shared.instance import Instance
from faircut.solvers.trees.dynamic import TableTooLarge, TreeProblem, most_states, solve_tree
from faircut.solvers.trees.racke import CutTree


def rescaled_costs(costs: Floats, budget: float, epsilon: float) -> tuple[Floats, float]:
    """Return whole costs and their budget, ceil(m / epsilon). A cut within it costs at most 1 + epsilon budgets."""
    whole_budget = math.ceil(max(len(costs) - 1, 1) / epsilon)
    return np.minimum(np.floor(costs * (whole_budget / budget)), whole_budget + 1), whole_budget


def aux_cut_on_tree(
    instance: Instance,
    tree: CutTree,
    values: Floats,
    budget: float,
    epsilon: float,
    control: Control,
    meter: Ints,
    most_conceded: float | None = None,
) -> Mask | None:
    """Corollary 4.2: concede no more value than any cut within `budget` does, for 1 + epsilon times that cost.

    None if no cut within the budget is feasible, or concedes `most_conceded` or less.
    """
    costs, whole_budget = rescaled_costs(tree.costs, budget, epsilon)
    keep = np.column_stack([values, np.zeros(instance.size), instance.mass.toarray().T])
    cut = np.zeros_like(keep)
    cut[:, 1] = costs
    ceiling = values.sum() * (1 + 1e-9) if most_conceded is None else most_conceded
    limits = np.concatenate([[ceiling, whole_budget], instance.slack])
    try:
        return solve_tree(TreeProblem(tree, keep, cut, limits, instance.forced), control, meter)
    except TableTooLarge:
        raise MethodError(
            f"The tree method cannot take this map: a table of AuxCut passes {most_states(len(limits)):,} states. "
            "Use auto, or a larger epsilon."
        ) from None
