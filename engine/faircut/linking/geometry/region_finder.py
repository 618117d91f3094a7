"""Find the region at, or nearest to, a point."""

from __future__ import annotations

import numpy as np
import shapely

from faircut.arrays import Floats, Ints
from faircut.atlas.atlas import Atlas


class Locator:
    """Where regions overlap, the ground goes to the smallest, so that a city drawn on top of its province exists."""

    def __init__(self, atlas: Atlas) -> None:
        self.plane, self.shapes = atlas.plane, atlas.region_shapes
        areas = [float(f"{area:.5g}") for area in np.nan_to_num(shapely.area(self.shapes))]
        ids = atlas.network.ids
        self.rank = np.argsort(sorted(range(len(areas)), key=lambda at: (areas[at], ids[at])))

    def containing(self, points: Floats) -> tuple[Ints, Ints]:
        """Pair each point with every region that holds it."""
        regions, found = shapely.STRtree(shapely.points(points)).query(self.shapes, predicate="intersects")
        return found, regions

    def first(self, count: int, found: Ints, regions: Ints) -> Ints:
        """Choose one region for each of `count` points from their pairs; -1 for a point with none."""
        chosen = np.full(count, -1, dtype=np.int64)
        order = np.argsort(-self.rank[regions], kind="stable")
        chosen[found[order]] = regions[order]
        return chosen

    def nearest(self, points: Floats) -> tuple[Ints, Floats]:
        """Return each point's nearest region, and the distance to it in metres."""
        regions, metres = self.first(len(points), *self.containing(points)), np.zeros(len(points))
        outside = np.flatnonzero(regions < 0)
        if not len(outside):
            return regions, metres
        metres[outside] = np.inf
        # A degree of longitude shrinks towards the poles, so search each band of latitude at its own aspect.
        bands = (
            np.round(np.log2(np.cos(np.radians(points[outside, 1].clip(-89, 89)))) * 4)
            if self.plane.wraps
            else 0 * outside
        )
        for band in np.unique(bands):
            self._search(points, outside[bands == band], np.array([2 ** (band / 4), 1]), regions, metres)
        return regions, metres

    def _search(self, points: Floats, chosen: Ints, aspect: Floats, regions: Ints, metres: Floats) -> None:
        shapes = self.shapes if aspect[0] == 1 else shapely.transform(self.shapes, lambda xy: xy * aspect)
        tree = shapely.STRtree(shapes)
        for shift in (0, -360, 360) if self.plane.wraps else (0,):
            tried = chosen[points[chosen, 0] * np.sign(shift) < -150] if shift else chosen
            spots = shapely.points((points[tried] + [shift, 0]) * aspect)
            near = self.first(len(tried), *tree.query_nearest(spots))
            shore = shapely.get_coordinates(shapely.shortest_line(spots, shapes[near]))[1::2] / aspect
            distance = self.plane.metres_between(points[tried], shore)
            closer = distance < metres[tried]
            regions[tried[closer]], metres[tried[closer]] = near[closer], distance[closer]
