"""Travellers a day for a simulation, by the planner's rule for each layer. The cost of closing plays no part."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from faircut.arrays import Floats
from faircut.atlas.atlas import Atlas, LinkLayer
from faircut.errors import InputError
from faircut.linking.ids import id_texts
from faircut.linking.traffic import link_traffic
from faircut.spread.setup import TrafficRule
from faircut.text import amount, listed


def traffic_by_rules(atlas: Atlas, rules: Mapping[str, TrafficRule], people: Floats) -> tuple[Floats, bool]:
    """Return each link's travellers a day, and whether any of them is an estimate."""
    peopled = replace(atlas.network, attributes=pd.DataFrame({"people": people}))
    given = link_traffic(replace(atlas, network=peopled), "people")
    travellers, estimated = given.travellers.copy(), given.estimated.copy()
    for at, layer in enumerate(atlas.layers):
        if rule := rules.get(layer.name):
            mine = (atlas.links["layer"] == at).to_numpy()
            features = atlas.links["feature"].to_numpy(np.int64)[mine]
            travellers[mine] = rule.each if rule.by is None else _by_class(layer, rule, features)
            estimated[mine] = False
    return travellers, bool(estimated.any())


def traffic_sources(atlas: Atlas, rules: Mapping[str, TrafficRule]) -> tuple[str, ...]:
    """A sentence for each layer that has links."""
    layers = layers_in_use(atlas)
    return tuple(f"Traffic on {layer.name}: {_source(layer, rules.get(layer.name))}." for layer in layers)


def layers_in_use(atlas: Atlas) -> list[LinkLayer]:
    return [atlas.layers[at] for at in sorted(atlas.links["layer"].unique())]


def layer_columns(layer: LinkLayer) -> list[str]:
    return [str(name) for name in layer.features.columns if name != layer.features.geometry.name]


def classes_in_use(atlas: Atlas, name: str, column: str) -> dict[str, int]:
    """The classes of a layer's links, each with its number of links, the commonest first. A blank is ""."""
    at, layer = next((at, layer) for at, layer in enumerate(atlas.layers) if layer.name == name)
    features = atlas.links.loc[atlas.links["layer"] == at, "feature"].to_numpy(np.int64)
    return dict(Counter(_classes(layer, column, features)).most_common())


def _classes(layer: LinkLayer, column: str, features: np.ndarray) -> list[str]:
    if column not in layer_columns(layer):
        raise InputError(f"{layer.name} has no column {column!r}. Its columns are {listed(layer_columns(layer), 30)}.")
    return id_texts(layer.features[column].iloc[features])


def _by_class(layer: LinkLayer, rule: TrafficRule, features: np.ndarray) -> list[float]:
    classes = _classes(layer, str(rule.by), features)
    if missing := [name for name in dict.fromkeys(classes) if name not in rule.figures]:
        raise InputError(
            f"{layer.name} has no traffic for {rule.by} {listed(repr(name) if name else 'blank' for name in missing)}. "
            "Give each class its travellers a day (--traffic-for)."
        )
    return [rule.figures[name] for name in classes]


def _source(layer: LinkLayer, rule: TrafficRule | None) -> str:
    if rule and rule.each is not None:
        return f"{amount(rule.each)} travellers a day each way on every link"
    if rule:
        figures = listed((f"{name or 'blank'} {amount(figure)}" for name, figure in rule.figures.items()), 12)
        return f"travellers a day each way by {rule.by} ({figures})"
    if column := layer.source.traffic_column:
        times = "" if layer.source.traffic_factor == 1 else f" times {layer.source.traffic_factor:g}"
        return f"travellers a day each way from its column {column}{times}"
    return "estimated"
