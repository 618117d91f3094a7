"""What to read, and every decision that the user has made about it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal


@dataclass(frozen=True)
class Source:
    """A file. `layer` picks a layer, sheet or zip member; `crs` overrides the file's; `decimal` is '.' or ','.

    `header_row` is the number of a table's header row, or 0 if it has none. `only` and `leave` map columns to values:
    a row is kept if it has one of the values in each column of `only`, and none in `leave`. A blank is "".
    """

    path: str | Path
    layer: str | None = None
    crs: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    header_row: int | None = field(default=None, kw_only=True)
    only: Mapping[str, Sequence[str]] = field(default_factory=dict, hash=False, kw_only=True)
    leave: Mapping[str, Sequence[str]] = field(default_factory=dict, hash=False, kw_only=True)

    def __post_init__(self) -> None:
        for name in ("only", "leave"):
            object.__setattr__(self, name, {column: _texts(values) for column, values in getattr(self, name).items()})


def _texts(values: object) -> tuple[str, ...]:
    return tuple(map(str, values)) if isinstance(values, Iterable) and not isinstance(values, str) else (str(values),)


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

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "leave_out", None if self.leave_out is None else _texts(self.leave_out))


@dataclass(frozen=True)
class LinkSource(Source):
    """Lines, a from/to table or a square matrix.

    A link costs 1, or its cell in `cost_column`, or what `cost_for` gives its class in the column `cost_by`, or its
    traffic as estimated from `estimate_from`, a column of the regions' people. `cost_unit` says what costs count.
    `traffic_column`, times `traffic_factor`, is travellers a day. `joined_gaps` has the lon/lat of gaps to link.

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
    cost_by: str | None = None
    cost_for: Mapping[str, float] = field(default_factory=dict, hash=False)
    estimate_from: str | None = None
    cost_unit: str = ""
    traffic_column: str | None = None
    traffic_factor: float = 1
    joined_gaps: tuple[tuple[float, float], ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "cost_for", {str(name): cost for name, cost in self.cost_for.items()})
        object.__setattr__(self, "cost_unit", (self.cost_unit or "").strip())
        object.__setattr__(self, "joined_gaps", tuple((lon, lat) for lon, lat in self.joined_gaps))


@dataclass(frozen=True)
class JoinSource(Source):
    """A table of populations or groups, whose `key_column` holds region ids.

    `fill_blanks` is a number for the blanks in its columns of numbers, also for the regions that it lacks.
    """

    key_column: str | None = None
    fill_blanks: float | None = None


@dataclass(frozen=True)
class ReferenceSource(Source):
    """Points, lines or polygons that are only drawn, with names from `label_column`."""

    label_column: str | None = None


@dataclass(frozen=True)
class RasterSource:
    """A GeoTIFF of people a cell ("counts") or a km² ("density"), to sum into a new `column` of the regions."""

    path: str | Path
    column: str = "population"
    values: Literal["counts", "density"] = "counts"
    crs: str | None = None
    band: int | None = None


AddedSource = LinkSource | JoinSource | RasterSource | ReferenceSource
