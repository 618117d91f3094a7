"""Words on the map, written only where they cover nothing."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainterPath

from faircut.arrays import Floats
from faircut_app.map import colours
from faircut_app.map.room import CROSSED, FREE, WRITTEN
from faircut_app.map.shapes import pen
from faircut_app.map.sheet import Sheet

_MOST_LETTERS = 40
_GAPS = (9, 18, 30, 46, 66, 90)


@dataclass(frozen=True)
class Type:
    """With no `ink`, the sheet's own. With `paper`, the words are on a tag; otherwise they have a `halo`."""

    pixels: int
    bold: bool = False
    ink: str | None = None
    paper: str | None = None
    halo: float = 0.55
    opacity: float = 0.85
    italic: bool = False


OUTBREAK_TAG = Type(11, bold=True, ink=colours.CASING, paper=colours.OUTBREAK, opacity=1)
OUTBREAK_NAME = Type(11, bold=True, ink=colours.CASING, halo=0, opacity=1)
TALLY = Type(10, ink=colours.INK, paper=colours.CASING, opacity=1)
GROUP = Type(11, bold=True, ink="#4a3a75", halo=0.75, opacity=1)
REGION = Type(10)
REGION_ON_DARK = Type(10, ink=colours.CASING, halo=0, opacity=0.95)


class Writer:
    """`boxes` has the centre and half size of everything written."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.boxes: list[tuple[Floats, Floats]] = []
        self._fonts: dict[Type, tuple[QFont, QFontMetricsF]] = {}

    def half_size(self, text: str, kind: Type) -> Floats:
        metrics, lines = self._font(kind)[1], text.split("\n")
        size = np.array([max(map(metrics.horizontalAdvance, lines)), (metrics.height() - 1) * len(lines)])
        return size / 2 + ([4, 2] if kind.paper else [1, 0])

    def at(self, text: str, centre: Floats, kind: Type, over: int = FREE) -> bool:
        """Write centred on a point if there is room, and say whether there was."""
        fits = bool(text) and self.sheet.room.fits(centre, self.half_size(text, kind), over)
        if fits:
            self._write(text, centre, kind)
        return fits

    def beside(self, text: str, spot: Floats, kind: Type, heading: float, over: int = FREE, reach: int = 6) -> bool:
        """Write near a point, with a line to it from further off. Lines are crossed only if nothing else will do."""
        room, half = self.sheet.room, self.half_size(text, kind)
        centre = room.near(spot, half, _GAPS[: min(reach, 4)], heading)
        if centre is None and over != FREE:
            centre = room.near(spot, half, _GAPS[:reach], heading, over)
        if centre is None or not text:
            return False
        if kind.paper:
            edge = np.clip(spot, centre - half, centre + half)
            spot = spot + (edge - spot) * min(5 / max(float(np.hypot(*(edge - spot))), 1), 1)
            room.cover(np.linspace(spot, edge, 16), 0, CROSSED)
            colour = colours.OUTBREAK if kind.paper == colours.OUTBREAK else self.sheet.ink
            for line in (pen(self.sheet.casing, 2.6, 0.35), pen(colour, 1.3)):
                self.sheet.painter.setPen(line)
                self.sheet.painter.drawLine(QLineF(*spot, *edge))
        self._write(text, centre, kind)
        return True

    def _font(self, kind: Type) -> tuple[QFont, QFontMetricsF]:
        if kind not in self._fonts:
            font = QFont(self.sheet.painter.font())
            font.setPixelSize(kind.pixels)
            font.setBold(kind.bold)
            font.setItalic(kind.italic)
            self._fonts[kind] = font, QFontMetricsF(font)
        return self._fonts[kind]

    def _write(self, text: str, centre: Floats, kind: Type) -> None:
        sheet, (font, metrics), half = self.sheet, self._font(kind), self.half_size(text, kind)
        sheet.room.take(centre, half + 1, WRITTEN)
        sheet.drawn.labels.append(text.replace("\n", " "))
        self.boxes.append((centre, half))
        painter, path, lines = sheet.painter, QPainterPath(), text.split("\n")
        step = metrics.height() - 1
        for row, line in enumerate(lines):
            base = centre[1] + (row - len(lines) / 2) * step + metrics.ascent() - 0.5
            path.addText(QPointF(centre[0] - metrics.horizontalAdvance(line) / 2, round(base)), font, line)
        on_dark = sheet.ink != colours.INK and not kind.paper
        if kind.paper:
            painter.setPen(pen(colours.CASING if kind.paper != colours.CASING else colours.INK, 0.9))
            painter.setBrush(QColor(kind.paper))
            painter.drawRoundedRect(QRectF(QPointF(*(centre - half)), QPointF(*(centre + half))), 3, 3)
        elif kind.halo:
            painter.strokePath(path, pen(sheet.casing, 2.6, kind.halo))
        colour = QColor(sheet.ink if on_dark or not kind.ink else kind.ink)
        colour.setAlphaF(kind.opacity)
        painter.fillPath(path, colour)


def tidy(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _MOST_LETTERS else text[: _MOST_LETTERS - 1] + "…"


def layouts(text: str) -> list[str]:
    """A name on one line, and then on two of about equal length."""
    text = tidy(text)
    spaces = [at for at, letter in enumerate(text) if letter == " "]
    if not spaces or len(text) < 10:
        return [text]
    middle = min(spaces, key=lambda at: abs(at - len(text) / 2))
    return [text, f"{text[:middle]}\n{text[middle + 1 :]}"]
