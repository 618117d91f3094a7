"""A map as GeoPackage layers, and back, with every cell as it was."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely

from faircut.arrays import only_where
from faircut.atlas.atlas import Atlas, Finding, LinkLayer
from faircut.exporting.formats import write_layer
from faircut.model import Network
from faircut.reading.rows import distinct_names

Json = dict[str, Any]

_RESERVED = ("fid", "geom", "geometry")
_CHUNK = 2000


def write_atlas(atlas: Atlas, path: Path) -> Json:
    """Write the map's layers, and return the description that `read_atlas` needs."""
    network, size, crs = atlas.network, atlas.network.region_count, atlas.shapes.crs
    shapes, ids = np.asarray(atlas.shapes.array), np.array(network.ids, dtype=object)

    def write(layer: str, own: Json, geometry: np.ndarray, attributes: pd.DataFrame | None = None) -> list[Json]:
        cells, columns = _stored(pd.DataFrame() if attributes is None else attributes, list(own))
        table = gpd.GeoDataFrame(own | cells, geometry=gpd.array.from_shapely(geometry, crs))
        kinds = set(table.geom_type.dropna())
        options = {"geometry_type": kinds.pop() if len(kinds) == 1 else "Unknown", "promote_to_multi": False}
        # GDAL holds the GIL while it writes, so short appends keep a window that saves in a thread responsive.
        for start in range(0, max(len(table), 1), _CHUNK):
            write_layer(table.iloc[start : start + _CHUNK], path, layer, "GPKG", start, **options)
        return columns

    names = np.array(network.names[:size], dtype=object)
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
        attributes = pd.DataFrame(features.drop(columns=features.geometry.name))
        stored = write(f"layer_{at}", own, np.asarray(features.geometry.array), attributes)
        layers.append({"name": layer.name, "kind": layer.kind, "snap_km": layer.snap_km, "columns": stored})
    return {
        **{"name": atlas.name, "credits": atlas.credits, "guessed_encoding": atlas.guessed_encoding},
        **{"crs": crs.to_wkt(), "columns": columns, "layers": layers},
        "findings": [finding.to_json() for finding in atlas.findings],
    }


def table_names(description: Json) -> list[str]:
    return ["regions", "junctions", "backdrop", "links", *(f"layer_{at}" for at in range(len(description["layers"])))]


def read_atlas(path: Path, description: Json) -> Atlas:
    crs = pyproj.CRS.from_wkt(description["crs"])
    regions, junctions, backdrop, links, *features = (
        pyogrio.read_dataframe(path, layer=name) for name in table_names(description)
    )
    junction_ids = junctions["junction_id"].tolist()
    ids = pd.Index([*regions["region_id"].tolist(), *junction_ids], dtype=object)
    network = Network(
        ids=tuple(ids),
        tails=ids.get_indexer(links["from"].astype(object)),
        heads=ids.get_indexer(links["to"].astype(object)),
        costs=links["cost"].to_numpy(),
        names=(*regions["region_name"].tolist(), *junction_ids),
        attributes=_restored(regions, description["columns"]),
        transit_count=len(junction_ids),
    )
    layers = []
    for table, layer in zip(features, description["layers"], strict=True):
        cells = _restored(table, layer["columns"]).set_axis(table["source_row"].tolist())
        frame = gpd.GeoDataFrame(cells, geometry=gpd.array.from_shapely(_shapes(table), crs))
        layers.append(LinkLayer(layer["name"], layer["kind"], frame, table["source_cost"].to_numpy(), layer["snap_km"]))
    points = _shapes(links)
    return Atlas(
        network,
        gpd.GeoSeries(np.concatenate([_shapes(regions), _shapes(junctions)]), crs=crs),
        pd.DataFrame(links[["layer", "feature"]]).assign(x=shapely.get_x(points), y=shapely.get_y(points)),
        tuple(layers),
        tuple(Finding(**finding) for finding in description["findings"]),
        description["name"],
        description["credits"],
        description["guessed_encoding"],
        tuple(_shapes(backdrop)),
    )


def _shapes(table: gpd.GeoDataFrame) -> np.ndarray:
    return np.asarray(table.geometry.array)


def _stored(attributes: pd.DataFrame, taken: list[str]) -> tuple[Json, list[Json]]:
    """A column that mixes numbers and text is stored as JSON text, since a field has one type."""
    cells, columns = {}, []
    fields = distinct_names(
        (str(name).replace('"', "'") or "column" for name in attributes.columns), [*taken, *_RESERVED]
    )
    for name, field in zip(attributes.columns, fields, strict=True):
        column = attributes[name]
        if isinstance(column.dtype, np.dtype) and column.dtype.kind in "bif":
            kind, cells[field] = column.dtype.name, column.to_numpy()
        else:
            values = column.astype(object).where(column.notna(), None).tolist()
            kind = "text" if all(value is None or isinstance(value, str) for value in values) else "json"
            cells[field] = np.array(values if kind == "text" else list(map(to_json_text, values)), dtype=object)
        columns.append({"name": name, "field": field, "type": kind})
    return cells, columns


def _restored(table: pd.DataFrame, columns: list[Json]) -> pd.DataFrame:
    cells = {}
    for column in columns:
        stored = table[column["field"]]
        if column["type"] == "text":
            cells[column["name"]] = stored.astype(object).where(stored.notna(), None)
        elif column["type"] == "json":
            cells[column["name"]] = pd.Series(list(map(json.loads, stored.tolist())), dtype=object)
        else:
            cells[column["name"]] = stored.astype(column["type"])
    return pd.DataFrame(cells, index=range(len(table)))


def to_json_text(value: object) -> str:
    return json.dumps(value, default=lambda odd: odd.item() if isinstance(odd, np.generic) else str(odd))
