"""The edits that a planner makes to a goal, as functions from one goal to the next."""

from __future__ import annotations

from collections.abc import Iterable, Set
from dataclasses import replace
from typing import Any

from faircut.errors import InputError, Shortfall
from faircut.model import Goal, Group, Network, groups_by
from faircut.model.goal import noun_for
from faircut.reading.rows import distinct_names
from faircut_app.map.colours import free_colour, group_colours

MOST_GROUPS = 1000


def with_outbreak(goal: Goal, regions: Iterable[str], marked: bool) -> Goal:
    chosen = frozenset(regions)
    outbreak = (*goal.outbreak, *sorted(chosen)) if marked else tuple(r for r in goal.outbreak if r not in chosen)
    return replace(goal, outbreak=outbreak)


def grouped_by(goal: Goal, network: Network, column: str, add: bool) -> Goal:
    """Make a group of each value of a column, beside the present groups or in their place."""
    groups = groups_by(network, column)
    if not 0 < len(groups) <= MOST_GROUPS:
        found = f"has {len(groups):,} different values" if groups else "is blank for every region"
        raise InputError(f"Column {column!r} {found}, so it cannot make groups. Choose one such as a country.")
    if not add or not goal.groups:
        return replace(goal, groups=groups, group_noun=noun_for(column))
    for group in groups:
        goal = with_group(goal, group)
    return goal


def with_group(goal: Goal, group: Group) -> Goal:
    """Add a group, under a name and a colour that no other has."""
    groups = _coloured(goal)
    name = distinct_names([group.name], [other.name for other in groups])[0]
    group = replace(group, name=name, colour=free_colour(group_colours(groups)))
    return replace(goal, groups=(*groups, group), group_noun="group")


def with_new_group(goal: Goal) -> Goal:
    return with_group(goal, Group(f"Group {len(goal.groups) + 1}"))


def without_group(goal: Goal, name: str) -> Goal:
    return replace(goal, groups=tuple(group for group in _coloured(goal) if group.name != name))


def _coloured(goal: Goal) -> list[Group]:
    """Pin the default colours, which go by position, before positions change."""
    return [replace(group, colour=c) for group, c in zip(goal.groups, group_colours(goal.groups), strict=True)]


def changed_group(goal: Goal, called: str, **fields: Any) -> Goal:
    name = fields.get("name", called)
    if not name or (name != called and any(group.name == name for group in goal.groups)):
        raise InputError(f"There is already a group called {name!r}." if name else "A group needs a name.")
    return replace(goal, groups=tuple(replace(g, **fields) if g.name == called else g for g in goal.groups))


def is_paintable(group: Group) -> bool:
    """Whether a group is made of whole regions, and not of a part of each."""
    return not (group.count_column or group.percent_column)


def assigned(goal: Goal, name: str, regions: Set[str], *, overlap: bool = False, erase: bool = False) -> Goal:
    """Put regions in a group, taking them out of the others unless groups may `overlap`; or take them out of it."""

    def painted(group: Group) -> Group:
        if group.name == name and not erase:
            return group if regions <= group.members else replace(group, members=group.members | regions)
        leaving = group.name == name if erase else not overlap
        return replace(group, members=group.members - regions) if leaving and group.members & regions else group

    return replace(goal, groups=tuple(map(painted, goal.groups)))


def with_link_lock(goal: Goal, links: Set[int], lock: str | None) -> Goal:
    """Give links one lock, "keep_open" or "already_closed", or none."""
    locks = {name: getattr(goal.locks, name) - links for name in ("keep_open", "already_closed")}
    if lock:
        locks[lock] |= links
    return replace(goal, locks=replace(goal.locks, **locks))


def with_protection(goal: Goal, regions: Set[str], locked: bool) -> Goal:
    now = goal.locks.must_protect
    return replace(goal, locks=replace(goal.locks, must_protect=now | regions if locked else now - regions))


def with_chance(goal: Goal, regions: Set[str], chance: float | None) -> Goal:
    """Give regions a chance of their own, or with None the common one."""
    others = {region: own for region, own in goal.chance_for.items() if region not in regions}
    return replace(goal, chance_for=others if chance is None else others | dict.fromkeys(regions, chance))


def lowered(goal: Goal, shortfalls: Iterable[Shortfall], lottery: bool) -> Goal:
    """Lower each demand that cannot be met to the most that can."""
    for short in shortfalls:
        if lottery:
            goal = replace(goal, protect_at_least=short.most)
        elif goal.groups:
            goal = changed_group(goal, short.group, target=short.best_target)
        else:
            goal = replace(goal, target=short.best_target)
    return goal
