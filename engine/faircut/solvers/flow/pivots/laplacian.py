"""A graph's Laplacian, ready to be factored for any weights of its links."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from faircut.arrays import Floats, Ints
from faircut.solvers.kernels.elimination import Factor, arrange, factorise
from faircut.solvers.kernels.graph import arcs_of


@dataclass(frozen=True)
class Laplacian:
    """`place` is each vertex's turn to be eliminated. The links' ends and `ground` are by place."""

    place: Ints
    lows: Ints
    highs: Ints
    ground: Floats
    first: Ints
    later: Ints

    @classmethod
    def of(cls, tails: Ints, heads: Ints, ground: Floats, meter: Ints) -> Laplacian:
        """`ground` ties each vertex down. So does a link to any vertex beyond those that it lists."""
        size = len(ground)
        inner = np.maximum(tails, heads) < size
        first, head, _, _ = arcs_of(size, tails[inner].astype(np.int32), heads[inner].astype(np.int32))
        place, first, later = arrange(first, head, meter)
        tails, heads = (np.append(place, size)[np.minimum(ends, size)] for ends in (tails, heads))
        return cls(place, np.minimum(tails, heads), np.maximum(tails, heads), ground[np.argsort(place)], first, later)

    def with_links(self, order: Ints) -> Laplacian:
        return replace(self, lows=self.lows[order], highs=self.highs[order])

    def factor(self, weights: Floats, meter: Ints) -> Factor:
        size = len(self.ground)
        inner = self.highs < size
        ground = self.ground + np.bincount(self.lows, weights * ~inner, size)[:size]
        factor = Factor(self.first, self.later, np.zeros(len(self.later)), ground)
        factorise(factor, self.lows[inner], self.highs[inner], weights[inner], meter)
        return factor
