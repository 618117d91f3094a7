"""Carry a goal over to a changed map, and name whatever cannot follow."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from faircut.atlas.atlas import Atlas, same_cell
from faircut.atlas.edits import WaitingLink
from faircut.atlas.hand_edits import shown
from faircut.errors import InputError
from faircut.linking.case_counts import regions_reaching
from faircut.linking.following import carried_links, find_links, link_keys
from faircut.linking.traffic import with_estimated_costs
from faircut.model import Goal, Group, Locks, Network, groups_by
from faircut.model.namesakes import region_names
from faircut.text import counted, listed

_LINK_LOCKS = ("keep_open", "already_closed")


class Carrier:
    """Works out `atlas` and `goal` after a change from `old`. `ids` has the regions that changed id."""

    def __init__(self, old: Atlas, atlas: Atlas, goal: Goal, ids: Mapping[str, str]) -> None:
        self.old, self.atlas, self.goal, self.ids = old, atlas, goal, ids
        self.losses: list[str] = []
        if old.network.region_ids != atlas.network.region_ids:
            self._follow_regions()
        if old.network.attributes is not atlas.network.attributes:
            self.atlas = with_estimated_costs(atlas)
            self._follow_columns()
            self._follow_cases()
        self._name_cell_edits()
        if old.layers != atlas.layers or not old.network.same_links(atlas.network):
            self._follow_links()
        if _alike(old.network, self.atlas.network):
            # Results stay current for as long as the network is the very one that they were solved on.
            self.atlas = replace(self.atlas, network=old.network)

    def _now(self, regions: Iterable[str]) -> list[str]:
        return [now for now in (self.ids.get(key, key) for key in regions) if now in self.atlas.network]

    def _follow_regions(self) -> None:
        goal, old, network = self.goal, self.old.network, self.atlas.network
        gone = {key: name for key, name in zip(old.region_ids, old.names, strict=False) if not self._now([key])}
        roles = {
            "The outbreak": goal.outbreak,
            **{f"Group {group.name!r}": sorted(group.members) for group in goal.groups},
            "The list of regions that must be protected": sorted(goal.locks.must_protect),
            "The list of regions with a chance of their own": goal.chance_for,
        }
        if gone:
            self.losses.append(f"No longer on the map: {listed(_both(key, name) for key, name in gone.items())}.")
        for role, regions in roles.items():
            if lost := [gone[key] for key in regions if key in gone]:
                self.losses.append(f"{role} has lost {listed(lost)}.")
        self.goal = replace(
            goal,
            outbreak=tuple(self._now(goal.outbreak)),
            groups=self._groups(frozenset(network.region_ids) - set(self._now(old.region_ids))),
            chance_for={now: chance for key, chance in goal.chance_for.items() for now in self._now([key])},
            locks=replace(goal.locks, must_protect=frozenset(self._now(goal.locks.must_protect))),
        )

    def _groups(self, arrivals: frozenset[str]) -> tuple[Group, ...]:
        """A new region joins its group if the groups are the values of a column."""
        network, painted = self.atlas.network, [group for group in self.goal.groups if group.members]
        homes = self._by_column(painted) if arrivals and painted else {}
        groups = []
        for group in self.goal.groups:
            members = frozenset(self._now(group.members)) | (homes.get(group.name, frozenset()) & arrivals)
            if group.members and not members:
                self.losses.append(f"Group {group.name!r} has no regions left, and was removed.")
            else:
                groups.append(replace(group, members=members))
        if painted and (strays := arrivals.difference(*(group.members for group in groups))):
            names = listed(region_names(network)[at] for at in np.sort(network.positions(strays)))
            self.losses.append(f"New, and in no group: {names}.")
        return tuple(groups)

    def _by_column(self, groups: list[Group]) -> dict[str, frozenset[str]]:
        old, network = self.old.network, self.atlas.network
        wanted = {group.name: group.members for group in groups}
        for column in old.attributes.columns.intersection(network.attributes.columns):
            few = old.attributes[column].nunique() <= len(groups) + 1
            if few and {group.name: group.members for group in groups_by(old, column)} == wanted:
                return {group.name: group.members for group in groups_by(network, column)}
        return {}

    def _lost_column(self, column: str | None) -> bool:
        return bool(column) and _has(self.old.network, str(column)) and not _has(self.atlas.network, str(column))

    def _follow_columns(self) -> None:
        goal = self.goal
        for name, outcome in (
            ("weight", "each region now counts as one"),
            ("chance_column", "every region now has the common chance"),
            ("outbreak_column", "the outbreak stays as it was"),
        ):
            if self._lost_column(column := getattr(goal, name)):
                self.losses.append(f"Column {column!r} is gone, so {outcome}.")
                goal = replace(goal, **{name: None})  # type: ignore[arg-type]
        for group in goal.groups:
            if self._lost_column(column := group.count_column or group.percent_column):
                self.losses.append(f"Column {column!r} is gone, so group {group.name!r} was removed.")
                goal = replace(goal, groups=tuple(other for other in goal.groups if other is not group))
        self.goal = goal

    def _follow_cases(self) -> None:
        """Regions cross the threshold in or out. Those that were marked or unmarked by hand stay so."""
        goal = self.goal
        if not goal.outbreak_column:
            return
        before: set[str] = set()
        with suppress(InputError):
            before.update(self._now(regions_reaching(self.old.network, goal.outbreak_column, goal.outbreak_at_least)))
        now = regions_reaching(self.atlas.network, goal.outbreak_column, goal.outbreak_at_least)
        leaving = before.difference(now)
        outbreak = (*(key for key in goal.outbreak if key not in leaving), *(key for key in now if key not in before))
        self.goal = replace(goal, outbreak=outbreak)

    def _name_cell_edits(self) -> None:
        network, lost, stale = self.atlas.network, [], []
        files = {(edit.region, edit.column): edit.was for edit in self.atlas.edited_cells}
        for edit in self.old.edited_cells:
            region, what = self.ids.get(edit.region, edit.region), f"{edit.column or 'the name'} of {edit.region}"
            if region not in network or (edit.column is not None and edit.column not in network.attributes):
                lost.append(what)
            elif not same_cell(value := files.get((region, edit.column), edit.was), edit.was):
                stale.append(f"{what} ({shown(self.atlas.cell(region, edit.column))}, not {shown(value)})")
        if lost:
            self.losses.append(f"Edits went with their region or column: {listed(lost)}.")
        if stale:
            self.losses.append(f"Your edits stand in place of the file's new values: {listed(stale)}.")

    def _follow_links(self) -> None:
        old, atlas = self.old, self.atlas
        locks = {link: name for name in _LINK_LOCKS for link in getattr(self.goal.locks, name)}
        costs = {link: float(old.network.costs[link]) for link in old.edited_links.tolist()}
        held = sorted(link for link in locks.keys() | costs.keys() if 0 <= link < old.network.link_count)
        carried = carried_links(old, atlas, held, self.ids)
        kept = {carried[link]: name for link, name in locks.items() if link in carried}
        missing = [link for link in held if link not in carried]
        adrift = [
            WaitingLink(key.renamed(self.ids), old.network.link_name(link), locks.get(link), costs.get(link))  # type: ignore[arg-type]
            for link, key in zip(missing, link_keys(old, missing), strict=True)
        ]
        off = {layer.name for layer in atlas.layers if not layer.on}
        due = [link for link in atlas.waiting if link.key.layer not in off]
        back = find_links([link.key for link in due], old, atlas, {}) if due else []
        found = {now: link for link, now in zip(due, back, strict=True) if now is not None}
        kept |= {now: link.lock for now, link in found.items() if link.lock}
        waiting = tuple(link for link in (*atlas.waiting, *adrift) if link.key.layer in off)
        if found or waiting != atlas.waiting:
            atlas = atlas.with_costs({now: link.cost for now, link in found.items() if link.cost is not None})
            self.atlas = replace(atlas, waiting=waiting)
        keep_open, closed = (frozenset(link for link in kept if kept[link] == name) for name in _LINK_LOCKS)
        self.goal = replace(self.goal, locks=Locks(keep_open, closed, self.goal.locks.must_protect))
        lost = [link for link in adrift if link.key.layer not in off]
        lost += [link for link, now in zip(due, back, strict=True) if now is None]
        for noun, names in (
            ("lock", [link.name for link in lost if link.lock]),
            ("edited cost", [link.name for link in lost if link.cost is not None]),
        ):
            if names:
                self.losses.append(
                    f"{counted(len(names), noun)} went with links that no longer exist: {listed(names)}."
                )


def _both(key: str, name: str) -> str:
    return key if name == key else f"{name} ({key})"


def _has(network: Network, column: str) -> bool:
    try:
        network.column(column)
    except InputError:
        return False
    return True


def _alike(one: Network, other: Network) -> bool:
    return (
        one is not other
        and one.same_links(other)
        and np.array_equal(one.costs, other.costs)
        and (one.names, one.cost_unit) == (other.names, other.cost_unit)
        and one.attributes.equals(other.attributes)
    )
