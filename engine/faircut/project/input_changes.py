"""What a kept result was asked, and how that differs from another's question."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from faircut.arrays import Ints
from faircut.errors import InputError
from faircut.model import Goal, Lottery
from faircut.model.namesakes import region_names
from faircut.project.kept import KeptResult, carried_goal
from faircut.text import amount, counted, listed, percent


def inputs_of(kept: KeptResult) -> dict[str, str]:
    """Each input's title, and its value in a few words."""
    network, goal, locks = kept.network, kept.goal, kept.goal.locks
    own_targets = [f"{group.name} {percent(group.target)}" for group in goal.groups if group.target is not None]
    locked = {"open": locks.keep_open, "closed": locks.already_closed, "protected": locks.must_protect}
    in_use = [kept.origins.layer_names[at] for at in np.unique(kept.origins.layers)]
    return {
        "Map": f"{counted(network.region_count, 'region')}, {counted(network.link_count, 'link')} "
        f"({listed(in_use, 4) or 'no layers'})",
        "Outbreak": listed(sorted(region_names(network)[at] for at in network.positions(goal.outbreak)), 3),
        "Goal": _question(kept),
        "Groups": listed((group.name for group in goal.groups), 3) or "none",
        "Own targets": listed(own_targets, 3) or "none",
        "Count": f"by {goal.weight}" if goal.weight else "each region as one",
        "Locks": listed(f"{len(items):,} {word}" for word, items in locked.items() if items) or "none",
    }


def _question(kept: KeptResult) -> str:
    goal, settings = kept.answer.goal, kept.answer.settings
    if not isinstance(kept.answer.result, Lottery):
        budget = f"the most for a budget of {amount(settings.budget)}"
        budget += ", then the next-worst" if settings.leximin else ""
        return budget if settings.question == "budget" else f"a target of {percent(goal.target)}"
    if settings.lottery_budget is not None:
        return f"a lottery for a budget of {amount(settings.lottery_budget)}"
    chance = f"chances from {goal.chance_column}" if goal.chance_column else f"a chance of {percent(goal.chance)}"
    return f"a lottery with {chance}"


def input_changes(first: KeptResult, second: KeptResult, numbers: Ints) -> tuple[str, ...]:
    """A line for each input that differs. `numbers` are those of the first's links on the second's map."""
    before, after = inputs_of(first), inputs_of(second)
    lines = {title: f"{title}: {before[title]} → {after[title]}" for title in before if before[title] != after[title]}
    for title, detail in _fine_changes(first, second, numbers):
        lines.setdefault(title, f"{title}: {detail}")
    return tuple(lines.values())


def _fine_changes(first: KeptResult, second: KeptResult, numbers: Ints) -> Iterator[tuple[str, str]]:
    """Differences that a few words about each side would not show."""
    old, new, one, other = first.network, second.network, first.goal, second.goal
    shared = numbers >= 0
    if not shared.all() or old.link_count != new.link_count or set(old.region_ids) != set(new.region_ids):
        yield "Map", "other regions or links"
    if edited := int((old.costs[shared] != new.costs[numbers[shared]]).sum()):
        yield "Costs", f"those of {counted(edited, 'link')} differ"
    if moved := set(one.outbreak) ^ set(other.outbreak):
        yield "Outbreak", f"differs by {counted(len(moved), 'region')}"
    if _membership(one) != _membership(other):
        yield "Groups", "other members"
    if _own_targets(one) != _own_targets(other):
        yield "Own targets", "other figures"
    if carried_goal(one, new, numbers).locks != other.locks:
        yield "Locks", "other regions or links"
    lotteries = all(isinstance(kept.answer.result, Lottery) for kept in (first, second))
    if lotteries and (one.chance_for, one.protect_at_least) != (other.chance_for, other.protect_at_least):
        yield "Goal", "other chances, or another least to protect"
    if old.region_ids == new.region_ids:
        columns = [name for name in columns_read(one) if name in columns_read(other)]
        if changed := [name for name in columns if figures_of(first, name) != figures_of(second, name)]:
            yield "Figures", f"{listed(changed)} changed"


def columns_read(goal: Goal) -> list[str]:
    """The regions' columns that a goal counts by."""
    of_groups = (name for group in goal.groups for name in (group.count_column, group.percent_column))
    return list(dict.fromkeys(filter(None, [goal.weight, goal.chance_column, *of_groups])))


def figures_of(kept: KeptResult, name: str) -> list[float] | None:
    """None for a column that is named but unusable, which the question therefore did not read."""
    try:
        return kept.network.numbers(name).tolist()
    except InputError:
        return None


def _membership(goal: Goal) -> object:
    return {group.name: (group.members, group.count_column, group.percent_column) for group in goal.groups}


def _own_targets(goal: Goal) -> object:
    return {group.name: group.target for group in goal.groups if group.target is not None}
