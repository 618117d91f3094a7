"""Tiles are in Web Mercator and the map is in its own CRS, so each tile is bent to fit, a patch at a time."""

from __future__ import annotations

import math
from itertools import product

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter, QTransform

from faircut.arrays import Floats
from faircut_app.map import shapes
from faircut_app.map.basemap.tiles import Tile, Tiles
from faircut_app.map.projection import Projection
from faircut_app.map.sheet import Sheet, Steps
from faircut_app.map.view import View
from faircut_app.theme import LIGHT

_TILE_PIXELS, _MOST_TILES, _MOST_ANCESTORS = 256, 80, 8
_LAST_LATITUDE = 85.0511


def tiles_in(projection: Projection, view: View, zooms: range) -> list[Tile]:
    """The tiles under a view, from its middle outwards. None if even the coarsest would be too many.

    `x` may run past either end of the world, where the map crosses the antimeridian.
    """
    across = np.linspace(0, 1, 9)
    grid = np.stack(np.meshgrid(across * view.width, across * view.height, indexing="ij"), axis=-1)
    lon, lat = projection.to_lon_lat(view.to_scene(grid.reshape(-1, 2))).T
    if not (known := np.isfinite(lon) & np.isfinite(lat)).any():
        return []
    lon, lat = np.where(known, lon, np.nan), np.clip(np.where(known, lat, np.nan), -_LAST_LATITUDE, _LAST_LATITUDE)
    if not projection.plane.wraps:
        middle = lon[known][known.sum() // 2]
        lon = (lon - middle + 180) % 360 + middle - 180
    world = np.column_stack([(lon + 180) / 360, (1 - np.arcsinh(np.tan(np.radians(lat))) / np.pi) / 2])
    steps = np.hypot(*np.diff(world.reshape(9, 9, 2), axis=0).reshape(-1, 2).T)
    if not (steps > 0).any():
        return []
    fitting = round(math.log2(view.width / 8 / np.median(steps[steps > 0]) / _TILE_PIXELS))
    low, high = np.nanmin(world, axis=0), np.nanmax(world, axis=0)
    for zoom in range(min(max(fitting, zooms.start), zooms[-1]), zooms.start - 1, -1):
        (west, north), (east, south) = (np.floor(corner * 2**zoom).astype(int).tolist() for corner in (low, high))
        columns, rows = range(west, east + 1), range(max(north, 0), min(south + 1, 2**zoom))
        if len(columns) * len(rows) <= _MOST_TILES:
            tiles = [Tile(zoom, x, y) for x, y in product(columns, rows)]
            return sorted(tiles, key=lambda tile: math.hypot(tile.x - (west + east) / 2, tile.y - (north + south) / 2))
    return []


def wrapped(tile: Tile) -> Tile:
    return tile._replace(x=tile.x % 2**tile.zoom)


def draw_tiles(sheet: Sheet) -> Steps:
    """Tiles go on a layer of their own, since SVG and PDF cannot bend a picture."""
    source, view = sheet.look.basemap, sheet.view
    if source is None:
        return
    if QColor(sheet.casing).lightness() > 128:
        # Regions let the ground show through, so where a tile is missing a dark sea would change their colours.
        sheet.painter.fillRect(0, 0, view.width, view.height, QColor(LIGHT.sea))
    # The margin is drawn at the zoom of what is in sight, from whatever is at hand.
    sight = view.resized(view.width - 2 * sheet.margin, view.height - 2 * sheet.margin)
    if not (seen := tiles_in(sheet.scene.projection, sight, source.zooms)):
        return
    layer = sheet.blank_layer()
    with QPainter(layer) as painter:
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        for tile in tiles_in(sheet.scene.projection, view, range(seen[0].zoom, seen[0].zoom + 1)) or seen:
            if found := _best_picture(source, wrapped(tile)):
                yield from _draw_tile(painter, sheet, tile, *found)
            yield
        # The ground is washed towards the casing, so that closures stay the boldest marks.
        wash = QColor(sheet.casing)
        wash.setAlphaF(0.1 if wash.lightness() > 128 else 0.68)
        painter.resetTransform()
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceAtop)
        painter.fillRect(0, 0, view.width, view.height, wash)
    sheet.painter.drawImage(0, 0, layer)


def _best_picture(source: Tiles, tile: Tile) -> tuple[QImage, QRectF] | None:
    """The tile's own picture, or else its part of a coarser one."""
    holder = tile
    for up in range(min(tile.zoom - source.zooms.start, _MOST_ANCESTORS) + 1):
        if (image := source.image(holder)) is not None:
            width, height = image.width() / 2**up, image.height() / 2**up
            return image, QRectF(tile.x % 2**up * width, tile.y % 2**up * height, width, height)
        holder = holder.parent
    return None


def _draw_tile(painter: QPainter, sheet: Sheet, tile: Tile, image: QImage, part: QRectF) -> Steps:
    count = 8 if tile.zoom < 4 else 4 if tile.zoom < 8 else 1
    corners = sheet.view.to_pixels(_mesh(sheet.scene.projection, tile, count)).reshape(count + 1, count + 1, 2)
    width, height = part.width() / count, part.height() / count
    for column, row in product(range(count), repeat=2):
        quad = corners[[column, column + 1, column + 1, column], [row, row, row + 1, row + 1]]
        patch = QRectF(part.left() + column * width, part.top() + row * height, width, height)
        square = np.array(patch.getCoords())[[[0, 1], [2, 1], [2, 3], [0, 3]]]
        bend = QTransform()
        if _is_whole(quad) and QTransform.quadToQuad(shapes.polygon_of(square), shapes.polygon_of(quad), bend):
            painter.setTransform(bend)
            # A little overlap leaves no seam.
            spill = 0.6 * width / max(float(np.hypot(*(quad[1] - quad[0]))), 1)
            patch.adjust(0, 0, spill, spill)
            painter.drawImage(patch, image, patch)
        yield


def _is_whole(quad: Floats) -> bool:
    """A patch that the map's projection tears or turns over is left out."""
    if not np.isfinite(quad).all():
        return False
    sides = np.roll(quad, -1, axis=0) - quad
    following, lengths = np.roll(sides, -1, axis=0), np.hypot(*sides.T)
    turns = sides[:, 0] * following[:, 1] - sides[:, 1] * following[:, 0]
    return bool(abs(np.sign(turns).sum()) == 4 and lengths.max() < 30 * lengths.min())


def _mesh(projection: Projection, tile: Tile, count: int) -> Floats:
    steps = np.linspace(0, 1, count + 1)
    x, y = np.meshgrid((tile.x + steps) / 2**tile.zoom, (tile.y + steps) / 2**tile.zoom, indexing="ij")
    places = np.column_stack([x.ravel() * 360 - 180, np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * y.ravel()))))])
    return places * projection.stretch if projection.plane.wraps else projection.from_lon_lat(places)
