"""Which part of the map each group's pivots work in.

A step costs the same however many territories there are, so groups that lie apart, as countries do, each get their
own pivots. Groups that overlap or are scattered share the whole map.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from faircut.arrays import Floats, Ints
from faircut.solvers.kernels.fixing import agreeing
from faircut.solvers.kernels.graph import Graph, terminals
from faircut.solvers.kernels.neighbourhood import fill_in

# Groups lie apart if this share of their worth is in one connected piece each, where no other group is worth more.
_APART = 0.6
# All groups together are taken to be worth this many plans. That sizes the steps of their floors.
_TOTAL_WORTH = 3


@dataclass(frozen=True)
class Masses:
    """The entries of mass that can still break a demand, and each group's room, times the groups' worth."""

    node: Ints
    group: Ints
    mass: Floats
    room: Floats

    @classmethod
    def of(cls, graph: Graph, slack: Floats, worth: Floats) -> Masses:
        node = np.repeat(np.arange(len(graph.first) - 1), np.diff(graph.mass_first))
        room = slack - np.bincount(graph.mass_group, graph.mass * (node == 0), len(slack))
        binding = np.bincount(graph.mass_group, graph.mass * (node > 1), len(slack)) > room
        kept = (node > 1) & binding[graph.mass_group] & (graph.mass > 0)
        group = graph.mass_group[kept]
        return cls(node[kept], group, graph.mass[kept] * worth[group], room * worth)

    def homes(self, graph: Graph) -> Ints:
        """The group that is worth the most at each node, or at the nearest with any mass. The terminals have -1."""
        home, by_worth = np.full(len(graph.first) - 1, -1), np.argsort(self.mass, kind="stable")
        home[self.node[by_worth]] = self.group[by_worth]
        fill_in(graph, home)
        return home

    def lie_apart(self, graph: Graph) -> bool:
        home = self.homes(graph)
        piece, count = agreeing(graph, terminals(graph), home)
        at_home = home[self.node] == self.group
        pieces = np.bincount(piece[self.node], self.mass * at_home, count)
        largest = np.zeros(len(self.room))
        np.maximum.at(largest, self.group[at_home], pieces[piece[self.node[at_home]]])
        return bool(largest.sum() >= _APART * self.mass.sum())


def worth_of_groups(graph: Graph, multipliers: Floats) -> Floats:
    """What a unit of each group's mass is taken to be worth: half by its price, and half by its number of nodes."""
    totals = np.bincount(graph.mass_group, graph.mass, len(multipliers))
    counts = np.bincount(graph.mass_group, graph.mass > 0, len(multipliers))
    by_count = counts / max(counts.sum(), 1) / np.where(totals > 0, totals, 1)
    priced = (multipliers * totals).sum()
    worth = (by_count + multipliers / priced) / 2 if priced > 0 else by_count
    return np.asarray(_TOTAL_WORTH * worth)


@dataclass(frozen=True)
class Sites:
    """A site is a node as one territory's pivots see it. A contracted node that holds several groups has several.

    `tail` and `head` are each link's sites. One past the last is the outbreak, and both ends of a link that no
    territory has. `of_entry` is -1 for mass that its group's territory does not reach. A group without a territory is
    listed with the first.
    """

    node: Ints
    territory: Ints
    names: Ints
    tail: Ints
    head: Ints
    of_entry: Ints
    of_group: Ints

    @classmethod
    def of(cls, graph: Graph, masses: Masses, apart: bool, tails: Ints, heads: Ints) -> Sites:
        """Each link's tail must be below its head."""
        size, groups = len(graph.first) - 1, len(masses.room)
        name_of_group = np.arange(groups) if apart else np.zeros(groups, np.int64)
        home = np.append(name_of_group, -1)[masses.homes(graph)]
        # A site's key is its territory's name and its node.
        held, outside = name_of_group[masses.group] * size + masses.node, groups * size
        tail_fits = (tails < 2) | (home[tails] == home[heads]) | np.isin(home[heads] * size + tails, held)
        head_fits = np.isin(home[tails] * size + heads, held)
        name = np.where(tail_fits, home[heads], np.where(head_fits, home[tails], -1))
        ends = np.concatenate([tails, heads])
        end_keys = np.where((np.tile(name, 2) < 0) | (ends == 0), outside, np.tile(name, 2) * size + ends)
        keys, found = np.unique(np.append(end_keys, outside), return_inverse=True)
        names, territory = np.unique(keys[:-1] // size, return_inverse=True)
        of_group = np.maximum(positions(name_of_group, np.append(names, -1)), 0)
        tail, head = np.split(found[:-1], 2)
        return cls(keys[:-1] % size, territory, names, tail, head, positions(held, keys), of_group)


def positions(wanted: Ints, keys: Ints) -> Ints:
    """Where each wanted value is among distinct keys, or -1."""
    order = np.argsort(keys)
    found = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
    return np.where(keys[found] == wanted, found, -1)
