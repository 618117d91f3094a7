"""Which of a mark's links a view can show. Where they are too many to tell apart, the dearest stand for the rest."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from faircut.arrays import Ints, Mask
from faircut_app.map import shapes
from faircut_app.map.sheet import Sheet
from faircut_app.map.styles import Mark

# The most closures in view that are drawn boldly, and the most pixels of line that they may take.
_MOST_BOLD, _MOST_BOLD_INK = 90, 9000
# A sweep's lighter marks have no numbers, so more of them fit.
_MOST_LIGHT = 600
# The most that are drawn as fine lines, or else the most pixels of those.
_MOST_FINE, _MOST_FINE_INK = 150, 30_000
_DEAREST, _LEAST_PIXELS = 12, 14
_BEST, _SIGNS_APART = "the dearest", 30


@dataclass(frozen=True)
class Choice:
    """`which` says what the bold links are, unless they are all of those in view."""

    mark: Mark
    bold: Ints
    fine: Ints
    which: str = ""

    @property
    def whole(self) -> bool:
        return not self.which or bool(len(self.fine))


def choices(sheet: Sheet, marks: list[Mark]) -> Generator[None, None, list[Choice]]:
    """If one mark is held back then all but the smallest are, or the larger would seem to be the smaller."""
    chosen, dearest = [], max(_DEAREST // max(len(marks), 1), 4)
    for mark in marks:
        chosen.append(_choose(sheet, mark, dearest, hold_back=False))
        yield
    if not all(choice.whole for choice in chosen):
        for at, choice in enumerate(chosen):
            if choice.whole and not choice.mark.asked_for:
                chosen[at] = _choose(sheet, choice.mark, dearest, hold_back=True)
            yield
    if any(not choice.whole and (choice.which == _BEST or not len(choice.bold)) for choice in chosen):
        for at, choice in enumerate(chosen):
            mark = choice.mark
            if mark.weight >= 1 and not mark.asked_for and not sheet.look.numbers_of(mark.links).any():
                chosen[at] = _scattered(sheet, mark, dearest)
            yield
    return chosen


def _scattered(sheet: Sheet, mark: Mark, most: int) -> Choice:
    """The dearest in several places. No cordon stands for links with no numbers, so some show at any zoom."""
    scene, view, network = sheet.scene, sheet.view, sheet.look.atlas.network
    links = mark.links[view.sees(scene.link_bounds[mark.links])]
    if len(links) <= _DEAREST:
        return Choice(mark, links, links[:0])
    away = ~sheet.in_sight(view.to_pixels(scene.places[links]))
    links = links[np.lexsort([-network.costs[links], away])]
    apart = np.sort(shapes.distinct(view.to_pixels(np.nan_to_num(scene.places[links])), _SIGNS_APART))
    return Choice(mark, links[apart[:most]], links[:0], _BEST)


def _choose(sheet: Sheet, mark: Mark, dearest: int, hold_back: bool) -> Choice:
    scene, view = sheet.scene, sheet.view
    links = mark.links[view.sees(scene.link_bounds[mark.links])]
    lengths = np.minimum(scene.link_lengths[links] * view.scale, view.width)
    numbers, none = sheet.look.numbers_of(links), links[:0]
    # Links with no number stand alone, after the numbered and the dearest first.
    by_cost = np.argsort(np.argsort(-sheet.look.atlas.network.costs[links], kind="stable"))
    ranks = np.where(numbers > 0, numbers, len(scene.places) + 1 + by_cost)

    def size(among: Mask | slice) -> tuple[int, float]:
        first = np.unique(ranks[among], return_index=True)[1]
        return len(first), float(lengths[among][first].sum())

    count, ink = size(slice(None))
    most = _MOST_BOLD if mark.weight >= 1 or numbers.any() else _MOST_LIGHT
    if count <= _DEAREST or (count <= most and ink <= _MOST_BOLD_INK and not hold_back):
        return Choice(mark, links, none)
    near = sheet.in_sight(view.to_pixels(scene.link_bounds[links, :2]))
    near &= sheet.in_sight(view.to_pixels(scene.link_bounds[links, 2:]))
    top = near & np.isin(ranks, np.unique(ranks[near])[:dearest])
    if top.any() and not scene.crossings[links[top]].all() and np.median(lengths[top]) < _LEAST_PIXELS:
        top[:] = False
    best = _BEST if mark.weight >= 1 else "a few"
    if mark.asked_for or ((count <= _MOST_FINE or ink <= _MOST_FINE_INK) and not hold_back):
        top &= mark.weight >= 1
        return Choice(mark, links[top], links[~top], best)
    count, ink = size(near)
    if count <= _MOST_BOLD and ink <= _MOST_BOLD_INK:
        return Choice(mark, links[near], none, "" if near.all() else "both ends in view")
    return Choice(mark, links[top], none, best)
