"""Links between regions that share a border."""

from __future__ import annotations

from typing import Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from faircut.arrays import Floats, chunks
from faircut.atlas.atlas import Atlas, Finding, LinkLayer, link_table
from faircut.atlas.map_plane import Plane
from faircut.control import Control, Progress
from faircut.errors import InputError
from faircut.linking.geometry.short_borders import CORNER_WIDTHS, short_borders
from faircut.linking.reprojection import parts_of
from faircut.text import amount, counted

BorderCost = Literal["one", "km"]
BORDERS = "Shared borders"
# Neighbours drawn apart rarely share exact vertices. This is the widest sliver between them that is still a border.
SLIVER_METRES = 100
_CHUNK = 500


def border_links(atlas: Atlas, cost: BorderCost, control: Control) -> tuple[LinkLayer, pd.DataFrame, list[Finding]]:
    """Link the regions that share a length of border or overlap. Meeting at a corner is not enough."""
    if not atlas.has_polygons:
        raise InputError("Shared borders need regions that are polygons, and these are not.")
    plane, shapes = atlas.plane, parts_of(atlas.region_shapes, 2)
    sliver = plane.length(SLIVER_METRES, 0.005)
    owners = np.arange(len(shapes))
    if plane.wraps:
        eastmost = np.flatnonzero(shapely.bounds(shapes)[:, 2] > 180 - sliver)
        shapes = np.concatenate([shapes, shapely.transform(shapes[eastmost], lambda xy: xy - [360, 0])])
        owners = np.concatenate([owners, eastmost])
    one, other = shapely.STRtree(shapes).query(shapes, predicate="dwithin", distance=sliver)
    chosen = (one < other) & (owners[one] != owners[other])
    one, other = one[chosen], other[chosen]
    outlines, halos = shapely.boundary(shapes), np.full(len(shapes), None)
    borders, exact = np.full(len(one), None), np.zeros(len(one), dtype=bool)
    for part in chunks(len(one), _CHUNK):
        control.check()
        control.report(Progress("Finding shared borders", part.start / len(one)))
        fresh = np.unique(np.concatenate([one[part], other[part]]))
        fresh = fresh[shapely.is_missing(halos[fresh])]
        halos[fresh] = shapely.buffer(shapes[fresh], sliver, quad_segs=2)
        borders[part], exact[part] = _shared(one[part], other[part], outlines, halos, sliver)
    found = np.flatnonzero(~shapely.is_missing(borders))
    pairs = np.sort(np.column_stack([owners[one[found]], owners[other[found]]]), axis=1)
    pairs, first = np.unique(pairs, axis=0, return_index=True)
    borders, exact = shapely.line_merge(borders[found[first]]), exact[found[first]]
    km = np.maximum(np.round(_lengths_km(borders, plane), 3), 0.001)
    places = shapely.get_coordinates(shapely.line_interpolate_point(borders, 0.5, normalized=True))
    costs = km if cost == "km" else np.ones(len(km))
    features = gpd.GeoDataFrame({"length_km": km}, geometry=borders, crs=atlas.shapes.crs, index=range(1, len(km) + 1))
    findings = []
    if not exact.all():
        message = (
            f"{BORDERS}: {counted(int((~exact).sum()), 'border')} whose two sides overlap, or lie up to "
            f"{amount(round(sliver * plane.metres_a_unit, 1))} m apart, counted as shared."
        )
        findings.append(Finding("repaired", message, (), plane.places(places[~exact])))
    links = link_table(0, np.arange(len(km)), pairs[:, 0], pairs[:, 1], costs, places)
    return LinkLayer(BORDERS, "borders", features, costs), links, findings


def _shared(
    one: np.ndarray, other: np.ndarray, outlines: np.ndarray, halos: np.ndarray, sliver: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return each pair's border, None if it has none, and whether both sides draw it alike."""
    common = parts_of(shapely.intersection(outlines[one], outlines[other]), 1)
    near = [parts_of(shapely.intersection(outlines[a], halos[b]), 1) for a, b in ((one, other), (other, one))]
    lengths = np.nan_to_num(shapely.length([common, *near]))
    # An outline runs for a few slivers near a mere corner, and as far again past each end of a real border.
    longer = lengths[1:].max(axis=0) > lengths[0] + CORNER_WIDTHS * sliver
    borders = np.where(longer, np.where(lengths[1] >= lengths[2], *near), common)
    short = np.flatnonzero(~longer & (lengths[0] < CORNER_WIDTHS * sliver))
    found = short_borders(near[0][short], near[1][short], lengths[0][short], sliver)
    borders[short] = np.where(shapely.is_missing(found), borders[short], found)
    return borders, lengths[0] > 0


def _lengths_km(lines: np.ndarray, plane: Plane) -> Floats:
    parts, line = shapely.get_parts(lines, return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    steps = plane.metres_between(points[1:], points[:-1]) * (part[1:] == part[:-1])
    return np.bincount(line[part[1:]], steps, len(lines)) / 1000
