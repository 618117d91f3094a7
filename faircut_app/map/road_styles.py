"""How each class of open link is drawn. Roads are solid and warm; borders never are."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import cycle
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from faircut.arrays import Ints
from faircut.atlas.atlas import Atlas, LinkLayer
from faircut.atlas.naming import class_title, road_classes
from faircut_app.map import colours
from faircut_app.map.styles import Stroke

OPEN = "Open link"


@dataclass(frozen=True)
class RoadStyle:
    label: str
    strokes: tuple[Stroke, ...]


@dataclass(frozen=True)
class RoadStyles:
    """Feature f of layer l has `styles[of_feature[l][f]]`. The slightest style comes first, and is drawn first."""

    styles: list[RoadStyle]
    of_feature: list[Ints]


_PATH = RoadStyle("Path", (Stroke("#2f8a55", 1, 0.8, (2, 2)),))
_WATER = RoadStyle("Ferry", (Stroke("#2a78b8", 1, 0.9, (5, 3)),))
_MINOR = RoadStyle("Minor road", (Stroke(colours.ROAD, 0.7, 0.5),))
_ROAD = RoadStyle("Road", (Stroke(colours.ROAD, 1, 0.75),))
_MAIN = RoadStyle("Main road", (Stroke("#9c5420", 1.6, 0.9),))
_RAIL = RoadStyle("Rail", (Stroke("#58616b", 2), Stroke(colours.CASING, 1, 1, (4, 4))))
_FAMILIES = {
    _PATH: "cycleway footway path track bridleway pedestrian steps trail",
    _WATER: "ferry river canal boat",
    _MINOR: "residential service unclassified tertiary living_street minor local street",
    _ROAD: "road secondary",
    _MAIN: "motorway trunk primary major highway freeway expressway interstate main",
    _RAIL: "rail railway railroad train subway metro tram light_rail narrow_gauge",
}
_FAMILY_OF = {word: style for style, words in _FAMILIES.items() for word in words.split()}
_SPARE_COLOURS = ("#1f7a8c", "#b03a78", "#6b7a1e", "#3d55b0", "#b5651d")
_MOST_OWN_CLASSES = 5
# Other classes are drawn between minor roads and roads.
_UNFAMILIAR_RANK = 2.5

_known: WeakKeyDictionary[Atlas, RoadStyles] = WeakKeyDictionary()


def road_styles(atlas: Atlas) -> RoadStyles:
    if atlas not in _known:
        _known[atlas] = _styles_of(atlas)
    return _known[atlas]


def _family(name: str) -> RoadStyle | None:
    return _FAMILY_OF.get(name.casefold().removesuffix("_link"))


def _styles_of(atlas: Atlas) -> RoadStyles:
    """A familiar class looks as on any map, and keeps its own name unless others share its look."""
    classes = [pd.factorize(road_classes(layer), sort=True) for layer in atlas.layers]
    members = defaultdict(set)
    for name in (name for _, names in classes for name in names):
        members[_family(name)].add(class_title(name))
    pens = _Pens(brown_is_taken=any(family in members for family in (_MINOR, _ROAD, _MAIN)))
    chosen = [
        _layer_styles(layer, list(names), pens, alone=len(atlas.layers) == 1)
        for layer, (_, names) in zip(atlas.layers, classes, strict=True)
    ]
    used = list(dict.fromkeys(style for styles in chosen for style in styles))
    used.sort(key=lambda style: list(_FAMILIES).index(style) if style in _FAMILIES else _UNFAMILIAR_RANK)
    return RoadStyles(
        [replace(style, label=min(members[style])) if len(members[style]) == 1 else style for style in used],
        [
            np.array([used.index(style) for style in styles], np.int64)[codes]
            for styles, (codes, _) in zip(chosen, classes, strict=True)
        ],
    )


class _Pens:
    """Gives out the usual look of a road, and of a route, once each; then other colours."""

    def __init__(self, brown_is_taken: bool) -> None:
        self._colours = cycle(_SPARE_COLOURS)
        self._road = None if brown_is_taken else _ROAD.strokes
        self._route: tuple[Stroke, ...] | None = (Stroke(colours.STRAIGHT, 1, 0.4),)

    def spare(self) -> tuple[Stroke, ...]:
        return (Stroke(next(self._colours), 1, 0.8),)

    def usual(self, layer: LinkLayer) -> tuple[Stroke, ...]:
        strokes = None
        if layer.kind == "surface":
            strokes, self._road = self._road, None
        elif layer.kind != "borders":
            strokes, self._route = self._route, None
        return strokes or self.spare()


def _layer_styles(layer: LinkLayer, names: list[str], pens: _Pens, alone: bool) -> list[RoadStyle]:
    """A style for each class. A few unfamiliar classes get a colour each, and the rest share the layer's own."""
    styles = {name: family for name in names if (family := _family(name))}
    unfamiliar = [name for name in names if name and name not in styles]
    if len(unfamiliar) <= _MOST_OWN_CLASSES:
        styles |= {name: RoadStyle(class_title(name), pens.spare()) for name in unfamiliar}
    if rest := [name for name in names if name not in styles]:
        label = ("Other link" if styles else OPEN) if alone else class_title(layer.name)
        styles |= dict.fromkeys(rest, RoadStyle(label, pens.usual(layer)))
    return [styles[name] for name in names]
