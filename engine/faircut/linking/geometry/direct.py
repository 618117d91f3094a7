"""Direct lines, such as flights and ferries, which link their two ends and nothing in between."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from faircut.arrays import Floats, Ints
from faircut.atlas.atlas import Atlas, link_table
from faircut.atlas.map_plane import Plane
from faircut.linking.geometry.link_lines import ask_to_drop
from faircut.linking.geometry.region_finder import Locator
from faircut.linking.geometry.twins import ADD_UP, COUNT_ONCE, ONCE, lesser_directions
from faircut.model.network import components
from faircut.reading.layers import StopSheet
from faircut.reading.rows import Sheet
from faircut.sources import LinkSource
from faircut.text import amount, counted

DIRECT_SNAP_KM = 10
_SAME_STOP_METRES = 500


def direct_links(atlas: Atlas, sheet: Sheet, source: LinkSource, costs: Floats) -> pd.DataFrame:
    assert sheet.shapes is not None
    plane = atlas.plane
    features, ends, places = _routes(sheet.shapes, plane)
    regions, metres = Locator(atlas).nearest(ends.reshape(-1, 2))
    if isinstance(sheet, StopSheet) and not atlas.has_polygons:
        _prefer_named_stops(atlas, sheet, features, ends.reshape(-1, 2), regions, metres)
    stray = metres > _reach(atlas, regions, source.snap_km)
    lost = np.isin(np.arange(len(costs)), features[stray.reshape(-1, 2).any(axis=1)])
    if lost.any():
        problem = f"an end lies up to {amount(metres[stray].max() / 1000)} km from the nearest region"
        ask_to_drop(sheet, source, lost, problem, "Add the region, allow that distance with --snap-km")
    snapped = ~stray & (metres > (1 if atlas.has_polygons else 100))
    if snapped.any():
        message = (
            f"{counted(int(snapped.sum()), 'end')} outside every region went to the nearest, "
            f"at most {amount(metres[snapped].max() / 1000)} km away."
        )
        sheet.note("repaired", message, places=plane.places(ends.reshape(-1, 2)[snapped]))
    tails, heads = regions.reshape(-1, 2).T
    placed = ~stray.reshape(-1, 2).any(axis=1)
    idle = placed & (tails == heads)
    if idle.any():
        rows = sheet.rows(np.isin(np.arange(len(costs)), features[idle]))
        sheet.note(
            "notice",
            f"both ends are in one region in {rows}: no link.",
            places=plane.places(places[idle]),
            matters=False,
        )
    several = np.bincount(features, minlength=len(costs)) > 1
    if several.any():
        sheet.note("assumed", f"the parts of {sheet.rows(several)} do not form one line, so each links its own ends.")
    kept = placed & ~idle
    both, lesser = lesser_directions(tails[kept], heads[kept], costs[features[kept]])
    if both.any():
        once, count = source.both_directions == "once", counted(int(both.sum()), "line")
        message = f"{count} join their regions in both directions, {COUNT_ONCE if once else ADD_UP}"
        sheet.note("assumed", message, places=plane.places(places[kept][both]), remedies=[] if once else [ONCE])
        kept[kept] = ~(lesser & once)
    return link_table(0, features[kept], tails[kept], heads[kept], costs[features[kept]], places[kept])


def _prefer_named_stops(
    atlas: Atlas, sheet: StopSheet, features: Ints, ends: Floats, regions: Ints, metres: Floats
) -> None:
    """Two stops may share a position, so an end goes to the region that has its stop's id, if that lies there too."""
    stops = sheet.table[list(sheet.stop_columns)].to_numpy()[features].ravel()
    named = pd.Index(atlas.network.region_ids).get_indexer(stops)
    known = np.flatnonzero((named >= 0) & np.isfinite(atlas.anchors[named, 0]))
    apart = atlas.plane.metres_between(ends[known], atlas.anchors[named[known]])
    there = known[apart <= _SAME_STOP_METRES]
    regions[there], metres[there] = named[there], 0


def _reach(atlas: Atlas, regions: Ints, snap_km: float | None) -> Floats:
    """How far, in metres, an end may lie from each of these regions."""
    reach = np.full(atlas.network.region_count, 1000.0 * (DIRECT_SNAP_KM if snap_km is None else snap_km))
    points = np.flatnonzero(shapely.get_dimensions(atlas.region_shapes) == 0)
    if snap_km is None and len(points) > 1:
        # A point stands for the land around it, as far as half-way to the next.
        spots = atlas.plane.in_space(atlas.anchors[points])
        reach[points] = np.maximum(reach[points], KDTree(spots).query(spots, 2)[0][:, 1] / 2)
    return np.maximum(reach, 1e-3)[regions]


def _routes(lines: np.ndarray, plane: Plane) -> tuple[Ints, Floats, Floats]:
    """Return each route's feature, two ends and midpoint. Parts that meet end to end are one route."""
    parts, features = shapely.get_parts(lines, return_index=True)
    parts, features = parts[~shapely.is_empty(parts)], features[~shapely.is_empty(parts)]
    ends = np.stack([shapely.get_coordinates(shapely.get_point(parts, at)) for at in (0, -1)], axis=1)
    places = shapely.get_coordinates(shapely.line_interpolate_point(parts, 0.5, normalized=True))
    if len(parts) == len(lines):
        return features, ends, places
    touch = plane.length(1)
    spots = np.column_stack([plane.seamless(ends.reshape(-1, 2)), np.repeat(features, 2) * 10 * touch])
    joint = components(len(spots), *KDTree(spots).query_pairs(min(touch, plane.touch), output_type="ndarray").T)
    chain = components(len(spots), joint[::2], joint[1::2])[joint]
    degree = np.bincount(joint)[joint]
    simple = (np.bincount(chain, degree == 1)[chain] == 2) & (np.bincount(chain, degree > 2)[chain] == 0)
    loose = np.flatnonzero(simple & (degree == 1))
    tips = loose[np.argsort(chain[loose], kind="stable")].reshape(-1, 2)
    tips = np.vstack([tips, np.flatnonzero(~simple).reshape(-1, 2)])
    tips = tips[np.argsort(tips[:, 0])]
    return features[tips[:, 0] // 2], ends.reshape(-1, 2)[tips], places[tips[:, 0] // 2]
