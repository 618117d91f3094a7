"""The legend. Its lines come from what was drawn, so it matches the map at every zoom."""

from __future__ import annotations

from dataclasses import dataclass

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from faircut_app.map import colours, symbols
from faircut_app.map.look import Look
from faircut_app.map.scene import Scene
from faircut_app.map.shapes import pen
from faircut_app.map.sheet import Drawn, Entry
from faircut_app.map.styles import Swatch
from faircut_app.theme import Theme

MARGIN, PADDING = 12, 9
_LINE, _SAMPLE, _MOST_TEXT, _GUTTER = 18, 34, 250, 12


@dataclass(frozen=True)
class Heading:
    label: str


@dataclass(frozen=True)
class Palette:
    """Stands for more colours than can be listed."""

    label: str
    swatches: list[Swatch]


Line = Heading | Palette | Swatch | Entry


def legend_lines(look: Look, drawn: Drawn) -> list[Line]:
    swatches = look.legend_swatches()
    outbreak, others = [one for one in swatches if one.bold], [one for one in swatches if not one.bold]
    fills: list[Line] = [swatch for swatch in others if swatch.label]
    if nameless := [swatch for swatch in others if not swatch.label]:
        fills.insert(0, Palette(f"A colour for each {'value' if look.shaded else look.group_noun}", nameless))
    title: list[Line] = [Heading(look.title)] if look.title else []
    entries = [entry for entry in (*drawn.marks, *drawn.ground) if entry.label]
    if look.subtitle:
        return [*title, *outbreak, *entries, Heading(look.subtitle), *fills]
    return [*title, *outbreak, *fills, *entries]


class Legend:
    """Laid out for the lower left of a picture this high, in as many columns as that takes."""

    def __init__(self, font: QFont, look: Look, drawn: Drawn, height: int) -> None:
        self.look, self.lines = look, legend_lines(look, drawn)
        self.plain, self.bold = QFont(font), QFont(font)
        for face in (self.plain, self.bold):
            face.setPixelSize(11)
        self.bold.setBold(True)
        columns = -(-len(self.lines) // max((height - 2 * MARGIN - 2 * PADDING) // _LINE, 1))
        self.rows = -(-len(self.lines) // max(columns, 1))
        self.column = min(max(map(self._width, self.lines), default=0) + 2, _SAMPLE + _MOST_TEXT)
        tall = self.rows * _LINE + 2 * PADDING - 4
        self.box = QRectF(
            MARGIN, height - MARGIN - tall, columns * (self.column + _GUTTER) - _GUTTER + 2 * PADDING, tall
        )

    def _width(self, line: Line) -> float:
        if isinstance(line, Heading):
            return QFontMetricsF(self.bold).horizontalAdvance(line.label)
        return _SAMPLE + QFontMetricsF(self.plain).horizontalAdvance(line.label)

    def draw(self, painter: QPainter, scene: Scene, theme: Theme) -> None:
        card(painter, self.box, theme)
        for at, line in enumerate(self.lines):
            left = self.box.left() + PADDING + at // self.rows * (self.column + _GUTTER)
            box = QRectF(left, self.box.top() + PADDING - 2 + at % self.rows * _LINE, self.column, _LINE)
            font = self.bold if isinstance(line, Heading) else self.plain
            if not isinstance(line, Heading):
                self._sample(painter, QRectF(left, box.top() + 3, _SAMPLE - 8, _LINE - 6), line, scene, theme)
                box.adjust(_SAMPLE, 0, 0, 0)
            painter.setFont(font)
            painter.setPen(QColor(theme.text))
            text = QFontMetricsF(font).elidedText(
                " ".join(line.label.split()), Qt.TextElideMode.ElideRight, box.width()
            )
            painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, text)

    def _sample(
        self, painter: QPainter, box: QRectF, line: Palette | Swatch | Entry, scene: Scene, theme: Theme
    ) -> None:
        if isinstance(line, Entry):
            if len(scene.areas.owners) and QColor(theme.field).lightness() < 128:
                # These lines lie on light regions, and would be lost on a dark card.
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(QColor(colours.PLAIN))
                painter.drawRoundedRect(box.adjusted(0, -1, 0, 1), 2, 2)
            for stroke in line.strokes:
                painter.setPen(symbols.pen_of(stroke))
                painter.drawLine(QLineF(box.left() + 2, box.center().y(), box.right() - 2, box.center().y()))
            if line.sign:
                line.sign(painter, box.center())
            return
        swatches = line.swatches[:3] if isinstance(line, Palette) else [line]
        for at, swatch in enumerate(swatches):
            part = QRectF(box.left() + at * box.width() / len(swatches), box.top(), box.width() / len(swatches), 12)
            if len(scene.areas.owners):
                painter.setPen(pen(theme.edge, 0.8))
                for brush in (QColor(colours.CASING), symbols.fill_of(swatch, self.look)):
                    painter.setBrush(brush)
                    painter.drawRoundedRect(part, 2, 2)
                if swatch.hatched:
                    painter.fillRect(part, symbols.hatching())
            else:
                rim = colours.CASING if swatch.bold else QColor(swatch.colour).darker(190).name()
                symbols.dot(painter, part.center(), swatch.colour, rim, 6.5 if swatch.bold else 4.2)


def card(painter: QPainter, box: QRectF, theme: Theme) -> None:
    paper = QColor(theme.field)
    paper.setAlphaF(0.95)
    painter.setPen(pen(theme.line, 1))
    painter.setBrush(paper)
    painter.drawRoundedRect(box, 5, 5)
