"""IndFairCut by round-or-cut (Section 4.2), with column generation in place of the ellipsoid method.

For a budget B the master LP either has a lottery over AuxCut's cuts (round), or its duals are a point y to separate.
AuxCut then returns a cut that protects enough of y, or shows that no cut within B does: B is below the optimum.
"""

from __future__ import annotations

import contextlib
import math

import numpy as np

from faircut.arrays import Floats, Ints
from faircut.control import Progress
from faircut.errors import Cancelled
from faircut.model import Guarantee
from faircut.model.tolerances import FLOAT_BOUND_ERROR
from faircut.solvers.lottery.finishing import Shares, finished, pool_for
from faircut.solvers.lottery.master import Master, value_slack
from faircut.solvers.shared.instance import Instance
from faircut.solvers.shared.meter import halting, new_meter
from faircut.solvers.shared.outcome import Mixture, Run
from faircut.solvers.trees.auxcut import aux_cut_on_tree
from faircut.solvers.trees.methods import NO_GUARANTEE
from faircut.solvers.trees.racke import CutTree, cut_trees, mixture
from faircut.text import counted


def solve_tree_lottery(instance: Instance, run: Run) -> Mixture:
    """Theorem 4.4: a lottery whose budget is at most alpha (1 + epsilon)^2 times the optimum."""
    meter = new_meter()
    with halting([meter], run.control):
        run.control.report(Progress("Building cut trees"))
        trees = list(cut_trees(instance, run.seed, meter))
        if run.control.over:
            return Mixture([instance.sealed()], [1.0], 0.0, NO_GUARANTEE)
        search = _Bisection(instance, run, trees, meter)
        with contextlib.suppress(Cancelled):
            search.bisect()
    # Every plan closes some link, so the cheapest link is a bound too.
    lower = max(search.too_small * (1 - FLOAT_BOUND_ERROR), float(instance.costs.min()))
    factor = search.alpha * (1 + run.epsilon) * max(search.enough / lower, 1)
    summary = (
        f"The budget is at most {factor:.3g} times the optimum: a congestion of {search.alpha:.3g} over "
        f"{counted(len(trees), 'cut tree')}, times what rescaling costs and searching over budgets lose."
    )
    guarantee = Guarantee(factor, search.alpha, len(trees), summary)
    return Mixture(*finished(search.pool, search.best, lower, run.control), lower, guarantee)


class _Bisection:
    def __init__(self, instance: Instance, run: Run, trees: list[CutTree], meter: Ints) -> None:
        self.instance, self.run, self.trees, self.meter = instance, run, trees, meter
        self.alpha = mixture(trees)[1]
        self.pool = pool_for(instance)
        self.tree_costs: dict[int, float] = {}
        self.best = {0: 1.0}
        # No tree edge costs less than the cheapest link, and sealing off is a lottery.
        self.too_small, self.enough = float(instance.costs.min()) / self.alpha / 2, float(self.pool.costs[0])

    def bisect(self) -> None:
        while self.enough > (1 + self.run.epsilon) * self.too_small:
            budget = math.sqrt(self.too_small) * math.sqrt(self.enough)
            if (odds := self._round_or_cut(budget)) is None:
                self.too_small = budget
            else:
                self.enough, self.best = budget, min(self.best, odds, key=self._budget_of)

    def _budget_of(self, odds: Shares) -> float:
        return float(self.pool.costs[list(odds)].max())

    def _round_or_cut(self, budget: float) -> Shares | None:
        control, reach, pool = self.run.control, self.alpha * budget * (1 + self.run.epsilon), self.pool
        admitted = {number for number, cost in self.tree_costs.items() if cost <= reach}
        master = Master(pool, self.meter, 0.998, 1)
        while True:
            control.report(Progress("Searching over budgets", None, self._budget_of(self.best), self.too_small))
            odds = master.solve(np.isin(np.arange(len(pool)), list(admitted)).astype(float))
            control.check()
            if odds and admitted.issuperset(odds.numbers.tolist()) and pool.keeps_promises(odds.numbers, odds.shares):
                return odds.by_number()
            values = odds.values if odds and odds.values.any() else self.instance.chances
            if (number := self._separate(values / (values.sum() or 1), budget)) is None:
                return None
            if number in admitted:
                raise Cancelled("The master LP has reached the limit of its precision.")
            admitted.add(number)

    def _separate(self, values: Floats, budget: float) -> int | None:
        """Theorem 4.6. Any tree's cut that protects enough will do, so ask first the tree that answered last."""
        instance, run, slack = self.instance, self.run, value_slack(self.instance.chances, values)
        for at, tree in enumerate(self.trees):
            cut = aux_cut_on_tree(
                instance, tree, values, self.alpha * budget, run.epsilon, run.control, self.meter, slack
            )
            if cut is not None:
                self.trees.insert(0, self.trees.pop(at))
                number = self.pool.add(cut, instance.cut_cost(cut))
                self.tree_costs[number] = min(self.tree_costs.get(number, math.inf), tree.cut_cost(cut))
                return number
        return None
