"""A GTFS timetable, as its stops and as a link between each two that a trip calls at in turn."""

from __future__ import annotations

import codecs
import io
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
import shapely

from faircut.arrays import only_where
from faircut.atlas.map_plane import LON_LAT
from faircut.errors import InputError
from faircut.reading.encodings import detect_encoding
from faircut.reading.layers import Layer, OpenFile, Request, StopSheet, tidy_table
from faircut.reading.limits import check_size
from faircut.reading.rows import Sheet
from faircut.text import counted

_CALLS = "stop_times.txt"


def layers(file: OpenFile) -> list[Layer]:
    return [
        Layer("stops", "Point", file.path, partial(_read_stops, file), is_view=True),
        Layer("links", "LineString", file.path, partial(_read_links, file), is_view=True),
    ]


def _table(file: OpenFile, member: str, needed: Sequence[str], others: bool = False) -> pd.DataFrame | None:
    """A file of the feed as text, indexed by row number, with the `needed` columns and perhaps the others."""
    path = next((path for path in file.path.iterdir() if path.name.lower() == member), None)
    if path is None:
        return None
    file.control.check()
    check_size(f"{file.name} ({member})", "bytes", path.stat().st_size)
    data = path.read_bytes()
    if not data.strip(codecs.BOM_UTF8 + b" \r\n"):
        return None
    try:
        table = pd.read_csv(
            io.BytesIO(data),
            dtype=object,
            na_filter=False,
            index_col=False,
            skipinitialspace=True,
            encoding=detect_encoding(data)[0],
            usecols=lambda column: others or column.strip().lower() in needed,
        )
    except ValueError as error:
        raise InputError(f"{file.name} ({member}) cannot be read as a table: {error}") from None
    table = table.rename(columns=lambda column: column.strip().lower())
    if missing := [column for column in needed if list(table.columns).count(column) != 1]:
        raise InputError(f"{file.name} ({member}) needs one column called {missing[0]!r}.")
    table.index += 2
    return table.apply(lambda cells: cells.str.strip()) if len(table) else table


def _required(file: OpenFile, member: str, needed: Sequence[str], others: bool = False) -> pd.DataFrame:
    table = _table(file, member, needed, others)
    if table is None:
        raise InputError(f"{file.name} is not a whole GTFS feed: it has no {member}.")
    return table


def _refuse(file: OpenFile, member: str, cells: pd.Series, wrong: pd.Series, problem: str) -> None:
    if wrong.any():
        row = wrong.idxmax()
        raise InputError(f"{file.name} ({member}), row {row}, column {cells.name!r}: {cells[row]!r} {problem}.")


def _stops(file: OpenFile) -> tuple[pd.DataFrame, pd.Series]:
    """Return the stops by id, and the station of each. Platforms are one place, since people change between them."""
    stops = _required(file, "stops.txt", ["stop_id", "stop_lon", "stop_lat"], others=True).drop_duplicates()
    _refuse(file, "stops.txt", stops["stop_id"], stops["stop_id"].duplicated(), "is the id of two different stops")
    for axis in ("stop_lon", "stop_lat"):
        numbers = pd.to_numeric(stops[axis], errors="coerce")
        _refuse(file, "stops.txt", stops[axis], numbers.isna() & (stops[axis] != ""), "is not a coordinate")
        stops[axis] = numbers.astype(float)
    stops.index = pd.Index(stops["stop_id"].to_numpy())
    stops["stop_name"] = stops.get("stop_name", stops["stop_id"])
    parent = stops.get("parent_station", stops["stop_id"])
    parent = parent.where(parent.isin(stops.index) & (parent != ""), stops["stop_id"])
    return stops, parent.map(parent)  # A boarding area's parent is a platform.


def _calls(file: OpenFile, stations: pd.Series) -> tuple[pd.DataFrame, int]:
    """Return each trip's calls in order, and the number of others, at which an on-demand service names no stop."""
    listed = _required(file, _CALLS, ["trip_id", "stop_id", "stop_sequence"])
    calls = listed[listed["stop_id"] != ""].copy()
    stopless = len(listed) - len(calls)
    calls["station"], calls["order"] = calls["stop_id"].map(stations), pd.to_numeric(calls["stop_sequence"], "coerce")
    _refuse(file, _CALLS, calls["stop_id"], calls["station"].isna(), "is not in stops.txt")
    _refuse(file, _CALLS, calls["stop_sequence"], calls["order"].isna(), "is not a number")
    calls = calls.drop_duplicates(["trip_id", "order", "station"])
    _refuse(file, _CALLS, calls["stop_sequence"], calls.duplicated(["trip_id", "order"]), "comes twice in its trip")
    return calls.sort_values(["trip_id", "order"]), stopless


def _runs(file: OpenFile) -> pd.Series:
    """How many times each trip runs, for those that are given by their headway."""
    member = "frequencies.txt"
    spans = _table(file, member, ["trip_id", "start_time", "end_time", "headway_secs"])
    if spans is None or not len(spans):
        return pd.Series(dtype=float)
    seconds = []
    for column in ("start_time", "end_time"):
        parts = spans[column].str.extract(r"^(\d+):(\d\d?)(?::(\d\d?))?$").astype(float)
        _refuse(file, member, spans[column], parts[0].isna(), "is not a time")
        seconds.append(parts.fillna(0) @ [3600, 60, 1])
    headway = pd.to_numeric(spans["headway_secs"], errors="coerce")
    _refuse(file, member, spans["headway_secs"], ~(headway > 0), "is not a number of seconds")
    _refuse(file, member, spans["end_time"], seconds[1] < seconds[0], "is before the start")
    return np.ceil((seconds[1] - seconds[0]) / headway).clip(lower=1).groupby(spans["trip_id"]).sum()


def _read_stops(file: OpenFile, request: Request) -> Sheet:
    stops, stations = _stops(file)
    served = stops[stops.index.isin(_calls(file, stations)[0]["station"])]
    places = served[["stop_lon", "stop_lat"]].to_numpy()
    table = served.drop(columns=["id", "name"], errors="ignore")
    table.insert(0, "name", served["stop_name"])
    table.insert(0, "id", served["stop_id"])
    shapes = only_where(np.isfinite(places).all(axis=1), shapely.points(places))
    sheet = Sheet(request.name, tidy_table(table, request.name), shapes, LON_LAT)
    if parts := int((stations != stations.index).sum()):
        sheet.note(
            "assumed", f"{counted(parts, 'platform or entrance', 'platforms or entrances')} went with their stations."
        )
    if idle := len(stops) - parts - len(served):
        sheet.note("left out", f"{counted(idle, 'stop')} at which no trip calls.")
    return sheet


def _read_links(file: OpenFile, request: Request) -> Sheet:
    stops, stations = _stops(file)
    calls, stopless = _calls(file, stations)
    trip, station = calls["trip_id"].to_numpy(), calls["station"].to_numpy()
    runs = calls["trip_id"].map(_runs(file)).fillna(1).to_numpy(dtype=np.int64)
    hops = pd.DataFrame({"from_stop": station[:-1], "to_stop": station[1:], "trips": runs[1:]})
    hops = hops[(trip[:-1] == trip[1:]) & (station[:-1] != station[1:])]
    table = hops.groupby(["from_stop", "to_stop"], as_index=False).sum()
    check_size(request.name, "features", len(table))
    tails, heads = stops.loc[table["from_stop"]], stops.loc[table["to_stop"]]
    table["name"] = [f"{a} – {b}" for a, b in zip(tails["stop_name"], heads["stop_name"], strict=True)]
    ends = np.stack([end[["stop_lon", "stop_lat"]].to_numpy() for end in (tails, heads)], axis=1)
    placed, shapes = np.isfinite(ends).all(axis=(1, 2)), np.full(len(table), None)
    shapes[placed] = shapely.linestrings(ends[placed])
    sheet = StopSheet(request.name, tidy_table(table, request.name), shapes, LON_LAT)
    sheet.note("assumed", "column 'trips' counts each trip in the timetable once, on however many days it runs.")
    if stopless:
        sheet.note("left out", f"{counted(stopless, 'row')} of {_CALLS} with no stop, as on-demand services have.")
    scheduled = _table(file, "trips.txt", ["trip_id"])
    if scheduled is not None and (absent := int((~scheduled["trip_id"].isin(trip)).sum())):
        sheet.note("notice", f"{_CALLS} has no stops for {counted(absent, 'trip')}. It may have been cut short.")
    return sheet
