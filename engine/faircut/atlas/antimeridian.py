"""Bring lon/lat geometry into -180..180, cutting whatever crosses the antimeridian."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
import shapely

from faircut.arrays import Floats, Mask


def _jumps(lon: Floats) -> Mask:
    """Steps that go the long way round. One from edge to edge is meant: it closes a polar or world-wide shape."""
    step = np.abs(np.diff(lon))
    return (step > 180) & (step < 360 - 1e-6)


def _unwrapped(points: Floats) -> Floats:
    turns = np.cumsum(np.append(0, -np.sign(np.diff(points[:, 0])) * _jumps(points[:, 0])))
    return points + np.outer(turns, [360, 0])


def _line_parts(line: shapely.LineString) -> list[shapely.Geometry]:
    points = shapely.get_coordinates(line)
    points[:, 0] = np.unwrap(points[:, 0], period=360)
    dense = [points[0]]
    for start, end in pairwise(points):
        seam = 180 + 360 * np.floor((max(start[0], end[0]) - 180) / 360)
        if min(start[0], end[0]) < seam < max(start[0], end[0]):
            dense.append(np.array([seam, start[1] + (end[1] - start[1]) * (seam - start[0]) / (end[0] - start[0])]))
        dense.append(end)
    path = np.array(dense)
    turn = np.floor(((path[1:, 0] + path[:-1, 0]) / 2 + 180) / 360)
    starts = np.flatnonzero(np.append(True, np.diff(turn) != 0))
    ends = np.append(starts[1:], len(turn))
    return [shapely.LineString(path[a : b + 1] - [360 * turn[a], 0]) for a, b in zip(starts, ends, strict=True)]


def _polygon_parts(polygon: shapely.Polygon) -> list[shapely.Geometry]:
    shell, *holes = (_unwrapped(shapely.get_coordinates(ring)) for ring in shapely.get_rings(polygon))
    if abs(shell[0, 0] - shell[-1, 0]) > 180:
        pole = np.copysign(90, shell[:, 1].mean())
        shell = np.vstack([shell, [shell[-1, 0], pole], [shell[0, 0], pole]])
    holes = [hole + np.array([360 * round((shell[:, 0].mean() - hole[:, 0].mean()) / 360), 0]) for hole in holes]
    whole = shapely.make_valid(shapely.Polygon(shell, holes))
    pieces = [
        shapely.transform(whole & shapely.box(shift - 180, -90, shift + 180, 90), lambda xy, by=shift: xy - [by, 0])
        for shift in (-360, 0, 360)
    ]
    return [part for part in shapely.get_parts(shapely.get_parts(pieces)) if part.area > 0]


def cut_at_antimeridian(shapes: np.ndarray) -> tuple[np.ndarray, Mask]:
    """Return the shapes within -180..180, and which of them had to change."""
    west, _, east, _ = shapely.bounds(shapes).T
    changed = (west < -180 - 1e-6) | (east > 180 + 1e-6)
    for at in np.flatnonzero((east - west > 180) & ~changed):
        parts = shapely.get_parts(shapes[at])
        paths = shapely.get_rings(parts) if shapely.get_dimensions(shapes[at]) == 2 else parts
        steps = [shapely.get_coordinates(path)[:, 0] for path in paths]
        is_line = shapely.get_dimensions(shapes[at]) == 1
        changed[at] = any((np.abs(np.diff(lon)) > 180 if is_line else _jumps(lon)).any() for lon in steps)
    result = shapes.copy()
    for at in np.flatnonzero(changed):
        parts, dimensions = shapely.get_parts(shapes[at]), shapely.get_dimensions(shapes[at])
        if dimensions == 0:
            result[at] = shapely.transform(
                shapes[at], lambda xy: np.column_stack([(xy[:, 0] + 180) % 360 - 180, xy[:, 1]])
            )
        elif dimensions == 1:
            pieces = [piece for part in parts for piece in _line_parts(part)]
            result[at] = pieces[0] if len(pieces) == 1 else shapely.MultiLineString(pieces)
        else:
            result[at] = shapely.MultiPolygon([piece for part in parts for piece in _polygon_parts(part)])
    return result, changed
