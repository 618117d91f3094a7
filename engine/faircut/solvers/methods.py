"""The table of methods. Each loads its code when called: numba, HiGHS and PuLP are slow to import."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from faircut.solvers.shared.instance import Instance
from faircut.solvers.shared.outcome import Run

Solver = Callable[[Instance, Run], Any]
Method = Callable[[], Solver]


def _auto() -> Solver:
    from faircut.solvers.flow.auto import solve_auto

    return solve_auto


def _milp() -> Solver:
    from faircut.solvers.flow.textbook import solve_textbook

    return solve_textbook


def _tree_dp() -> Solver:
    from faircut.solvers.trees.methods import solve_tree_dp

    return solve_tree_dp


def _tree_lp() -> Solver:
    from faircut.solvers.trees.methods import solve_tree_lp

    return solve_tree_lp


def _lottery() -> Solver:
    from faircut.solvers.lottery.least_budget import solve_lottery

    return solve_lottery


def _tree_lottery() -> Solver:
    from faircut.solvers.trees.round_or_cut import solve_tree_lottery

    return solve_tree_lottery


SOLVE_METHODS: dict[str, Method] = {"auto": _auto, "milp": _milp, "tree-dp": _tree_dp, "tree-lp": _tree_lp}
LOTTERY_METHODS: dict[str, Method] = {"auto": _lottery, "tree": _tree_lottery}
EXACT_METHODS = ("auto", "milp")
