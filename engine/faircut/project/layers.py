"""Write a map as GeoPackage layers."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import fields
from itertools import repeat
from operator import is_
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from faircut.arrays import only_where
from faircut.atlas.atlas import Atlas
from faircut.atlas.layers import ColumnLayer, FileRows, LinkLayer, ReferenceLayer
from faircut.project.columns import Json, storable, stored
from faircut.project.source_records import edits_record, rows_record, source_record
from faircut.project.writing import Named, write_layers

_STORED_APART: tuple[str, ...] = (
    "network",
    "shapes",
    "links",
    "layers",
    "findings",
    "backdrop",
    "region_source",
    "tables",
    "references",
)
_STORED_APART += ("edited_cells", "deleted", "waiting")
# JSON holds the other fields of `Atlas` as they are. A file that lacks one gets its default.
PLAIN_FIELDS = tuple(field.name for field in fields(Atlas) if field.name not in _STORED_APART)
# What a finding is about if it holds only until the next save.
UNSAVED_EDITS = "edits outside FairCut"
LINK_FIELDS = ("fid", "geom", "geometry", "link", "from", "to", "cost", "layer", "feature", "layer_cost")


def write_atlas(atlas: Atlas, path: Path) -> Json:
    """Write the map's layers, and return the description that `Restorer` needs."""
    network, size, crs = atlas.network, atlas.network.region_count, atlas.shapes.crs
    shapes, ids = np.asarray(atlas.shapes.array), _texts(network.ids)
    queued: list[Named] = []

    def write(
        layer: str, own: Json, geometry: np.ndarray, attributes: pd.DataFrame | None = None, crs: Any = crs
    ) -> list[Json]:
        cells, columns = stored(pd.DataFrame() if attributes is None else attributes, list(own))
        queued.append((layer, gpd.GeoDataFrame(own | cells, geometry=gpd.array.from_shapely(geometry, crs))))
        return columns

    names = _texts(network.names[:size])
    columns = write("regions", {"region_id": ids[:size], "region_name": names}, shapes[:size], network.attributes)
    write("junctions", {"junction_id": ids[size:]}, shapes[size:])
    write("backdrop", {"part": np.arange(len(atlas.backdrop))}, np.array(atlas.backdrop, dtype=object))
    places = atlas.links[["x", "y"]].to_numpy(dtype=float)
    links = {"link": np.arange(network.link_count), "from": ids[network.tails], "to": ids[network.heads]}
    links |= {"cost": network.costs, **{name: atlas.links[name].to_numpy(np.int64) for name in ("layer", "feature")}}
    links["layer_cost"] = np.where(atlas.links["was"].isna(), network.costs, atlas.links["was"]).astype(float)
    write("links", links, only_where(np.isfinite(places).all(axis=1), shapely.points(places)))

    def write_rows(layer: str, table: pd.DataFrame, geometry: np.ndarray | None, own_crs: Any = None) -> list[Json]:
        geometry = np.full(len(table), None) if geometry is None else geometry
        return write(layer, {"source_row": table.index.to_numpy(np.int64)}, geometry, table, own_crs or crs)

    def kept_rows(layer: str, rows: FileRows | None, apart: bool) -> Json | None:
        if rows is None:
            return None
        return rows_record(rows) | {"columns": write_rows(layer, rows.table, rows.shapes, rows.crs) if apart else None}

    layers = []
    for at, layer in enumerate(atlas.layers):
        features = layer.features
        own = {"source_row": features.index.to_numpy(np.int64), "source_cost": layer.costs}
        own["source_feature"] = np.arange(len(features))
        attributes = pd.DataFrame(features.drop(columns=features.geometry.name))
        described = write(f"layer_{at}", own, np.asarray(features.geometry.array), attributes)
        rows = kept_rows(f"source_{at}", layer.rows, _has_own_rows(layer))
        settings = {"snap_km": layer.snap_km, "on": layer.on, "source": source_record(layer.source), "rows": rows}
        layers.append({"name": layer.name, "kind": layer.kind, "columns": described, **settings})
    tables = [
        _named(table) | {"gives": table.columns, "rows": kept_rows(f"table_{at}", table.rows, apart=True)}
        for at, table in enumerate(atlas.tables)
    ]
    references = [
        _named(shown) | {"on": shown.on, "columns": write_rows(f"reference_{at}", *split(shown.features))}
        for at, shown in enumerate(atlas.references)
    ]
    write_layers(queued, path)
    return {
        **{key: getattr(atlas, key) for key in PLAIN_FIELDS},
        **{"crs": crs.to_wkt(), "columns": columns, "layers": layers},
        "region_source": atlas.region_source and source_record(atlas.region_source),
        **{"tables": tables, "references": references, "edits": edits_record(atlas), "cost_unit": network.cost_unit},
        "findings": [finding.to_json() for finding in atlas.findings if finding.about != UNSAVED_EDITS],
    }


def table_names(description: Json) -> list[str]:
    """The tables that a description stands for: first those of the network, then the sources that it was built from."""
    layers, tables = description["layers"], description.get("tables", ())
    return [
        *("regions", "junctions", "backdrop", "links", *(f"layer_{at}" for at in range(len(layers)))),
        *(f"source_{at}" for at, layer in enumerate(layers) if (layer.get("rows") or {}).get("columns") is not None),
        *(f"table_{at}" for at, table in enumerate(tables) if table["rows"]),
        *(f"reference_{at}" for at in range(len(description.get("references", ())))),
    ]


def needed_tables(atlas: Atlas) -> list[str]:
    """The tables that `write_atlas` will make."""
    layers: list[Json] = [{"rows": {"columns": []} if _has_own_rows(layer) else None} for layer in atlas.layers]
    tables = [{"rows": table.rows} for table in atlas.tables]
    return table_names({"layers": layers, "tables": tables, "references": atlas.references})


def _has_own_rows(layer: LinkLayer) -> bool:
    """Whether a layer's file had other rows than its features, which then cannot stand for them."""
    if (rows := layer.rows) is None:
        return False
    table, shapes = split(layer.features)
    same_shapes = all(map(is_, shapes, repeat(None) if rows.shapes is None else rows.shapes))
    return not (same_shapes and rows.table.equals(table))


def split(features: gpd.GeoDataFrame) -> tuple[pd.DataFrame, np.ndarray]:
    return pd.DataFrame(features.drop(columns=features.geometry.name)), np.asarray(features.geometry.array)


def _named(layer: ColumnLayer | ReferenceLayer) -> Json:
    return {"name": layer.name, "source": source_record(layer.source), "stamp": layer.stamp}


def _texts(values: Iterable[str]) -> np.ndarray:
    return np.array([storable(str(value)) for value in values], dtype=object)
