"""The names that people give their columns, as `header_key` writes them."""

from __future__ import annotations

from collections.abc import Iterable

from faircut.reading.rows import header_key

ID_NAMES = ("id", "regionid", "code", "geoid", "pcode", "fips", "nutsid", "isoa3", "iso3", "iata", "key", "areakey")
NAME_NAMES = ("name", "regionname", "nameen", "shapename", "label", "nom", "nombre", "title", "region")
COST_NAMES = ("cost", "weight", "count", "flow", "trips", "passengers", "traffic", "volume", "capacity", "value")
ROW_COUNTERS = ("fid", "objectid", "ogcfid", "oid")
END_NAMES = (
    *(("from", "to"), ("origin", "destination"), ("origin", "dest"), ("source", "target"), ("source", "destination")),
    *(("fromid", "toid"), ("originid", "destinationid"), ("src", "dst"), ("orig", "dest"), ("start", "end")),
    *(("o", "d"), ("u", "v")),
)
COORDINATE_NAMES = (
    (("lon", "longitude", "lng", "long", "longitud", "stoplon"), ("lat", "latitude", "stoplat")),
    (("x", "easting"), ("y", "northing")),
)
_HEADINGS = frozenset((*ID_NAMES, *NAME_NAMES, *COST_NAMES, "geography", "zone", "pop", "population"))


def names_ends(cells: Iterable[object]) -> bool:
    keys = set(map(header_key, cells))
    return any(tail in keys and head in keys for tail, head in END_NAMES)


def has_heading(cells: list[object]) -> bool:
    """Whether a row has a word that usually heads a column."""
    return names_ends(cells) or not _HEADINGS.isdisjoint(map(header_key, cells))
