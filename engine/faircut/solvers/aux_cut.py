"""AuxCut (Section 4.1 of the paper): within a budget, protect a least weight, and as much value as possible."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from faircut.arrays import Floats, Mask
from faircut.control import Control, Progress
from faircut.errors import Infeasible, InputError
from faircut.model import Goal, Guarantee, Network, Plan
from faircut.model.evaluator import contain
from faircut.model.feasibility import check_feasible
from faircut.model.goal import without_promises
from faircut.model.problem import compile_lottery_goal
from faircut.model.settings import DEFAULT_EPSILON
from faircut.solvers.api import check_settings
from faircut.solvers.compiling import warm_up
from faircut.solvers.shared.instance import Instance, reduce_problem
from faircut.solvers.shared.meter import halting, new_meter
from faircut.solvers.trees.auxcut import aux_cut_on_tree
from faircut.solvers.trees.racke import cut_trees, mixture
from faircut.text import amount


@dataclass(frozen=True)
class AuxCutResult:
    """A plan, and the value that it protects. The plan's guarantee says by what factor it may pass the budget."""

    plan: Plan
    value: float


def aux_cut(
    network: Network,
    goal: Goal,
    values: Mapping[str, float],
    budget: float,
    *,
    epsilon: float = DEFAULT_EPSILON,
    seed: int = 0,
    control: Control | None = None,
) -> AuxCutResult:
    """Theorem 4.3: protect `goal.protect_at_least`, and at least as much of `values` as any plan within `budget`.

    The plan may cost up to alpha (1 + epsilon) times the budget. Raises `Infeasible` only if no plan within the
    budget protects enough, and `Cancelled` if stopped.
    """
    check_settings(None, seed, epsilon)
    if not 0 < budget < math.inf or not all(0 <= value < math.inf for value in values.values()):
        raise InputError("AuxCut needs a budget above zero, and values of zero or more.")
    problem = compile_lottery_goal(network, without_promises(goal))
    sealed = check_feasible(problem)
    worth = np.zeros(network.node_count)
    worth[network.positions(values, "The table of values")] = list(values.values())
    instance = reduce_problem(problem)
    at_risk = instance.node_of > 0
    merged = np.bincount(instance.node_of[at_risk], worth[at_risk], instance.size).astype(float)
    cuts, alpha, count = [instance.sealed()], 1.0, 0
    if instance.size > 1:
        cuts, alpha, count = _on_trees(instance, merged, budget, epsilon, seed, control or Control())
    if not cuts:
        raise Infeasible(f"No plan that costs {amount(budget)} or less protects enough. Raise the budget.")
    plans = [contain(problem, instance.expand(cut)) for cut in cuts]
    plan = min(plans, key=lambda plan: (worth @ plan.exposed, plan.cost))
    factor = alpha * (1 + epsilon)
    summary = f"Protects as much value as any plan within the budget, for at most {factor:.3g} times the budget."
    plan = replace(
        plan, method="aux-cut", seal_off_cost=sealed.cost, guarantee=Guarantee(factor, alpha, count, summary)
    )
    return AuxCutResult(plan, float(worth @ ~plan.exposed))


def _on_trees(
    instance: Instance, values: Floats, budget: float, epsilon: float, seed: int, control: Control
) -> tuple[list[Mask], float, int]:
    """Lemma 2.5: give each tree alpha times the budget, and skip those with no feasible cut."""
    warm_up(control, trees=True)
    meter, cuts = new_meter(), []
    with halting([meter], control):
        trees = list(cut_trees(instance, seed, meter))
        control.check()
        alpha = mixture(trees)[1]
        for number, tree in enumerate(trees):
            control.report(Progress(f"Solving cut tree {number + 1} of {len(trees)}", number / len(trees)))
            cuts.append(aux_cut_on_tree(instance, tree, values, alpha * budget, epsilon, control, meter))
    return [cut for cut in cuts if cut is not None], alpha, len(trees)
