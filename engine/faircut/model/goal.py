"""What the planner asks for, in ids and column names."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from faircut.model.labels import region_labels
from faircut.model.network import Network

EVERYONE = "All regions"
_GROUP_NOUNS = ("country", "state", "province", "county", "district", "borough", "nation", "continent", "city", "zone")


@dataclass(frozen=True)
class Group:
    """People who must get their share of protection.

    A group is either whole regions (`members`) or a part of every region: a head count (`count_column`) or a
    percentage of the goal's weight (`percent_column`). `target` overrides the goal's; 0 lifts the demand.
    """

    name: str
    members: frozenset[str] = frozenset()
    count_column: str | None = None
    percent_column: str | None = None
    target: float | None = None
    colour: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "members", frozenset(self.members))


@dataclass(frozen=True)
class Locks:
    """Decisions already taken. Links go by their number in the network; one that is already closed costs nothing."""

    keep_open: frozenset[int] = frozenset()
    already_closed: frozenset[int] = frozenset()
    must_protect: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        object.__setattr__(self, "keep_open", frozenset(map(int, self.keep_open)))
        object.__setattr__(self, "already_closed", frozenset(map(int, self.already_closed)))
        object.__setattr__(self, "must_protect", frozenset(self.must_protect))


@dataclass(frozen=True)
class Goal:
    """An outbreak and what must be protected from it.

    `solve` reads `groups` and `target`; with no groups, all regions form one. `lottery` reads `protect_at_least`
    and each region's least chance: `chance_for`, else `chance_column`, else `chance`. Regions count one each
    unless `weight` names a column. `group_noun` is what sentences call a group, such as "country". If
    `outbreak_column` is set, the outbreak was marked where that column reaches `outbreak_at_least`, and follows it.
    """

    outbreak: tuple[str, ...] = ()
    groups: tuple[Group, ...] = ()
    target: float = 0.5
    weight: str | None = None
    chance: float = 0.5
    chance_column: str | None = None
    chance_for: Mapping[str, float] = field(default_factory=dict)
    protect_at_least: float = 0
    locks: Locks = Locks()
    group_noun: str = "group"
    outbreak_column: str | None = None
    outbreak_at_least: float = 1

    def __post_init__(self) -> None:
        outbreak = [self.outbreak] if isinstance(self.outbreak, str) else self.outbreak
        object.__setattr__(self, "outbreak", tuple(dict.fromkeys(map(str, outbreak))))
        object.__setattr__(self, "groups", tuple(self.groups))
        object.__setattr__(self, "chance_for", dict(self.chance_for))


def groups_by(network: Network, *columns: str) -> tuple[Group, ...]:
    """Make one group for each value of each column. A region with a blank cell joins none of that column's groups.

    Values that differ only in letter case or spacing are one. `label_warnings` tells of both.
    """
    found: list[tuple[str, str, list[str]]] = []
    for column in dict.fromkeys(columns):
        members = defaultdict(list)
        for region, label in zip(network.region_ids, region_labels(network, column), strict=True):
            if label:
                members[label].append(region)
        found += [(column, label, members[label]) for label in sorted(members)]
    uses = Counter(label for _, label, _ in found)
    return tuple(
        Group(label if uses[label] == 1 else f"{column}: {label}", frozenset(regions))
        for column, label, regions in found
    )


def noun_for(*columns: str) -> str:
    """What to call the groups that these columns make: "every country" reads well, but "every ISO3" does not."""
    word = columns[0].strip().lower() if len(columns) == 1 else ""
    return word if word in _GROUP_NOUNS else "group"


def without_promises(goal: Goal) -> Goal:
    return replace(goal, chance=0, chance_column=None, chance_for={})
