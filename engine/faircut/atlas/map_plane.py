"""The plane in which a map's geometry is worked out: the CRS of its regions."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pyproj
import shapely

from faircut.arrays import Floats

LON_LAT = pyproj.CRS("EPSG:4326")
METRES_A_DEGREE = 111_195.0
# A projection whose lengths are this close to the ground's is taken at its word.
_TRUE_ENOUGH = 0.01


@lru_cache(maxsize=16)
def transformer(source: pyproj.CRS, target: pyproj.CRS) -> pyproj.Transformer:
    """Choosing a transformation searches PROJ's database, which takes tens of milliseconds."""
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


@dataclass(frozen=True)
class Plane:
    """`region_size` is the width of a typical region, in the plane's units.

    `ground_scale` is set where the projection distorts the map's distances, as Web Mercator does: it is the typical
    number of metres on the ground to a unit.
    """

    crs: pyproj.CRS
    region_size: float
    ground_scale: float | None = None

    @classmethod
    def around(cls, crs: pyproj.CRS, shapes: np.ndarray) -> Plane:
        areas = shapely.area(shapes)
        areas = areas[areas > 0]
        return cls(crs, float(np.sqrt(np.median(areas))) if len(areas) else np.inf, _ground_scale(crs, shapes))

    @cached_property
    def wraps(self) -> bool:
        """Whether x is longitude, so that 180 and -180 are one place."""
        return bool(self.crs.is_geographic)

    @cached_property
    def metres_a_unit(self) -> float:
        return (
            METRES_A_DEGREE if self.wraps else self.ground_scale or float(self.crs.axis_info[0].unit_conversion_factor)
        )

    def length(self, metres: float, share_of_region: float = np.inf) -> float:
        """So many metres in the plane's units, but no more than a share of a typical region's width."""
        return min(metres / self.metres_a_unit, share_of_region * self.region_size)

    @property
    def touch(self) -> float:
        """Things closer than this meet."""
        return self.length(1, 1e-4)

    def lon_lat(self, points: Floats) -> Floats:
        points = np.asarray(points, dtype=float).reshape(-1, 2)
        if self.wraps:
            return points
        return np.column_stack(transformer(self.crs, LON_LAT).transform(points[:, 0].tolist(), points[:, 1].tolist()))

    def places(self, points: Floats) -> tuple[tuple[float, float], ...]:
        """Points as a finding holds them."""
        return tuple((lon, lat) for lon, lat in self.lon_lat(points[:1000]).tolist())

    def seamless(self, points: Floats) -> Floats:
        """Move points on the antimeridian's east edge to its west edge, so that they can be matched."""
        if not self.wraps:
            return points
        return points - np.outer(points[:, 0] > 180 - 2 * self.touch, [360, 0])

    def metres_between(self, one: Floats, other: Floats) -> Floats:
        return np.linalg.norm(self.in_space(one) - self.in_space(other), axis=1)

    def in_space(self, points: Floats) -> Floats:
        """Coordinates in metres, in which short straight distances are true everywhere."""
        if not self.wraps and self.ground_scale is None:
            return points * self.metres_a_unit
        lon, lat = np.radians(np.nan_to_num(self.lon_lat(points), posinf=0, neginf=0)).T
        unit = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        return unit * np.degrees(METRES_A_DEGREE)


def _ground_scale(crs: pyproj.CRS, shapes: np.ndarray) -> float | None:
    """Measure short steps in three directions from the corners of some regions."""
    if not crs.is_projected:
        return None
    corners = shapely.bounds(shapes[:: len(shapes) // 100 + 1]).reshape(-1, 2)
    starts = np.repeat(corners, 3, axis=0)
    ends = starts + np.tile([[100, 0], [0, 100], [60, 80]], (len(corners), 1))
    to_lon_lat = transformer(crs, LON_LAT).transform
    steps = pyproj.Geod(ellps="WGS84").inv(*to_lon_lat(*starts.T.tolist()), *to_lon_lat(*ends.T.tolist()))[2]
    scales = np.array(steps) / 100
    scales = scales[np.isfinite(scales) & (scales > 0)]
    distorted = (np.abs(scales / crs.axis_info[0].unit_conversion_factor - 1) > _TRUE_ENOUGH).any()
    return float(np.median(scales)) if distorted else None
