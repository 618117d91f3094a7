"""Links that stand out."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF

from faircut.arrays import Floats, Ints, Mask, chunks
from faircut_app.map import colours, shapes, symbols
from faircut_app.map.look import NUMBERS
from faircut_app.map.room import CROSSED, TAKEN
from faircut_app.map.sheet import Entry, Sheet, Sign, Steps
from faircut_app.map.styles import Mark, Stroke
from faircut_app.map.thinning import Choice, choices

_LINK_BATCH = 60


@dataclass(frozen=True)
class Placed:
    """A mark's boldly drawn links, and the pixel at which each has its sign."""

    mark: Mark
    links: Ints
    spots: Floats


def _selection_marks(sheet: Sheet) -> list[Mark]:
    """A selected region brings out its own closures, however many there are elsewhere."""
    look, network = sheet.look, sheet.look.atlas.network
    links = look.selected_links

    def theirs(among: Ints) -> Ints:
        return among[np.isin(network.tails[among], look.selected) | np.isin(network.heads[among], look.selected)]

    if sheet.drawn.thinned_marks and not len(links):
        if look.closures is None:
            marks = [
                replace(mark, links=theirs(mark.links), label=f"Selected: {mark.label}", asked_for=True)
                for mark in look.marks
            ]
        else:
            marks = [Mark(theirs(look.closures.links), "Selected closure", colours.SELECTED, True, asked_for=True)]
        return [mark for mark in marks if len(mark.links)]
    return [Mark(links, "Selected link", colours.SELECTED, weight=1.4, asked_for=True)] if len(links) else []


def draw_marks(sheet: Sheet) -> Generator[None, None, list[Placed]]:
    placed = []
    for choice in (yield from choices(sheet, sheet.look.marks)):
        placed.append((yield from _draw(sheet, choice)))
    for choice in (yield from choices(sheet, _selection_marks(sheet))):
        placed.append((yield from _draw(sheet, choice)))
    return placed


def _draw(sheet: Sheet, choice: Choice) -> Generator[None, None, Placed]:
    mark, bold, fine, which = choice.mark, choice.bold, choice.fine, choice.which
    colour = mark.colour or sheet.ink
    if len(fine):
        ends = (yield from _lines(sheet, fine))[0]
        stroke = Stroke(colour, 1, 0.3 + 0.4 * min(mark.weight, 1), (4, 3) if mark.dashed else ())
        if (depth := shapes.overdraw(ends, sheet.view)) > 2:
            yield from sheet.veil(ends, colour, depth, stroke.opacity)
        else:
            stroke = stroke if depth > 0.2 else replace(stroke, width=1 + mark.weight, opacity=stroke.opacity + 0.25)
            yield from sheet.stroke(ends, [stroke])
        sheet.drawn.marks.append(Entry(mark.label, (stroke,)))
    ends, owners = yield from _lines(sheet, bold)
    strokes = _strokes(sheet, mark, slim=not sheet.scene.crossings[bold].all() and len(bold) > 8)
    yield from sheet.stroke(ends, strokes)
    if len(bold) or not which:
        label = f"{mark.label} ({which})" if which else mark.label
        sheet.drawn.marks.append(Entry(label, strokes, _legend_sign(sheet, mark)))
    elif not choice.whole and (sheet.look.exposed is None or len(sheet.look.marks) > 1):
        sheet.drawn.marks.append(Entry(f"{mark.label} (too many to draw)"))
    sheet.drawn.links += [bold, fine]
    sheet.drawn.thinned_marks |= not choice.whole
    return Placed(mark, bold, _keep_clear(sheet, bold, ends, owners))


def _lines(sheet: Sheet, links: Ints) -> Generator[None, None, tuple[Floats, Ints]]:
    """The links' segments in pixels, and the position in `links` that each belongs to."""
    ends, owners = [np.zeros((0, 2, 2))], [np.zeros(0, np.int64)]
    for rows in chunks(len(links), _LINK_BATCH):
        segments = sheet.scene.link_segments(links[rows])
        seen = sheet.view.sees(segments.bounds)
        ends.append(sheet.view.to_pixels(segments.ends[seen]))
        owners.append(segments.owners[seen] + rows.start)
        yield
    return np.concatenate(ends), np.concatenate(owners)


def _strokes(sheet: Sheet, mark: Mark, slim: bool) -> tuple[Stroke, ...]:
    width = 1.2 + (1.0 if slim else 2.2) * mark.weight
    line = Stroke(mark.colour or sheet.ink, width, min(0.45 + 0.7 * mark.weight, 1), (5, 3) if mark.dashed else ())
    return (Stroke(sheet.casing, width + 2, 0.85), line) if mark.weight > 0.3 else (line,)


def _keep_clear(sheet: Sheet, links: Ints, ends: Floats, owners: Ints) -> Floats:
    """Keep words off the lines, and return each link's spot: its crossing, or the middle of what shows of it."""
    points, segment = shapes.points_along(ends, sheet.view, 4)
    whose, crossings = owners[segment], sheet.scene.crossings[links]
    sheet.room.cover(points, 2, CROSSED)
    spots, visible = sheet.view.to_pixels(sheet.scene.places[links]), sheet.in_sight(points)
    for at in np.flatnonzero(~crossings).tolist():
        if len(along := np.flatnonzero(visible & (whose == at))):
            spots[at] = points[along[len(along) // 2]]
    return spots


def is_numbered(sheet: Sheet, links: Ints) -> Mask:
    return (sheet.look.numbers_of(links) > 0) & (NUMBERS not in sheet.look.hidden)


def _sign(sheet: Sheet, mark: Mark, radius: float) -> Sign | None:
    """A no-entry sign for a closure, or a dot that grows with the chance of one."""
    colour = mark.colour or sheet.ink
    if mark.crossed:
        return partial(symbols.no_entry, colour=colour, casing=sheet.casing, radius=radius)
    if 0.3 < mark.weight < 1 or mark.dashed:
        return partial(symbols.dot, colour=colour, casing=sheet.casing, radius=min(1.4 + 3 * mark.weight, radius))
    return None


def _legend_sign(sheet: Sheet, mark: Mark) -> Sign | None:
    if is_numbered(sheet, mark.links).all():
        colour = mark.colour or sheet.ink
        return partial(symbols.badge, number=1, colour=colour, casing=sheet.casing, solid=mark.certain)
    return _sign(sheet, mark, 6)


def draw_signs(sheet: Sheet, placed: list[Placed]) -> Steps:
    """Numbered closures get only a dot here: their badges follow, once the outbreak has its name."""
    radius = 6 if sum(len(part.links) for part in placed) < 60 else 4
    for part in placed:
        mark, numbered = part.mark, is_numbered(sheet, part.links)
        small = partial(symbols.dot, colour=mark.colour or sheet.ink, casing=sheet.casing, radius=3)
        for among, sign, size in (
            (numbered, small if mark.crossed else _sign(sheet, mark, 4), 3),
            (~numbered, _sign(sheet, mark, radius), radius),
        ):
            spots = part.spots[among & np.isfinite(part.spots).all(axis=1)]
            sheet.room.cover(spots, size, TAKEN)
            for x, y in spots.tolist() if sign else ():
                assert sign is not None
                sign(sheet.painter, QPointF(x, y))
                yield
