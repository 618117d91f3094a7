"""Solving from end to end: compile, check, reduce, run a method, and let the evaluator judge."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from faircut.arrays import Mask
from faircut.control import Control, Progress
from faircut.errors import InputError
from faircut.model import Goal, Lottery, Network, Plan
from faircut.model.evaluator import contain
from faircut.model.feasibility import check_feasible
from faircut.model.plan import status_of
from faircut.model.problem import Problem, compile_goal, compile_lottery_goal
from faircut.model.settings import DEFAULT_EPSILON, DEFAULT_TIME_LIMIT
from faircut.solvers.compiling import warm_up
from faircut.solvers.methods import LOTTERY_METHODS, SOLVE_METHODS, Method
from faircut.solvers.shared.instance import Instance, reduce_problem
from faircut.solvers.shared.outcome import CHANCE_TOLERANCE, Mixture, Outcome, Run
from faircut.text import listed

_REPORT_SECONDS = 0.1


def solve(
    network: Network,
    goal: Goal,
    *,
    method: str = "auto",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    epsilon: float = DEFAULT_EPSILON,
    control: Control | None = None,
) -> Plan:
    """Find the cheapest closures that protect each group's target (DemFairCut; with no groups, SB-MinCC).

    At the time limit, or on `control.stop()`, the best plan so far comes back with its lower bound.
    Raises `InputError` for a faulty goal and `Infeasible` for one that no plan can meet.
    """
    problem = compile_goal(network, goal)
    return solve_problem(problem, method=method, time_limit=time_limit, seed=seed, epsilon=epsilon, control=control)


def solve_problem(
    problem: Problem,
    *,
    method: str = "auto",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    epsilon: float = DEFAULT_EPSILON,
    control: Control | None = None,
) -> Plan:
    """As `solve`, for a goal that is already compiled."""
    sealed = check_feasible(problem)
    run, solver = prepare_run(SOLVE_METHODS, method, time_limit, seed, epsilon, control)
    began = time.perf_counter()
    instance = reduce_problem(problem)

    def judged(cut: Mask, bound: float) -> Plan:
        plan = contain(problem, instance.expand(cut))
        bound = min(bound, plan.cost)
        if plan.status == "short":
            _confirm_permitted(problem, plan, epsilon if method == "tree-lp" else 0)
        else:
            plan = replace(plan, status=status_of(plan.cost, bound))
        seconds = time.perf_counter() - began
        return replace(plan, method=method, lower_bound=bound, seal_off_cost=sealed.cost, seconds=seconds)

    if run.control.on_progress is not None:
        run = replace(run, announce=_Reporter(run.control, judged).announce)
    outcome = _free_cut(instance) or solver(instance, run)
    return replace(judged(outcome.cut, outcome.lower_bound), guarantee=outcome.guarantee)


def lottery(
    network: Network,
    goal: Goal,
    *,
    method: str = "auto",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    epsilon: float = DEFAULT_EPSILON,
    control: Control | None = None,
) -> Lottery:
    """Find the lottery of least budget that gives every region its promised chance (IndFairCut).

    Every plan in it protects `goal.protect_at_least`. It is valid whenever the search ends. Raises as `solve` does.
    """
    problem = compile_lottery_goal(network, goal)
    sealed = check_feasible(problem)
    run, solver = prepare_run(LOTTERY_METHODS, method, time_limit, seed, epsilon, control)
    began = time.perf_counter()
    instance = reduce_problem(problem)
    free = None if instance.chances.any() else _free_cut(instance)
    mixture = Mixture([free.cut], [1.0], 0.0) if free else solver(instance, run)

    odds: dict[tuple[int, ...], tuple[Plan, float]] = {}
    for cut, probability in zip(mixture.cuts, mixture.probabilities, strict=True):
        plan = replace(contain(problem, instance.expand(cut)), method=method, seal_off_cost=sealed.cost)
        odds[plan.closed] = plan, probability + odds.get(plan.closed, (plan, 0.0))[1]
    plans, probabilities = zip(*sorted(odds.values(), key=lambda entry: (-entry[1], entry[0].closed)), strict=True)
    result = Lottery(plans, probabilities, method=method, seal_off_cost=sealed.cost, guarantee=mixture.guarantee)
    kept = result.protection_chances() >= problem.chances[: network.region_count] - 10 * CHANCE_TOLERANCE
    if not kept.all() or any(plan.status == "short" for plan in plans):
        raise RuntimeError(f"The evaluator rejected a lottery from method {method}.")
    bound = min(mixture.lower_bound, result.budget)
    seconds = time.perf_counter() - began
    return replace(result, status=status_of(result.budget, bound), lower_bound=bound, seconds=seconds)


def check_method(methods: Mapping[str, Method], method: str) -> None:
    if method not in methods:
        raise InputError(f"There is no method {method!r} here. The methods are {listed(methods)}.")


def check_settings(time_limit: float | None, seed: int, epsilon: float) -> None:
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"The time limit is {time_limit:g} seconds; it must be more than zero.")
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"The seed is {seed!r}; it must be a whole number, zero or more.")
    if not 0 < epsilon < 1:
        raise InputError(f"Epsilon is {epsilon:g}; it must lie between 0 and 1.")


def prepare_run(
    methods: Mapping[str, Method],
    method: str,
    time_limit: float | None,
    seed: int,
    epsilon: float,
    control: Control | None,
) -> tuple[Run, Callable[[Instance, Run], Any]]:
    """Check the settings and load the method's code. The time limit starts once that is done."""
    check_method(methods, method)
    check_settings(time_limit, seed, epsilon)
    control = control or Control()
    if method != "milp":
        warm_up(control, trees=method != "auto")
    solver = methods[method]()
    return Run(control.within(time_limit), int(seed), epsilon), solver


def _free_cut(instance: Instance) -> Outcome | None:
    """Closing nothing that costs anything, if that is enough."""
    everything = np.ones(instance.size, dtype=bool)
    return Outcome(everything, 0.0) if instance.allows(everything) else None


def _confirm_permitted(problem: Problem, plan: Plan, epsilon: float) -> None:
    protected = np.array([group.protected for group in plan.groups])
    if (protected < problem.least - epsilon * problem.required).any() or (plan.exposed & problem.must_protect).any():
        raise RuntimeError("The evaluator rejected a plan that misses the goal.")


class _Reporter:
    """Turns a method's announcements into progress, judging plans no more often than anyone could look."""

    def __init__(self, control: Control, judged: Callable[[Mask, float], Plan]) -> None:
        self._control, self._judged = control, judged
        self._lock = threading.Lock()
        self._next = -math.inf

    def announce(self, cut: Mask, bound: float) -> None:
        with self._lock:
            now = time.monotonic()
            if now >= self._next:
                plan = self._judged(cut, bound)
                self._next = now + max(_REPORT_SECONDS, 10 * (time.monotonic() - now))
                self._control.report(Progress("Searching", None, plan.cost, plan.lower_bound, plan))
