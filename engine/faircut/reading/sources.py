"""What to read, and every decision that the user has made about it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal


@dataclass(frozen=True)
class Source:
    """A file. `layer` picks a layer, sheet or zip member; `crs` overrides the file's; `decimal` is '.' or ','.

    `header_row` is the number of a table's header row, or 0 if it has none.
    """

    path: str | Path
    layer: str | None = None
    crs: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    header_row: int | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class RegionSource(Source):
    """Polygons, points, or a table with or without lon/lat columns. Columns left as None are guessed.

    `leave_out` has the ids of rows that are not regions; with () every row is one. `combine` maps a column to "sum",
    "mean" or "largest", for regions that are in several parts.
    """

    id_column: str | None = None
    name_column: str | None = None
    drop_blank_ids: bool = False
    leave_out: tuple[str, ...] | None = None
    combine: Mapping[str, str] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class LinkSource(Source):
    """Lines, a from/to table or a square matrix. With no `cost_column` each link costs 1.

    `blank_cost` is a cost for blank cells, or "drop". `snap_km` is how far outside a region a line may end.
    `layout` says what a table is, where its labels do not.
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
    layout: Literal["list", "matrix"] | None = None


@dataclass(frozen=True)
class JoinSource(Source):
    """A table of populations or groups, whose `key_column` holds region ids."""

    key_column: str | None = None
