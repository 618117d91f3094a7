"""How each class of open link is drawn. Roads are solid and warm; borders never are."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import cycle
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from faircut.arrays import Ints
from faircut.atlas.atlas import Atlas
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

_known: WeakKeyDictionary[Atlas, RoadStyles] = WeakKeyDictionary()


def road_styles(atlas: Atlas) -> RoadStyles:
    if atlas not in _known:
        _known[atlas] = _styles_of(atlas)
    return _known[atlas]


def _styles_of(atlas: Atlas) -> RoadStyles:
    """Familiar classes look as on any map. A few others get colours, and so do layers that have no classes."""
    spare, names, chosen = cycle(_SPARE_COLOURS), dict[RoadStyle, set[str]](), []
    plain = {True: _ROAD.strokes, False: (Stroke(colours.STRAIGHT, 1, 0.4),)}
    for layer in atlas.layers:
        codes, classes = pd.factorize(road_classes(layer), sort=True)
        families = [_FAMILY_OF.get(name.casefold().removesuffix("_link")) for name in classes]
        few = sum(family is None for family in families) <= _MOST_OWN_CLASSES
        own, styles = None, []
        for name, family in zip(classes, families, strict=True):
            if family:
                plain.pop(True, None)
                names.setdefault(family, set()).add(class_title(name))
            elif name and few:
                family = RoadStyle(class_title(name), (Stroke(next(spare), 1, 0.8),))
            elif own is None:
                label = layer.name if len(atlas.layers) > 1 else "Other link" if any(families) or few else OPEN
                usual = None if any(families) else plain.pop(layer.kind == "surface", None)
                own = RoadStyle(
                    OPEN if len(atlas.layers) == len(classes) == 1 else label, usual or (Stroke(next(spare), 1, 0.8),)
                )
            styles.append(family or own)
        chosen.append((codes, styles))
    used = list(dict.fromkeys(style for _, styles in chosen for style in styles if style))
    used.sort(key=lambda style: list(_FAMILIES).index(style) if style in _FAMILIES else 2.5)
    return RoadStyles(
        [RoadStyle(min(names[style]), style.strokes) if len(names.get(style, ())) == 1 else style for style in used],
        [np.array([used.index(style) for style in styles if style], np.int64)[codes] for codes, styles in chosen],
    )
