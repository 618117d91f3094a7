"""A simulation and its figures as JSON values, and back."""

from __future__ import annotations

import base64
import math
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np

from faircut.arrays import Floats, frozen
from faircut.model import Goal, Lottery, Network, Plan
from faircut.spread.assumptions import Assumptions
from faircut.spread.leaks import Leaks
from faircut.spread.results import NONE, PLAN, GroupGain, Outcome, Spread
from faircut.spread.sentences import assumption_sentences, headline
from faircut.spread.setup import SpreadRecord, SpreadSetup, TrafficRule

Json = dict[str, Any]

_SPANS, _GAINS = ("low", "median", "high"), ("days", "low", "high")


def setup_record(setup: SpreadSetup) -> Json:
    return asdict(setup)


def setup_from(record: Json) -> SpreadSetup:
    traffic = {layer: TrafficRule(**rule) for layer, rule in record.get("traffic", {}).items()}
    return SpreadSetup(Assumptions(**record.get("assumptions", {})), traffic, bool(record.get("illustrative")))


def spread_record(record: SpreadRecord, plan_record: Callable[[Plan], Json]) -> Json:
    spread = record.spread
    return {
        "setup": setup_record(record.setup),
        "sources": record.sources,
        **{name: getattr(spread, name) for name in ("days", "levels", "level_runs", "notes")},
        "leaks": spread.leaks and {"days": spread.leaks.days, "cases": list(spread.leaks.cases.items())},
        "plans": [
            {"name": name, **_outcome_record(outcome), **_closures_record(record.plans[name], plan_record)}
            for name, outcome in spread.plans.items()
        ],
    }


def spread_from(record: Json, network: Network, goal: Goal, plan_from: Callable[[Json], Plan]) -> SpreadRecord:
    """Raises `ValueError` or the like for a record that could not be shown."""
    setup, leaks = setup_from(record["setup"]), record["leaks"]
    spread = Spread(
        network,
        goal,
        setup.assumptions,
        {str(stored["name"]): _outcome_from(stored, network) for stored in record["plans"]},
        tuple(map(float, record["days"])),
        tuple(map(float, record["levels"])),
        int(record["level_runs"]),
        Leaks(float(leaks["days"]), {int(link): float(cases) for link, cases in leaks["cases"]}) if leaks else None,
        tuple(map(str, record["notes"])),
    )
    _check(spread)
    plans = {str(stored["name"]): _closures_from(stored, plan_from) for stored in record["plans"]}
    return SpreadRecord(spread, setup, plans, tuple(map(str, record["sources"])))


def _check(spread: Spread) -> None:
    spread.network.link_mask(spread.leaks.cases if spread.leaks else ())
    spread.network.positions(spread.goal.outbreak)
    groups = [(group.name, group.days is None) for group in spread.plans[NONE].groups]
    for outcome in spread.plans.values():
        if [(group.name, group.days is None) for group in outcome.groups] != groups:
            raise ValueError("the plans of a simulation have different groups")
        for group in outcome.groups:
            levels = 0 if group.days is None else len(spread.levels)
            if (len(group.reached), len(group.by_effectiveness)) != (len(spread.days), levels):
                raise ValueError("a simulation's curves do not fit their axes")
    if spread.subject != PLAN or len(spread.days) < 2 or not groups:
        raise ValueError("a simulation is incomplete")
    headline(spread)
    assumption_sentences(spread)


def _closures_record(result: Plan | Lottery, plan_record: Callable[[Plan], Json]) -> Json:
    if isinstance(result, Plan):
        return {"plan": plan_record(result)}
    return {"lottery": list(map(plan_record, result.plans)), "probabilities": result.probabilities}


def _closures_from(record: Json, plan_from: Callable[[Json], Plan]) -> Plan | Lottery:
    if "plan" in record:
        return plan_from(record["plan"])
    plans, chances = zip(*zip(record["lottery"], record["probabilities"], strict=True), strict=True)
    return Lottery(tuple(map(plan_from, plans)), tuple(map(float, chances)))


def _outcome_record(outcome: Outcome) -> Json:
    groups = [
        asdict(group) | {name: "never" for name in _GAINS if getattr(group, name) == math.inf}
        for group in outcome.groups
    ]
    spans = {name: base64.b64encode(getattr(outcome, name).astype("<f4").tobytes()).decode() for name in _SPANS}
    return {"title": outcome.title, "cost": outcome.cost, "by_chance": outcome.by_chance, "groups": groups, **spans}


def _outcome_from(record: Json, network: Network) -> Outcome:
    low, median, high = (_days_from(record[name], network.region_count) for name in _SPANS)
    groups = tuple(map(_group_from, record["groups"]))
    return Outcome(str(record["title"]), float(record["cost"]), low, median, high, groups, bool(record["by_chance"]))


def _days_from(text: str, count: int) -> Floats:
    days = np.frombuffer(base64.b64decode(text), "<f4")
    if len(days) != count or not (days >= 0).all():
        raise ValueError("a simulation needs one arrival day for each region")
    return frozen(days, np.float64)


def _group_from(record: Json) -> GroupGain:
    gains = (math.inf if record[name] == "never" else record[name] for name in _GAINS)
    days, low, high = (None if gain is None else float(gain) for gain in gains)
    curves = (tuple(map(float, record[name])) for name in ("reached", "by_effectiveness"))
    return GroupGain(str(record["name"]), days, low, high, float(record["never_reached"]), *curves)
