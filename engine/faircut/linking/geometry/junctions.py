"""Reduce the pieces of line between regions to links, keeping only the junctions that matter.

Every step keeps the cheapest way to part any set of regions from the rest.
"""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction

import numpy as np

from faircut.arrays import Floats, Ints
from faircut.control import Control
from faircut.model.network import components

Neighbours = dict[int, dict[int, list[int]]]


def simplify(tails: Ints, heads: Ints, costs: Floats, regions: int, control: Control) -> tuple[Ints, Ints, Ints]:
    """Nodes from `regions` up are junctions, and every head is one. Return the pieces that stay, and their new ends."""
    size = int(max(heads.max(initial=0), tails.max(initial=0))) + 1
    real = tails != heads
    from_region = tails < regions
    degree = np.bincount(heads[real], minlength=size) + np.bincount(tails[real], minlength=size)
    # Nearly every junction is a plain crossing, between two pieces that lie in regions: settle those in bulk.
    plain = from_region & (degree[heads] == 2) & (np.bincount(heads[from_region], minlength=size)[heads] == 2)
    pieces = np.flatnonzero(plain)
    one, other = pieces[np.argsort(heads[pieces], kind="stable")].reshape(-1, 2).T
    crossings = np.column_stack([np.where(costs[one] <= costs[other], one, other), tails[one], tails[other]])

    neighbours: Neighbours = defaultdict(dict)
    rest = np.flatnonzero(real & ~plain)
    for piece, tail, head in zip(rest.tolist(), tails[rest].tolist(), heads[rest].tolist(), strict=True):
        _attach(neighbours, tail, head, [piece])
    _fold_chains(neighbours, costs.tolist(), regions, control)
    _cut_two_sided(neighbours, costs, regions, size, control)
    kept = [(piece, a, b) for a, ties in neighbours.items() for b, bundle in ties.items() if a < b for piece in bundle]
    links = np.vstack([crossings[tails[one] != tails[other]], np.array(kept, dtype=np.int64).reshape(-1, 3)])
    links = links[np.argsort(links[:, 0], kind="stable")]
    return links[:, 0], links[:, 1], links[:, 2]


def _attach(neighbours: Neighbours, one: int, other: int, pieces: list[int]) -> None:
    bundle = neighbours[one].setdefault(other, [])
    bundle += pieces
    neighbours[other][one] = bundle


def _detach(neighbours: Neighbours, junction: int) -> dict[int, list[int]]:
    ties = neighbours.pop(junction)
    for other in ties:
        del neighbours[other][junction]
    return ties


def _fold_chains(neighbours: Neighbours, costs: list[float], regions: int, control: Control) -> None:
    """Drop dead ends, and bridge each junction that has two neighbours by its cheaper side."""
    waiting, visits = [node for node in neighbours if node >= regions], 0
    while waiting:
        junction, visits = waiting.pop(), visits + 1
        if visits % 10_000 == 0:
            control.check()
        if junction in neighbours and len(neighbours[junction]) <= 2:
            ties = _detach(neighbours, junction)
            if len(ties) == 2:
                one, other = ties
                _attach(neighbours, one, other, min(ties.values(), key=lambda side: sum(costs[at] for at in side)))
            waiting += [node for node in ties if node >= regions]


def _cut_two_sided(neighbours: Neighbours, costs: Floats, regions: int, size: int, control: Control) -> None:
    """Drop each tangle of junctions that touches one region, and replace one that touches two by its minimum cut."""
    junctions = [node for node in neighbours if node >= regions]
    inner = np.array([(a, b) for a in junctions for b in neighbours[a] if b >= regions], dtype=np.int64).reshape(-1, 2)
    tangles = defaultdict(list)
    for junction, label in zip(junctions, components(size, *inner.T)[junctions].tolist(), strict=True):
        tangles[label].append(junction)
    for tangle in tangles.values():
        control.check()
        touched = sorted({node for junction in tangle for node in neighbours[junction] if node < regions})
        if len(touched) > 2:
            continue
        ties = [
            (junction, other, bundle) for junction in tangle for other, bundle in _detach(neighbours, junction).items()
        ]
        if len(touched) == 2:
            _attach(neighbours, touched[0], touched[1], _minimum_cut(ties, costs, touched[0], touched[1]))


def _minimum_cut(ties: list[tuple[int, int, list[int]]], costs: Floats, one: int, other: int) -> list[int]:
    import networkx as nx

    # Whole numbers, because networkx can return a wrong cut with floats.
    exact = [sum(map(Fraction, costs[bundle].tolist()), Fraction()) for _, _, bundle in ties]
    unit = max(cost.denominator for cost in exact)
    graph = nx.Graph()
    for (a, b, _), cost in zip(ties, exact, strict=True):
        graph.add_edge(a, b, capacity=int(cost * unit) * (len(ties) + 1) + 1)
    side = nx.minimum_cut(graph, one, other)[1][0]
    return [piece for a, b, bundle in ties if (a in side) != (b in side) for piece in bundle]
