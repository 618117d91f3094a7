"""Lines that run through regions which are points, as a railway does through its stations."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
import shapely
from shapely.ops import substring

from faircut.arrays import Floats, Ints, only_where
from faircut.atlas.atlas import Atlas
from faircut.atlas.findings import change
from faircut.linking.geometry.segments import Segments
from faircut.reading.rows import Sheet
from faircut.text import amount, counted, listed

STATION_METRES = 100


def stations_passed(atlas: Atlas, lines: np.ndarray) -> tuple[Ints, Ints]:
    """Pair lines with the points that they plainly call at on the way: by a vertex there, or an exact hit."""
    plane = atlas.plane
    points = only_where(shapely.get_dimensions(atlas.region_shapes) == 0, atlas.region_shapes)
    reach, tree = plane.length(STATION_METRES), shapely.STRtree(points)
    line, region = tree.query(lines, predicate="dwithin", distance=reach)
    on_the_way = ~shapely.dwithin(shapely.boundary(lines[line]), points[region], 2 * reach)
    line, region = line[on_the_way], region[on_the_way]
    calls = shapely.dwithin(shapely.extract_unique_points(lines[line]), points[region], reach)
    calls |= shapely.dwithin(lines[line], points[region], plane.touch)
    return line[calls], region[calls]


def note_stations_passed(atlas: Atlas, sheet: Sheet) -> None:
    assert sheet.shapes is not None
    line, region = stations_passed(atlas, sheet.shapes)
    if len(line):
        rows, network = sheet.rows(np.isin(np.arange(len(sheet.table)), line)), atlas.network
        sheet.note(
            "notice",
            f"the lines in {rows} pass through {listed(dict.fromkeys(network.names[at] for at in region))}, but link "
            "only their own two ends. If they stop there, add them as surface lines (--link-kind surface).",
            regions=[network.ids[at] for at in region],
            remedies=[change("Stop at them", kind="surface")],
        )


def split_at_stations(atlas: Atlas, sheet: Sheet, costs: Floats, snap_km: float | None) -> Floats:
    """Give the sheet a row for each hop from one point to the next, and return their costs."""
    assert sheet.shapes is not None
    metres = STATION_METRES if snap_km is None else max(1000 * snap_km, 1e-3)
    parts, features = shapely.get_parts(shapely.line_merge(sheet.shapes, directed=True), return_index=True)
    cuts = _cuts(atlas, parts, atlas.plane.length(metres))
    hops = [
        [substring(part, a, b) for a, b in pairwise([0, *sorted(cuts[at]), part.length])] if at in cuts else [part]
        for at, part in enumerate(parts)
    ]
    rows = np.repeat(features, [len(pieces) for pieces in hops])
    # A line of no length has no parts, and stays as it is to be reported with the others that link nothing.
    still = np.setdiff1d(np.arange(len(costs)), rows)
    shapes = np.array([*(piece for pieces in hops for piece in pieces), *sheet.shapes[still]], dtype=object)
    rows = np.concatenate([rows, still])
    sheet.table, sheet.shapes = sheet.table.iloc[rows], shapes
    stops = counted(sum(map(len, cuts.values())), "point")
    sheet.note("assumed", f"its lines stop at each point within {amount(metres)} m of them: {stops} on the way.")
    return costs[rows]


def _cuts(atlas: Atlas, lines: np.ndarray, reach: float) -> dict[int, set[float]]:
    """How far along each line it comes closest to a point, each time that it passes one between its ends."""
    segments, placed = Segments.of(lines), np.flatnonzero(np.isfinite(atlas.anchors[:, 0]))
    if not len(segments):
        return {}
    found, near = segments.near(atlas.anchors[placed], reach)
    order = np.lexsort((near, found))
    found, near = found[order], near[order]
    spots = atlas.anchors[placed[found]]
    shares, apart = segments.nearest_on(near, spots)
    before = np.cumsum(segments.lengths) - segments.lengths
    along = before[near] - before[np.searchsorted(segments.owners, segments.owners[near])]
    along += shares * segments.lengths[near]
    line = segments.owners[near]
    fresh = (np.diff(found, prepend=-1) != 0) | (np.diff(line, prepend=-1) != 0) | (np.diff(near, prepend=-1) > 1)
    visit = np.cumsum(fresh)
    closest = np.lexsort((apart, visit))[fresh]
    cuts: dict[int, set[float]] = {}
    for at in closest[(along[closest] > 0) & (along[closest] < (1 - 1e-9) * shapely.length(lines[line[closest]]))]:
        cuts.setdefault(int(line[at]), set()).add(float(along[at]))
    return cuts
