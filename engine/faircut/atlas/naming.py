"""What to call regions and roads, so that someone can find them. Names never change a result."""

from __future__ import annotations

from collections.abc import Iterable
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from faircut.atlas.atlas import Atlas, LinkLayer
from faircut.model.namesakes import columns_called, region_names, tidy_texts

# Whole column names, the most telling first.
_ROAD_COLUMNS = (
    *("ref", "route_short_name", "route_long_name", "route_name", "road_name", "roadname", "line_name"),
    *("name", "fullname", "full_name", "line", "route", "road", "street", "nom", "nombre", "nome", "name_en"),
)
_CLASS_COLUMNS = (
    *("highway", "fclass", "road_class", "road_type", "roadtype", "railway", "waterway"),
    *("class", "mode", "type", "category", "kind"),
)

_road_names: WeakKeyDictionary[LinkLayer, np.ndarray] = WeakKeyDictionary()
_road_classes: WeakKeyDictionary[LinkLayer, np.ndarray] = WeakKeyDictionary()


def road_names(layer: LinkLayer) -> np.ndarray:
    """Each feature's number or name, such as "M32" or "Bakerloo"; blank where it has none."""
    if layer not in _road_names:
        _road_names[layer] = _first_filled(layer.features, _ROAD_COLUMNS)
    return _road_names[layer]


def road_classes(layer: LinkLayer) -> np.ndarray:
    """Each feature's class, such as "cycleway" or "rail"; blank where it has none."""
    if layer not in _road_classes:
        priced_by = layer.source.cost_by
        _road_classes[layer] = _first_filled(layer.features, [priced_by] if priced_by else _CLASS_COLUMNS)
    return _road_classes[layer]


def feature_names(features: pd.DataFrame, column: str | None) -> np.ndarray:
    """Each feature's text in a column or, if none is given, its name."""
    return _first_filled(features, [column] if column else ("name", "name_en", "nom", "nombre", "nome", "label"))


def class_title(name: str) -> str:
    """Write a class as a word: "living_street" is "Living street"."""
    return name[:1].upper() + name[1:].replace("_", " ")


def roads_of(atlas: Atlas, links: np.ndarray) -> np.ndarray:
    """What each link runs along: its road's name, or else its class, or else its layer if the map has several."""
    roads = np.full(len(links), "", dtype=object)
    layers, features = (atlas.links[column].to_numpy(np.int64)[links] for column in ("layer", "feature"))
    for at, layer in enumerate(atlas.layers):
        if (mine := layers == at).any():
            fallback = class_title(layer.name) if sum(other.on for other in atlas.layers) > 1 else ""
            pairs = zip(road_names(layer)[features[mine]], road_classes(layer)[features[mine]], strict=True)
            roads[mine] = [name or class_title(kind) or fallback for name, kind in pairs]
    return roads


def link_title(atlas: Atlas, link: int) -> str:
    """Name a link by its road and its two regions."""
    network, names = atlas.network, region_names(atlas.network)
    return titled(roads_of(atlas, np.array([link]))[0], names[network.tails[link]], names[network.heads[link]])


def titled(road: str, one: str, other: str) -> str:
    return f"{road}: {one} – {other}" if road else f"{one} – {other}"


def _first_filled(table: pd.DataFrame, wanted: Iterable[str]) -> np.ndarray:
    filled = np.full(len(table), "", dtype=object)
    for cells in columns_called(table, wanted):
        filled = np.where(filled == "", tidy_texts(cells), filled)
    return filled
