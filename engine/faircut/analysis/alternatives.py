"""Other plans that cost about the same, and differ from the best and from each other as much as they can."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from faircut.analysis.near_best import NearBest
from faircut.arrays import Floats
from faircut.control import Control, Progress
from faircut.errors import InputError
from faircut.model import Goal, Plan
from faircut.model.feasibility import check_feasible
from faircut.model.problem import compile_goal
from faircut.model.settings import DEFAULT_EPSILON, DEFAULT_TIME_LIMIT
from faircut.solvers.api import prepare_run
from faircut.solvers.methods import SOLVE_METHODS
from faircut.solvers.shared.judging import Judge

DEFAULT_COUNT, DEFAULT_MARGIN = 3, 0.1
MOST_ALTERNATIVES = 100
_MOST_CHOICES_TRIED = 20_000


@dataclass(frozen=True)
class Alternatives:
    """`plans` meet the goal, cheapest first, and cost at most 1 + `within` times `best`.

    If `proved`, every such plan was considered: there are no more or, if there are, no choice is more varied.
    """

    best: Plan
    plans: tuple[Plan, ...]
    within: float
    proved: bool

    @property
    def shared(self) -> tuple[int, ...]:
        """The links that the best plan and all of these close."""
        return tuple(sorted(set(self.best.closed).intersection(*(plan.closed for plan in self.plans))))

    def to_json(self) -> dict[str, Any]:
        return {
            "alternatives": [plan.to_json() | {"difference": difference(self.best, plan)} for plan in self.plans],
            "alternatives_proved": self.proved,
            "shared_closures": list(self.shared),
        }


def difference(one: Plan, other: Plan) -> float:
    """Of the links that either plan closes, the share that only one does."""
    return _difference(frozenset(one.closed), frozenset(other.closed))


def _difference(one: frozenset[int], other: frozenset[int]) -> float:
    return len(one ^ other) / (len(one | other) or 1)


def alternatives(
    goal: Goal,
    best: Plan,
    count: int = DEFAULT_COUNT,
    within: float = DEFAULT_MARGIN,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    control: Control | None = None,
) -> Alternatives:
    """Find up to `count` other plans, so that the two most alike of them and `best` differ the most.

    None has a closure that costs something and that the goal does not need.
    """
    check_request(count, within)
    if best.status == "short":
        raise InputError("Alternatives need a plan that meets the goal, and this one falls short. Use auto or milp.")
    problem = compile_goal(best.network, goal)
    sealed = check_feasible(problem)
    run, _ = prepare_run(SOLVE_METHODS, "auto", time_limit, seed, DEFAULT_EPSILON, control)
    judge = Judge(problem, sealed, "auto")
    near = NearBest(judge.instance, judge.instance.cut_of(best.exposed), best.cost * (1 + within), "auto", run)
    for done in range(count):
        run.control.report(Progress("Looking for other plans", done / (count + 1)))
        if not near.seek_different():
            break
    run.control.report(Progress("Looking for other plans", count / (count + 1)))
    complete = near.list_all()
    others = [judge.plan(cut, best.lower_bound) for cut in near.cuts[1:]]
    others.sort(key=lambda plan: (plan.cost, problem.weights @ plan.exposed, plan.closed))
    closures = [frozenset(plan.closed) for plan in (best, *others)]
    chosen, most_varied = _most_varied(np.array([[_difference(a, b) for a in closures] for b in closures]), count)
    plans = tuple(replace(others[at - 1], seconds=0.0) for at in sorted(chosen[1:]))
    return Alternatives(best, plans, within, complete and most_varied)


def check_request(count: int, within: float) -> None:
    if not 1 <= count <= MOST_ALTERNATIVES:
        raise InputError(f"The number of alternatives is {count}; it must be from 1 to {MOST_ALTERNATIVES}.")
    if not 0 <= within < math.inf:
        raise InputError(f"The margin is {within:g}; it must be a number, zero or more.")


def _most_varied(apart: Floats, count: int) -> tuple[list[int], bool]:
    """Choose row 0 and `count` more so that the least distance between two is greatest. Say whether that is proved.

    Depth first, and farthest first, so the first choice is the greedy one. Earlier rows win ties.
    """
    size, tried = min(count + 1, len(apart)), 0
    best, best_spread = [0], -1.0

    def extend(chosen: list[int], spread: float, nearest: Floats) -> None:
        nonlocal best, best_spread, tried
        if len(chosen) == size:
            best, best_spread = chosen, spread
            return
        nearest = nearest.copy()
        while spread > best_spread and np.count_nonzero(nearest > best_spread) >= size - len(chosen):
            if (tried := tried + 1) > _MOST_CHOICES_TRIED:
                return
            row = int(nearest.argmax())
            distance, nearest[row] = nearest[row], -1.0
            extend([*chosen, row], min(spread, distance), np.minimum(nearest, apart[row]))

    extend([0], math.inf, np.append(-1.0, apart[0, 1:]))
    return best, tried <= _MOST_CHOICES_TRIED
