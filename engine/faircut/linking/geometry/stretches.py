"""Cut surface lines into stretches that each lie in one region, on a border, or outside every region."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from faircut.arrays import Floats, Ints, Mask, distinct
from faircut.control import Control, Progress
from faircut.linking.geometry.region_finder import Locator
from faircut.linking.geometry.segments import Segments, single_parts

OUTSIDE, ON_BORDER = -1, -2


@dataclass(frozen=True)
class Stretches:
    """`region` is a region's position, `OUTSIDE` or `ON_BORDER`; `line` is the position of the line cut up.

    `ends` and `insets` (points just inside the ends) have two points a stretch, and `open_ends` marks the ends at
    which something else may meet it. `beside` pairs a stretch on a border with each region there, and `under` pairs
    one in an overlap with each larger region that covers it too.
    """

    line: Ints
    region: Ints
    length: Floats
    middle: Floats
    ends: Floats
    insets: Floats
    open_ends: Mask
    beside: tuple[Ints, Ints]
    under: tuple[Ints, Ints]


class _Cutter:
    """Positions run along all the lines laid end to end, with a gap after each."""

    def __init__(self, lines: np.ndarray, locator: Locator) -> None:
        self.locator, self.touch = locator, locator.plane.touch
        self.segments = segments = Segments.of(lines)
        self._inland = np.zeros(0), np.zeros(0, np.int64)
        steps = segments.lengths + 10 * self.touch * np.append(np.diff(segments.owners) != 0, True)
        self.offsets = np.cumsum(steps) - steps
        polygons, regions = single_parts(locator.shapes)
        rings, polygon = shapely.get_rings(polygons, return_index=True)
        edges = Segments.of(rings)
        self.edges = Segments(edges.starts, edges.ends, regions[polygon[edges.owners]])

    def positions(self, segments: Ints, shares: Floats) -> Floats:
        return self.offsets[segments] + shares * self.segments.lengths[segments]

    def segment_at(self, positions: Floats) -> Ints:
        return np.maximum(np.searchsorted(self.offsets, positions, side="right") - 1, 0)

    def points(self, positions: Floats) -> Floats:
        at = self.segment_at(positions)
        return self.segments.at(at, np.clip((positions - self.offsets[at]) / self.segments.lengths[at], 0, 1))

    def cut(self, contacts: Floats) -> tuple[Stretches, Floats]:
        """Cut at the lines' ends and at `contacts`. Return the stretches, and where each begins and ends."""
        owners = self.segments.owners
        firsts, lasts = np.flatnonzero(np.diff(owners, prepend=-1)), np.flatnonzero(np.diff(owners, append=-1))
        tips = [self.positions(firsts, np.zeros(len(firsts))), self.positions(lasts, np.ones(len(lasts)))]
        cuts = np.concatenate([contacts, *tips])
        order = np.argsort(cuts, kind="stable")
        fresh = np.diff(cuts[order], prepend=-np.inf) > self.touch / 100
        touching = np.bincount(np.cumsum(fresh) - 1, order < len(contacts)) > 0
        cuts = cuts[order][fresh]
        line = owners[self.segment_at(cuts + self.touch / 50)]
        kept = np.flatnonzero(line[1:] == line[:-1])
        spans = np.column_stack([cuts[kept], cuts[kept + 1]])
        length, middle = spans[:, 1] - spans[:, 0], self.points(spans.mean(axis=1))
        region, beside, under = self._locate_anew(spans.mean(axis=1), middle)
        inset = np.minimum(3 * self.touch, length / 2)[:, None] * [1, -1]
        stretches = Stretches(
            line=line[kept],
            region=region,
            length=length,
            middle=middle,
            ends=self.points(spans.ravel()).reshape(-1, 2, 2),
            insets=self.points((spans + inset).ravel()).reshape(-1, 2, 2),
            open_ends=np.column_stack([touching[kept], touching[kept + 1]]) | (region < 0)[:, None],
            beside=beside,
            under=under,
        )
        return stretches, spans

    def _locate_anew(self, positions: Floats, points: Floats) -> tuple[Ints, tuple[Ints, Ints], tuple[Ints, Ints]]:
        """As `_locate`, but a stretch that an earlier cut found plainly inside one region is not looked up again."""
        known, regions = self._inland
        at = np.searchsorted(known, positions)
        region = np.where(np.append(known, np.inf)[at] == positions, np.append(regions, OUTSIDE)[at], OUTSIDE)
        fresh = np.flatnonzero(region < 0)
        region[fresh], beside, under = self._locate(points[fresh])
        plain = region >= 0
        plain[fresh[under[0]]] = False
        self._inland = positions[plain], region[plain]
        return region, (fresh[beside[0]], beside[1]), (fresh[under[0]], under[1])

    def _locate(self, points: Floats) -> tuple[Ints, tuple[Ints, Ints], tuple[Ints, Ints]]:
        locator, size = self.locator, len(self.locator.shapes)
        found, edges = self.edges.near(points, self.touch)
        near = distinct(found * size + self.edges.owners[edges])
        found, regions = locator.containing(points)
        deep = np.setdiff1d(distinct(found * size + regions), near, assume_unique=True)
        deep_in, near_to = (locator.first(len(points), keys // size, keys % size) for keys in (deep, near))
        shared = (deep_in < 0) & (np.bincount(near // size, minlength=len(points)) > 1)
        region = np.where(shared, ON_BORDER, np.where(deep_in >= 0, deep_in, near_to))
        beside, under = near[shared[near // size]], deep[region[deep // size] != deep % size]
        return region, (beside // size, beside % size), (under // size, under % size)


def cut_into_stretches(lines: np.ndarray, locator: Locator, control: Control) -> tuple[Stretches, Segments]:
    """Cut single lines at borders and, outside the regions, wherever they meet. Also return the regions' edges."""
    cutter = _Cutter(lines, locator)
    segments, touch = cutter.segments, cutter.touch
    control.report(Progress("Finding where the lines cross borders", 0.2))
    contacts = cutter.positions(*segments.meetings(cutter.edges, touch, control))
    control.report(Progress("Following the lines through the regions", 0.6))
    stretches, spans = cutter.cut(contacts)
    # Inside a region everything is connected anyway; only outside do junctions matter.
    spans = spans[stretches.region < 0]
    marks = np.zeros(len(segments) + 1, dtype=np.int64)
    np.add.at(marks, cutter.segment_at(spans[:, 0]), 1)
    np.add.at(marks, cutter.segment_at(spans[:, 1]) + 1, -1)
    loose = np.flatnonzero(np.cumsum(marks[:-1]))
    if not len(loose):
        return stretches, cutter.edges
    outside = segments.take(loose)
    found, shares = outside.meetings(outside, touch, control)
    junctions = cutter.positions(loose[found], shares)
    span = np.maximum(np.searchsorted(spans[:, 0], junctions) - 1, 0)
    junctions = junctions[(junctions > spans[span, 0]) & (junctions < spans[span, 1])]
    control.check()
    return cutter.cut(np.concatenate([contacts, junctions]))[0], cutter.edges
