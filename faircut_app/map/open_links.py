"""The links that nothing is said about: drawn by class, and kept in the background."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import replace
from functools import partial

import numpy as np

from faircut.arrays import Mask
from faircut.atlas.naming import class_title
from faircut_app.map import colours, shapes, symbols
from faircut_app.map.look import Look
from faircut_app.map.road_styles import OPEN, road_styles
from faircut_app.map.sheet import Entry, Sheet, Steps
from faircut_app.map.styles import Stroke

# Where lines lie this thick, drawing each at full strength would hide the map.
THICKET = 0.5
_MOST_BORDER_DOTS, _FEW_SEGMENTS, _MOST_STYLED_SEGMENTS = 600, 6000, 20_000
# Straight links may cover this share of the picture, and are thinned only if they are this many pixels long.
_MOST_INK, _LONG = 0.05, 12


def drawn_layers(look: Look) -> list[int]:
    return [at for at, layer in enumerate(look.atlas.layers) if layer.on]


def draw_open_links(sheet: Sheet) -> Steps:
    layers, styles = sheet.look.atlas.layers, road_styles(sheet.look.atlas)
    wanted: dict[int, Mask] = {}
    thinned = set()
    for at in drawn_layers(sheet.look):
        if layers[at].kind == "borders":
            _border_dots(sheet, at)
            continue
        wanted[at] = _open_features(sheet, at)
        if layers[at].kind != "surface" and (yield from _thin(sheet, at, wanted[at])):
            thinned.add(at)
    entries = []
    for which, style in enumerate(styles.styles):
        users = {at: styles.of_feature[at] == which for at in wanted if (styles.of_feature[at] == which).any()}
        pieces = []
        for at, features in users.items():
            lines = sheet.scene.lines[at]
            pieces.append(
                (yield from shapes.segments_in_view(lines, sheet.view, (features & wanted[at])[lines.owners]))
            )
        if any(map(len, pieces)) or (pieces and not thinned & set(users)):
            strokes = yield from _lines(sheet, np.concatenate(pieces), style.strokes)
            entries.append(Entry(f"{style.label} (the dearest)" if thinned & set(users) else style.label, strokes))
    sheet.drawn.ground += entries[::-1]
    sheet.drawn.thinned_open = bool(thinned)


def _lines(sheet: Sheet, ends: np.ndarray, strokes: tuple[Stroke, ...]) -> Generator[None, None, tuple[Stroke, ...]]:
    """Draw as richly as the number of lines allows, and return the strokes that were used."""
    first, depth = strokes[0], shapes.overdraw(ends, sheet.view)
    if first.colour == colours.STRAIGHT and sheet.ink != colours.INK:
        strokes = (first := Stroke(sheet.ink, 1, 0.25),)
    if depth >= THICKET:
        most = 0.22 if first.opacity < 0.5 else 0.45
        yield from sheet.veil(ends, first.colour, depth, most)
        return (Stroke(first.colour, 1, most),)
    if len(ends) > _MOST_STYLED_SEGMENTS:
        strokes = (Stroke(first.colour, min(first.width, 1), first.opacity * 0.8),)
    elif len(ends) < _FEW_SEGMENTS and first.colour == colours.ROAD:
        strokes = (replace(first, width=1.25 * first.width),)
    yield from sheet.stroke(ends, strokes)
    return strokes


def _open_features(sheet: Sheet, at: int) -> Mask:
    """A road runs on past its closure, but a closed route is never drawn as an open one."""
    scene, layer = sheet.scene, sheet.look.atlas.layers[at]
    features = np.ones(len(layer.costs), dtype=bool)
    if layer.kind != "surface":
        for mark in sheet.look.marks:
            if mark.crossed:
                features[scene.link_features[mark.links[scene.link_layers[mark.links] == at]]] = False
    return features


def _thin(sheet: Sheet, at: int, features: Mask) -> Generator[None, None, bool]:
    """Leave only the dearest of a mass of long links, and say whether any went. Those passing over go first."""
    scene, view, network = sheet.scene, sheet.view, sheet.look.atlas.network
    links = np.flatnonzero(scene.link_layers == at)
    lines, costs = scene.lines[at], network.costs[links]
    seen = np.zeros(len(features), dtype=bool)
    seen[lines.owners[view.sees(lines.bounds)]] = True
    yield
    links = links[(seen & features)[scene.link_features[links]]]
    lengths = np.minimum(scene.link_lengths[links] * view.scale, view.width)
    most = _MOST_INK * view.width * view.height
    if lengths.sum() <= most or lengths.mean() < _LONG or costs.min() == costs.max():
        return False
    at_hand = view.sees(scene.anchors)
    order = np.argsort(-network.costs[links] * (at_hand[network.tails[links]] & at_hand[network.heads[links]]))
    yield
    # Short links count as longer than they are, or a wide view would be all specks. A result needs none of those.
    kept = order[np.cumsum(np.maximum(lengths[order], 4 * _LONG)) <= most]
    look = sheet.look
    # Where marked links have no numbers, as in a comparison, these would pass for them.
    if look.title and len(kept) and (look.closures is None or np.median(lengths[kept]) < _LONG):
        kept = kept[:0]
    features[:] = False
    features[scene.link_features[links[kept]]] = True
    return True


def _border_dots(sheet: Sheet, at: int) -> None:
    places = sheet.scene.places[sheet.scene.link_layers == at]
    places = places[sheet.view.sees(places)]
    if len(places) <= _MOST_BORDER_DOTS:
        sheet.painter.setPen(shapes.pen(colours.ROAD, 3, 0.6))
        sheet.painter.drawPoints(shapes.polygon_of(sheet.view.to_pixels(places)))
        label = OPEN if len(sheet.look.atlas.layers) == 1 else class_title(sheet.look.atlas.layers[at].name)
        sign = partial(symbols.dot, colour=colours.ROAD, casing=colours.CASING, radius=2.2)
        sheet.drawn.ground.append(Entry(label, sign=sign))
