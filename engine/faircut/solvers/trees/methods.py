"""DemFairCut on a graph, by solving it on cut trees (Lemma 2.3).

Each tree's answer is carried to the graph, and the cheapest is kept. The guarantee rests on the trees that were
solved, so it stays true when a run is cut short.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from faircut.arrays import Ints, Mask
from faircut.control import Control, Progress
from faircut.errors import Cancelled, MethodError
from faircut.model import Guarantee
from faircut.model.tolerances import FLOAT_BOUND_ERROR
from faircut.solvers.shared.child import HelperFailed
from faircut.solvers.shared.instance import Instance
from faircut.solvers.shared.lp import SolverFailed
from faircut.solvers.shared.meter import halting, new_meter
from faircut.solvers.shared.outcome import Outcome, Run
from faircut.solvers.trees.dynamic import TableTooLarge, TreeProblem, most_states, solve_tree
from faircut.solvers.trees.racke import TREE_COUNT, CutTree, cut_trees, mixture
from faircut.solvers.trees.rounding import round_limit, round_until_covered, tree_lp
from faircut.text import counted, percent

NO_GUARANTEE = Guarantee(None, None, 0, "No guarantee: the run ended before the method had a result.")
# The dynamic program is refused if this many trees overflow before any is solved.
_PATIENCE = 2


@dataclass(frozen=True)
class _Answer:
    """A tree's cut, and a lower bound on the cost in that tree of any cut that meets the goal."""

    tree: CutTree
    cut: Mask
    bound: float


def group_problem(instance: Instance, tree: CutTree) -> TreeProblem:
    """DemFairCut on a tree: minimise the cost cut, with a limit on each group's mass still connected."""
    keep = np.column_stack([np.zeros(instance.size), instance.mass.toarray().T])
    cut = np.zeros_like(keep)
    cut[:, 0] = tree.costs
    ceiling = tree.cut_cost(instance.sealed()) * (1 + 1e-9)
    return TreeProblem(tree, keep, cut, np.append(ceiling, instance.slack), instance.forced)


def solve_tree_dp(instance: Instance, run: Run) -> Outcome:
    """Theorem 3.2: at most alpha times the optimum, for a few groups."""
    solved = overflows = 0

    def solve(tree: CutTree, meter: Ints) -> _Answer | None:
        nonlocal solved, overflows
        try:
            cut = solve_tree(group_problem(instance, tree), run.control, meter)
        except TableTooLarge:
            overflows += 1
            if overflows >= _PATIENCE and not solved:
                raise MethodError(
                    f"The tree-dp method cannot take this goal: with {counted(len(instance.slack), 'group')} at "
                    f"these weights, a table passes {most_states(len(instance.slack) + 1):,} states. "
                    "Use tree-lp, which takes any number of groups, or auto."
                ) from None
            return None
        assert cut is not None, "Sealing off always keeps to the limits."
        solved += 1
        return _Answer(tree, cut, tree.cut_cost(cut))

    cut, answers = _on_trees(instance, run, solve)
    if not answers:
        return Outcome(cut, 0.0, NO_GUARANTEE)
    alpha, _, bound = _mixed(answers)
    summary = f"Costs at most {alpha:.3g} times the optimum: the measured congestion of {counted(solved, 'cut tree')}."
    return Outcome(cut, bound / alpha * (1 - FLOAT_BOUND_ERROR), Guarantee(alpha, alpha, solved, summary))


def solve_tree_lp(instance: Instance, run: Run) -> Outcome:
    """Theorem 3.9: each group gets 1 - epsilon of its due, at a cost within a factor of the optimum."""
    random = np.random.default_rng([run.seed, 1])

    def solve(tree: CutTree, meter: Ints) -> _Answer | None:
        try:
            shares, value = tree_lp(instance, tree, run.control)
        except (SolverFailed, HelperFailed):
            return None  # The guarantee rests on the other trees.
        return _Answer(
            tree, round_until_covered(instance, tree, shares, value, run.epsilon, random, run.control), value
        )

    cut, answers = _on_trees(instance, run, solve)
    alpha, cost, bound = _mixed(answers) if answers else (0, 0, 0)
    if not bound:
        return Outcome(cut, 0.0, NO_GUARANTEE)
    loss = max(cost / bound, 1)
    summary = (
        f"Gives each group at least {percent(1 - run.epsilon)} of its due, and costs at most {alpha * loss:.3g} times "
        f"the optimum: a congestion of {alpha:.3g} over {counted(len(answers), 'cut tree')}, times {loss:.3g} lost in "
        f"rounding (of up to {round_limit(instance, run.epsilon):,} rounds)."
    )
    return Outcome(cut, bound / alpha * (1 - FLOAT_BOUND_ERROR), Guarantee(alpha * loss, alpha, len(answers), summary))


def _on_trees(
    instance: Instance, run: Run, solve: Callable[[CutTree, Ints], _Answer | None]
) -> tuple[Mask, list[_Answer]]:
    best, answers, meter = instance.sealed(), [], new_meter()
    with halting([meter], run.control), contextlib.suppress(Cancelled):
        for number, tree in enumerate(cut_trees(instance, run.seed, meter)):
            run.control.report(Progress(f"Solving cut tree {number + 1} of {TREE_COUNT}", number / TREE_COUNT))
            if answer := solve(tree, meter):
                answers.append(answer)
                best = min(best, answer.cut, key=instance.cut_cost)
                run.announce(best, 0.0)
    return best, answers


def _mixed(answers: list[_Answer]) -> tuple[float, float, float]:
    """Return alpha, and the mixture's cost and bound in the trees. That bound is at most alpha times the optimum."""
    weights, alpha = mixture([answer.tree for answer in answers])
    cost = weights @ [answer.tree.cut_cost(answer.cut) for answer in answers]
    return alpha, float(cost), float(weights @ [answer.bound for answer in answers])


def rehearse() -> None:
    """Run every tree kernel once, on a path of three nodes, so that it is compiled."""
    nodes, one = np.arange(3), np.ones(1)
    mass = sparse.csr_array([[0.0, 1.0, 1.0]])
    instance = Instance(3, nodes[:2], nodes[1:], np.ones(2), mass, one, one, nodes < 0, np.zeros(3), np.ones(3), nodes)
    meter = new_meter()
    solve_tree(group_problem(instance, next(cut_trees(instance, 0, meter))), Control(), meter)
