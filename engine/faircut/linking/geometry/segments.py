"""Lines as arrays of straight segments, and where two sets of them meet."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from faircut.arrays import Floats, Ints
from faircut.control import Control
from faircut.linking.geometry.box_filter import Sieve
from faircut.linking.geometry.box_tree import BoxTree

_MOST_PAIRS = 20_000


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
        moved = (points[1:, 0] != points[:-1, 0]) | (points[1:, 1] != points[:-1, 1])
        return cls(points[:-1], points[1:], owners[:-1]).take(np.flatnonzero((owners[1:] == owners[:-1]) & moved))

    def __len__(self) -> int:
        return len(self.owners)

    def take(self, chosen: Ints) -> Segments:
        return Segments(self.starts.take(chosen, axis=0), self.ends.take(chosen, axis=0), self.owners[chosen])

    @cached_property
    def lengths(self) -> Floats:
        return np.hypot(*(self.ends - self.starts).T)

    @cached_property
    def _boxes(self) -> tuple[Floats, Floats]:
        return np.minimum(self.starts, self.ends), np.maximum(self.starts, self.ends)

    @cached_property
    def _index(self) -> tuple[Sieve, BoxTree]:
        return Sieve(*self._boxes), BoxTree(*self._boxes)

    def _touching(self, low: Floats, high: Floats) -> Iterator[tuple[Ints, Segments, Ints]]:
        """Pair boxes with the segments whose boxes they touch. Long segments have huge boxes, so go a few at a time."""
        sieve, tree = self._index
        chosen, step = np.flatnonzero(sieve.may_overlap(low, high)), 200
        while len(chosen):
            some, chosen = chosen[:step], chosen[step:]
            asked, segments = tree.overlapping(low.take(some, axis=0), high.take(some, axis=0))
            yield some[asked], self.take(segments), segments
            step = int(np.clip(step * _MOST_PAIRS / (len(asked) + 1), 20, min(4 * step, _MOST_PAIRS // 4)))

    def at(self, segments: Ints, shares: Floats) -> Floats:
        starts = self.starts.take(segments, axis=0)
        return starts + shares[:, None] * (self.ends.take(segments, axis=0) - starts)

    def nearest_on(self, segments: Ints, points: Floats) -> tuple[Floats, Floats]:
        """The place on each segment that is nearest to its point, as a share of it, and the distance."""
        return _projected(points, self.starts[segments], self.ends[segments])

    def near(self, points: Floats, distance: float) -> tuple[Ints, Ints]:
        """Pair each point with the segments within `distance` of it."""
        found = [np.zeros((2, 0), np.int64)]
        for asked, near, segments in self._touching(points - distance, points + distance):
            close = _projected(points.take(asked, axis=0), near.starts, near.ends)[1] <= distance
            found.append(np.stack([asked[close], segments[close]]))
        asked, segments = np.hstack(found)
        return asked, segments

    def meetings(self, others: Segments, distance: float, control: Control) -> tuple[Ints, Floats]:
        """Find where these segments cross or come within `distance` of the others: a segment and a share of it."""
        found: list[tuple[Ints, Floats]] = [(np.zeros(0, np.int64), np.zeros(0))]
        low, high = self._boxes
        for asked, theirs, _ in others._touching(low - distance, high + distance):
            control.check()
            mine = self.take(asked)
            pairs, shares = _contacts(mine.starts, mine.ends, theirs.starts, theirs.ends, distance)
            found.append((asked[pairs], shares))
        return np.concatenate([segments for segments, _ in found]), np.concatenate([shares for _, shares in found])


def single_parts(shapes: np.ndarray) -> tuple[np.ndarray, Ints]:
    """As `shapely.get_parts` with its index, which copies every shape even if none has parts."""
    kinds = shapely.get_type_id(shapes)
    if ((kinds >= 0) & (kinds < shapely.GeometryType.MULTIPOINT)).all():
        return shapes, np.arange(len(shapes))
    return shapely.get_parts(shapes, return_index=True)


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
    a, b, c, d, left, right = (values.take(pairs, axis=0) for values in (a, b, c, d, left, right))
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
