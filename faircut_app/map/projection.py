"""From a map's CRS to the scene, whose y runs down. Lon/lat is drawn with true shapes at the middle latitude."""

from __future__ import annotations

import math

import numpy as np
import pyproj
import shapely

from faircut.arrays import Floats, Ints
from faircut.atlas.atlas import Atlas
from faircut.atlas.map_plane import LON_LAT, transformer

# A map with no empty band of longitudes this wide covers the world, and is split at the antimeridian as usual.
_LEAST_GAP_DEGREES = 40
_EARTH = pyproj.Geod(ellps="WGS84")


class Projection:
    """Longitudes west of `seam` move a turn east, so that a map across the antimeridian is drawn in one piece."""

    def __init__(self, atlas: Atlas) -> None:
        self.plane, self.seam, self.stretch = atlas.plane, -math.inf, np.array([1.0, -1.0])
        bounds = shapely.bounds(shapely.get_parts(atlas.region_shapes))
        bounds = bounds[np.isfinite(bounds).all(axis=1)]
        if self.plane.wraps and len(bounds):
            self.stretch[0] = max(math.cos(math.radians((bounds[:, 1].min() + bounds[:, 3].max()) / 2)), 0.2)
            bounds = bounds[np.argsort(bounds[:, 0])]
            east = np.maximum.accumulate(bounds[:, 2])
            gaps = np.append(bounds[1:, 0], bounds[0, 0] + 360) - east
            if gaps.max() > max(gaps[-1], _LEAST_GAP_DEGREES):
                self.seam = east[gaps.argmax()] + gaps.max() / 2

    def points(self, points: Floats) -> Floats:
        return (points + np.outer(points[:, 0] < self.seam, [360, 0])) * self.stretch

    def parts(self, shapes: np.ndarray) -> tuple[np.ndarray, Ints]:
        """Return the shapes' single parts in the scene, and the shape that each is from."""
        parts, owners = shapely.get_parts(shapes, return_index=True)
        parts, owners = parts[~shapely.is_empty(parts)], owners[~shapely.is_empty(parts)]
        turned = np.repeat(shapely.bounds(parts)[:, ::2].mean(axis=1) < self.seam, shapely.get_num_coordinates(parts))
        return shapely.transform(parts, lambda xy: (xy + np.outer(turned, [360, 0])) * self.stretch), owners

    def from_lon_lat(self, places: Floats) -> Floats:
        if not self.plane.wraps:
            places = np.column_stack(transformer(LON_LAT, self.plane.crs).transform(*places.T.tolist()))
        return self.points(places)

    def to_lon_lat(self, points: Floats) -> Floats:
        """Longitudes may pass 180, as the scene's do."""
        return self.plane.lon_lat(points / self.stretch)

    def metres_a_unit(self, x: float, y: float, step: float) -> float:
        """True metres in one unit of the scene, eastwards from a place; NaN off the Earth."""
        (lon, lat), (next_lon, next_lat) = self.to_lon_lat(np.array([[x, y], [x + step, y]]))
        return float(_EARTH.inv(lon, lat, next_lon, next_lat)[2]) / step
