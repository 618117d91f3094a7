"""The briefing's tables of how groups, regions and scenarios fare."""

from __future__ import annotations

import numpy as np

from faircut.analysis.sweep import Sweep
from faircut.atlas.naming import region_names
from faircut.model import Goal, Lottery, Plan
from faircut.model.goal import EVERYONE
from faircut.reporting.people import head_count, people_by_region
from faircut.text import amount, counted, listed, percent
from faircut_app.share.closure_tables import cost_heading
from faircut_app.share.markup import Bar, Row, bullets, paragraph, section, table

_MOST_ROWS, _WORST_GROUPS, _MOST_NAMES = 12, 8, 25


def groups(goal: Goal, plan: Plan) -> str:
    """Of many groups, those that fare worst."""
    many = len(plan.groups) > _MOST_ROWS
    shown = _WORST_GROUPS if many else _MOST_ROWS
    # A share that meets its target must not read as less than it.
    places = 1 if all(_share(group.target) == _share(group.target, 2) for group in plan.groups) else 2
    ordered = sorted(plan.groups, key=lambda group: (group.met, group.share)) if many else plan.groups
    rows: list[Row] = [
        (
            group.name,
            Bar(group.share, short=not group.met),
            _share(group.share, places) + ("" if group.met else " (short)"),
            _share(group.target, places) if group.target else "",
            f"{_heads(group.protected)} of {_heads(group.total)}",
        )
        for group in ordered[:shown]
    ]
    note = ""
    if rest := ordered[shown:]:
        least, short = min(group.share for group in rest), sum(not group.met for group in rest)
        fare = "protected in full" if least == 1 else f"at least {_share(least)} protected"
        note = f"These fare worst of {len(ordered):,}. Any other is {fare}"
        note += f", and {short:,} of them fall short." if short else "."
    noun = "" if [group.name for group in plan.groups] == [EVERYONE] else goal.group_noun.capitalize()
    header = [noun, "", "Protected", "Target", "People" if goal.weight else "Regions"]
    return section("Who is protected", table(header, rows), paragraph(note, "muted"))


def exposed_regions(goal: Goal, plan: Plan) -> str:
    network, names = plan.network, region_names(plan.network)
    regions = np.flatnonzero((plan.exposed & ~network.node_mask(goal.outbreak))[: network.region_count])
    if not len(regions):
        return paragraph("No region outside the outbreak is left exposed.")
    column, people = people_by_region(goal, network)
    ordered = sorted(regions, key=lambda at: (-np.nan_to_num(people[at]), names[at]))
    which = listed((names[at] for at in ordered), _MOST_NAMES)
    order = ", the most populous first" if column and len(regions) > _MOST_NAMES else ""
    return paragraph(f"Left exposed outside the outbreak{order}: {which}.")


def lottery_plans(goal: Goal, lottery: Lottery, drawn: int | None) -> str:
    """The likeliest plans, and the drawn one, in the lottery's own order."""
    odds = lottery.probabilities
    ranked = sorted(range(len(odds)), key=lambda at: (at != drawn, -odds[at]))
    rows = []
    for at in sorted(ranked[:_MOST_ROWS]):
        plan, name = lottery.plans[at], f"Plan {at + 1}{' (drawn)' if at == drawn else ''}"
        count = head_count(goal, plan)
        sizes = (len(plan.closed), len(plan.protected))
        people = _heads(count.protected.people) if count.column else ""
        rows.append([name, percent(odds[at]), amount(plan.cost), *(f"{size:,}" for size in sizes), people])
    if rest := ranked[_MOST_ROWS:]:
        dearest = f"up to {amount(max(lottery.plans[at].cost for at in rest))}"
        rows.append([counted(len(rest), "more plan"), percent(sum(odds[at] for at in rest)), dearest, "", "", ""])
    header = ["", "Probability", cost_heading(lottery.network), "Links closed", "Regions protected", "People protected"]
    return section("The plans", table(header, rows))


def chances(goal: Goal, lottery: Lottery) -> str:
    """Regions by their chance, the least first. If there are many different chances, they go in tenths."""
    network, names = lottery.network, region_names(lottery.network)
    regions = np.flatnonzero(~network.node_mask([*goal.outbreak, *lottery.unlinked])[: network.region_count])
    exact = lottery.protection_chances()[regions].round(6)
    bands = np.floor(exact * (1000 if len(np.unique(exact.round(3))) <= 8 else 10) + 1e-9) - (exact == 0)
    lines = []
    for band in np.unique(bands):
        odds, who = exact[bands == band], sorted(names[at] for at in regions[bands == band])
        span = " to ".join(dict.fromkeys(map(_share, (odds.min(), odds.max()))))
        lines.append(f"{span} for {counted(len(who), 'region')}: {listed(who, 12)}.")
    return section("Each region's chance of protection", bullets(lines))


def scenarios(sweep: Sweep) -> str:
    """Those with no plan, and then the dearest."""
    network, names = sweep.network, region_names(sweep.network)
    ordered = sorted(sweep.results, key=lambda result: -np.inf if result.cost is None else -result.cost)
    rows = [
        [
            listed((names[at] for at in network.positions(result.scenario.outbreak)), 3),
            _share(result.scenario.target),
            "" if result.cost is None else f"{len(result.closed):,}",
            "No plan" if result.cost is None else amount(result.cost),
            "Not proved least" if result.cost is not None and result.status != "optimal" else "",
        ]
        for result in ordered[:_MOST_ROWS]
    ]
    note = f"These are the hardest of {len(ordered):,}." if len(ordered) > _MOST_ROWS else ""
    header = ["Outbreak", "Target", "Links closed", cost_heading(network), ""]
    return section("The scenarios", table(header, rows), paragraph(note, "muted"))


def _share(share: float, places: int = 1) -> str:
    """Never round up, so that nobody reads 100% who is not wholly protected."""
    return percent(np.floor(share * 10 ** (places + 2) + 1e-6) / 10 ** (places + 2))


def _heads(count: float) -> str:
    return amount(round(count) if count >= 100 else count)
