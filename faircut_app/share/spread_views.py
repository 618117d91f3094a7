"""A simulation as a shaded map and as two charts, for the window and the briefing."""

from __future__ import annotations

import math
from itertools import cycle, pairwise

import numpy as np
from PySide6.QtCore import Qt

from faircut.spread.results import BLIND, NONE, SEAL_OFF, Spread
from faircut.spread.sentences import arrival_text, days_text, headline
from faircut.spread.setup import SpreadRecord
from faircut.text import amount
from faircut_app.document import Shown
from faircut_app.map import colours
from faircut_app.overlay import Overlay, Shade, Shading
from faircut_app.widgets.line_chart import Chart, Line

# From the soonest, so that darker is worse, as the outbreak is darkest of all.
_BANDS = ("#c4561a", "#e07b2c", "#efa04f", "#f5c27f", "#f8deb0", "#fbf1dc")
_INKS = ("#1d5f8f", "#c2570c", "#0a8450", "#8a4fae", "#b8962e", "#c0127a", "#2aa1b3", "#7a5230", "#6a7480")
_STYLES = (Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine)
_PLAN_STYLES = {BLIND: Qt.PenStyle.DashLine, SEAL_OFF: Qt.PenStyle.DotLine}
_NAMED_OF_MANY = 4


def arrival_map(record: SpreadRecord, name: str, day: float | None = None, current: bool = True) -> Shown:
    """Shade each region by its median arrival under one plan: up to `day`, or for good."""
    spread, outcome = record.spread, record.spread.plans[name]
    edges = _band_edges(spread)
    middle = [f"Day {amount(start)} to {amount(end)}" for start, end in pairwise(edges)]
    classes = list(map(Shade, [f"By day {amount(edges[0])}", *middle, f"After day {amount(edges[-1])}"], _BANDS))
    class_of = np.searchsorted(edges, outcome.median)
    never = "Most likely never" if outcome.by_chance else "Never reached"
    unreached = np.isinf(outcome.median) if day is None else outcome.median > day
    if day is not None or (unreached & np.isfinite(spread.plans[NONE].median)).any():
        class_of[unreached] = len(classes)
        classes.append(Shade(never if day is None else "Not yet reached", colours.PROTECTED))
    if (apart := np.isinf(spread.plans[NONE].median)).any():
        class_of[apart] = len(classes)
        classes.append(Shade("No traffic leads here", colours.UNLINKED, hatched=True))

    def describe(region: int) -> str:
        if apart[region] or outcome.high[region] == 0:
            return "No traffic leads here" if apart[region] else "In the outbreak"
        under = (
            "Never reached" if math.isinf(outcome.low[region]) else f"Reached on day {arrival_text(outcome, region)}"
        )
        unhindered = days_text(float(spread.plans[NONE].median[region]))
        return under if name == NONE else f"{under}; with no closures, day {unhindered}"

    overlay = Overlay(shading=Shading(tuple(classes), class_of, describe, whole_legend=True))
    title = f"{outcome.title}: {'arrival' if day is None else f'day {amount(day)}'}"
    sentence = f"{headline(spread, name)} This is no forecast."
    return Shown(title, spread.goal, record.plans[name], sentence, current, overlay=overlay)


def _band_edges(spread: Spread) -> list[float]:
    """The same for every plan, so that their maps can be compared."""
    days = np.concatenate([spread.plans[name].median for name in (NONE, spread.subject)])
    days = days[np.isfinite(days) & (days > 0)]
    first, last = np.quantile(days, [0.1, 0.9]).tolist() if len(days) else (0, spread.days[-1])
    exact = max(last - first, last / 4) / (len(_BANDS) - 2)
    power = 10.0 ** math.floor(math.log10(exact))
    step = min((digit * power for digit in (1, 2, 3, 4, 5, 6, 8, 10)), key=lambda step: abs(step - exact))
    start = max(1, round(first / step))
    return [step * at for at in range(start, start + len(_BANDS) - 1)]


def reach_chart(spread: Spread, name: str, day: float | None = None, group: int | None = None) -> Chart:
    """Each group's share reached under one plan, or one group's under each plan."""
    if group is not None:
        series = {key: [100 * share for share in plan.groups[group].reached] for key, plan in spread.plans.items()}
        title = f"Share reached: {spread.plans[name].groups[group].name}"
        return Chart(title, "Day", spread.days, _plan_lines(spread, series), y_unit="%", mark=day)
    groups = spread.plans[name].groups
    # Of many groups, only those reached soonest are named.
    soonest = sorted(range(len(groups)), key=lambda at: (groups[at].days is None, -sum(groups[at].reached)))
    named = range(len(groups)) if len(groups) <= len(_INKS) else soonest[:_NAMED_OF_MANY]
    shares = [[100 * share for share in each.reached] for each in groups]
    lines = [Line(groups[at].name, shares[at], ink, style) for at, ink, style in zip(named, _INKS, cycle(_STYLES))]
    rest = [at for at in range(len(groups)) if at not in named]
    lines += [Line("Others" if at == rest[0] else "", shares[at]) for at in rest]
    return Chart(f"Share of each {spread.goal.group_noun} reached", "Day", spread.days, lines, y_unit="%", mark=day)


def gain_chart(spread: Spread, group: int | None = None) -> Chart:
    """Days gained against effectiveness under each plan: by one group, or by whichever gains least."""
    series = {}
    for name, plan in spread.plans.items():
        chosen = plan.groups if group is None else plan.groups[group : group + 1]
        if name != NONE and (curves := [each.by_effectiveness for each in chosen if each.by_effectiveness]):
            series[name] = np.min(curves, axis=0).tolist()
    groups = spread.plans[NONE].groups
    title = f"Days gained: {groups[group or 0].name}"
    if group is None and len(groups) > 1:
        title = f"Days gained by the {spread.goal.group_noun} that gains least"
    levels, assumed = [100 * level for level in spread.levels], 100 * spread.assumptions.effectiveness
    return Chart(title, "Travel that closures stop", levels, _plan_lines(spread, series), x_unit="%", mark=assumed)


def _plan_lines(spread: Spread, series: dict[str, list[float]]) -> list[Line]:
    inks = dict(zip((name for name in spread.plans if name != NONE), cycle(_INKS[:-1]))) | {NONE: _INKS[-1]}
    return [
        Line(spread.plans[name].title, values, inks[name], _PLAN_STYLES.get(name, Qt.PenStyle.SolidLine))
        for name, values in series.items()
    ]
