"""A network together with where everything is and where it came from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, count
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from faircut.arrays import Floats, Ints
from faircut.atlas.edits import DeletedLink, EditedCell, WaitingLink
from faircut.atlas.findings import Finding as Finding, FindingKind as FindingKind, Remedy as Remedy, by_urgency
from faircut.atlas.layers import (
    DRAWN,
    REGIONS,
    ColumnLayer,
    LinkKind as LinkKind,
    LinkLayer as LinkLayer,
    ReferenceLayer,
)
from faircut.atlas.map_plane import Plane
from faircut.model import Network
from faircut.numeric import is_blank
from faircut.sources import RegionSource

LINK_COLUMNS = {"layer": np.int64, "feature": np.int64, "x": float, "y": float, "was": float}


def link_table(layer: Any, feature: Ints, tail: Ints, head: Ints, cost: Floats, places: Floats) -> pd.DataFrame:
    """Links while a map is being assembled: `Atlas.links` with the network's three columns beside it."""
    whole = {"layer": np.broadcast_to(layer, len(feature)), "feature": feature, "tail": tail, "head": head}
    numbers = {name: np.asarray(values, dtype=np.int64) for name, values in whole.items()}
    return pd.DataFrame(numbers | {"cost": np.asarray(cost, dtype=float), "x": places[:, 0], "y": places[:, 1]})


@dataclass(frozen=True, eq=False)
class Atlas:
    """A loaded map, all in the CRS of its regions.

    `shapes` has one entry a node of the network, None where a region has no position. `links` has one row a link,
    with `layer` (a position in `layers`), `feature` (a position in that layer's features), and `x` and `y` (where to
    close it). `guessed_encoding` is set while the regions' text might yet prove to be in another. `backdrop` is land to
    draw under regions that are points; it plays no part in any plan. `input_files` has the absolute path of every file
    or folder that the map was read from, so that nothing is written over one. `source_crs` is the WKT of the
    regions' own CRS, if that was another lon/lat system than the map's WGS 84.

    The regions came from `region_source`, and some of their columns from `tables`. `references` are only drawn.
    Edits by hand are in `edited_cells`, `deleted`, `waiting` and the links' column `was`, which has the layer's own
    cost of a link whose cost was edited, and NaN for the others. The `findings` that can change the answer come first.
    """

    network: Network
    shapes: gpd.GeoSeries
    links: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=list(LINK_COLUMNS)))
    layers: tuple[LinkLayer, ...] = ()
    findings: tuple[Finding, ...] = ()
    name: str = ""
    credits: str = ""
    guessed_encoding: str | None = None
    backdrop: tuple[shapely.Geometry, ...] = ()
    input_files: tuple[str, ...] = ()
    source_crs: str | None = None
    region_source: RegionSource | None = None
    region_stamp: str = ""
    tables: tuple[ColumnLayer, ...] = ()
    references: tuple[ReferenceLayer, ...] = ()
    edited_cells: tuple[EditedCell, ...] = ()
    deleted: tuple[DeletedLink, ...] = ()
    waiting: tuple[WaitingLink, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "findings", by_urgency(self.findings))
        if "was" not in self.links:
            object.__setattr__(self, "links", self.links.assign(was=np.nan))

    def __repr__(self) -> str:
        return f"<Atlas {self.name!r}: {self.network.region_count} regions, {self.network.link_count} links>"

    @property
    def region_shapes(self) -> np.ndarray:
        return np.asarray(self.shapes.array)[: self.network.region_count]

    @cached_property
    def plane(self) -> Plane:
        return Plane.around(self.shapes.crs, self.region_shapes)

    @cached_property
    def anchors(self) -> Floats:
        """A point inside each node, NaN where it has no shape."""
        return anchors_of(np.asarray(self.shapes.array))

    @property
    def has_polygons(self) -> bool:
        return bool((shapely.get_dimensions(self.region_shapes) == 2).any())

    @property
    def named_layers(self) -> tuple[ColumnLayer | LinkLayer | ReferenceLayer, ...]:
        """Every layer but the regions."""
        return (*self.tables, *self.layers, *self.references)

    @property
    def edited_links(self) -> Ints:
        """The links whose cost was set by hand."""
        return np.flatnonzero(self.links["was"].notna())

    def free_name(self, wanted: str) -> str:
        """A name that no layer has."""
        taken = {name.casefold() for name in (REGIONS, DRAWN, *(layer.name for layer in self.named_layers))}
        names = chain([wanted], (f"{wanted} ({number})" for number in count(2)))
        return next(name for name in names if name.casefold() not in taken)

    def cell(self, region: str, column: str | None) -> object:
        """One attribute of a region, or its name if `column` is None."""
        at = int(self.network.positions([region])[0])
        return self.network.names[at] if column is None else self.network.column(column).iloc[at : at + 1].tolist()[0]

    def with_input(self, path: str | Path) -> Atlas:
        """Return the map, noting one more file that it was read from."""
        files = dict.fromkeys([*self.input_files, str(Path(path).expanduser().absolute())])
        return replace(self, input_files=tuple(files))

    def with_costs(self, costs: Mapping[int, float]) -> Atlas:
        """Return the map with new costs for some links."""
        if not self.network.link_mask(costs).any():
            return self
        changed = self.network.costs.copy()
        changed[list(costs)] = list(costs.values())
        links = self.links
        if len(links):
            own = links["was"].fillna(pd.Series(self.network.costs, index=links.index))
            links = links.assign(was=own.mask(own == changed))
        return replace(self, network=replace(self.network, costs=changed), links=links)

    def with_cell(self, region: str, column: str | None, value: object) -> Atlas:
        """Return the map with one attribute of a region changed, or its name if `column` is None."""
        network, at = self.network, int(self.network.positions([region])[0])
        if column is None:
            network = replace(network, names=(*network.names[:at], str(value), *network.names[at + 1 :]))
        else:
            column, cells = str(network.column(column).name), network.column(column).tolist()
            cells[at] = value
            attributes = network.attributes.copy()
            attributes[column] = pd.Series(cells, index=attributes.index)
            network = replace(network, attributes=attributes)
        edits = {(edit.region, edit.column): edit for edit in self.edited_cells}
        edit = edits.setdefault((region, column), EditedCell(region, column, self.cell(region, column)))
        if same_cell(edit.was, value):
            del edits[region, column]
        return replace(self, network=network, edited_cells=tuple(edits.values()))


def same_cell(one: object, other: object) -> bool:
    return (is_blank(one) and is_blank(other)) or bool(one == other)


def anchors_of(shapes: np.ndarray) -> Floats:
    """A point on each shape (on its largest part, for polygons), NaN where there is none."""
    chosen = shapes.copy()
    several = np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.MULTIPOLYGON)
    parts, owner = shapely.get_parts(shapes[several], return_index=True)
    order = np.argsort(shapely.area(parts), kind="stable")
    chosen[several[owner[order]]] = parts[order]
    return shapely.bounds(shapely.point_on_surface(chosen))[:, :2]
