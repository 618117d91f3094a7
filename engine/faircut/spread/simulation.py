"""Compare plans by the time that they buy."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from faircut.analysis.answer import Answer, with_comparison
from faircut.arrays import Floats, frozen
from faircut.control import Control, Progress
from faircut.errors import InputError
from faircut.model import Goal, Lottery, Network, Plan
from faircut.model.evaluator import seal_off
from faircut.model.problem import compile_goal
from faircut.spread.arrivals import Audience, Tally, percentiles, tally
from faircut.spread.assumptions import Assumptions
from faircut.spread.leaks import leaks_of
from faircut.spread.model import Case, Closable, Model, Stage
from faircut.spread.results import BACKUP, BLIND, NONE, PLAN, SEAL_OFF, GroupGain, Outcome, Spread
from faircut.text import counted

TITLES = {
    NONE: "No closures",
    PLAN: "This plan",
    BLIND: "The group-blind plan",
    SEAL_OFF: "Sealing off",
    BACKUP: "The backed-up plan",
}
LEVELS = (0.0, 0.25, 0.5, 0.7, 0.8, 0.9, 0.95, 0.99)
_DAY_STEPS = 120
_PILOT_RUNS = 8
# The second curve repeats the runs at every level, so on a large map it makes do with fewer of them.
_LEVEL_JOURNEYS, _FEWEST_LEVEL_RUNS = 6_000_000, 30


def usual_plans(answer: Answer, control: Control | None = None) -> dict[str, Plan | Lottery]:
    """An answer's result, with the group-blind plan (unless it is a lottery), sealing off and any backup line."""
    if isinstance(answer.result, Lottery):
        return {PLAN: answer.result, SEAL_OFF: seal_off(compile_goal(answer.network, answer.goal))}
    control = control or Control()
    control.report(Progress("Finding the group-blind plan"))
    comparison = answer.comparison or with_comparison(answer, control).comparison
    control.check()
    assert comparison is not None
    backup = {BACKUP: answer.backup.combined} if answer.backup and answer.backup.links else {}
    return {PLAN: answer.result, BLIND: comparison.blind, SEAL_OFF: comparison.sealed, **backup}


def simulate(
    network: Network,
    goal: Goal,
    plans: Mapping[str, Closable],
    traffic: ArrayLike,
    assumptions: Assumptions,
    *,
    levels: Sequence[float] = LEVELS,
    leaks: bool = True,
    control: Control | None = None,
) -> Spread:
    """Simulate each named plan, lottery or set of link numbers beside no closures, all under the same draws.

    `traffic` is travellers a day in each direction: one figure a link, or one for all. The days gained are also found
    at each of the `levels` of effectiveness. Raises `Cancelled` if stopped.
    """
    effectiveness, runs = assumptions.effectiveness, assumptions.runs
    if NONE in plans:
        raise InputError(f"The name {NONE!r} stands for no closures, which are always simulated. Choose another.")
    if not all(0 <= level < 1 for level in levels):
        raise InputError("Each level of effectiveness must be 0 or more, and under 1.")
    model = Model(network, goal, traffic, assumptions, control)
    named = {name: Case.of(network, closures, effectiveness) for name, closures in {NONE: (), **plans}.items()}
    cases = list(named.values())
    pilot = model.arrivals(cases, range(min(runs, _PILOT_RUNS)), min(runs, _PILOT_RUNS))
    audience, days = Audience.of(model, pilot[0, 0]), _days_to_show(pilot)

    levels = sorted({*levels, effectiveness} - {1}) if levels else []
    level_runs = min(runs, max(_FEWEST_LEVEL_RUNS, _LEVEL_JOURNEYS // (model.journey_count + 1)))
    split = runs / (runs + level_runs * len(levels)) * 0.95
    found = tally(model, cases, audience, days, Stage(f"Simulating {counted(runs, 'run')}", 0, split))
    stage = Stage("Trying weaker and stronger closures", split, 0.95)
    curves = _gains_by_level(model, cases, audience, levels, level_runs, stage)

    outcomes = {}
    for at, (name, case) in enumerate(named.items()):
        title = "This lottery" if name == PLAN and isinstance(plans[name], Lottery) else TITLES.get(name, name)
        low, median, high = (frozen(column, np.float64) for column in found.spans[at].T)
        groups = _group_gains(model, audience, found, at, curves[at])
        outcomes[name] = Outcome(title, _cost(model, case), low, median, high, groups, len(case.choices) > 1)
    spread = Spread(network, goal, assumptions, outcomes, tuple(days.tolist()), tuple(levels), level_runs)
    if leaks and plans and len(cases[1].choices) == 1:
        stage = Stage("Counting leaks", 0.95)
        spread = replace(spread, leaks=leaks_of(model, cases[1], level_runs, None, stage))
    return replace(spread, notes=_notes(model, pilot[0, 0]))


def _days_to_show(pilot: Floats) -> Floats:
    """Round steps that last until nearly every region is reached under the slowest plan."""
    later = [days[np.isfinite(days) & (days > 0)] for days in pilot]
    last = max((float(np.quantile(days, 0.97)) * 1.1 for days in later if len(days)), default=float(_DAY_STEPS))
    unit = 10.0 ** math.floor(math.log10(last / _DAY_STEPS))
    step = next(unit * times for times in (1, 2, 5, 10, 20) if unit * times * _DAY_STEPS >= last)
    return np.arange(math.ceil(last / step) + 1, dtype=np.float64) * step


def _gains_by_level(
    model: Model, cases: list[Case], audience: Audience, levels: list[float], runs: int, stage: Stage
) -> Floats:
    """Mean days gained by case, group and level."""
    totals = np.zeros((len(cases), len(levels), audience.whole.shape[0]))

    def take(_: slice, arrivals: Floats) -> None:
        average = audience.average(arrivals).reshape(*totals.shape, -1)
        totals[:] += (average - average[0]).sum(axis=3)

    if levels:
        varied = [replace(case, effectiveness=level) for case in cases for level in levels]
        model.run(varied, runs, take, stage)
    return totals.transpose(0, 2, 1) / runs


def _group_gains(model: Model, audience: Audience, found: Tally, case: int, curves: Floats) -> tuple[GroupGain, ...]:
    gains = np.sort(found.average[case] - found.average[0])
    has_people, has_stake = audience.whole.sum(axis=1) > 0, audience.at_stake.sum(axis=1) > 0
    groups = []
    for at, name in enumerate(model.problem.group_names):
        low, _, high = percentiles(gains[at]).tolist()
        *reached, ever = np.minimum(found.reached[case, at], 1).tolist()
        never = round(1 - ever, 12) if has_people[at] else 0.0
        if has_stake[at]:
            mean = float(gains[at].mean())
            groups.append(GroupGain(name, mean, low, high, never, tuple(reached), tuple(curves[at].tolist())))
        else:
            groups.append(GroupGain(name, None, None, None, never, tuple(reached), ()))
    return tuple(groups)


def _cost(model: Model, case: Case) -> float:
    network, paid_for = model.network, ~model.problem.already_closed
    costs = (math.fsum(network.costs[network.link_mask(closed) & paid_for]) for closed in case.choices)
    return math.fsum(cost * chance for cost, chance in zip(costs, case.chances, strict=True))


def _notes(model: Model, unhindered: Floats) -> tuple[str, ...]:
    """What would otherwise pass for safety."""
    notes = []
    if idle := int((model.traffic == 0).sum()):
        notes.append(f"No traffic is given for {counted(idle, 'link')}, so nothing spreads there.")
    if apart := int(np.isinf(unhindered).sum()):
        notes.append(
            f"No traffic leads from the outbreak to {counted(apart, 'region')}. "
            "That adds nothing to the days gained, and may only mean that links are missing."
        )
    return tuple(notes)
