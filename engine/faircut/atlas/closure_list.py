"""A result's closed links as numbered closures, which the map, the list and the briefing share."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from faircut.arrays import Floats, Ints, distinct
from faircut.atlas.atlas import Atlas
from faircut.atlas.naming import region_names, roads_of, titled
from faircut.model import Lottery, Plan

# A list longer than this is read by region, and a map shows the cordon.
MANY_CLOSURES = 150


@dataclass(frozen=True)
class Closure:
    """The crossings of one road between two regions. `inside` is the exposed one; `chance` is 1 in a plan."""

    number: int
    road: str
    inside: str
    outside: str
    links: tuple[int, ...]
    cost: float
    chance: float

    @property
    def title(self) -> str:
        return titled(self.road, self.inside, self.outside)


@dataclass(frozen=True)
class Subtotal:
    """The closed links of one region, or of one pair of regions."""

    title: str
    links: tuple[int, ...]
    cost: float


class ClosureList:
    """Closures numbered from 1: the likeliest first, then the dearest, then by road, then clockwise from north.

    `links` has every closed link in that order, and `numbers`, `insides` and `outsides` (nodes) run beside it.
    """

    def __init__(self, atlas: Atlas, result: Plan | Lottery) -> None:
        network = result.network
        links, chances, exposure = _closed(result)
        tails, heads = network.tails[links], network.heads[links]
        # Every link of a pair must turn the same way, also where its ends are equally exposed.
        turned = (exposure[heads] > exposure[tails]) | ((exposure[heads] == exposure[tails]) & (heads < tails))
        insides, outsides = np.where(turned, heads, tails), np.where(turned, tails, heads)
        roads = roads_of(atlas, links)
        by_road = pd.factorize(roads, sort=True)[0]
        closure = _alike(by_road, insides, outsides, chances.round(9))
        first = np.unique(closure, return_index=True)[1]
        totals = np.bincount(closure, network.costs[links])
        bearings = _bearings(atlas, links)[first]
        ranking = np.lexsort([bearings, by_road[first], -totals, -chances[first].round(9)])
        numbers = np.argsort(ranking)[closure] + 1
        order = np.argsort(numbers, kind="stable")
        self.links, self.numbers = links[order], numbers[order]
        self.insides, self.outsides = insides[order], outsides[order]
        self._roads, self._chances, self._costs = roads[order], chances[order], network.costs[self.links]
        self._starts = np.searchsorted(self.numbers, np.arange(1, len(first) + 2))
        self._names = region_names(atlas.network)
        self._number_of = np.zeros(network.link_count, np.int64)
        self._number_of[self.links] = self.numbers

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __iter__(self) -> Iterator[Closure]:
        return map(self.numbered, range(1, len(self) + 1))

    def numbered(self, number: int) -> Closure:
        start, end = self._starts[number - 1], self._starts[number]
        return Closure(
            number,
            self._roads[start],
            self._names[self.insides[start]],
            self._names[self.outsides[start]],
            tuple(self.links[start:end].tolist()),
            float(self._costs[start:end].sum()),
            float(self._chances[start]),
        )

    def numbers_of(self, links: Ints | list[int]) -> Ints:
        """The number of each link's closure, or 0 for a link that stays open."""
        return self._number_of[np.asarray(links, dtype=np.int64)]

    def by_region(self) -> list[Subtotal]:
        """What each exposed region has to close, the dearest first."""
        return list(self._by_region)

    @cached_property
    def _by_region(self) -> list[Subtotal]:
        return [self._subtotal(self._names[self.insides[rows[0]]], rows) for rows in self._sharing(self.insides)]

    def by_pair(self) -> list[Subtotal]:
        """What is closed between each two regions, the dearest first."""
        return [
            self._subtotal(titled("", self._names[self.insides[rows[0]]], self._names[self.outsides[rows[0]]]), rows)
            for rows in self._sharing(self.insides * len(self._names) + self.outsides)
        ]

    @property
    def pair_count(self) -> int:
        return len(distinct(self.insides * len(self._names) + self.outsides))

    def _sharing(self, keys: Ints) -> list[Ints]:
        which = pd.factorize(keys)[0]
        parts = np.split(np.argsort(which, kind="stable"), np.cumsum(np.bincount(which))[:-1])
        return [parts[at] for at in np.argsort(-np.bincount(which, self._costs), kind="stable")]

    def _subtotal(self, title: str, rows: Ints) -> Subtotal:
        return Subtotal(title, tuple(self.links[rows].tolist()), float(self._costs[rows].sum()))


@lru_cache(maxsize=4)
def closures_of(atlas: Atlas, result: Plan | Lottery) -> ClosureList:
    """Number a plan's closures, or those that a lottery may make. The same result always gets the same numbers."""
    return ClosureList(atlas, result)


def _alike(*columns: np.ndarray) -> Ints:
    """Number the distinct rows of some columns, in the order in which they first appear."""
    numbers = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        numbers = pd.factorize(numbers * len(column) + pd.factorize(column)[0])[0]
    return numbers


def _closed(result: Plan | Lottery) -> tuple[Ints, Floats, Floats]:
    """The links that may be closed, the chance of each, and each node's chance of exposure."""
    if isinstance(result, Plan):
        links = np.sort(np.array(result.closed, dtype=np.int64))
        return links, np.ones(len(links)), result.exposed.astype(float)
    chances = result.closure_chances()
    exposure = np.array(result.probabilities) @ np.array([plan.exposed for plan in result.plans])
    return np.flatnonzero(chances), chances[chances != 0], exposure.round(9)


def _bearings(atlas: Atlas, links: Ints) -> Floats:
    """Where each link lies about the middle of them all, as an angle from north. One with no position comes last."""
    places = np.column_stack([atlas.links[axis].to_numpy(dtype=float)[links] for axis in "xy"])
    placed = np.isfinite(places).all(axis=1)
    east, north = (places - (places[placed].mean(axis=0) if placed.any() else 0)).T
    return np.where(placed, np.arctan2(east, north) % (2 * np.pi), np.inf)
