"""A map's geometry as arrays in scene coordinates. Building one is slow on a large map, and needs no Qt."""

from __future__ import annotations

import threading
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from faircut.arrays import Floats, Ints, Mask, chunks
from faircut.atlas.atlas import Atlas
from faircut.atlas.link_shapes import link_shapes
from faircut_app.map.projection import Projection

_CHUNK = 5000
_KEPT_SCENES = 3


@dataclass(frozen=True)
class Areas:
    """Polygons, the largest first. Polygon i has `points[first[i]:first[i + 1]]`; `starts` marks each ring's first."""

    owners: Ints
    bounds: Floats
    first: Ints
    points: Floats
    starts: Mask

    @classmethod
    def of(cls, polygons: np.ndarray, owners: Ints) -> Areas:
        order = np.argsort(-shapely.area(polygons), kind="stable")
        polygons = shapely.orient_polygons(polygons[order])
        points, ring = shapely.get_coordinates(shapely.get_rings(polygons), return_index=True)
        first = np.append(0, np.cumsum(shapely.get_num_coordinates(polygons)))
        return cls(owners[order], shapely.bounds(polygons), first, points, np.diff(ring, prepend=-1) != 0)


@dataclass(frozen=True)
class Segments:
    """Straight pieces of line: `ends[i]` is two points, and `owners[i]` says whose it is."""

    ends: Floats
    owners: Ints
    bounds: Floats

    @classmethod
    def of(cls, ends: Floats, owners: Ints) -> Segments:
        return cls(ends, owners, np.hstack([np.minimum(ends[:, 0], ends[:, 1]), np.maximum(ends[:, 0], ends[:, 1])]))


class Scene:
    """`lines[i]` is link layer i, owned by feature. `edges` outline the regions, with `across` the region beyond."""

    def __init__(self, atlas: Atlas) -> None:
        self.atlas, self.projection = atlas, Projection(atlas)
        shapes = atlas.region_shapes
        pieces = [(rows.start, *self.projection.parts(shapes[rows])) for rows in chunks(len(shapes), _CHUNK)]
        self.parts = np.concatenate([parts for _, parts, _ in pieces])
        self.owners = np.concatenate([owners + at for at, _, owners in pieces])
        self.tree = shapely.STRtree(self.parts)
        solid = shapely.get_dimensions(self.parts) == 2
        self.areas = Areas.of(self.parts[solid], self.owners[solid])
        self.dots, self.dot_owners = shapely.get_coordinates(self.parts[~solid]), self.owners[~solid]
        self.backdrop = Areas.of(*self.projection.parts(np.array(atlas.backdrop, dtype=object)))
        self.anchors = self.projection.points(atlas.anchors)
        self.places = self.projection.points(atlas.links[["x", "y"]].to_numpy(dtype=float))
        self.link_layers, self.link_features = (atlas.links[name].to_numpy(np.int64) for name in ("layer", "feature"))
        self.crossings = np.array([layer.kind in ("surface", "borders") for layer in atlas.layers], bool)[
            self.link_layers
        ]
        self.lines = [self._layer_lines(at) for at in range(len(atlas.layers))]
        self.link_bounds, self.link_lengths = self._link_extents()
        self.edges, self.across = self._edges()
        self._neighbours = np.unique(np.column_stack([self.edges.owners, self.across])[self.across >= 0], axis=0)
        self.bounds = padded(shapely.total_bounds(self.parts) if len(self.parts) else np.zeros(4), self._least_span())
        self.positions = lru_cache(maxsize=2048)(self._positions)
        self._largest_patch = lru_cache(maxsize=256)(self._find_largest_patch)

    def _least_span(self) -> float:
        return (
            self.atlas.plane.length(10)
            if len(self.parts) > 1 or len(self.areas.owners)
            else self.atlas.plane.length(50_000)
        )

    def _positions(self, regions: frozenset[str]) -> Ints:
        return self.atlas.network.positions(regions)

    def patches(self, chosen: Mask) -> Ints:
        """A number for each region, which chosen regions share if they join up along borders."""
        one, other = self._neighbours[chosen[self._neighbours].all(axis=1)].T
        graph = sparse.coo_array((np.ones(len(one), dtype=bool), (one, other)), shape=(len(chosen), len(chosen)))
        return np.asarray(connected_components(graph, directed=False)[1])

    def largest_patch(self, regions: Ints) -> Ints:
        """The most of these regions that join up along borders."""
        return self._largest_patch(regions.tobytes())

    def _find_largest_patch(self, key: bytes) -> Ints:
        regions, chosen = np.frombuffer(key, np.int64), np.zeros(self.atlas.network.region_count, dtype=bool)
        chosen[regions] = True
        patches = self.patches(chosen)[regions]
        return regions[patches == np.bincount(patches).argmax()]

    def segments(self, shapes: np.ndarray) -> Segments:
        parts, owners = self.projection.parts(shapes)
        points, part = shapely.get_coordinates(parts, return_index=True)
        joined = part[1:] == part[:-1]
        return Segments.of(np.stack([points[:-1][joined], points[1:][joined]], axis=1), owners[part[1:][joined]])

    def link_segments(self, links: Ints) -> Segments:
        """The lines of some links, owned by position in `links`."""
        return self.segments(link_shapes(self.atlas, links))

    def parts_of(self, regions: Ints) -> np.ndarray:
        chosen = np.zeros(self.atlas.network.node_count, dtype=bool)
        chosen[regions] = True
        return self.parts[chosen[self.owners]]

    def bounds_of(self, regions: Ints, links: Ints, places: Floats) -> Floats | None:
        """A box around all of these, or None if none has a position."""
        corners = shapely.bounds(self.parts_of(regions)).reshape(-1, 2)
        lines = self.link_segments(links[:200]).ends.reshape(-1, 2) if len(links) else corners[:0]
        points = np.vstack([corners, lines, self.places[links], places])
        points = points[np.isfinite(points).all(axis=1)]
        return np.concatenate([points.min(axis=0), points.max(axis=0)]) if len(points) else None

    def _layer_lines(self, at: int) -> Segments:
        layer, links = self.atlas.layers[at], np.flatnonzero(self.link_layers == at)
        table = layer.kind == "table"
        owners, shapes = (
            self.link_features[links] if table else np.arange(len(layer.costs)),
            layer.features.geometry.array,
        )
        ends, whose = [np.zeros((0, 2, 2))], [np.zeros(0, np.int64)]
        for some in chunks(len(owners), _CHUNK):
            chunk = self.link_segments(links[some]) if table else self.segments(np.asarray(shapes[some]))
            ends.append(chunk.ends)
            whose.append(owners[some][chunk.owners])
        return Segments.of(np.concatenate(ends), np.concatenate(whose))

    def _link_extents(self) -> tuple[Floats, Floats]:
        """A box around each link, and about how long it is. A crossing is a point; a link with no position is NaN."""
        bounds = np.hstack([self.places, self.places])
        for at, (layer, lines) in enumerate(zip(self.atlas.layers, self.lines, strict=True)):
            if len(links := np.flatnonzero((self.link_layers == at) & ~self.crossings)):
                boxes = np.full((len(layer.costs), 4), np.nan)
                np.fmin.at(boxes[:, :2], lines.owners, lines.bounds[:, :2])
                np.fmax.at(boxes[:, 2:], lines.owners, lines.bounds[:, 2:])
                bounds[links] = boxes[self.link_features[links]]
        return bounds, np.nan_to_num(np.hypot(*(bounds[:, 2:] - bounds[:, :2]).T))

    def _edges(self) -> tuple[Segments, Ints]:
        areas, joined = self.areas, ~self.areas.starts[1:]
        ends = np.stack([areas.points[:-1][joined], areas.points[1:][joined]], axis=1)
        owners, across = np.repeat(areas.owners, np.diff(areas.first))[1:][joined], np.full(len(ends), -1)
        middles = ends.mean(axis=1)
        order = np.lexsort(middles.T)
        twins = np.flatnonzero((middles[order[1:]] == middles[order[:-1]]).all(axis=1))
        across[order[twins]], across[order[twins + 1]] = owners[order[twins + 1]], owners[order[twins]]
        # Neighbours drawn apart share no vertices, so look just outside each unmatched edge.
        loose = np.flatnonzero(across < 0)
        outward = (ends[loose, 1] - ends[loose, 0])[:, ::-1] * [1, -1]
        outward /= np.maximum(np.hypot(*outward.T), 1e-300)[:, None]
        probes = middles[loose] + outward * self.atlas.plane.length(300, 0.01)
        shapely.prepare(self.parts[shapely.get_dimensions(self.parts) == 2])
        for rows in chunks(len(loose), _CHUNK):
            probe, part = self.tree.query(shapely.points(probes[rows]))
            inside = shapely.contains_xy(self.parts[part], *probes[rows][probe].T)
            across[loose[rows][probe[inside]]] = self.owners[part[inside]]
        return Segments.of(ends, owners), across


def padded(bounds: Floats, least: float) -> Floats:
    """Grow a box about its centre until each side is at least this long."""
    centre, half = (bounds[:2] + bounds[2:]) / 2, np.maximum(bounds[2:] - bounds[:2], least) / 2
    return np.concatenate([centre - half, centre + half])


_scenes: list[Scene] = []
_lock = threading.Lock()


def scene_for(atlas: Atlas) -> Scene:
    """Return the scene of a map. Editing costs or cells keeps the geometry, and so the scene."""
    with _lock:
        scene = next((s for s in _scenes if s.atlas.links is atlas.links and s.atlas.shapes is atlas.shapes), None)
    scene = scene or Scene(atlas)
    with _lock:
        _scenes[:] = [scene, *(other for other in _scenes if other is not scene)][:_KEPT_SCENES]
    return scene
