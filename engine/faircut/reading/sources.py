"""What to read, and every decision that the user has made about it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Literal


@dataclass(frozen=True)
class Source:
    """A file. `layer` picks a layer, sheet or zip member; `crs` overrides the file's; `decimal` is '.' or ','."""

    path: str | Path
    layer: str | None = None
    crs: str | None = None
    encoding: str | None = None
    decimal: str | None = None


@dataclass(frozen=True)
class RegionSource(Source):
    """Polygons, points, or a table with or without lon/lat columns. Columns left as None are guessed."""

    id_column: str | None = None
    name_column: str | None = None
    drop_blank_ids: bool = False


@dataclass(frozen=True)
class LinkSource(Source):
    """Lines, a from/to table or a square matrix. With no `cost_column` each link costs 1.

    `blank_cost` is a cost for blank cells, or "drop". `snap_km` is how far outside a region a line may end.
    """

    kind: Literal["surface", "direct"] | None = None
    from_column: str | None = None
    to_column: str | None = None
    cost_column: str | None = None
    both_directions: Literal["sum", "once"] = "sum"
    blank_cost: float | str | None = None
    drop_unknown_ids: bool = False
    drop_unplaced: bool = False
    snap_km: float | None = None


@dataclass(frozen=True)
class JoinSource(Source):
    """A table of populations or groups, whose `key_column` holds region ids."""

    key_column: str | None = None
