"""The regions themselves: polygons with their borders, points, and the selection."""

from __future__ import annotations

from collections.abc import Generator

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter

from faircut.arrays import Floats, chunks, distinct
from faircut_app.map import colours, shapes, symbols
from faircut_app.map.look import GROUP_BORDERS
from faircut_app.map.room import CROSSED
from faircut_app.map.shapes import pen
from faircut_app.map.sheet import Entry, Sheet, Steps
from faircut_app.map.styles import Stroke

_DOT_BATCH, _MOST_ROUND_DOTS = 4000, 2500


def _small(sheet: Sheet) -> bool:
    return sheet.view.scale * sheet.scene.atlas.plane.region_size < 14


def draw_areas(sheet: Sheet) -> Steps:
    painter, look = sheet.painter, sheet.look
    painter.setPen(pen(sheet.theme.sea, 1))
    painter.setBrush(QColor(sheet.theme.ground))
    for _, path in () if look.basemap else shapes.area_paths(sheet.scene.backdrop, sheet.view):
        painter.drawPath(path)
        yield
    outline = pen(colours.CASING, 0.5 if _small(sheet) else 1, 0.6 if _small(sheet) else 0.95)
    outline.setCosmetic(True)
    painter.setPen(outline)
    brushes = [QBrush(symbols.fill_of(swatch, look)) for swatch in look.swatches]
    for region, path in shapes.area_paths(sheet.scene.areas, sheet.view):
        painter.setBrush(brushes[look.fill[region]])
        painter.drawPath(path)
        if look.swatches[look.fill[region]].hatched:
            painter.fillPath(path, symbols.hatching())
        yield


def draw_borders(sheet: Sheet) -> Steps:
    """Coasts and the borders between groups, which keep the groups legible under a result's colours."""
    edges, across, membership = sheet.scene.edges, sheet.scene.across, sheet.look.membership
    coasts = yield from shapes.segments_in_view(edges, sheet.view, across < 0)
    yield from sheet.stroke(coasts, [Stroke("#5d7486", 0.8, 0.55)])
    between = (across > edges.owners) & (membership[edges.owners] != membership[across])
    if GROUP_BORDERS not in sheet.look.hidden and between.any():
        borders = yield from shapes.segments_in_view(edges, sheet.view, between)
        strokes = (Stroke(colours.GROUP_BORDER, 1 if _small(sheet) else 2.4),)
        yield from sheet.stroke(borders, strokes)
        sheet.drawn.ground.append(Entry(f"{sheet.look.group_noun.capitalize()} border", strokes))


def dots_by_swatch(sheet: Sheet) -> Generator[None, None, dict[int, Floats]]:
    """Return the visible points of each colour, in pixels, the rarest colour last."""
    scene, look = sheet.scene, sheet.look
    pieces: dict[int, list[Floats]] = {}
    for rows in chunks(len(scene.dots), shapes.CHUNK):
        points, owners = scene.dots[rows], scene.dot_owners[rows]
        seen = sheet.view.sees(points)
        pixels, fill = sheet.view.to_pixels(points[seen]), look.fill[owners[seen]]
        for at in distinct(fill).tolist():
            pieces.setdefault(at, []).append(pixels[fill == at])
            yield
    order = sorted(pieces, key=lambda at: (look.swatches[at].bold, -sum(map(len, pieces[at]))))
    return {at: np.concatenate(pieces[at]) for at in order}


def is_crowd(dots: dict[int, Floats]) -> bool:
    return sum(map(len, dots.values())) > _MOST_ROUND_DOTS


def draw_dots(sheet: Sheet, dots: dict[int, Floats]) -> Steps:
    painter, crowd = sheet.painter, is_crowd(dots)
    radius = 2.4 if sum(map(len, dots.values())) > 600 else 4.2
    yield from _tiny_outbreaks(sheet)
    for at, pixels in dots.items():
        swatch = sheet.look.swatches[at]
        if crowd and not swatch.bold:
            yield from _specks(painter, pixels, swatch.colour)
            continue
        painter.setPen(pen(colours.CASING, 1.3) if swatch.bold else pen(QColor(swatch.colour).darker(190), 0.9))
        painter.setBrush(QColor(swatch.colour))
        size = radius * (1.6 if swatch.bold else 1)
        sheet.room.cover(pixels, size, CROSSED)
        for x, y in pixels[shapes.distinct(pixels, 1)].tolist():
            painter.drawEllipse(QPointF(x, y), size, size)
            yield


def _specks(painter: QPainter, pixels: Floats, colour: str) -> Steps:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    speck = pen(QColor(colour).darker(118), 2)
    speck.setCapStyle(Qt.PenCapStyle.SquareCap)
    painter.setPen(speck)
    for rows in chunks(len(pixels), _DOT_BATCH):
        some = pixels[rows]
        painter.drawPoints(shapes.polygon_of(some[shapes.distinct(some, 1.5)]))
        yield
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)


def _tiny_outbreaks(sheet: Sheet) -> Steps:
    """A city is often the outbreak, and too small to see."""
    areas, sizes = sheet.scene.areas, np.zeros(len(sheet.look.fill))
    np.maximum.at(sizes, areas.owners, (areas.bounds[:, 2:] - areas.bounds[:, :2]).min(axis=1) * sheet.view.scale)
    outbreak = sheet.look.outbreak
    radius = 5 if outbreak.sum() < 40 else 3
    tiny = np.flatnonzero(outbreak & (sizes > 0) & (sizes < 2 * radius))
    for spot in sheet.spots(sheet.scene.anchors[tiny]):
        symbols.dot(sheet.painter, spot, colours.OUTBREAK, colours.CASING, radius)
        yield


def draw_selection(sheet: Sheet) -> Steps:
    scene, regions = sheet.scene, sheet.look.selected
    if not len(regions):
        return
    chosen = np.zeros(len(sheet.look.fill) + 1, dtype=bool)
    chosen[regions] = True
    tint = QColor(colours.SELECTED)
    tint.setAlphaF(0.14)
    for _, path in shapes.area_paths(scene.areas, sheet.view, chosen[scene.areas.owners]):
        sheet.painter.fillPath(path, tint)
        yield
    on_rim = chosen[scene.edges.owners] & ~chosen[scene.across]
    rim = yield from shapes.segments_in_view(scene.edges, sheet.view, on_rim)
    yield from sheet.stroke(rim, [Stroke(colours.SELECTED, 2.2)])
    for spot in sheet.spots(scene.dots[chosen[scene.dot_owners]]):
        symbols.ring(sheet.painter, spot, 7 if len(regions) < 300 else 2)
        yield
