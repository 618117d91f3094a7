"""What tells a link apart once its number has changed, as it does when layers or regions come and go."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from faircut.arrays import Floats, Ints
from faircut.atlas.atlas import Atlas
from faircut.model import Network

_WHERE = ["layer", "one", "other", "x", "y"]


@dataclass(frozen=True, eq=False)
class LinkOrigins:
    """Link i comes from row `rows[i]` of the layer `layer_names[layers[i]]`, and is closed at `places[i]`."""

    layer_names: tuple[str, ...]
    layers: Ints
    rows: Ints
    places: Floats

    @classmethod
    def of(cls, atlas: Atlas) -> LinkOrigins:
        layers, rows = (atlas.links[name].to_numpy(np.int64, copy=True) for name in ("layer", "feature"))
        for at, layer in enumerate(atlas.layers):
            rows[layers == at] = layer.features.index.to_numpy(np.int64)[rows[layers == at]]
        names = tuple(layer.name for layer in atlas.layers)
        return cls(names, layers, rows, atlas.links[["x", "y"]].to_numpy(float))


def matching_links(old: Network, old_origins: LinkOrigins, new: Network, new_origins: LinkOrigins) -> Ints:
    """The number in `new` of each link of `old`, or -1 for one that has gone."""
    if old.same_links(new) and old_origins.layer_names == new_origins.layer_names:
        return np.arange(old.link_count)
    before, after = _table(old, old_origins), _table(new, new_origins)
    numbers = np.full(old.link_count, -1)
    # A file that was read again may have its rows in another order, so the row is needed only to tell twins apart.
    alone = [table[~table.duplicated(_WHERE, keep=False)] for table in (before, after)]
    for pairs in (before.merge(after, on=[*_WHERE, "row", "turn"]), alone[0].merge(alone[1], on=_WHERE)):
        numbers[pairs["link_x"].to_numpy()] = pairs["link_y"].to_numpy()
    return numbers


def _table(network: Network, origins: LinkOrigins) -> pd.DataFrame:
    # Junctions are numbered afresh with every change, so only regions' ids count.
    ids = np.array([*network.region_ids, *[""] * network.transit_count], dtype=object)
    tails, heads, places = ids[network.tails], ids[network.heads], np.nan_to_num(origins.places).round(7)
    table = pd.DataFrame(
        {
            "layer": pd.Series(np.array(origins.layer_names, dtype=object)[origins.layers], dtype=object),
            "one": pd.Series(np.minimum(tails, heads), dtype=object),
            "other": pd.Series(np.maximum(tails, heads), dtype=object),
            "x": places[:, 0],
            "y": places[:, 1],
            "row": origins.rows,
        }
    )
    return table.assign(turn=table.groupby([*_WHERE, "row"], sort=False).cumcount(), link=np.arange(len(table)))
