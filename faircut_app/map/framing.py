"""Which part of the map tells a result: an overview, and close-ups where its closures crowd together."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from faircut.arrays import Floats, Ints
from faircut.atlas.closure_list import MANY_CLOSURES
from faircut_app.map.clearance import Clearance
from faircut_app.map.look import Look
from faircut_app.map.scene import Scene, padded
from faircut_app.map.view import View

# With many closures, the outlying ones that make up this share of the cost on each side may be left out.
_OUTLYING = 0.02
# Closures nearer one another than this many pixels are hard to tell apart; a close-up reaches `_KNOT` pixels.
_CROWDED, _KNOT = 16, 40
_CONTEXT, _LEAST_GAIN = 0.14, 1.3


@dataclass(frozen=True)
class CloseUp:
    """`numbers` are the closures in it."""

    view: View
    numbers: tuple[int, ...]


def result_bounds(scene: Scene, look: Look) -> Floats | None:
    """A box around the outbreak, the closures and the exposed, with some land about it. None means the whole map."""
    network, outbreak = look.atlas.network, np.flatnonzero(look.outbreak)
    if look.focus is None or not len(outbreak):
        return None
    links, regions = look.focus, outbreak
    ends = np.stack([network.tails[links], network.heads[links]], axis=1)
    points = np.where(scene.crossings[links, None, None], scene.places[links, None], scene.anchors[ends])
    if len(look.closures or links) > MANY_CLOSURES:
        points = _without_outliers(points.reshape(-1, 2), np.repeat(network.costs[links], 2))
    elif look.exposed is not None:
        regions = np.flatnonzero(look.exposed | look.outbreak)
    bounds = scene.bounds_of(regions, links[:0], points.reshape(-1, 2))
    return None if bounds is None else _with_context(scene, bounds)


def _without_outliers(points: Floats, costs: Floats) -> Floats:
    placed = np.isfinite(points).all(axis=1)
    points, weights = points[placed], costs[placed] + costs.mean() / 10 + 1e-300
    if not len(points):
        return points
    corners = np.zeros((2, 2))
    for axis in (0, 1):
        order = np.argsort(points[:, axis])
        shares = np.cumsum(weights[order]) / weights.sum()
        corners[:, axis] = points[order[np.searchsorted(shares, [_OUTLYING, 1 - _OUTLYING])], axis]
    return corners


def _with_context(scene: Scene, bounds: Floats) -> Floats:
    """Grow a box, but not past the map."""
    whole = scene.bounds
    least = min((whole[2:] - whole[:2]).max() / 12, 2 * scene.atlas.plane.region_size)
    grown = padded(bounds + _CONTEXT * (bounds[2:] - bounds[:2]).min() * np.array([-1, -1, 1, 1]), least)
    low, high = np.minimum(whole[:2], bounds[:2]), np.maximum(whole[2:], bounds[2:])
    return np.concatenate([np.maximum(grown[:2], low), np.minimum(grown[2:], high)])


def view_of(scene: Scene, bounds: Floats | None, width: int, height: int, clearance: Clearance | None = None) -> View:
    """Fit a box, or the whole map if that is hardly smaller."""
    whole = View.beside_legend(scene.bounds, width, height)
    view = whole if bounds is None else View.beside_legend(bounds, width, height)
    if bounds is None or view.scale <= _LEAST_GAIN * whole.scale:
        view, bounds = whole, scene.bounds
    return clearance.fit(view, bounds) if clearance else view


def result_view(scene: Scene, look: Look, width: int, height: int) -> View:
    return view_of(scene, result_bounds(scene, look), width, height, Clearance.of(scene, look))


def close_ups(scene: Scene, look: Look, width: int, height: int, most: int = 4) -> list[CloseUp]:
    """Views of the knots of closures that the overview cannot tell apart, the one with the lowest number first."""
    if look.closures is None:
        return []
    overview, found = result_view(scene, look, width, height), list[CloseUp]()
    links = look.closures.links[np.isfinite(scene.places[look.closures.links]).all(axis=1)]
    numbers, pixels = look.numbers_of(links), overview.to_pixels(scene.places[links])
    left = scene.link_lengths[links] * overview.scale < 2 * _KNOT
    for at in np.unique(numbers, return_index=True)[1][:MANY_CLOSURES].tolist():
        apart = np.hypot(*(pixels - pixels[at]).T)
        if len(found) < most and left[at] and (left & (apart < _CROWDED) & (numbers != numbers[at])).any():
            knot = _lowest(np.flatnonzero(left & (apart < _KNOT)), numbers)
            view = _around(scene, links[knot], overview)
            inside = ((view.to_pixels(scene.places[links]) - [width / 2, height / 2]) / [width, height]) ** 2 < 0.46**2
            shown = left & inside.all(axis=1)
            found.append(CloseUp(view, tuple(np.unique(numbers[shown]).tolist())))
            left &= ~shown
    return found


def _lowest(rows: Ints, numbers: Ints) -> Ints:
    return rows[np.isin(numbers[rows], np.unique(numbers[rows])[:15])]


def _around(scene: Scene, links: Ints, overview: View) -> View:
    boxes = scene.link_bounds[links]
    bounds = np.concatenate([boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)])
    return View.fitting(padded(bounds, _KNOT / overview.scale), overview.width, overview.height, 56)
