"""Lines as arrays of straight segments, and where two sets of them meet."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from faircut.arrays import Floats, Ints
from faircut.control import Control

_CHUNK = 20_000


@dataclass(frozen=True)
class Segments:
    """Segment `i` runs from `starts[i]` to `ends[i]` on the line numbered `owners[i]`."""

    starts: Floats
    ends: Floats
    owners: Ints

    @classmethod
    def of(cls, lines: np.ndarray) -> Segments:
        """Split single lines or rings, in order, skipping repeated vertices."""
        points, owners = shapely.get_coordinates(lines, return_index=True)
        real = (owners[1:] == owners[:-1]) & (points[1:] != points[:-1]).any(axis=1)
        return cls(points[:-1][real], points[1:][real], owners[:-1][real])

    def __len__(self) -> int:
        return len(self.owners)

    def take(self, chosen: Ints) -> Segments:
        return Segments(self.starts[chosen], self.ends[chosen], self.owners[chosen])

    @cached_property
    def lengths(self) -> Floats:
        return np.hypot(*(self.ends - self.starts).T)

    @cached_property
    def tree(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.linestrings(np.stack([self.starts, self.ends], axis=1)))

    def at(self, segments: Ints, shares: Floats) -> Floats:
        return self.starts[segments] + shares[:, None] * (self.ends[segments] - self.starts[segments])

    def near(self, points: Floats, distance: float) -> tuple[Ints, Ints]:
        """Pair each point with the segments within `distance` of it."""
        found, segments = self.tree.query(shapely.box(*(points - distance).T, *(points + distance).T))
        close = _projected(points[found], self.starts[segments], self.ends[segments])[1] <= distance
        return found[close], segments[close]

    def meetings(self, others: Segments, distance: float, control: Control) -> tuple[Ints, Floats]:
        """Find where these segments cross or come within `distance` of the others: a segment and a share of it."""
        found = [(np.zeros(0, np.int64), np.zeros(0))]
        for begin in range(0, len(self), _CHUNK):
            control.check()
            starts, ends = self.starts[begin : begin + _CHUNK], self.ends[begin : begin + _CHUNK]
            boxes = shapely.box(*(np.minimum(starts, ends) - distance).T, *(np.maximum(starts, ends) + distance).T)
            # Long segments have huge boxes, so query a few at a time to bound the pairs held at once.
            step, at = 200, 0
            while at < len(boxes):
                control.check()
                mine, theirs = others.tree.query(boxes[at : at + step])
                mine += at
                pairs, shares = _contacts(
                    starts[mine], ends[mine], others.starts[theirs], others.ends[theirs], distance
                )
                found.append((begin + mine[pairs], shares))
                at += step
                step = int(np.clip(step * 200_000 / (len(mine) + 1), 20, 4 * step))
        return np.concatenate([segments for segments, _ in found]), np.concatenate([shares for _, shares in found])


def _cross(one: Floats, other: Floats) -> Floats:
    return one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]


def _projected(points: Floats, starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """The nearest place on each segment to each point, as a share of the segment, and the distance to it."""
    along, offset = ends - starts, points - starts
    shares = np.clip(np.einsum("ij,ij->i", offset, along) / np.einsum("ij,ij->i", along, along), 0, 1)
    return shares, np.hypot(*(offset - shares[:, None] * along).T)


def _contacts(a: Floats, b: Floats, c: Floats, d: Floats, distance: float) -> tuple[Ints, Floats]:
    """For pairs of segments a-b and c-d, return each contact's pair and its share of a-b."""
    along = b - a
    left, right, margin = _cross(along, c - a), _cross(along, d - a), distance * np.hypot(*along.T)
    pairs = np.flatnonzero((np.minimum(left, right) <= margin) & (np.maximum(left, right) >= -margin))
    a, b, c, d, left, right = (values[pairs] for values in (a, b, c, d, left, right))
    before, after = _cross(d - c, a - c), _cross(d - c, b - c)
    crossing = (left * right < 0) & (before * after < 0)
    found = [(pairs[crossing], before[crossing] / (before[crossing] - after[crossing]))]
    for share, point in ((0.0, a), (1.0, b)):
        close = _projected(point, c, d)[1] <= distance
        found.append((pairs[close], np.full(close.sum(), share)))
    for point in (c, d):
        shares, apart = _projected(point, a, b)
        found.append((pairs[apart <= distance], shares[apart <= distance]))
    return np.concatenate([pair for pair, _ in found]), np.concatenate([shares for _, shares in found])
