"""Arrays of pixels as Qt shapes. They go through Qt's binary format, since a Python call a point is far too slow."""

from __future__ import annotations

import struct
from collections.abc import Generator, Iterator, Sequence
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QByteArray, QDataStream, Qt
from PySide6.QtGui import QColor, QPainterPath, QPen, QPolygonF

from faircut.arrays import Floats, Ints, Mask, chunks
from faircut_app.map.scene import Areas, Segments
from faircut_app.map.view import View

_ELEMENT = np.dtype([("is_line", ">i4"), ("point", ">f8", 2)])
# Detail finer than this many pixels is dropped.
_DETAIL = 0.6
_PLAIN_SEGMENTS, _CELL = 6000, 48
CHUNK = 10_000


def pen(colour: str | QColor, width: float, opacity: float = 1.0) -> QPen:
    ink = QColor(colour)
    ink.setAlphaF(opacity)
    return QPen(ink, width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)


def path_of(points: Floats, starts: Mask) -> QPainterPath:
    """Join the points up, lifting the pen before each of the `starts`."""
    elements, path = np.empty(len(points), _ELEMENT), QPainterPath()
    elements["is_line"], elements["point"] = ~starts, points
    if len(points):
        data = QByteArray(struct.pack(">i", len(points)) + elements.tobytes() + bytes(8))
        QDataStream(data) >> path
    return path


def segments_path(ends: Floats) -> QPainterPath:
    """A path of segments, in which those that follow on are joined."""
    starts = np.zeros(ends.shape[:2], dtype=bool)
    starts[:, 0] = True
    kept = np.ones_like(starts)
    kept[1:, 0] = (ends[1:, 0] != ends[:-1, 1]).any(axis=1)
    return path_of(ends[kept], starts[kept])


def polygon_of(points: Floats) -> QPolygonF:
    polygon, data = QPolygonF(), QByteArray(struct.pack(">i", len(points)) + points.astype(">f8").tobytes())
    QDataStream(data) >> polygon
    return polygon


def area_paths(areas: Areas, view: View, among: Mask | None = None) -> Iterator[tuple[int, QPainterPath]]:
    """Yield the owner and outline of each polygon in view, at the detail that the view can show."""
    seen = view.sees(areas.bounds)
    for at in np.flatnonzero(seen if among is None else seen & among).tolist():
        span = slice(areas.first[at], areas.first[at + 1])
        pixels, starts = view.to_pixels(areas.points[span]), areas.starts[span]
        if len(pixels) > 60:
            cells = np.round(pixels / _DETAIL) @ [1, 1j]
            kept = starts | np.roll(starts, -1) | (cells != np.roll(cells, 1))
            pixels, starts = pixels[kept], starts[kept]
        yield int(areas.owners[at]), path_of(pixels, starts)


def segments_in_view(segments: Segments, view: View, among: Mask | None = None) -> Generator[None, None, Floats]:
    """Return the visible segments in pixels, in steps. If they are many, snap them and drop those that vanish."""
    seen = np.ones(len(segments.ends), dtype=bool) if among is None else among.copy()
    for rows in chunks(len(seen), CHUNK):
        seen[rows] &= view.sees(segments.bounds[rows])
        yield
    pieces, many = [np.empty((0, 2, 2))], np.count_nonzero(seen) > _PLAIN_SEGMENTS
    for rows in chunks(len(seen), CHUNK):
        ends = view.to_pixels(segments.ends[rows][seen[rows]])
        if many:
            ends = np.round(ends / _DETAIL) * _DETAIL
            ends = ends[(ends[:, 0] != ends[:, 1]).any(axis=1)]
        pieces.append(ends)
        yield
    return np.concatenate(pieces)


def within(points: Floats, low: Sequence[float], high: Sequence[float]) -> Mask:
    """Mark the points in a box. Going by column is several times quicker than reducing each pair."""
    x, y = points[..., 0], points[..., 1]
    return np.asarray((x >= low[0]) & (x <= high[0]) & (y >= low[1]) & (y <= high[1]))


def lengths_in(ends: Floats, view: View) -> Floats:
    return np.minimum(np.hypot(*(ends[:, 1] - ends[:, 0]).T), view.width)


def points_along(ends: Floats, view: View, step: float) -> tuple[Floats, Ints]:
    """Points about `step` pixels apart on the part of each segment that is in the picture, and whose each is."""
    start, along = ends[:, 0], ends[:, 1] - ends[:, 0]
    with np.errstate(divide="ignore", invalid="ignore"):
        limits = np.sort([-start / along, ([view.width, view.height] - start) / along], axis=0)
    first, last = np.fmax(np.fmax(*limits[0].T), 0), np.fmin(np.fmin(*limits[1].T), 1)
    counts = np.ceil(np.clip(last - first, 0, 1) * np.hypot(*along.T) / step).astype(np.int64)
    segment = np.repeat(np.arange(len(ends)), counts)
    share = (np.arange(len(segment)) - np.repeat(np.cumsum(counts) - counts, counts) + 0.5) / counts[segment]
    return start[segment] + (first[segment] + share * (last - first)[segment])[:, None] * along[segment], segment


def overdraw(ends: Floats, view: View) -> float:
    """About how many of the lines pass over a pixel, where they are thick."""
    step = max(len(ends) // 4000, 1)
    some, along = ends[::step], np.linspace(0.06, 0.94, 8)[:, None, None]
    points = (some[:, 0] + along * (some[:, 1] - some[:, 0])).reshape(-1, 2)
    ink = np.tile(np.hypot(*(some[:, 1] - some[:, 0]).T), 8) * step / 8
    grid = [np.arange(0, side + _CELL, _CELL) for side in (view.width, view.height)]
    cells = np.histogramdd(points, grid, weights=ink)[0]
    return float((cells**2).sum() / (cells.sum() or 1)) / _CELL**2


def batches(ends: Floats, view: View, pixels: float) -> Iterator[QPainterPath]:
    """Yield paths with about this much line in each, so that drawing one never takes long."""
    for some in (ends[rows] for rows in chunks(len(ends), CHUNK)):
        batch = np.cumsum(lengths_in(some, view) + 8) // pixels
        for start, end in pairwise([0, *(np.flatnonzero(np.diff(batch)) + 1).tolist(), len(some)]):
            yield segments_path(some[start:end])


def distinct(pixels: Floats, cell: float) -> Ints:
    """The position of one point in each occupied cell of a grid."""
    cells = np.floor(pixels / cell).astype(np.int64)
    return np.unique(cells[:, 0] * 2**24 + cells[:, 1], return_index=True)[1]
