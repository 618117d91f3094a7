"""How many cases get through each closure, so that a planner knows where to put staff."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from faircut.arrays import Floats
from faircut.control import Control
from faircut.errors import InputError
from faircut.model import Goal, Lottery, Network, Plan
from faircut.model.evaluator import judge
from faircut.spread.assumptions import Assumptions
from faircut.spread.model import Case, Model, Stage

_PILOT_RUNS = 20
_BREACHED = 0.1


@dataclass(frozen=True)
class Leaks:
    """The infected travellers expected through each closure towards protected regions, in the first `days`.

    `cases` goes by link number, the leakiest first.
    """

    days: float
    cases: dict[int, float]

    def to_json(self) -> dict[str, Any]:
        return {"days": self.days, "closures": [{"link": link, "cases": cases} for link, cases in self.cases.items()]}


def leaked_cases(
    network: Network,
    goal: Goal,
    closed: Plan | Iterable[int],
    traffic: ArrayLike,
    assumptions: Assumptions,
    *,
    days: float | None = None,
    control: Control | None = None,
) -> Leaks:
    """Rank closures by the cases that leak through them in the first `days`.

    The default is until a tenth of the protected regions are reached, as staff matter most while the closures hold.
    """
    if days is not None and not 0 <= days < math.inf:
        raise InputError(f"Leaks are counted over {days:g} days; that must be a number, zero or more.")
    if isinstance(closed, Lottery):
        raise InputError("Leaks are counted for one plan. Choose one of the lottery's.")
    model = Model(network, goal, traffic, assumptions, control)
    case = Case.of(network, closed, assumptions.effectiveness)
    return leaks_of(model, case, assumptions.runs, days, Stage("Counting leaks"))


def leaks_of(model: Model, case: Case, runs: int, days: float | None, stage: Stage) -> Leaks:
    network, (closed,) = model.network, case.choices
    plan = judge(model.problem, network.link_mask(closed))
    if days is None:
        pilot = model.arrivals([case], range(min(runs, _PILOT_RUNS)), runs)[0][:, ~plan.exposed[: network.region_count]]
        days = float(math.ceil(np.quantile(pilot[np.isfinite(pilot)], _BREACHED))) if np.isfinite(pilot).any() else 0.0
    growth, odds, infected_days = model.assumptions.growth, model.routes.odds, np.zeros(network.region_count)

    def take(_: slice, arrivals: Floats) -> None:
        # The integral of p over t days is ln(1 + (exp(rt) - 1) / odds) / r, here in a form that cannot overflow.
        grown = growth * np.maximum(days - arrivals[0], 0)
        with np.errstate(divide="ignore"):
            integral = np.logaddexp(0, grown + np.log(-np.expm1(-grown) / odds)) / growth
        infected_days[:] += integral.sum(axis=0) / runs

    model.run([case], runs, take, stage)
    ways = model.ways
    loads = ways.loads(model.passing(closed, case.effectiveness), infected_days)
    cases = np.bincount(ways.link, loads * ~plan.exposed[ways.head], network.link_count)
    return Leaks(days, {link: float(cases[link]) for link in sorted(plan.closed, key=lambda link: -cases[link])})
