"""Carry a goal and its results over to layers that were edited in a GIS."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from faircut.atlas.atlas import Finding, FindingKind
from faircut.model import Goal, Locks, Network
from faircut.project.checks import MALFORMED, check_results
from faircut.project.columns import Json
from faircut.project.layers import UNSAVED_EDITS
from faircut.project.records import with_results
from faircut.project.restoring import Restorer
from faircut.project.state import Project
from faircut.text import counted, listed


def after_edits(project: Project, results: Json, restorer: Restorer) -> Project:
    """Return the project with its results out of date, and with findings that say what became of the edits."""
    goal, losses = carried_goal(project.goal, project.network, restorer)
    stale = _with_stale_results(project, results, restorer)
    fate = " Its results are out of date." if stale else " Its results no longer fit the map, and were dropped."
    news = [
        f"The project's layers were changed outside FairCut.{fate if results else ''}",
        "Groups stay as saved. Links and their costs are read from the layer 'links', and are not worked out again.",
    ]
    if restorer.renamed:
        news.append(f"Renamed: {listed(f'{old} to {new}' for old, new in restorer.renamed.items())}.")
    if restorer.saved and (deleted := restorer.saved.link_count - int((restorer.earlier_links >= 0).sum())) > 0:
        losses.append(f"The map has lost {counted(deleted, 'link')}.")
    carried = replace(stale or project, atlas=project.atlas, goal=goal)
    return noting(noting(carried, [*restorer.losses, *losses]), [" ".join(news)], "notice")


def noting(project: Project, messages: list[str], kind: FindingKind = "left out") -> Project:
    """Put findings at the top of the data check, until the next save."""
    findings = (*(Finding(kind, message, about=UNSAVED_EDITS) for message in messages), *project.atlas.findings)
    return replace(project, atlas=replace(project.atlas, findings=findings))


def carried_goal(goal: Goal, network: Network, restorer: Restorer) -> tuple[Goal, list[str]]:
    """The goal in the present ids and link numbers, and sentences on what it has lost."""
    gone: set[str] = set()

    def regions(keys: Iterable[str]) -> dict[str, str]:
        now = {key: restorer.renamed.get(key, key) for key in keys}
        gone.update(key for key in now if now[key] not in network)
        return {key: now[key] for key in now if now[key] in network}

    numbers, locks = _link_numbers(goal.locks, network, restorer), goal.locks
    carried = replace(
        goal,
        outbreak=tuple(regions(goal.outbreak).values()),
        groups=tuple(replace(group, members=frozenset(regions(group.members).values())) for group in goal.groups),
        chance_for={new: goal.chance_for[old] for old, new in regions(goal.chance_for).items()},
        locks=Locks(
            frozenset(numbers[link] for link in locks.keep_open if link in numbers),
            frozenset(numbers[link] for link in locks.already_closed if link in numbers),
            frozenset(regions(locks.must_protect).values()),
        ),
    )
    losses = (
        [f"Taken out of the outbreak, groups and locks, as not on the map: {listed(sorted(gone))}."] if gone else []
    )
    if lost := (locks.keep_open | locks.already_closed) - numbers.keys():
        losses.append(f"Dropped {counted(len(lost), 'lock')} on links that were deleted or moved.")
    return carried, losses


def _link_numbers(locks: Locks, network: Network, restorer: Restorer) -> dict[int, int]:
    """The present number of each locked link that still joins the same two places."""
    saved, locked = restorer.saved, locks.keep_open | locks.already_closed
    numbers = {old: new for new, old in enumerate(restorer.earlier_links.tolist()) if old >= 0 and old in locked}
    if saved is None:
        return numbers
    return {
        old: new
        for old, new in numbers.items()
        if old < saved.link_count
        and {restorer.renamed.get(key, key) for key in _ends(saved, old)} == _ends(network, new)
    }


def _ends(network: Network, link: int) -> set[str]:
    return {network.ids[network.tails[link]], network.ids[network.heads[link]]}


def _with_stale_results(project: Project, results: Json, restorer: Restorer) -> Project | None:
    """A result is current only on the network that it was solved on, so these get their own, with the old costs."""
    network = project.network
    saved = restorer.saved or network
    if not saved.same_links(network) or restorer.earlier_links.tolist() != list(range(network.link_count)):
        return None
    before = replace(project.atlas, network=replace(network, costs=saved.costs))
    try:
        stale = with_results(replace(project, atlas=before), results)
        check_results(stale)
    except MALFORMED:
        return None
    return stale
