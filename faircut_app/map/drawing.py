"""Draw a look, in steps so short that a caller can stay responsive between them."""

from __future__ import annotations

import numpy as np
from PySide6.QtGui import QColor, QPainter

from faircut_app.map import colours, regions, symbols
from faircut_app.map.badges import draw_badges
from faircut_app.map.basemap.warping import draw_tiles
from faircut_app.map.cordon import draw_cordon, draw_tallies
from faircut_app.map.furniture import draw_furniture, keep_corners_clear
from faircut_app.map.labels import Labels
from faircut_app.map.look import LABELS, Look
from faircut_app.map.marks import Placed, draw_marks, draw_signs
from faircut_app.map.open_links import draw_open_links
from faircut_app.map.references import References
from faircut_app.map.scene import Scene
from faircut_app.map.sheet import Drawn, Entry, Sheet, Steps
from faircut_app.map.styles import Stroke
from faircut_app.map.view import View
from faircut_app.map.writer import Writer
from faircut_app.theme import Theme


def draw_map(painter: QPainter, scene: Scene, look: Look, view: View, theme: Theme) -> Drawn:
    """Draw a whole picture at once, with its legend and scale bar."""
    painter.fillRect(0, 0, view.width, view.height, QColor(theme.sea))
    drawing = Drawing(painter, scene, look, view, theme)
    for _ in drawing.steps():
        pass
    draw_furniture(painter, scene, look, view, theme, drawing.drawn)
    return drawing.drawn


class Drawing:
    """One picture of a scene, from the ground up. Run `steps` to its end to draw all of it, and fill in `drawn`."""

    def __init__(self, painter: QPainter, scene: Scene, look: Look, view: View, theme: Theme, margin: int = 0) -> None:
        self.sheet = Sheet(painter, scene, look, view, theme, margin)
        self.drawn, self._references = self.sheet.drawn, References(self.sheet)

    def steps(self) -> Steps:
        sheet = self.sheet
        yield from draw_tiles(sheet)
        sheet.painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        yield from regions.draw_areas(sheet)
        yield from regions.draw_borders(sheet)
        borders, sheet.drawn.ground = sheet.drawn.ground, []
        yield from draw_open_links(sheet)
        sheet.drawn.ground += borders
        yield from self._references.draw()
        yield from draw_cordon(sheet)
        yield from regions.draw_selection(sheet)
        dots = yield from regions.dots_by_swatch(sheet)
        # Routes end under their points, but a closure must not hide under a crowd of neighbours.
        dots_first = regions.is_crowd(dots)
        if dots_first:
            yield from regions.draw_dots(sheet, dots)
        route = sheet.view.to_pixels(sheet.look.route)
        yield from sheet.stroke(np.stack([route[:-1], route[1:]], axis=1), [Stroke(colours.ROUTE, 2, 0.8)])
        yield from self._boxes()
        placed = yield from draw_marks(sheet)
        yield from draw_signs(sheet, placed)
        if not dots_first:
            yield from regions.draw_dots(sheet, dots)
        yield from self._symbols()
        yield from self._words(placed)

    def _boxes(self) -> Steps:
        sheet = self.sheet
        corners = sheet.view.to_pixels(sheet.look.boxes[:, [0, 1, 2, 1, 2, 3, 0, 3]].reshape(-1, 4, 2))
        corners = corners.clip(2, [sheet.view.width - 2, sheet.view.height - 2])
        sides = np.stack([corners, np.roll(corners, 1, axis=1)], axis=2).reshape(-1, 2, 2)
        yield from sheet.stroke(sides, [Stroke(sheet.theme.accent, 1.4)])

    def _symbols(self) -> Steps:
        sheet, locked = self.sheet, self.sheet.scene.anchors[self.sheet.look.locked]
        for spot in sheet.spots(locked):
            symbols.shield(sheet.painter, spot)
            yield
        if len(locked):
            sheet.room.cover(sheet.view.to_pixels(locked[:2000]), 7)
            sheet.drawn.marks.append(Entry("Must be protected", sign=symbols.shield))
        for spot in sheet.spots(sheet.look.pins):
            symbols.ring(sheet.painter, spot, 9)
            yield

    def _words(self, placed: list[Placed]) -> Steps:
        """In order of their claim to room."""
        sheet, writer = self.sheet, Writer(self.sheet)
        corners = keep_corners_clear(sheet)
        yield
        labels, named = Labels(sheet, writer), LABELS not in sheet.look.hidden
        yield
        if named:
            yield from labels.locate()
            yield from labels.outbreak()
        yield from draw_badges(sheet, placed, [*corners, *writer.boxes])
        yield from draw_tallies(sheet, writer)
        if named:
            yield from labels.groups()
            yield from self._references.name(writer)
            yield from labels.regions()
