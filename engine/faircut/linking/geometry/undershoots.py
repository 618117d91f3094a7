"""Find a road that stops short of the middle of another, across a border."""

from __future__ import annotations

import numpy as np
import shapely

from faircut.arrays import Floats, Ints
from faircut.control import Control
from faircut.linking.geometry.gaps import Gaps, unit
from faircut.linking.geometry.region_finder import Locator
from faircut.linking.geometry.segments import Segments
from faircut.linking.geometry.stretches import Stretches

# Carried further, most dead ends would meet some road.
_MOST_METRES, _SHARE_OF_REGION = 500, 0.02


def with_undershoots(
    gaps: Gaps, stretches: Stretches, lines: np.ndarray, edges: Segments, locator: Locator, control: Control
) -> Gaps:
    """Add each dead end that, carried straight on, first meets a line in another region. `edges` are the regions'."""
    plane, ends, insets = locator.plane, stretches.ends.reshape(-1, 2), stretches.insets.reshape(-1, 2)
    tips = gaps.dead_ends[~np.isin(ends[gaps.dead_ends] @ [1, 1j], gaps.points[gaps.broken] @ [1, 1j])]
    heading = unit(ends[tips] - insets[tips])
    # Starting a little back, a side road meets the road that it joins before any other.
    starts, reach = ends[tips] - plane.touch * heading, plane.length(_MOST_METRES, _SHARE_OF_REGION)
    rays = Segments(starts, ends[tips] + reach * heading, tips).take(np.flatnonzero(heading.any(axis=1)))
    if len(rays):
        rays = rays.take(np.unique(rays.meetings(edges, plane.touch, control)[0]))
    if not len(rays):
        return gaps
    tips, line, hits = _first_hits(rays, stretches.line[rays.owners // 2], lines, plane.touch)
    region = locator.first(len(hits), *locator.containing(hits))
    target = _stretch_of(stretches, line, region, len(locator.shapes))
    metres = plane.metres_between(ends[tips], hits)
    real = (target >= 0) & (region != stretches.region[tips // 2]) & (metres > 2 * plane.touch * plane.metres_a_unit)
    # The next piece of the same road may start just beside the end, and cross the border itself.
    beside = shapely.distance(shapely.points(ends[tips]), lines[line]) < np.hypot(*(hits - ends[tips]).T) / 2
    real &= ~beside | (_stretch_of(stretches, line, stretches.region[tips // 2], len(locator.shapes)) < 0)
    return Gaps(
        np.vstack([gaps.stretches, np.column_stack([tips // 2, target])[real]]),
        np.concatenate([gaps.points, np.stack([ends[tips], hits], axis=1)[real]]),
        np.concatenate([gaps.metres, metres[real]]),
        np.concatenate([gaps.broken, real[real]]),
        gaps.dead_ends,
    )


def _first_hits(rays: Segments, own: Ints, lines: np.ndarray, touch: float) -> tuple[Ints, Ints, Floats]:
    """For each ray that meets a line other than its own: the ray's owner, the nearest such line, and where."""
    paths = shapely.linestrings(np.stack([rays.starts, rays.ends], axis=1))
    line, ray = shapely.STRtree(paths).query(lines)
    met = (line != own[ray]) & shapely.dwithin(lines[line], paths[ray], touch)
    line, ray = line[met], ray[met]
    crossings = shapely.intersection(lines[line], paths[ray])
    # A line that only ends beside the ray still shows that its road goes on.
    crossings = np.where(shapely.is_empty(crossings), shapely.shortest_line(lines[line], paths[ray]), crossings)
    ways = shapely.shortest_line(shapely.points(rays.starts[ray]), crossings)
    order = np.argsort(shapely.length(ways), kind="stable")
    first = order[np.unique(ray[order], return_index=True)[1]]
    return rays.owners[ray[first]], line[first], shapely.get_coordinates(ways[first])[1::2]


def _stretch_of(stretches: Stretches, line: Ints, region: Ints, regions: int) -> Ints:
    """A stretch of each line in its region, or -1."""
    inland = np.flatnonzero(np.isin(stretches.line, line) & (stretches.region >= 0))
    keys = stretches.line[inland] * regions + stretches.region[inland]
    found = dict(zip(keys.tolist(), inland.tolist(), strict=True))
    wanted = np.where(region >= 0, line * regions + region, -1)
    return np.array([found.get(key, -1) for key in wanted.tolist()], dtype=np.int64)
