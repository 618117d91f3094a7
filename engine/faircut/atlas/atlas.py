"""A network together with where everything is and where it came from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from faircut.arrays import Floats, Ints
from faircut.atlas.map_plane import Plane
from faircut.model import Network

LinkKind = Literal["surface", "direct", "table", "borders"]
FindingKind = Literal["repaired", "assumed", "left out", "notice"]

_MOST_PLACES = 500


@dataclass(frozen=True)
class Finding:
    """One item of the data check. `regions` and `places` (lon, lat) show it on the map; `about` is its source."""

    kind: FindingKind
    message: str
    regions: tuple[str, ...] = ()
    places: tuple[tuple[float, float], ...] = ()
    about: str = ""

    def __post_init__(self) -> None:
        places = np.asarray(self.places, dtype=float).reshape(-1, 2)
        places = places[np.isfinite(places).all(axis=1)][:_MOST_PLACES]
        object.__setattr__(self, "places", tuple(map(tuple, places.tolist())))
        object.__setattr__(self, "regions", tuple(dict.fromkeys(self.regions)))

    def to_json(self) -> dict[str, Any]:
        return dict(vars(self))


@dataclass(frozen=True, eq=False)
class LinkLayer:
    """One source of links. `features` has the user's attributes, indexed by row number in the file.

    `costs` has one entry a feature. `snap_km` is how far outside a region a line may end, if the user said.
    """

    name: str
    kind: LinkKind
    features: gpd.GeoDataFrame
    costs: Floats
    snap_km: float | None = None


def link_table(layer: Any, feature: Ints, tail: Ints, head: Ints, cost: Floats, places: Floats) -> pd.DataFrame:
    """Links while a map is being assembled: `Atlas.links` with the network's three columns beside it."""
    table = pd.DataFrame({"feature": feature, "tail": tail, "head": head}, dtype=np.int64)
    table = table.assign(layer=layer, cost=cost, x=places[:, 0], y=places[:, 1])
    return table.astype({"layer": np.int64, "cost": float})


@dataclass(frozen=True, eq=False)
class Atlas:
    """A loaded map, all in the CRS of its regions.

    `shapes` has one entry a node of the network, None where a region has no position. `links` has one row a link,
    with `layer` (a position in `layers`), `feature` (a position in that layer's features), and `x` and `y` (where to
    close it). `guessed_encoding` is set while the regions' text might yet prove to be in another. `backdrop` is land to
    draw under regions that are points; it plays no part in any plan. `input_files` has the absolute path of every file
    or folder that the map was read from, so that nothing is written over one. `source_crs` is the WKT of the
    regions' own CRS, if that was another lon/lat system than the map's WGS 84.
    """

    network: Network
    shapes: gpd.GeoSeries
    links: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=["layer", "feature", "x", "y"]))
    layers: tuple[LinkLayer, ...] = ()
    findings: tuple[Finding, ...] = ()
    name: str = ""
    credits: str = ""
    guessed_encoding: str | None = None
    backdrop: tuple[shapely.Geometry, ...] = ()
    input_files: tuple[str, ...] = ()
    source_crs: str | None = None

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

    def with_input(self, path: str | Path) -> Atlas:
        """Return the map, noting one more file that it was read from."""
        files = dict.fromkeys([*self.input_files, str(Path(path).expanduser().absolute())])
        return replace(self, input_files=tuple(files))

    def with_costs(self, costs: Mapping[int, float]) -> Atlas:
        """Return the map with new costs for some links."""
        self.network.link_mask(costs)
        changed = self.network.costs.copy()
        changed[list(costs)] = list(costs.values())
        return replace(self, network=replace(self.network, costs=changed))

    def with_cell(self, region: str, column: str | None, value: object) -> Atlas:
        """Return the map with one attribute of a region changed, or its name if `column` is None."""
        network, at = self.network, int(self.network.positions([region])[0])
        if column is None:
            names = (*network.names[:at], str(value), *network.names[at + 1 :])
            return replace(self, network=replace(network, names=names))
        cells = network.column(column).tolist()
        cells[at] = value
        attributes = network.attributes.copy()
        attributes[network.column(column).name] = pd.Series(cells, index=attributes.index)
        return replace(self, network=replace(network, attributes=attributes))


def anchors_of(shapes: np.ndarray) -> Floats:
    """A point on each shape (on its largest part, for polygons), NaN where there is none."""
    chosen = shapes.copy()
    several = np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.MULTIPOLYGON)
    parts, owner = shapely.get_parts(shapes[several], return_index=True)
    order = np.argsort(shapely.area(parts), kind="stable")
    chosen[several[owner[order]]] = parts[order]
    return shapely.bounds(shapely.point_on_surface(chosen))[:, :2]
