"""The line around the exposed regions, which stands for closures that are too many to draw."""

from __future__ import annotations

from functools import partial

import numpy as np
from PySide6.QtCore import QPointF

from faircut.atlas.closure_list import MANY_CLOSURES
from faircut.text import counted
from faircut_app.map import shapes, symbols
from faircut_app.map.room import CROSSED
from faircut_app.map.sheet import Entry, Sheet, Steps
from faircut_app.map.styles import Stroke
from faircut_app.map.writer import TALLY, Writer

CORDON = "Cordon around the exposed"
_MOST_RINGS, _MOST_TALLIES, _LEAST_SHARE = 150, 8, 0.04


def _many(sheet: Sheet) -> bool:
    return len(sheet.look.closures or ()) > MANY_CLOSURES


def draw_cordon(sheet: Sheet) -> Steps:
    """It is also drawn where other colours hide who is exposed."""
    scene, exposed = sheet.scene, sheet.look.exposed
    if exposed is None or not (_many(sheet) or sheet.look.subtitle):
        return
    if len(scene.areas.owners):
        inside = np.append(exposed, True)
        ends = yield from shapes.segments_in_view(
            scene.edges, sheet.view, inside[scene.edges.owners] & ~inside[scene.across]
        )
        strokes = (Stroke(sheet.casing, 3.8, 0.8), Stroke("#5a1020", 1.9))
        yield from sheet.stroke(ends, strokes)
        sheet.room.cover(ends.mean(axis=1), 0, CROSSED)
        sheet.drawn.marks.append(Entry(CORDON, strokes))
        return
    yield
    spots = sheet.pixels_apart(scene.dots[exposed[scene.dot_owners]], 3)
    if len(spots) <= _MOST_RINGS:
        ring = partial(symbols.ring, radius=7, colour=sheet.ink)
        for x, y in spots.tolist():
            ring(sheet.painter, QPointF(x, y))
            yield
        sheet.drawn.marks.append(Entry(CORDON, sign=ring))


def draw_tallies(sheet: Sheet, writer: Writer) -> Steps:
    """Say how many links each cordoned area closes, beside its region with the most."""
    scene, look = sheet.scene, sheet.look
    if look.exposed is None or look.closures is None or not _many(sheet):
        return
    insides = look.closures.insides[look.closures.insides < len(look.fill)]
    area, own = scene.patches(look.exposed), np.bincount(insides, minlength=len(look.fill))
    totals, anchors = np.bincount(area, own).astype(int), sheet.view.to_pixels(scene.anchors[: len(look.fill)])
    yield
    for at in np.argsort(-totals, kind="stable")[:_MOST_TALLIES].tolist():
        regions = np.flatnonzero(area == at)
        # A count for the whole area would mislead beside a part of it.
        if totals[at] >= max(_LEAST_SHARE * len(insides), 2) and sheet.in_sight(anchors[regions]).mean() > 0.8:
            spot = anchors[regions[own[regions].argmax()]]
            writer.beside(f"{counted(totals[at], 'link')} closed", spot, TALLY, np.pi / 2, CROSSED, reach=5)
        yield
