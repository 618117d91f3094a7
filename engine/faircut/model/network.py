"""Regions and the links between them, with no geography."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import repeat

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

from faircut.arrays import Floats, Ints, Mask, frozen
from faircut.errors import InputError
from faircut.model.namesakes import region_names
from faircut.numeric import parse_numbers, parse_shares
from faircut.text import amount, listed

# Beyond this, sums and products of costs or head counts could overflow.
_LARGEST_NUMBER = 1e100


def components(size: int, tails: Ints, heads: Ints) -> Ints:
    """Label the connected pieces of a graph."""
    graph = sparse.csr_array((np.ones(len(tails), dtype=bool), (tails, heads)), shape=(size, size))
    return csgraph.connected_components(graph, directed=False)[1]


@dataclass(frozen=True, eq=False)
class Network:
    """An undirected graph in which link `i` joins nodes `tails[i]` and `heads[i]` and costs `costs[i]` to close.

    The regions come first among the nodes. The last `transit_count` nodes are junctions outside every region:
    the disaster passes through them, but they belong to no group. `attributes` has one row a region.
    `cost_unit` is what costs are counted in, such as "km", if they have a unit.
    """

    ids: tuple[str, ...]
    tails: Ints
    heads: Ints
    costs: Floats
    names: tuple[str, ...] = ()
    attributes: pd.DataFrame = field(default_factory=pd.DataFrame)
    transit_count: int = 0
    cost_unit: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "ids", tuple(self.ids))
        object.__setattr__(self, "names", tuple(self.names) or self.ids)
        object.__setattr__(self, "tails", frozen(self.tails, np.int64))
        object.__setattr__(self, "heads", frozen(self.heads, np.int64))
        object.__setattr__(self, "costs", frozen(self.costs, np.float64))
        self._check()

    def __repr__(self) -> str:
        return f"<Network: {self.region_count} regions, {self.link_count} links>"

    def __contains__(self, region: str) -> bool:
        return self._positions.get(region, self.node_count) < self.region_count

    def _check(self) -> None:
        if len(self._positions) != len(self.ids):
            repeated = dict.fromkeys(key for at, key in enumerate(self.ids) if self._positions[key] != at)
            raise InputError(f"Region ids must differ, but these are repeated: {listed(repeated)}.")
        if len(self.names) != len(self.ids):
            raise InputError("A network needs one name for each id.")
        if len(self.attributes.columns) and len(self.attributes) != self.region_count:
            raise InputError("A network needs one row of attributes for each region.")
        if not len(self.tails) == len(self.heads) == len(self.costs):
            raise InputError("Each link needs two ends and a cost.")
        ends = np.concatenate([self.tails, self.heads])
        if ((ends < 0) | (ends >= self.node_count)).any():
            raise InputError("A link ends at a node that is not in the network.")
        for link in np.flatnonzero(~np.isfinite(self.costs) | (self.costs < 0))[:1]:
            raise InputError(
                f"The link {self.link_name(link)} costs {self.costs[link]:g}. A cost must be a number, zero or more."
            )
        if self.costs.max(initial=0) > _LARGEST_NUMBER:
            link = int(self.costs.argmax())
            raise InputError(
                f"The link {self.link_name(link)} costs {self.costs[link]:g}, and no cost may pass "
                f"{_LARGEST_NUMBER:g}. To say that a link can never close, lock it open."
            )

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {key: at for at, key in enumerate(self.ids)}

    @property
    def node_count(self) -> int:
        """Regions and transit nodes together."""
        return len(self.ids)

    @property
    def region_count(self) -> int:
        return len(self.ids) - self.transit_count

    @property
    def link_count(self) -> int:
        return len(self.costs)

    @property
    def region_ids(self) -> tuple[str, ...]:
        return self.ids[: self.region_count]

    def regions_in(self, nodes: Mask) -> tuple[str, ...]:
        """The id of each region among the marked nodes."""
        return tuple(self.ids[at] for at in np.flatnonzero(nodes[: self.region_count]).tolist())

    def cost_text(self, cost: float) -> str:
        """Write a cost with its unit."""
        return f"{amount(cost)} {self.cost_unit}".strip()

    @cached_property
    def pieces(self) -> Ints:
        """A label for each node, shared by those that links join."""
        return components(self.node_count, self.tails, self.heads)

    def positions(self, ids: Iterable[str], role: str = "The list") -> Ints:
        """Return the position of each region. `role` says, in an error, who named an unknown one."""
        keys = list(ids)
        found = np.fromiter(map(self._positions.get, keys, repeat(self.node_count)), np.int64, len(keys))
        if unknown := [keys[at] for at in np.flatnonzero(found >= self.region_count)]:
            raise InputError(
                f"{role} names {listed(map(repr, unknown))}, but no region has such an id. "
                f"The ids look like {listed(map(repr, self.region_ids[:3]))}."
            )
        return found

    def node_mask(self, ids: Iterable[str], role: str = "The list") -> Mask:
        """Mark the given regions among all nodes."""
        mask = np.zeros(self.node_count, dtype=bool)
        mask[self.positions(ids, role)] = True
        return mask

    def link_mask(self, links: Iterable[int]) -> Mask:
        """Mark the given link numbers among all links."""
        numbers = np.fromiter(links, dtype=np.int64)
        for link in numbers[(numbers < 0) | (numbers >= self.link_count)][:1]:
            raise InputError(f"There is no link number {link}: the map has {self.link_count:,} links.")
        mask = np.zeros(self.link_count, dtype=bool)
        mask[numbers] = True
        return mask

    def links_between(self, one: str, other: str) -> tuple[int, ...]:
        """Return the number of every link that joins two regions (or transit nodes) directly."""
        self.positions([key for key in (one, other) if key not in self._positions], "The link")
        a, b = self._positions[one], self._positions[other]
        joins = ((self.tails == a) & (self.heads == b)) | ((self.tails == b) & (self.heads == a))
        return tuple(np.flatnonzero(joins).tolist())

    def same_links(self, other: Network) -> bool:
        """Whether node and link numbers mean the same in both. Costs, names and attributes may differ."""
        return self is other or (
            self.ids == other.ids
            and np.array_equal(self.tails, other.tails)
            and np.array_equal(self.heads, other.heads)
        )

    def link_name(self, link: int) -> str:
        """Name a link by its two ends."""
        names = region_names(self)
        return f"{names[self.tails[link]]} – {names[self.heads[link]]}"

    def pairs(self) -> list[tuple[str, str, float]]:
        """Return each linked pair of nodes once, with the summed cost of its links."""
        real = self.tails != self.heads
        keys = np.minimum(self.tails, self.heads) * self.node_count + np.maximum(self.tails, self.heads)
        unique, which = np.unique(keys[real], return_inverse=True)
        sums = np.bincount(which, self.costs[real], len(unique))
        return [
            (self.ids[key // self.node_count], self.ids[key % self.node_count], cost)
            for key, cost in zip(unique.tolist(), sums.tolist(), strict=True)
        ]

    def column(self, name: str) -> pd.Series:
        """Return a column of the regions, whatever its letter case."""
        columns = list(self.attributes.columns)
        alike = [column for column in columns if str(column).strip().casefold() == name.strip().casefold()]
        if name not in columns and len(alike) != 1:
            have = f"Their columns are {listed(columns, 30)}." if columns else "They have no columns."
            raise InputError(f"The regions have no column {name!r}. {have}")
        return self.attributes[name if name in columns else alike[0]]

    def numbers(self, name: str, most: float = np.inf) -> Floats:
        """Return a column as numbers from zero to `most`, or name the first region where it is not one."""
        column = self.column(name)
        try:
            values = parse_shares(column) if most == 1 else parse_numbers(column)
        except InputError as error:
            raise InputError(f"Column {name!r} of the regions: {error}") from error
        wrong = np.flatnonzero(~np.isfinite(values) | (values < 0) | (values > min(most, _LARGEST_NUMBER)))
        if len(wrong):
            cell = column.iloc[wrong[0]]
            found = "is blank" if pd.isna(cell) or not str(cell).strip() else f"is {str(cell)!r}"
            others = f" (and {len(wrong) - 1:,} more are wrong)" if len(wrong) > 1 else ""
            span = (
                f"from 0 to {min(most, _LARGEST_NUMBER):g}" if most < np.inf or values[wrong[0]] > 0 else "zero or more"
            )
            raise InputError(
                f"Column {name!r} {found} for region {self.ids[wrong[0]]}{others}. Every region needs a number, {span}."
            )
        return values
