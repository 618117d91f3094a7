"""Read a map back from a project's layers, whose rows and fields a GIS may have changed."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely

from faircut.arrays import Ints
from faircut.atlas.atlas import Atlas, Finding, LinkLayer
from faircut.atlas.layers import ColumnLayer, ReferenceLayer
from faircut.errors import InputError
from faircut.linking.ids import id_text
from faircut.model import Network
from faircut.project.adopting import with_settings
from faircut.project.columns import Json, restored
from faircut.project.layers import LINK_FIELDS, PLAIN_FIELDS, split, table_names
from faircut.project.source_records import edits_from, rows_from, source_from
from faircut.text import counted, listed

_SOURCE_FIELDS = ("source_row", "source_cost", "source_feature")


@dataclass
class Restorer:
    """`saved` is the network as FairCut wrote it, if that is known and the layers have been edited since.

    Reading fills in `renamed` (regions), `earlier_links` (each link's number as saved, or -1) and `losses`.
    """

    path: Path
    description: Json
    edited: bool
    saved: Network | None
    renamed: dict[str, str] = field(default_factory=dict)
    earlier_links: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    losses: list[str] = field(default_factory=list)

    def atlas(self) -> Atlas:
        description, crs = self.description, pyproj.CRS.from_wkt(self.description["crs"])
        names = table_names(description)[: 4 + len(description["layers"])]
        regions, junctions, backdrop, links, *sources = (self._table(name, crs) for name in names)
        regions = self._nodes(regions, "region_id", "regions", 0)
        junctions = self._nodes(junctions, "junction_id", "junctions", self.saved.region_count if self.saved else 0)
        if not len(regions):
            raise InputError("the layer 'regions' has no rows.")
        ids = [*regions["region_id"], *junctions["junction_id"]]
        sources = list(map(_in_feature_order, sources))
        layers = [_link_layer(*pair, crs) for pair in zip(sources, description["layers"], strict=True)]
        layers = [self._with_source(layer, at) for at, layer in enumerate(layers)]
        links = self._links(links, ids, sources)
        if (drawn := links["layer"] == len(layers)).any():
            layers.append(_drawn_layer(links[drawn], crs))
        names = [name if isinstance(name, str) else key for name, key in zip(regions["region_name"], ids, strict=False)]
        attributes = restored(regions, description["columns"], ("region_id", "region_name"))
        tails, heads = (links[end].to_numpy(np.int64) for end in ("tail", "head"))
        network = Network(
            tuple(ids), tails, heads, links["cost"].to_numpy(), (*names, *ids[len(names) :]), attributes, len(junctions)
        )
        network = replace(network, cost_unit=description.get("cost_unit", ""))
        x, y = shapely.bounds(_shapes(links))[:, :2].T
        plain: Json = {key: description[key] for key in PLAIN_FIELDS if key in description}
        plain |= {key: tuple(value) for key, value in plain.items() if isinstance(value, list)}
        atlas = Atlas(
            network,
            gpd.GeoSeries(np.concatenate([_shapes(regions), _shapes(junctions)]), crs=crs),
            pd.DataFrame(links[["layer", "feature"]]).assign(x=x, y=y, was=_costs_before_edits(links, layers)),
            tuple(layers),
            tuple(Finding(**finding) for finding in description["findings"]),
            backdrop=tuple(shape for shape in _shapes(backdrop) if shape is not None),
            **plain,
            **self._sources(crs),
        )
        return with_settings(self._with_edits(atlas))

    def _rows(self, name: str, columns: list[Json]) -> tuple[pd.DataFrame, np.ndarray]:
        table = self._table(name, None)
        rows = _numbers(table["source_row"]).fillna(0).astype(np.int64).tolist()
        return restored(table.reset_index(drop=True), columns, ["source_row"]).set_axis(rows), _shapes(table)

    def _with_source(self, layer: LinkLayer, at: int) -> LinkLayer:
        record = self.description["layers"][at]
        if "source" not in record:
            return layer
        layer = replace(layer, source=source_from(record["source"]), on=record["on"])
        if (rows := record["rows"]) is None:
            return layer
        cells = split(layer.features) if rows["columns"] is None else self._rows(f"source_{at}", rows["columns"])
        return replace(layer, rows=rows_from(rows, *cells))

    def _sources(self, crs: pyproj.CRS) -> Json:
        """The fields of the map that say where its regions and their columns came from, and what else is drawn."""
        description, tables, references = self.description, [], []
        for at, record in enumerate(description.get("tables", ())):
            rows = record["rows"] and rows_from(record["rows"], *self._rows(f"table_{at}", record["rows"]["columns"]))
            source = source_from(record["source"])
            tables.append(ColumnLayer(record["name"], source, tuple(record["gives"]), record["stamp"], rows))
        for at, record in enumerate(description.get("references", ())):
            cells, shapes = self._rows(f"reference_{at}", record["columns"])
            features = gpd.GeoDataFrame(cells, geometry=gpd.array.from_shapely(shapes, crs))
            source = source_from(record["source"])
            references.append(ReferenceLayer(record["name"], features, source, record["stamp"], record["on"]))
        regions = description.get("region_source")
        return {
            "region_source": regions and source_from(regions),
            "tables": tuple(tables),
            "references": tuple(references),
        }

    def _with_edits(self, atlas: Atlas) -> Atlas:
        """A GIS may have taken away the region or the column of an edited cell."""
        if "edits" not in self.description:
            return atlas
        atlas, network = replace(atlas, **edits_from(self.description["edits"])), atlas.network
        cells = (replace(cell, region=self.renamed.get(cell.region, cell.region)) for cell in atlas.edited_cells)
        kept = (cell for cell in cells if cell.region in network and cell.column in (None, *network.attributes))
        return replace(atlas, edited_cells=tuple(kept))

    def _table(self, name: str, crs: pyproj.CRS | None) -> gpd.GeoDataFrame:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL remarks on what other programs have left in the file.
            table = pyogrio.read_dataframe(self.path, layer=name, on_invalid="fix", fid_as_index=True)
        if self.edited and crs:
            table = table.to_crs(crs) if table.crs and not crs.equals(table.crs, ignore_axis_order=True) else table
            shapes = shapely.force_2d(_shapes(table))
            broken = (shapely.get_dimensions(shapes) == 2) & ~shapely.is_valid(shapes)
            shapes[broken] = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
            table = table.set_geometry(gpd.array.from_shapely(shapes, crs))
        return table

    def _nodes(self, table: gpd.GeoDataFrame, id_field: str, layer: str, start: int) -> gpd.GeoDataFrame:
        """Put the rows in their saved order. A new id in the row of one that has gone is that node renamed."""
        table = table.reset_index(drop=True)
        if not self.edited:
            return table
        ids = _ids(table[id_field])
        if "" in ids:
            raise InputError(f"row {ids.index('') + 1} of the layer '{layer}' has no {id_field}.")
        table = table.assign(**{id_field: pd.Series(ids, dtype=object)})
        if self.saved is None:
            return table
        was = self.saved.ids[start:] if start else self.saved.region_ids
        places, now = {key: at for at, key in enumerate(was)}, set(ids)
        if len(was) == len(ids) and all(old == new or old not in now for old, new in zip(was, ids, strict=True)):
            self.renamed |= {old: new for old, new in zip(was, ids, strict=True) if new not in places}
            return table
        if gone := [key for key in was if key not in now]:
            self.losses.append(f"Deleted from '{layer}': {listed(gone)}.")
        order = np.argsort([places.get(key, len(was)) for key in ids], kind="stable")
        return table.iloc[order].reset_index(drop=True)

    def _links(self, table: gpd.GeoDataFrame, ids: list[str], sources: list[gpd.GeoDataFrame]) -> gpd.GeoDataFrame:
        """Add `tail` and `head`, renumber `feature`, and leave out links whose region or source has gone."""
        self._note_added_fields(table.columns)
        table = table.assign(**{name: _numbers(table[name]) for name in ("link", "cost", "layer", "feature")})
        table = table.sort_values("link", kind="stable", ignore_index=True)
        places = {key: at for at, key in enumerate(ids)}
        places = {old: places[new] for old, new in self.renamed.items()} | places
        for end, name in (("tail", "from"), ("head", "to")):
            table[end] = np.array([places.get(key, -1) for key in _ids(table[name])], dtype=np.int64)
        drawn = (table["layer"].isna() | table["feature"].isna()).to_numpy()
        features = np.where(drawn, 0, -1)
        for at, source in enumerate(sources):
            mine = (table["layer"] == at).to_numpy() & ~drawn
            numbers = _numbers(source["source_feature"]).dropna().drop_duplicates()
            found = pd.Index(numbers).get_indexer(table["feature"][mine])
            features[mine] = np.append(numbers.index.to_numpy(np.int64), -1)[found]
            if added := len(source) - len(numbers):
                self.losses.append(f"No link was made of the {counted(added, 'row')} added to 'layer_{at}'.")
        kept = (table["tail"] >= 0).to_numpy() & (table["head"] >= 0).to_numpy() & (features >= 0)
        if not kept.all():
            lost = listed(f"{one} – {other}" for one, other in table.loc[~kept, ["from", "to"]].to_numpy())
            self.losses.append(f"Left out {counted(int((~kept).sum()), 'link')} with no region or source: {lost}.")
        features[drawn & kept] = np.arange((drawn & kept).sum())
        layers = np.where(drawn, len(sources), table["layer"])
        table = table.assign(layer=layers, feature=features)[kept].reset_index(drop=True)
        self.earlier_links = table["link"].mask(table["link"].duplicated()).fillna(-1).to_numpy(np.int64)
        return table.astype({"layer": np.int64})

    def _note_added_fields(self, fields: Iterable[str]) -> None:
        if added := [name for name in fields if name not in LINK_FIELDS]:
            self.losses.append(
                f"Fields added to 'links' are not read, so save the project under another name: {listed(added)}."
            )


def _in_feature_order(table: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    if "source_feature" not in table:
        # Format 1 has only the fids, which count from 1. If a GIS renumbered them, `source_row` gives the order.
        numbers = np.sort(table.index.to_numpy()) - 1
        table = table.sort_values("source_row", kind="stable").assign(source_feature=numbers)
    return table.sort_values("source_feature", kind="stable", key=_numbers, ignore_index=True)


def _link_layer(table: gpd.GeoDataFrame, layer: Json, crs: pyproj.CRS) -> LinkLayer:
    rows = _numbers(table["source_row"]).fillna(0).astype(np.int64).tolist()
    cells = restored(table, layer["columns"], _SOURCE_FIELDS).set_axis(rows)
    frame = gpd.GeoDataFrame(cells, geometry=gpd.array.from_shapely(_shapes(table), crs))
    costs = _numbers(table["source_cost"]).fillna(1).to_numpy()
    return LinkLayer(layer["name"], layer["kind"], frame, costs, layer["snap_km"])


def _costs_before_edits(links: gpd.GeoDataFrame, layers: list[LinkLayer]) -> np.ndarray:
    """NaN where a link costs what its layer says. With no `layer_cost`, as in format 1, that is its feature's cost."""
    own = _numbers(links.get("layer_cost", pd.Series(np.nan, links.index))).to_numpy(copy=True)
    for at, layer in enumerate(layers):
        unknown = np.isnan(own) & (links["layer"] == at).to_numpy()
        own[unknown] = layer.costs[links["feature"].to_numpy(np.int64)[unknown]]
    return np.where(own == links["cost"], np.nan, own)


def _drawn_layer(links: gpd.GeoDataFrame, crs: pyproj.CRS) -> LinkLayer:
    """The source of links that were added to the project by hand."""
    cells = pd.DataFrame(links[["from", "to"]], dtype=object).set_axis(range(1, len(links) + 1))
    frame = gpd.GeoDataFrame(cells, geometry=gpd.array.from_shapely(np.full(len(links), None), crs))
    return LinkLayer("Added in a GIS", "table", frame, links["cost"].to_numpy())


def _ids(cells: pd.Series) -> list[str]:
    return [cell if isinstance(cell, str) else id_text(cell) for cell in cells.tolist()]


def _numbers(cells: pd.Series) -> pd.Series:
    return pd.to_numeric(cells, errors="coerce").astype(float)


def _shapes(table: gpd.GeoDataFrame) -> np.ndarray:
    return np.asarray(table.geometry.array)
