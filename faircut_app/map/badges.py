"""Each closure's number: on the closure where there is room, and otherwise beside it on a line."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QPointF

from faircut.arrays import Floats
from faircut_app.map import symbols
from faircut_app.map.marks import Placed, is_numbered
from faircut_app.map.room import CROSSED
from faircut_app.map.sheet import Sheet, Steps
from faircut_app.map.styles import Mark, Stroke

# Crossings of one closure that are further apart than this each get its number.
_TOGETHER = 46
_GAPS = (7, 16, 27, 40, 56)


@dataclass
class _Badge:
    number: int
    link: int
    mark: Mark
    spots: Floats
    centre: Floats | None = None


def draw_badges(sheet: Sheet, placed: list[Placed], words: list[tuple[Floats, Floats]]) -> Steps:
    """`words` are the centres and half sizes of the boxes that no badge may cover."""
    badges = _wanted(sheet, placed)
    if not badges:
        return
    every = np.vstack([badge.spots for badge in badges])
    owner = np.repeat(np.arange(len(badges)), [len(badge.spots) for badge in badges])
    boxes = list(words)
    for at, badge in enumerate(badges):
        spot, half = badge.spots[0], _half(badge)
        clear = not (np.abs(every[owner != at] - spot) < half + 1).all(axis=1).any()
        clear &= bool(sheet.in_sight(np.array([spot - half, spot + half])).all())
        if clear and not any((np.abs(centre - spot) < half + other).all() for centre, other in boxes):
            badge.centre = spot
            boxes.append((spot, half))
            sheet.room.take(spot, half)
        yield
    for badge in badges:
        if badge.centre is None:
            _set_aside(sheet, badge, every)
            yield
    for badge in badges[::-1]:
        if badge.centre is not None:
            mark, spot = badge.mark, QPointF(*badge.centre)
            symbols.badge(sheet.painter, spot, badge.number, mark.colour or sheet.ink, sheet.casing, mark.certain)
            sheet.drawn.badges.append((sheet.view.to_scene(badge.centre), badge.link))
            yield


def _half(badge: _Badge) -> Floats:
    return np.array([symbols.badge_half_width(badge.number), symbols.BADGE_RADIUS], dtype=float)


def _wanted(sheet: Sheet, placed: list[Placed]) -> list[_Badge]:
    """A badge for each knot of a closure's crossings, in order of number. A link's last mark gives the colour."""
    last: dict[int, tuple[Mark, Floats]] = {}
    for part in placed:
        shown = is_numbered(sheet, part.links) & sheet.in_sight(part.spots)
        last |= {
            link: (part.mark, spot) for link, spot in zip(part.links[shown].tolist(), part.spots[shown], strict=True)
        }
    knots: dict[int, list[_Badge]] = {}
    for link, number in zip(last, sheet.look.numbers_of(np.array(list(last), np.int64)).tolist(), strict=True):
        (mark, spot), known = last[link], knots.setdefault(number, [])
        if knot := next((badge for badge in known if np.hypot(*(badge.spots[0] - spot)) < _TOGETHER), None):
            knot.spots = np.vstack([knot.spots, spot])
            knot.mark = mark if mark.asked_for else knot.mark
        else:
            known.append(_Badge(number, link, mark, spot[None, :]))
    return [badge for number in sorted(knots) for badge in knots[number]]


def _set_aside(sheet: Sheet, badge: _Badge, every: Floats) -> None:
    """Move away from the closures nearby, and point back."""
    spot, half = badge.spots[0], _half(badge)
    away = spot - every[np.hypot(*(every - spot).T) < 90].mean(axis=0)
    heading = float(np.arctan2(away[1], away[0]))
    badge.centre = sheet.room.near(spot, half, _GAPS[:2], heading)
    if badge.centre is None:
        badge.centre = sheet.room.near(spot, half, _GAPS, heading, over=CROSSED)
    if badge.centre is not None:
        sheet.room.take(badge.centre, half)
        sheet.room.cover(np.linspace(spot, badge.centre, 12), 0, CROSSED)
        start = spot + (badge.centre - spot) * 2 / np.hypot(*(badge.centre - spot))
        for stroke in (Stroke(sheet.casing, 2.8, 0.3), Stroke(badge.mark.colour or sheet.ink, 1.4)):
            sheet.painter.setPen(symbols.pen_of(stroke))
            sheet.painter.drawLine(QLineF(*start, *badge.centre))
