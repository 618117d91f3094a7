"""A network together with where everything is and where it came from."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import geopandas as gpd

from faircut.model import Network

LinkKind = Literal["surface", "direct", "table", "borders"]


@dataclass(frozen=True)
class Finding:
    """One item of the data check. `regions` and `places` (lon, lat) show it on the map."""

    kind: Literal["repaired", "assumed", "left out", "notice"]
    message: str
    regions: tuple[str, ...] = ()
    places: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True, eq=False)
class LinkLayer:
    """One source of links. `features` has a row for each of its lines or table rows, with the user's attributes."""

    name: str
    kind: LinkKind
    features: gpd.GeoDataFrame


@dataclass(frozen=True, eq=False)
class Atlas:
    """A loaded map. All geometry is longitude and latitude (EPSG:4326), and is None for a region with no position.

    `shapes` has one entry a node of the network. `links` has one row a link, with `layer` (a position in `layers`),
    `feature` (a position in that layer's features), `lon` and `lat` (where to close it), and as its geometry the
    stretch of line that the link stands for.
    """

    network: Network
    shapes: gpd.GeoSeries
    links: gpd.GeoDataFrame
    layers: tuple[LinkLayer, ...] = ()
    findings: tuple[Finding, ...] = ()
    name: str = ""
    credits: str = ""
