"""Lay regions over a grid's cells, and measure those cells on the ground."""

from __future__ import annotations

import numpy as np
import pyproj
import shapely

from faircut.arrays import Floats
from faircut.atlas.antimeridian import cut_at_antimeridian
from faircut.atlas.atlas import Atlas
from faircut.atlas.map_plane import LON_LAT, transformer
from faircut.errors import InputError
from faircut.linking.reprojection import parts_of
from faircut.reading.rasters import Grid, Tile

_EARTH_CENTRED = pyproj.CRS("EPSG:4978")
# A straight edge bends in another CRS. Over this length it strays by centimetres.
_EDGE_METRES = 2000
_TORN_METRES = 5e6
_SAMPLES = 129


def regions_in_cells(atlas: Atlas, grid: Grid) -> tuple[np.ndarray, Floats]:
    """Each region's polygons in the grid's columns and rows, None if it has none there; and its area in cells.

    The regions move and the cells do not, so no value is resampled.
    """
    shapes, plane = parts_of(atlas.region_shapes, 2), atlas.plane
    if not plane.crs.equals(grid.crs, ignore_axis_order=True):
        shapes = shapely.segmentize(shapes, plane.length(_EDGE_METRES))
        if not plane.wraps:
            shapes = cut_at_antimeridian(_moved(shapes, plane.crs, LON_LAT))[0]
        if grid.crs.is_projected:
            shapes = _moved(_near(shapes, grid), LON_LAT, grid.crs)
            _check_whole(shapes, atlas, grid)
        elif not grid.crs.equals(LON_LAT, ignore_axis_order=True):
            shapes = cut_at_antimeridian(_moved(shapes, LON_LAT, grid.crs))[0]
    areas = np.nan_to_num(shapely.area(shapes)) / abs(grid.file.transform.determinant)
    if grid.crs.is_geographic:
        shapes = _round_the_world(shapes, grid)
    return _valid(shapely.transform(shapes, grid.to_cells)), areas


def _moved(shapes: np.ndarray, source: pyproj.CRS, target: pyproj.CRS) -> np.ndarray:
    return shapely.transform(shapes, lambda xy: np.column_stack(transformer(source, target).transform(*xy.T)))


def _valid(shapes: np.ndarray) -> np.ndarray:
    broken = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    shapes = shapes.copy()
    shapes[broken] = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
    return parts_of(shapes, 2)


def _near(shapes: np.ndarray, grid: Grid) -> np.ndarray:
    """Cut away what lies far from the grid, since a local projection makes nonsense of the rest of the world."""
    west, south, east, north = transformer(grid.crs, LON_LAT).transform_bounds(*grid.bounds, densify_pts=101)
    whole = grid.whole
    corners = grid.from_cells(np.array([[0, 0], [whole.right, 0], [0, whole.bottom], [whole.right, whole.bottom]]))
    on_earth = np.isfinite(transformer(grid.crs, LON_LAT).transform(*corners.T)).all()
    width = np.ptp(corners[:, 0]) * grid.crs.axis_info[0].unit_conversion_factor
    if not on_earth or width > 2 * _TORN_METRES:
        west, south, east, north = -180, -88.9, 180, 88.9
    spans = [(west, east)] if west <= east else [(west, 180), (-180, east)]
    area = shapely.union_all([shapely.box(low - 1, south - 1, high + 1, north + 1) for low, high in spans])
    shapely.prepare(area)
    beyond = ~shapely.contains(area, shapes) & ~shapely.is_missing(shapes)
    shapes = shapes.copy()
    shapes[beyond] = shapely.segmentize(parts_of(shapely.intersection(_valid(shapes[beyond]), area), 2), 0.02)
    return shapes


def _check_whole(shapes: np.ndarray, atlas: Atlas, grid: Grid) -> None:
    parts, region = shapely.get_parts(shapes, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    with np.errstate(invalid="ignore"):
        steps = np.hypot(*np.diff(points, axis=0).T) * grid.crs.axis_info[0].unit_conversion_factor
    for at in np.flatnonzero(~(steps < _TORN_METRES) & (ring[1:] == ring[:-1]))[:1]:
        raise InputError(
            f"{atlas.network.names[region[part[ring[at]]]]} crosses the edge of the projection of {grid.name} "
            f"({grid.crs.name}), so its cells cannot be found. Use a version of the grid in lon/lat."
        )


def _round_the_world(shapes: np.ndarray, grid: Grid) -> np.ndarray:
    """A grid may run from 0° to 360°, or across 180°, and so meet a region a whole turn from where it is drawn."""
    west, _, east, _ = grid.bounds
    low, _, high, _ = shapely.bounds(shapes).T
    result = shapes.copy()
    for turn in (-360, 360):
        there = (low + turn < east) & (high + turn > west)
        turned = shapely.transform(_valid(shapes[there]), lambda xy, by=turn: xy + np.array([by, 0]))
        result[there] = shapely.union(_valid(result[there]), turned)
    return result


def cell_areas_km2(grid: Grid, tile: Tile) -> Floats:
    """Each cell's area on the ellipsoid. It is measured at a lattice of cells, and varies smoothly between them."""
    columns, rows = np.arange(tile.left, tile.right) + 0.5, np.arange(tile.top, tile.bottom) + 0.5
    across, down = (np.linspace(axis[0], axis[-1], min(len(axis), _SAMPLES)) for axis in (columns, rows))
    centres, step = np.stack(np.meshgrid(across, down), axis=-1).reshape(-1, 2), 0.01

    def in_space(offset: tuple[float, float]) -> Floats:
        lon, lat = transformer(grid.crs, LON_LAT).transform(*grid.from_cells(centres + offset).T.tolist())
        return np.column_stack(transformer(LON_LAT, _EARTH_CENTRED).transform(lon, lat, [0.0] * len(centres)))

    with np.errstate(invalid="ignore"):
        sides = in_space((step, 0)) - in_space((-step, 0)), in_space((0, step)) - in_space((0, -step))
        areas = np.linalg.norm(np.cross(*sides), axis=1) / (2 * step) ** 2 / 1e6
    # The corners of a world projection are not on the Earth.
    known = np.isfinite(areas)
    areas = np.where(known, areas, np.median(areas[known]) if known.any() else 0).reshape(len(down), len(across))
    from scipy.interpolate import make_interp_spline  # Slow to import, and seldom needed.

    for axis, (samples, cells) in enumerate([(down, rows), (across, columns)]):
        if len(samples) < len(cells):
            areas = make_interp_spline(samples, areas, k=1, axis=axis)(cells)
    return areas
