"""The briefing's maps: an overview, and close-ups where the overview cannot tell closures apart."""

from __future__ import annotations

from dataclasses import dataclass, replace
from string import ascii_uppercase

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, qGray

from faircut.arrays import Floats
from faircut.atlas.closure_list import MANY_CLOSURES
from faircut.atlas.naming import region_names
from faircut.project.state import Project
from faircut.text import listed
from faircut_app.document import Shown
from faircut_app.map.drawing import draw_map
from faircut_app.map.framing import CloseUp, close_ups, result_view, view_of
from faircut_app.map.look import LABELS, LEGEND, Look, look_of
from faircut_app.map.scene import padded, scene_for
from faircut_app.map.shapes import pen
from faircut_app.map.view import View
from faircut_app.share.markup import paragraph, section
from faircut_app.share.paper import Paper
from faircut_app.share.pictures import image_of
from faircut_app.theme import LIGHT

_WIDE, _HALF = (860, 620), (440, 380)
_GUTTER, _MOST_CLOSE_UPS, _KNOTS_WEIGHED = 10, 4, 10
_ZOOM_THAT_LOSES_A_READER = 3
# Any closer, and a close-up would show too little around its closures to tell where they are.
_MOST_ENLARGED = 6
_TAB = 17


@dataclass(frozen=True)
class _Detail:
    view: View
    caption: str
    far_from_outbreak: bool = False


class Figures:
    """The overview always shows the result itself, with the numbers that the briefing's list has."""

    def __init__(self, paper: Paper, project: Project, shown: Shown) -> None:
        self._paper, self._project, self._shown = paper, project, shown
        self._scene = scene = scene_for(project.atlas)
        self._look = look_of(scene, project, replace(shown, overlay=None, route=None))
        self._placed = bool(len(scene.parts))
        self._view = result_view(scene, self._look, *_WIDE)
        knots = close_ups(scene, self._look, *_WIDE, _KNOTS_WEIGHED) if self._placed else []
        # Two knots of long links may lie around one place, and the first has the dearer.
        details: dict[str, _Detail] = {}
        for detail in filter(None, map(self._detail, knots)):
            details.setdefault(detail.caption, detail)
        # Otherwise one costly cordon could take every close-up, and leave another outbreak with none.
        chosen = sorted(details.values(), key=lambda detail: detail.far_from_outbreak)[:_MOST_CLOSE_UPS]
        self._details = dict(zip(ascii_uppercase, chosen, strict=False))

    def overview(self) -> str:
        if not self._placed:
            return ""
        frames = [(letter, detail.view) for letter, detail in self._details.items()]
        picture = self._picture(self._look, self._view, self._paper.width, frames)
        boxes = "The lettered boxes are enlarged under Close-ups. " if frames else ""
        return f'<p class="figure">{picture}</p>' + paragraph(boxes + self._project.atlas.credits, "caption")

    def close_ups(self) -> str:
        bare, width = replace(self._look, hidden=frozenset({LEGEND})), (self._paper.width - _GUTTER) // 2
        figures = [
            (self._picture(bare, detail.view, width), f"{letter}: {detail.caption}")
            for letter, detail in self._details.items()
        ]
        zoom = self._view.scale / view_of(self._scene, None, *_WIDE).scale
        if self._placed and zoom > (1 if len(figures) % 2 else _ZOOM_THAT_LOSES_A_READER):
            whole = View.fitting(self._scene.bounds, *_HALF, margin=10)
            plain = replace(bare, closures=None, marks=[], hidden=frozenset({LEGEND, LABELS}))
            picture = self._picture(plain, whole, width, [("", self._view)])
            figures.append((picture, "The whole map. The box is the overview."))
        cells = [f'<td width="{width}">{picture}{paragraph(text, "caption")}</td>' for picture, text in figures]
        gutter = f'<td width="{_GUTTER}"></td>'
        rows = (f"<tr>{gutter.join(cells[at : at + 2])}</tr>" for at in range(0, len(cells), 2))
        tables = (f'<table class="figures" cellspacing="0" cellpadding="0">{row}</table>' for row in rows)
        return section("Close-ups" if self._details else "Where this is", *tables)

    def as_on_screen(self, view: View | None) -> str:
        """The user's own view, if they moved the map or a page has added to it."""
        shown = self._shown
        if not self._placed or not (view or shown.overlay or shown.route):
            return ""
        look = look_of(self._scene, self._project, shown)
        if view:
            view = replace(view, scale=view.scale * min(_WIDE[0] / view.width, _WIDE[1] / view.height))
        picture = self._picture(look, (view or self._view).resized(*_WIDE), self._paper.width)
        return section("The author's view of the map", f'<p class="figure">{picture}</p>')

    def _detail(self, knot: CloseUp) -> _Detail | None:
        """Fit a close-up to half the page's width. Straight links that merely cross one another are not worth one."""
        scene, closures = self._scene, self._look.closures
        assert closures is not None
        chosen = np.isin(closures.numbers, knot.numbers)
        places = scene.places[closures.links[chosen]]
        places = places[knot.view.sees(places)]
        bounds = padded(np.concatenate([places.min(axis=0), places.max(axis=0)]), _HALF[1] / 3 / knot.view.scale)
        view, insides = View.fitting(bounds, *_HALF, margin=60), closures.insides[chosen]
        view = replace(view, scale=min(view.scale, _MOST_ENLARGED * self._view.scale))
        seen = insides[view.sees(scene.anchors[insides])]
        if not len(seen) and not scene.crossings[closures.links[chosen]].any():
            return None
        many, names = len(closures) > MANY_CLOSURES, region_names(self._project.network)
        if not many:
            return _Detail(view, f"closures {_ranges(knot.numbers)}")
        outbreak = np.flatnonzero(self._look.outbreak)
        in_view = outbreak[view.sees(scene.anchors[outbreak])].tolist()
        around = listed((names[at] for at in in_view or [*seen, *insides][:1]), 2)
        return _Detail(view, f"some closures around {around}", far_from_outbreak=not in_view)

    def _picture(self, look: Look, view: View, width: int, frames: list[tuple[str, View]] | None = None) -> str:
        if frames:
            look = replace(look, boxes=np.array([_corners(inner).ravel() for _, inner in frames]))
        image = image_of(lambda painter: draw_map(painter, self._scene, look, view, LIGHT), (view.width, view.height))
        beneath = image.scaled(view.width, view.height)
        with QPainter(image) as painter:
            for letter, inner in frames or ():
                if letter:
                    _draw_letter(painter, view, inner, letter, beneath)
            painter.setPen(pen(LIGHT.edge, 1))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(QRectF(0.5, 0.5, view.width - 1, view.height - 1))
        return self._paper.picture(image, width)


def _corners(view: View) -> Floats:
    return view.to_scene(np.array([[0.0, 0.0], [view.width, view.height]]))


def _draw_letter(painter: QPainter, view: View, inner: View, letter: str, beneath: QImage) -> None:
    """The letter goes at the corner with the least ink beneath, so that it hides no number or outbreak's name."""
    corners = view.to_pixels(_corners(inner))
    box = QRectF(QPointF(*corners[0]), QPointF(*corners[1])) & QRectF(2, 2, view.width - 4, view.height - 4)
    spots = [(x, y) for y in (box.top(), box.bottom()) for x in (box.left(), box.right())]
    spots = np.clip(spots, _TAB / 2, [view.width - _TAB / 2, view.height - _TAB / 2]).tolist()
    x, y = min(spots, key=lambda spot: _ink(beneath, *spot))
    tab, font = QRectF(x - _TAB / 2, y - _TAB / 2, _TAB, _TAB), painter.font()
    font.setPixelSize(12)
    font.setBold(True)
    painter.setFont(font)
    painter.fillRect(tab, QColor(LIGHT.accent))
    painter.setPen(QColor(LIGHT.on_accent))
    painter.drawText(tab, Qt.AlignmentFlag.AlignCenter, letter)


def _ink(image: QImage, x: float, y: float) -> int:
    """How many dark pixels a letter centred here would cover."""
    tab = image.copy(round(x - _TAB / 2), round(y - _TAB / 2), _TAB, _TAB)
    return sum(qGray(tab.pixel(across, down)) < 128 for across in range(_TAB) for down in range(_TAB))


def _ranges(numbers: tuple[int, ...]) -> str:
    """List numbers, with each run of three or more as a range."""
    runs = np.split(np.array(numbers), np.flatnonzero(np.diff(numbers) != 1) + 1)
    words = ([f"{run[0]}–{run[-1]}"] if len(run) > 2 else map(str, run) for run in runs)
    parts = [word for run in words for word in run]
    return listed(parts, 20) if len(parts) <= 20 else f"{', '.join(parts[:20])} and others"
