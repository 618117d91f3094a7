"""A simulation in words, the same for the window, the briefing and the command line."""

from __future__ import annotations

import math

from faircut.spread.results import BACKUP, BLIND, NONE, GroupGain, Outcome, Spread
from faircut.text import amount, counted, listed, percent

NO_FORECAST = "This compares plans. It is no forecast: it leaves out recovery, repeated arrivals and changed behaviour."


def days_text(days: float | None) -> str:
    """Write a number of days for a table: 4.2, 38 or never."""
    if days is None:
        return "–"
    if math.isinf(days):
        return "never"
    return f"{days:,.0f}" if days >= 10 else f"{days:.1f}".removesuffix(".0")


def gain_text(group: GroupGain) -> str:
    """A group's gain for a table, with its range, rounded down as in the headline."""
    if group.days is None:
        return "–"
    if math.isinf(group.days):
        return f"{_whole_percent(group.never_reached)} never reached"
    days, low, high = (days_text(_rounded_down(days)) for days in (group.days, group.low, group.high))
    return days if low == days == high else f"{days} ({low} to {high})"


def arrival_text(plan: Outcome, region: int) -> str:
    """The day on which a region is reached, with its range."""
    low, median, high = (days_text(float(days[region])) for days in (plan.low, plan.median, plan.high))
    return median if low == high else f"{median} ({low} to {high})"


def leaks_title(spread: Spread) -> str:
    return f"Cases that leak through by day {amount(spread.leaks.days)}" if spread.leaks else ""


def headline(spread: Spread, name: str | None = None) -> str:
    """What a plan buys the group that it serves worst. The plan under test is set against the group-blind plan."""
    name, stopped = name or spread.subject, spread.assumptions.effectiveness
    opening = f"If closures stop {'all' if stopped == 1 else f'{amount(stopped * 100)}% of'} travel"
    plan, blind = spread.plans[name], spread.plans.get(BLIND) if name == spread.subject != BLIND else None
    # With no groups to be blind to, the two plans answer the same question.
    blind = blind if spread.goal.groups else None
    if name == NONE:
        return "With nothing closed, no time is gained."
    opening += ", then averaged over its draws" if plan.by_chance else ""
    if plan.worst is None:
        return "No traffic leads from the outbreak to any group, so there is no time to gain."
    if stopped == 1:
        return f"{opening}, {_kept_safe(spread, plan, blind)}."
    sentence = f"{opening}, {_name(plan)} buys {_promise(spread, plan)}"
    if blind is None or blind.worst is None:
        return f"{sentence}."
    ours, theirs = _rounded_down(plan.worst.days), _rounded_down(blind.worst.days)
    if theirs == ours == 0:
        return f"{sentence}; the group-blind plan buys {blind.worst.name} no time."
    if theirs == ours:
        return f"{sentence}; so does the group-blind plan."
    if theirs > ours:
        several = len(_at_stake(blind)) > 1
        figure = f"at least {_days(theirs)} for each" if several else _days(theirs)
        return f"{sentence}; the group-blind plan does better, with {figure}."
    return f"{sentence}; the group-blind plan buys {blind.worst.name} {_days(theirs, 'only ')}."


def remarks(spread: Spread) -> list[str]:
    """What the headline leaves unsaid: who would do better otherwise, and who has nothing to gain."""
    plan, said = spread.plans[spread.subject], []
    if BLIND in spread.plans and (better := _better_off(plan, spread.plans[BLIND])):
        said.append(f"The group-blind plan buys more time for {listed(better, 4)}.")
    if BACKUP in spread.plans and spread.subject != BACKUP:
        said.append(backup_sentence(spread))
    if plan.worst and (idle := [group.name for group in plan.groups if group.days is None]):
        said.append(f"Not counted, having nobody outside the outbreak whom it can reach: {listed(idle, 4)}.")
    return [*filter(None, said), *spread.notes]


def backup_sentence(spread: Spread) -> str:
    """The days that a backup line adds to the plan's."""
    pairs = zip(spread.plans[spread.subject].groups, spread.plans[BACKUP].groups, strict=True)
    added = {
        alone.name: backed.days - alone.days
        for alone, backed in pairs
        if alone.days is not None and backed.days is not None and math.isfinite(backed.days)
    }
    if not added:
        return ""
    least, most = min(added, key=added.__getitem__), max(added, key=added.__getitem__)
    if _rounded_down(added[least]) == _rounded_down(added[most]):
        return f"The backup line adds {_days(added[least])}."
    return f"The backup line adds between {_days(added[least])} ({least}) and {_days(added[most])} ({most})."


def assumption_sentences(spread: Spread) -> list[str]:
    """The model and its figures in plain words."""
    given, counts = spread.assumptions, "person" if spread.goal.weight else "region"
    source = given.population or spread.goal.weight
    people = f"Populations are from the column {source}" if isinstance(source, str) else ""
    people = people or f"Every region is taken to have {amount(float(source or 0))} people"
    if isinstance(source, str) and given.missing_population:
        people += f"; a blank or zero counts as {amount(given.missing_population)}"
    cases = given.cases or spread.goal.outbreak_column
    start = f"the cases in the column {cases}" if cases else "one case"
    return [
        f"Each outbreak region starts on day 0 with {start}. "
        f"Cases double every {_days(given.doubling_days, exact=True)} at first, and more slowly as a region fills.",
        "Travellers are as likely to be infected as anyone in the region that they leave. "
        "A region is reached when the first infected traveller arrives.",
        f"A closure stops {amount(given.effectiveness * 100)}% of its travellers from day 0. They seek no other way.",
        f"{people}.",
        f"Days gained are how much later the average {counts} of a group is reached than with no closures, leaving out "
        f"the outbreak itself. Ranges hold 90% of the {counted(given.runs, 'run')} (seed {given.seed}). "
        "They show chance alone, not doubt about these figures.",
    ]


def _name(plan: Outcome) -> str:
    usual = plan.title.startswith(("This ", "The ", "Sealing off"))
    return plan.title[0].lower() + plan.title[1:] if usual else f"“{plan.title}”"


def _whom(spread: Spread, plan: Outcome) -> str:
    at_stake = _at_stake(plan)
    if not spread.goal.groups:
        return f"the average {'person' if spread.goal.weight else 'region'}"
    if len(at_stake) == 1:
        return at_stake[0].name
    return f"every {spread.goal.group_noun}{'' if len(at_stake) == len(plan.groups) else ' at risk'}"


def _at_stake(plan: Outcome) -> list[GroupGain]:
    return [group for group in plan.groups if group.days is not None]


def _promise(spread: Spread, plan: Outcome) -> str:
    gains = {group.name: _rounded_down(group.days) for group in _at_stake(plan)}
    worst, most = min(gains, key=gains.__getitem__), max(gains.values())
    if most == 0:
        return "no time"
    if gains[worst] == 0:
        return f"no time for {worst}, and at most {_days(most)} for any {spread.goal.group_noun}"
    return f"{_whom(spread, plan)} {'at least ' if len(gains) > 1 else ''}{_days(gains[worst])}"


def _kept_safe(spread: Spread, plan: Outcome, blind: Outcome | None) -> str:
    def least(outcome: Outcome) -> GroupGain:
        return min(_at_stake(outcome), key=lambda group: group.never_reached)

    whom = _whom(spread, plan) if spread.goal.groups else f"all {'people' if spread.goal.weight else 'regions'}"
    sentence = f"{_name(plan)} keeps at least {_whole_percent(least(plan).never_reached)} of {whom} from being reached"
    if blind is None:
        return sentence
    other = least(blind)
    return f"{sentence}; the group-blind plan keeps {_whole_percent(other.never_reached)} of {other.name}"


def _better_off(plan: Outcome, other: Outcome) -> list[str]:
    pairs = zip(plan.groups, other.groups, strict=True)
    lead = {ours.name: _rounded_down(theirs.days) - _rounded_down(ours.days) for ours, theirs in pairs}
    return sorted((name for name in lead if 0 < lead[name] < math.inf), key=lambda name: -lead[name])


def _rounded_down(days: float | None) -> float:
    """So that "at least" stays true."""
    if not days or math.isinf(days):
        return days or 0.0
    return float(math.floor(days + 1e-9)) if days >= 10 else math.floor(days * 10 + 1e-9) / 10


def _days(days: float, lead: str = "", *, exact: bool = False) -> str:
    figure = amount(days if exact else _rounded_down(days))
    return "no time" if figure == "0" else f"{lead}{figure} {'day' if figure == '1' else 'days'}"


def _whole_percent(share: float) -> str:
    return percent(math.floor(share * 100 + 1e-9) / 100)
