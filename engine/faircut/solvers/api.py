"""Solving from end to end: compile, check, reduce, run a method, and let the evaluator judge."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from faircut.arrays import Mask
from faircut.control import Control
from faircut.errors import InputError
from faircut.model import Goal, Lottery, Network, Plan
from faircut.model.feasibility import check_feasible
from faircut.model.problem import Problem, compile_goal, compile_lottery_goal
from faircut.model.settings import DEFAULT_EPSILON, DEFAULT_TIME_LIMIT
from faircut.solvers.compiling import prepare, warm_up
from faircut.solvers.kernels.jit import interpreting
from faircut.solvers.methods import EXACT_METHODS, LOTTERY_METHODS, SOLVE_METHODS, Method, Solver
from faircut.solvers.shared.instance import Instance
from faircut.solvers.shared.judging import Judge, Reporter
from faircut.solvers.shared.outcome import Mixture, Outcome, Run
from faircut.solvers.shared.watching import watched
from faircut.text import listed


def solve(
    network: Network,
    goal: Goal,
    *,
    method: str = "auto",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    epsilon: float = DEFAULT_EPSILON,
    control: Control | None = None,
    gap: float = 0.0,
) -> Plan:
    """Find the cheapest closures that protect each group's target (DemFairCut; with no groups, SB-MinCC).

    Among the cheapest, `auto` and `milp` look for the plan that protects the most regions, or the most of the goal's
    weight. At the time limit, or on `control.stop()`, the best plan so far comes back with its lower bound.
    With a `gap` such as 0.05, `auto` and `milp` end as soon as no plan can be more than 5% cheaper than theirs.
    Raises `InputError` for a faulty goal and `Infeasible` for one that no plan can meet.
    """
    problem = compile_goal(network, goal)
    return solve_problem(
        problem, method=method, time_limit=time_limit, seed=seed, epsilon=epsilon, control=control, gap=gap
    )


def solve_problem(
    problem: Problem,
    *,
    method: str = "auto",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    epsilon: float = DEFAULT_EPSILON,
    control: Control | None = None,
    known: Plan | None = None,
    gap: float = 0.0,
    easier: Plan | None = None,
) -> Plan:
    """As `solve`, for a goal that is already compiled.

    An exact method starts from a `known` plan that meets it, and from the bound of the answer to an `easier` goal:
    one that every plan for this goal meets too.
    """
    check_gap(gap)
    sealed = check_feasible(problem)
    run, solver = prepare_run(SOLVE_METHODS, method, time_limit, seed, epsilon, control)
    judge = Judge(problem, sealed, method, epsilon if method == "tree-lp" else 0)
    instance = judge.instance
    run = replace(run, start=instance.cut_of(known.exposed) if known else None)
    if method not in EXACT_METHODS:
        outcome = _search(solver, judge, run, 0)
        return replace(judge.plan(outcome.cut, outcome.lower_bound), guarantee=outcome.guarantee)
    if easier:
        run = replace(run, lower_bound=easier.lower_bound)
        if instance.allows(cut := instance.cut_of(easier.exposed)):
            if easier.protects_most:
                return replace(judge.plan(cut, easier.lower_bound), protects_most=True)
            if known is None or easier.cost < known.cost:
                run = replace(run, start=cut)
    outcome = _search(solver, judge, replace(run, control=watched(run.control, gap, "plan")), gap)
    return _best_of_the_cheapest(judge, outcome, run)


def _search(solver: Solver, judge: Judge, run: Run, gap: float) -> Outcome:
    instance, searching = judge.instance, Reporter(run.control, judge, "Searching", gap)
    if interpreting.is_set():  # The first step may take seconds.
        searching.announce(run.first_cut(instance), 0.0)
    return _trivial_outcome(instance, run) or solver(instance, replace(run, announce=searching.announce))


def _best_of_the_cheapest(judge: Judge, outcome: Outcome, run: Run) -> Plan:
    """Protect more at no more cost: by a search if the cost is proved, and otherwise by what comes free."""
    from faircut.solvers.flow.free_ground import with_free_ground
    from faircut.solvers.flow.most_valuable import most_protective

    instance = judge.instance
    if not run.settled(instance, outcome):
        return judge.plan(with_free_ground(instance, outcome.cut), outcome.lower_bound)
    widening = Reporter(run.control, judge, "Looking for a plan as cheap that protects more")
    widening.announce(outcome.cut, outcome.lower_bound)
    cut, proved = most_protective(instance, outcome, replace(run, announce=widening.announce))
    plan = judge.plan(cut, outcome.lower_bound)
    return replace(plan, protects_most=proved and plan.status == "optimal")


@dataclass(frozen=True)
class Verdict:
    """A feasible cut within a budget; failing that, whether it is proved that there is none."""

    cut: Mask | None
    refuted: bool = False


def cheapest_cut(instance: Instance, method: str, run: Run) -> Outcome:
    """For questions that take many solves of a reduced graph, once `prepare_run` has loaded the method."""
    return _trivial_outcome(instance, run) or SOLVE_METHODS[method]()(instance, run)


def cut_within(instance: Instance, budget: float, method: str, run: Run) -> Verdict:
    """As `cheapest_cut`, where any cut within the budget will do."""
    outcome = cheapest_cut(instance, method, replace(run, budget=budget))
    if instance.precision(budget).within(instance.cut_cost(outcome.cut), budget):
        return Verdict(outcome.cut)
    return Verdict(None, outcome.lower_bound > budget)


def lottery(
    network: Network,
    goal: Goal,
    *,
    method: str = "auto",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    epsilon: float = DEFAULT_EPSILON,
    control: Control | None = None,
    gap: float = 0.0,
) -> Lottery:
    """Find the lottery of least budget that gives every region its promised chance (IndFairCut).

    Every plan in it protects `goal.protect_at_least`. It is valid whenever the search ends. With a `gap`, `auto` ends
    as soon as no lottery's budget can be less by more than that share. Raises as `solve` does.
    """
    check_gap(gap)
    problem = compile_lottery_goal(network, goal)
    sealed = check_feasible(problem)
    run, solver = prepare_run(LOTTERY_METHODS, method, time_limit, seed, epsilon, control)
    judge = Judge(problem, sealed, method)
    instance = judge.instance
    free = None if instance.chances.any() else _trivial_outcome(instance, run)
    search = watched(run.control, gap, "lottery") if method in EXACT_METHODS else run.control
    mixture = Mixture([free.cut], [1.0], 0.0) if free else solver(instance, replace(run, control=search))

    from faircut.solvers.flow.free_ground import with_free_ground

    return judge.lottery(replace(mixture, cuts=[with_free_ground(instance, cut) for cut in mixture.cuts]))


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


def check_gap(gap: float) -> None:
    if not 0 <= gap < 1:
        raise InputError(f"The gap is {gap:g}; it must be a share from 0 to below 1, such as 0.05 for 5%.")


def prepare_run(
    methods: Mapping[str, Method],
    method: str,
    time_limit: float | None,
    seed: int,
    epsilon: float,
    control: Control | None,
) -> tuple[Run, Solver]:
    """Check the settings and load the method's code. The time limit starts once that is done."""
    check_method(methods, method)
    check_settings(time_limit, seed, epsilon)
    control = control or Control()
    if method not in EXACT_METHODS:
        warm_up(control, trees=True)
    if method in EXACT_METHODS or methods is LOTTERY_METHODS:
        prepare(control)
    solver = methods[method]()
    return Run(control.within(time_limit), int(seed), epsilon), solver


def _trivial_outcome(instance: Instance, run: Run) -> Outcome | None:
    """Closing nothing that costs anything, if that is enough. If not, every plan closes at least one link."""
    everything = np.ones(instance.size, dtype=bool)
    if instance.allows(everything):
        return Outcome(everything, 0.0)
    cheapest_link = float(instance.costs.min())
    if run.budget is not None and not instance.precision(run.budget).within(cheapest_link, run.budget):
        return Outcome(instance.sealed(), cheapest_link)
    return None
