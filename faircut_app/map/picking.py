"""What lies under the pointer."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from faircut.arrays import Floats, Ints
from faircut_app.map.look import Look
from faircut_app.map.open_links import drawn_layers
from faircut_app.map.scene import Scene, Segments
from faircut_app.map.sheet import Drawn
from faircut_app.map.symbols import BADGE_RADIUS
from faircut_app.map.view import View

_REACH, _LINE_REACH, _ALONG_ROAD = 7, 4, 30
# With more links than this in view, a click that touches one was more likely meant for the region under it.
_CROWD = 1500


@dataclass(frozen=True)
class Hit:
    """A region's position or a link's number; neither over open water."""

    region: int | None = None
    link: int | None = None


def regions_touching(scene: Scene, shape: shapely.Geometry, distance: float = 0.0) -> Ints:
    return np.unique(
        scene.owners[
            scene.tree.query(shape, "dwithin", distance) if distance else scene.tree.query(shape, "intersects")
        ]
    )


def region_at(scene: Scene, view: View, pixel: Floats) -> int | None:
    """A point region in reach, or else the smallest polygon there."""
    spot = shapely.Point(view.to_scene(pixel))
    near = scene.tree.query(spot, "dwithin", _REACH / view.scale)
    parts = scene.parts[near]
    areas, distances = shapely.area(parts), shapely.distance(parts, spot)
    fitting = np.flatnonzero((areas == 0) | (distances == 0))
    return int(scene.owners[near[min(fitting, key=lambda at: (areas[at], distances[at]))]]) if len(fitting) else None


def hit_at(scene: Scene, look: Look, drawn: Drawn, view: View, pixel: Floats, *, any_link: bool = False) -> Hit:
    """Numbers and points come first, then marked links, then open links if they can be told apart, then polygons.

    A link that is not drawn at this zoom is not hit.
    """
    for place, link in drawn.badges:
        if np.hypot(*(view.to_pixels(place) - pixel)) <= BADGE_RADIUS:
            return Hit(link=link)
    region = region_at(scene, view, pixel)
    if region is not None and region in scene.dot_owners:
        return Hit(region=region)
    marked, undrawn = np.zeros((2, len(scene.places)), dtype=bool)
    for links in drawn.links:
        marked[links] = True
    for mark in look.marks:
        undrawn[mark.links] = drawn.thinned_marks
    shown = np.isin(scene.link_layers, drawn_layers(look)) & ~undrawn
    few = view.sees(scene.places).sum() <= _CROWD and not drawn.thinned_open
    distances = _link_distances(scene, view, pixel)
    for among in (marked, shown & (any_link or few)):
        if len(links := np.flatnonzero(among & (distances <= _REACH))):
            return Hit(link=int(links[distances[links].argmin()]))
    return Hit(region=region)


def _link_distances(scene: Scene, view: View, pixel: Floats) -> Floats:
    """Pixels to each link that is near; more than the reach for the rest."""
    spot = view.to_scene(pixel)
    to_place = np.nan_to_num(np.hypot(*(scene.places - spot).T) * view.scale, nan=np.inf)
    distances = to_place.copy()
    for at, (layer, lines) in enumerate(zip(scene.atlas.layers, scene.lines, strict=True)):
        to_feature = np.full(len(layer.costs), np.inf)
        near, apart = _near_segments(lines, spot, _LINE_REACH / view.scale)
        np.minimum.at(to_feature, lines.owners[near], apart * view.scale + _REACH - _LINE_REACH)
        # A road is many links; each is only the stretch about its crossing.
        mine = (scene.link_layers == at) & (~scene.crossings | (to_place < _ALONG_ROAD))
        distances[mine] = np.minimum(distances[mine], to_feature[scene.link_features[mine]] + to_place[mine] * 1e-6)
    return distances


def _near_segments(lines: Segments, spot: Floats, reach: float) -> tuple[Ints, Floats]:
    near = np.flatnonzero(((lines.bounds[:, :2] <= spot + reach) & (lines.bounds[:, 2:] >= spot - reach)).all(axis=1))
    start, along = lines.ends[near, 0], lines.ends[near, 1] - lines.ends[near, 0]
    share = np.clip(((spot - start) * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-300), 0, 1)
    return near, np.hypot(*(start + share[:, None] * along - spot).T)
