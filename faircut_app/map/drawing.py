"""Draw a look, in steps so short that a caller can stay responsive between them."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from itertools import chain

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QPainter

from faircut.arrays import Floats, Ints, chunks, distinct
from faircut_app.map import colours, shapes, symbols
from faircut_app.map.labels import draw_labels
from faircut_app.map.look import GROUP_BORDERS, LABELS, Look, Mark, layer_part
from faircut_app.map.scene import Scene
from faircut_app.map.shapes import pen
from faircut_app.map.view import View
from faircut_app.theme import Theme

Steps = Generator[None, None, None]

_THIN_BATCH, _THICK_BATCH, _LINK_BATCH, _DOT_BATCH = 40_000, 2500, 60, 4000
_MOST_ROUND_DOTS, _MOST_CROSSING_DOTS, _MOST_SYMBOLS = 2500, 600, 3000
# Where lines lie this thick, drawing each at full strength would hide the map.
_THICKET = 0.5


class Drawing:
    """One picture of a scene. Run `steps` to its end to draw all of it."""

    def __init__(self, painter: QPainter, scene: Scene, look: Look, view: View, theme: Theme) -> None:
        self.painter, self.scene, self.look, self.view, self.theme = painter, scene, look, view, theme
        self.ink, self.casing = symbols.inks(scene, theme)

    def steps(self) -> Steps:
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        yield from self._regions()
        yield from self._borders()
        yield from self._open_links()
        dots = yield from self._dots_by_swatch()
        count = sum(map(len, dots.values()))
        crowded = count > _MOST_ROUND_DOTS
        round_dots = {at: pixels for at, pixels in dots.items() if self.look.swatches[at].bold or not crowded}
        regions = chain(
            self._specks(dots if crowded else {}),
            self._tiny_outbreaks(),
            self._dots(round_dots, 2.4 if count > 600 else 4.2),
        )
        route = self.view.to_pixels(self.look.route)
        marks = chain(
            self._stroke(np.stack([route[:-1], route[1:]], axis=1), colours.ROUTE, 2, 0.8),
            *map(self._mark, self.look.marks),
        )
        # Routes end under their points, but a closure's sign must not hide under a neighbour.
        yield from chain(regions, marks) if crowded or self.scene.crossings.all() else chain(marks, regions)
        yield from self._symbols()
        if LABELS not in self.look.hidden:
            yield from draw_labels(self.painter, self.scene, self.look, self.view, self.ink, self.casing)

    def _stroke(
        self, ends: Floats, colour: str, width: float, opacity: float = 1.0, painter: QPainter | None = None
    ) -> Steps:
        painter, line = painter or self.painter, pen(colour, width, opacity)
        if width <= 1:
            # Qt has a much faster way to draw a pen that is at most a pixel wide, which matters for many lines.
            line.setCosmetic(True)
            line.setCapStyle(Qt.PenCapStyle.FlatCap)
            line.setWidthF(width if len(ends) > 3000 else width * painter.deviceTransform().m11())
        painter.setPen(line)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for path in shapes.batches(ends, self.view, _THIN_BATCH if line.widthF() <= 1 else _THICK_BATCH):
            painter.drawPath(path)
            yield

    def _veil(self, ends: Floats, colour: str, depth: float, most: float) -> Steps:
        """Draw a thicket of lines on a sheet of their own, so that together they are never more than `most` opaque."""
        density = self.painter.deviceTransform().m11()
        sheet = QImage(
            round(self.view.width * density),
            round(self.view.height * density),
            QImage.Format.Format_ARGB32_Premultiplied,
        )
        sheet.setDevicePixelRatio(density)
        sheet.fill(Qt.GlobalColor.transparent)
        with QPainter(sheet) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            yield from self._stroke(ends, colour, 1, float(np.clip(1.2 / depth, 0.04, 1)), painter)
        self.painter.setOpacity(most)
        self.painter.drawImage(0, 0, sheet)
        self.painter.setOpacity(1)

    def _regions(self) -> Steps:
        painter, look = self.painter, self.look
        painter.setPen(pen(self.theme.sea, 1))
        painter.setBrush(QColor(self.theme.ground))
        for _, path in shapes.area_paths(self.scene.backdrop, self.view):
            painter.drawPath(path)
            yield
        small = self.view.scale * self.scene.atlas.plane.region_size < 14
        outline = pen(colours.CASING, 0.5 if small else 0.9, 0.85)
        outline.setCosmetic(True)
        painter.setPen(outline)
        brushes = [QBrush(QColor(swatch.colour)) for swatch in look.swatches]
        for region, path in shapes.area_paths(self.scene.areas, self.view):
            painter.setBrush(brushes[look.fill[region]])
            painter.drawPath(path)
            if look.swatches[look.fill[region]].hatched:
                painter.fillPath(path, symbols.hatching())
            yield

    def _borders(self) -> Steps:
        """Coasts and the borders between groups, which keep the groups legible under a result's colours."""
        edges, across, membership = self.scene.edges, self.scene.across, self.look.membership
        coasts = yield from shapes.segments_in_view(edges, self.view, across < 0)
        yield from self._stroke(coasts, colours.INK, 0.9, 0.4)
        if GROUP_BORDERS not in self.look.hidden:
            between = (across >= 0) & (membership[edges.owners] != membership[across])
            borders = yield from shapes.segments_in_view(edges, self.view, between)
            yield from self._stroke(borders, "#66717e", 1.2)

    def _open_links(self) -> Steps:
        scene, view = self.scene, self.view
        shown = [at for at, layer in enumerate(scene.atlas.layers) if layer_part(layer.name) not in self.look.hidden]
        for at in shown:
            if scene.atlas.layers[at].kind != "borders":
                ends = yield from shapes.segments_in_view(scene.lines[at], view)
                depth = shapes.overdraw(ends, view)
                yield from (
                    self._stroke(ends, self.ink, 1, 0.3)
                    if depth < _THICKET
                    else self._veil(ends, self.ink, depth, 0.22)
                )
        places = scene.places[scene.crossings & np.isin(scene.link_layers, shown)]
        crossings = places[view.sees(places)]
        if len(crossings) <= _MOST_CROSSING_DOTS:
            self.painter.setPen(pen(self.ink, 3, 0.45))
            self.painter.drawPoints(shapes.polygon_of(view.to_pixels(crossings)))

    def _tiny_outbreaks(self) -> Steps:
        """A city is often the outbreak, and too small to see."""
        areas, sizes = self.scene.areas, np.zeros(len(self.look.fill))
        np.maximum.at(sizes, areas.owners, (areas.bounds[:, 2:] - areas.bounds[:, :2]).min(axis=1) * self.view.scale)
        bold = np.array([swatch.bold for swatch in self.look.swatches])[self.look.fill]
        self.painter.setPen(pen(colours.CASING, 1.2))
        self.painter.setBrush(QColor(colours.OUTBREAK))
        for spot in self._spots(self.scene.anchors[np.flatnonzero(bold & (sizes > 0) & (sizes < 7))]):
            self.painter.drawEllipse(spot, 5, 5)
            yield

    def _mark(self, mark: Mark) -> Steps:
        pieces = []
        for rows in chunks(len(mark.links), _LINK_BATCH):
            segments = self.scene.link_segments(mark.links[rows])
            pieces.append((yield from shapes.segments_in_view(segments, self.view)))
        ends, colour = np.concatenate(pieces), mark.colour or self.ink
        # Hundreds of long routes in the boldest pen would hide the map.
        depth, (width, opacity) = shapes.overdraw(ends, self.view), symbols.mark_pen(mark)
        if depth > _THICKET / 2 and not self.scene.crossings[mark.links].all():
            yield from self._veil(ends, colour, depth, opacity * (0.75 if depth < 3 else 0.5))
            return
        if mark.weight > 0.3:
            yield from self._stroke(ends, self.casing, width + 2.2, 0.9)
        yield from self._stroke(ends, colour, width, opacity)
        places = self.scene.places[mark.links]
        pixels = self.view.to_pixels(places[self.view.sees(places)])
        if len(pixels) <= _MOST_SYMBOLS:
            for x, y in pixels[shapes.distinct(pixels, 3)].tolist():
                symbols.on_link(
                    self.painter, QPointF(x, y), mark, (self.ink, self.casing), 6 if len(pixels) < 60 else 4
                )
                yield

    def _dots_by_swatch(self) -> Generator[None, None, dict[int, Floats]]:
        """Return the visible points of each colour, in pixels, the rarest colour last."""
        pieces: dict[int, list[Floats]] = {}
        for rows in chunks(len(self.scene.dots), shapes.CHUNK):
            points, owners = self.scene.dots[rows], self.scene.dot_owners[rows]
            seen = self.view.sees(points)
            pixels, fill = self.view.to_pixels(points[seen]), self.look.fill[owners[seen]]
            for at in distinct(fill).tolist():
                pieces.setdefault(at, []).append(pixels[fill == at])
                yield
        order = sorted(pieces, key=lambda at: (self.look.swatches[at].bold, -sum(map(len, pieces[at]))))
        return {at: np.concatenate(pieces[at]) for at in order}

    def _specks(self, dots: dict[int, Floats]) -> Steps:
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for at, pixels in dots.items():
            speck = pen(QColor(self.look.swatches[at].colour).darker(118), 2)
            speck.setCapStyle(Qt.PenCapStyle.SquareCap)
            self.painter.setPen(speck)
            for rows in chunks(len(pixels), _DOT_BATCH):
                some = pixels[rows]
                self.painter.drawPoints(shapes.polygon_of(some[shapes.distinct(some, 1.5)]))
                yield
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def _dots(self, dots: dict[int, Floats], radius: float) -> Steps:
        for at, pixels in dots.items():
            swatch = self.look.swatches[at]
            self.painter.setPen(
                pen(colours.CASING, 1.3) if swatch.bold else pen(QColor(swatch.colour).darker(190), 0.9)
            )
            self.painter.setBrush(QColor(swatch.colour))
            size = radius * (1.6 if swatch.bold else 1)
            for x, y in pixels[shapes.distinct(pixels, 1)].tolist():
                self.painter.drawEllipse(QPointF(x, y), size, size)
                yield

    def _spots(self, points: Floats) -> Iterator[QPointF]:
        pixels = self.view.to_pixels(points[self.view.sees(points)])
        return (QPointF(x, y) for x, y in pixels[shapes.distinct(pixels, 6)].tolist())

    def _symbols(self) -> Steps:
        yield from self._selection(self.look.selected)
        for spot in self._spots(self.scene.anchors[self.look.locked]):
            symbols.shield(self.painter, spot)
            yield
        for spot in self._spots(self.look.pins):
            symbols.ring(self.painter, spot, 9)
            yield

    def _selection(self, regions: Ints) -> Steps:
        if not len(regions):
            return
        scene, chosen = self.scene, np.zeros(len(self.look.fill) + 1, dtype=bool)
        chosen[regions] = True
        tint = QColor(colours.SELECTED)
        tint.setAlphaF(0.14)
        for _, path in shapes.area_paths(scene.areas, self.view, chosen[scene.areas.owners]):
            self.painter.fillPath(path, tint)
            yield
        on_rim = chosen[scene.edges.owners] & ~chosen[scene.across]
        rim = yield from shapes.segments_in_view(scene.edges, self.view, on_rim)
        yield from self._stroke(rim, colours.SELECTED, 2.2)
        for spot in self._spots(scene.dots[chosen[scene.dot_owners]]):
            symbols.ring(self.painter, spot, 7 if len(regions) < 300 else 2)
            yield
