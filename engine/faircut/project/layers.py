"""Write a map as GeoPackage layers."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from faircut.arrays import only_where
from faircut.atlas.atlas import Atlas
from faircut.exporting.formats import write_layer
from faircut.project.columns import Json, storable, stored

_STORED_APART = ("network", "shapes", "links", "layers", "findings", "backdrop")
# JSON holds the other fields of `Atlas` as they are. A file that lacks one gets its default.
PLAIN_FIELDS = tuple(field.name for field in fields(Atlas) if field.name not in _STORED_APART)
# What a finding is about if it holds only until the next save.
UNSAVED_EDITS = "edits outside FairCut"
_CHUNK = 2000


def write_atlas(atlas: Atlas, path: Path) -> Json:
    """Write the map's layers, and return the description that `read_atlas` needs."""
    network, size, crs = atlas.network, atlas.network.region_count, atlas.shapes.crs
    shapes, ids = np.asarray(atlas.shapes.array), _texts(network.ids)

    def write(layer: str, own: Json, geometry: np.ndarray, attributes: pd.DataFrame | None = None) -> list[Json]:
        cells, columns = stored(pd.DataFrame() if attributes is None else attributes, list(own))
        table = gpd.GeoDataFrame(own | cells, geometry=gpd.array.from_shapely(geometry, crs))
        kinds = set(table.geom_type.dropna())
        options = {"geometry_type": kinds.pop() if len(kinds) == 1 else "Unknown", "promote_to_multi": False}
        # GDAL holds the GIL while it writes, so short appends keep a window that saves in a thread responsive.
        for start in range(0, max(len(table), 1), _CHUNK):
            write_layer(table.iloc[start : start + _CHUNK], path, layer, "GPKG", start, **options)
        return columns

    names = _texts(network.names[:size])
    columns = write("regions", {"region_id": ids[:size], "region_name": names}, shapes[:size], network.attributes)
    write("junctions", {"junction_id": ids[size:]}, shapes[size:])
    write("backdrop", {"part": np.arange(len(atlas.backdrop))}, np.array(atlas.backdrop, dtype=object))
    places = atlas.links[["x", "y"]].to_numpy(dtype=float)
    links = {"link": np.arange(network.link_count), "from": ids[network.tails], "to": ids[network.heads]}
    links |= {"cost": network.costs, **{name: atlas.links[name].to_numpy(np.int64) for name in ("layer", "feature")}}
    write("links", links, only_where(np.isfinite(places).all(axis=1), shapely.points(places)))
    layers = []
    for at, layer in enumerate(atlas.layers):
        features = layer.features
        own = {"source_row": features.index.to_numpy(np.int64), "source_cost": layer.costs}
        own["source_feature"] = np.arange(len(features))
        attributes = pd.DataFrame(features.drop(columns=features.geometry.name))
        described = write(f"layer_{at}", own, np.asarray(features.geometry.array), attributes)
        layers.append({"name": layer.name, "kind": layer.kind, "snap_km": layer.snap_km, "columns": described})
    return {
        **{key: getattr(atlas, key) for key in PLAIN_FIELDS},
        **{"crs": crs.to_wkt(), "columns": columns, "layers": layers},
        "findings": [finding.to_json() for finding in atlas.findings if finding.about != UNSAVED_EDITS],
    }


def table_names(description: Json) -> list[str]:
    return ["regions", "junctions", "backdrop", "links", *(f"layer_{at}" for at in range(len(description["layers"])))]


def _texts(values: Iterable[str]) -> np.ndarray:
    return np.array([storable(str(value)) for value in values], dtype=object)
