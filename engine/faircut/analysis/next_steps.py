"""What a little more would buy: the next few costs at which clearly more is protected."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from faircut.control import Control, Progress
from faircut.errors import InputError
from faircut.model import Goal, Plan
from faircut.model.evaluator import judge
from faircut.model.feasibility import check_feasible
from faircut.model.problem import compile_goal
from faircut.model.settings import DEFAULT_TIME_LIMIT
from faircut.model.tolerances import tallied
from faircut.solvers.api import solve_problem
from faircut.text import json_number

DEFAULT_STEPS = 3
# A step must save this share of those who could still be saved, or a map of millions would rise a village at a time.
_LEAST_GAIN = 0.1


@dataclass(frozen=True)
class Step:
    """A dearer plan that meets the same goal. `gain` is how many more regions, or people, it protects than `start`."""

    start: Plan
    plan: Plan
    gain: float

    @property
    def extra_cost(self) -> float:
        return self.plan.cost - self.start.cost

    @property
    def newly_protected(self) -> tuple[str, ...]:
        return self.plan.network.regions_in(self.start.exposed & ~self.plan.exposed)

    @property
    def newly_exposed(self) -> tuple[str, ...]:
        return self.plan.network.regions_in(self.plan.exposed & ~self.start.exposed)

    def to_json(self) -> dict[str, Any]:
        return self.plan.to_json() | {
            "extra_cost": json_number(self.extra_cost),
            "gain": json_number(self.gain),
            "newly_protected": list(self.newly_protected),
            "newly_exposed": list(self.newly_exposed),
        }


def next_steps(
    goal: Goal,
    plan: Plan,
    count: int = DEFAULT_STEPS,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    control: Control | None = None,
) -> tuple[Step, ...]:
    """Find up to `count` steps up from a plan, which share the time limit.

    Each is the cheapest plan that meets the goal, and protects at least a tenth of those whom the step before it
    leaves exposed and sealing off would protect. Its status and bound refer to that demand.
    """
    if count < 1:
        raise InputError(f"The number of steps is {count}; it must be 1 or more.")
    problem, control = compile_goal(plan.network, goal), (control or Control()).within(time_limit)
    weights, tally = tallied(problem.weights)
    most, start = weights[~check_feasible(problem).exposed].sum(), weights[~plan.exposed].sum()
    steps: list[Step] = []
    protected = start
    # Even with no time left there is a first step, if only sealing off, so that no steps means that none exists.
    while len(steps) < count and tally.more_than(protected) <= most and not (steps and control.over):
        control.report(Progress("Finding what a little more would buy", len(steps) / count))
        wanted = max(tally.more_than(protected), protected + _LEAST_GAIN * (most - protected)) + tally.allowance
        part = control.within(control.remaining / (count - len(steps)), quiet=True)
        found = solve_problem(problem.also_protecting(min(wanted, most)), time_limit=None, seed=seed, control=part)
        groups = judge(problem, plan.network.link_mask(found.closed)).groups
        protected = weights[~found.exposed].sum()
        # A search that was cut short may have passed over this plan.
        steps = [step for step in steps if step.plan.cost < found.cost]
        steps.append(Step(plan, replace(found, groups=groups), float(protected - start)))
    return tuple(steps)
