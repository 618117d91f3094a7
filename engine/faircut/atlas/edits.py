"""Edits made by hand, in a form that outlives the numbering of links."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal


@dataclass(frozen=True)
class LinkKey:
    """What a link is known by when the map is built again.

    `ends` are region ids in order, with "" for a junction. `row` is its feature's in the state of the file that
    `stamp` stands for, `mark` is a checksum of that row's cells, and `place` is in lon/lat.
    """

    layer: str
    ends: tuple[str, ...]
    row: int
    stamp: str
    mark: int
    place: tuple[float, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "ends", tuple(sorted(self.ends)))
        object.__setattr__(self, "place", tuple(self.place))

    def renamed(self, ids: Mapping[str, str]) -> LinkKey:
        return replace(self, ends=tuple(ids.get(end, end) for end in self.ends))


@dataclass(frozen=True)
class DeletedLink:
    """It is not `in_effect` while its layer would not make that link anyway."""

    key: LinkKey
    name: str
    in_effect: bool = True


@dataclass(frozen=True)
class WaitingLink:
    """The lock or the edited cost of a link whose layer is switched off."""

    key: LinkKey
    name: str
    lock: Literal["keep_open", "already_closed"] | None = None
    cost: float | None = None


@dataclass(frozen=True)
class EditedCell:
    """`was` is the file's value. A `column` of None is the region's name."""

    region: str
    column: str | None
    was: object
