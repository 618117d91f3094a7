"""What a single link looks like on the map."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.ops import substring

from faircut.arrays import Ints
from faircut.atlas.antimeridian import cut_at_antimeridian
from faircut.atlas.atlas import Atlas

# How far a crossing's stretch of road runs each way, as a share of a typical region's width.
_STRETCH = 0.15


def link_shapes(atlas: Atlas, links: Sequence[int] | Ints) -> np.ndarray:
    """Return a line for each link, in the map's CRS, or None where its regions have no position.

    One road can cross many borders, so a surface link is only the stretch of its feature around the crossing.
    """
    links = np.asarray(links, dtype=np.int64)
    table, shapes = atlas.links.iloc[links], np.full(len(links), None)
    for at, layer in enumerate(atlas.layers):
        mine = (table["layer"] == at).to_numpy()
        features = np.asarray(layer.features.geometry.array)[table["feature"].to_numpy(dtype=np.int64)[mine]]
        if layer.kind == "table":
            features = _straight_lines(atlas, links[mine])
        elif layer.kind == "surface":
            reach = _STRETCH * atlas.plane.region_size
            for row, (x, y) in enumerate(table[["x", "y"]].to_numpy()[mine]):
                features[row] = _stretch(features[row], x, y, reach)
        shapes[mine] = features
    return shapes


def _straight_lines(atlas: Atlas, links: Ints) -> np.ndarray:
    ends = np.stack([atlas.anchors[atlas.network.tails[links]], atlas.anchors[atlas.network.heads[links]]], axis=1)
    placed, lines = np.isfinite(ends).all(axis=(1, 2)), np.full(len(links), None)
    lines[placed] = shapely.linestrings(ends[placed])
    return cut_at_antimeridian(lines)[0] if atlas.plane.wraps else lines


def _stretch(feature: shapely.Geometry, x: float, y: float, reach: float) -> shapely.Geometry:
    place = shapely.Point(x, y)
    parts = shapely.get_parts(shapely.clip_by_rect(feature, x - reach, y - reach, x + reach, y + reach))
    if not len(parts):
        return feature
    line = parts[shapely.distance(parts, place).argmin()]
    along = line.project(place)
    stretch = substring(line, max(along - reach, 0), along + reach)
    return stretch if stretch.length else line
