"""A layer is its source plus settings. These values hold what is needed to work it out again."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj

from faircut.arrays import Floats
from faircut.atlas.findings import Finding
from faircut.sources import JoinSource, LinkSource, RasterSource, ReferenceSource

LinkKind = Literal["surface", "direct", "table", "borders"]

REGIONS = "Regions"
DRAWN = "Drawn links"


@dataclass(frozen=True, eq=False)
class FileRows:
    """Every row of a file as it was read, before any setting chose among them, priced them or placed them.

    The fields up to `unnamed` are those of a `Sheet`. `stamp` tells one state of the file from another.
    A `matrix` has been unfolded into from, to and cost. `stop_columns` name the two stops of a timetable's lines.
    """

    name: str
    table: pd.DataFrame
    shapes: np.ndarray | None = None
    crs: pyproj.CRS | None = None
    findings: tuple[Finding, ...] = ()
    guessed_encoding: str | None = None
    decimal: str | None = None
    likely_decimal: str | None = None
    unnamed: tuple[str, ...] = ()
    stamp: str = ""
    matrix: bool = False
    stop_columns: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class LinkLayer:
    """One source of links. `features` has the rows in use, in the map's CRS and indexed by row number in the file.

    `costs` has one entry a feature. `snap_km` is how far outside a region a line may end, if the user said.
    A layer that is not `on` has no links. Shared borders have no `rows`, since they come from the regions.
    """

    name: str
    kind: LinkKind
    features: gpd.GeoDataFrame
    costs: Floats
    snap_km: float | None = None
    source: LinkSource = field(default_factory=lambda: LinkSource(""))
    rows: FileRows | None = None
    on: bool = True

    @property
    def stamp(self) -> str:
        return self.rows.stamp if self.rows else ""

    @property
    def is_drawn(self) -> bool:
        return self.name == DRAWN and not self.source.path


@dataclass(frozen=True, eq=False)
class ColumnLayer:
    """A joined table or a summed grid, and the `columns` of the regions that it gave. A grid keeps no `rows`."""

    name: str
    source: JoinSource | RasterSource
    columns: tuple[str, ...]
    stamp: str = ""
    rows: FileRows | None = None


@dataclass(frozen=True, eq=False)
class ReferenceLayer:
    """Points, lines or polygons in the map's CRS that are only drawn, and play no part in any plan."""

    name: str
    features: gpd.GeoDataFrame
    source: ReferenceSource
    stamp: str = ""
    on: bool = True
