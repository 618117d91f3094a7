"""Turn a method's cuts into plans and lotteries. The evaluator has the last word on each."""

from __future__ import annotations

import math
import threading
import time
from dataclasses import replace

import numpy as np

from faircut.arrays import Mask
from faircut.control import Control, Progress
from faircut.model import Lottery, Plan
from faircut.model.evaluator import contain
from faircut.model.plan import relative_gap, standing
from faircut.model.problem import Problem
from faircut.model.tolerances import CHANCE_TOLERANCE
from faircut.solvers.shared.instance import reduce_problem
from faircut.solvers.shared.outcome import Mixture

_REPORT_SECONDS = 0.1


class Judge:
    """Reduces a problem to `instance`, and judges cuts of that. A plan may miss its targets by `shortfall` of each."""

    def __init__(self, problem: Problem, sealed: Plan, method: str, shortfall: float = 0.0) -> None:
        self._began = time.perf_counter()
        self.problem, self.instance = problem, reduce_problem(problem)
        self._method, self._seal_off_cost, self._shortfall = method, sealed.cost, shortfall

    def plan(self, cut: Mask, lower_bound: float = 0.0) -> Plan:
        plan = contain(self.problem, self.instance.expand(cut))
        if plan.status == "short":
            self._confirm_permitted(plan)
            # The bound is for plans that meet the goal, and this one may undercut them all.
            plan = replace(plan, lower_bound=min(lower_bound, plan.cost))
        else:
            plan = plan.bounded(lower_bound)
        seconds = time.perf_counter() - self._began
        return replace(plan, method=self._method, seal_off_cost=self._seal_off_cost, seconds=seconds)

    def lottery(self, mixture: Mixture) -> Lottery:
        network = self.problem.network
        odds: dict[tuple[int, ...], tuple[Plan, float]] = {}
        for cut, probability in zip(mixture.cuts, mixture.probabilities, strict=True):
            plan = replace(self.plan(cut), status="feasible", seconds=0.0)
            odds[plan.closed] = plan, probability + odds.get(plan.closed, (plan, 0.0))[1]
        plans, probabilities = zip(*sorted(odds.values(), key=lambda entry: (-entry[1], entry[0].closed)), strict=True)
        status, bound = standing(network, max(plan.cost for plan in plans), mixture.lower_bound)
        seconds = time.perf_counter() - self._began
        result = Lottery(
            plans, probabilities, status, self._method, bound, self._seal_off_cost, seconds, mixture.guarantee
        )
        if (result.protection_chances() < self.problem.chances[: network.region_count] - 1.01 * CHANCE_TOLERANCE).any():
            raise RuntimeError(f"The evaluator rejected a lottery from method {self._method}.")
        return result

    def _confirm_permitted(self, plan: Plan) -> None:
        problem, protected = self.problem, np.array([group.protected for group in plan.groups])
        too_few = (protected < problem.least - self._shortfall * problem.required).any()
        if too_few or not self._shortfall or (plan.exposed & problem.must_protect).any():
            raise RuntimeError("The evaluator rejected a plan that misses the goal.")


class Reporter:
    """Turns a method's announcements into progress, judging plans no more often than anyone could look.

    A plan that is within `gap` of its bound is always reported, so that the search can end there and then.
    """

    def __init__(self, control: Control, judge: Judge, message: str, gap: float = 0.0) -> None:
        self._control, self._judge, self._message, self._gap = control, judge, message, gap
        self._lock = threading.Lock()
        self._next = -math.inf if control.on_progress else math.inf

    def announce(self, cut: Mask, bound: float) -> None:
        with self._lock:
            now = time.monotonic()
            if now >= self._next or self._close_enough(cut, bound):
                plan = self._judge.plan(cut, bound)
                self._next = now + max(_REPORT_SECONDS, 10 * (time.monotonic() - now))
                self._control.report(Progress(self._message, None, plan.cost, plan.lower_bound, plan))

    def _close_enough(self, cut: Mask, bound: float) -> bool:
        if not self._gap or self._control.stopped:
            return False
        return relative_gap(self._judge.instance.cut_cost(cut), bound) <= self._gap
