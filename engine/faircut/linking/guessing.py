"""Guess what a file's columns are for."""

from __future__ import annotations

import re

import numpy as np

from faircut.linking.ids import id_texts, match_regions
from faircut.model import Network
from faircut.numeric import parse_numbers
from faircut.reading.rows import Sheet, header_key

_ID_NAMES = ("id", "regionid", "code", "geoid", "pcode", "fips", "nutsid", "isoa3", "iso3", "iata", "key", "areakey")
_ID_LIKE = re.compile(r".*(id|code|key)\d*|(gid|iso|fips).*")
_ROW_COUNTERS = ("fid", "objectid", "ogcfid", "oid")
_NAME_NAMES = ("name", "regionname", "nameen", "shapename", "label", "nom", "nombre", "title", "region")
_COST_NAMES = ("cost", "weight", "count", "flow", "trips", "passengers", "traffic", "volume", "capacity", "value")
_END_NAMES = (
    *(("from", "to"), ("origin", "destination"), ("origin", "dest"), ("source", "target"), ("source", "destination")),
    *(("fromid", "toid"), ("originid", "destinationid"), ("src", "dst"), ("orig", "dest"), ("start", "end")),
    *(("o", "d"), ("u", "v")),
)
_COORDINATE_NAMES = (
    (("lon", "longitude", "lng", "long", "longitud"), ("lat", "latitude")),
    (("x", "easting"), ("y", "northing")),
)


def id_candidates(sheet: Sheet) -> list[str]:
    """The columns that could identify regions. A single one means that it clearly fits."""
    texts = {str(column): id_texts(sheet.table[column]) for column in sheet.table.columns}
    unique = [column for column, cells in texts.items() if all(cells) and len(set(cells)) == len(cells)]
    named = [column for name in _ID_NAMES for column in texts if header_key(column) == name]
    proper = [column for column in unique if header_key(column) not in _ROW_COUNTERS]
    return (
        [column for column in named if column in unique][:1]
        or [column for column in proper if _ID_LIKE.fullmatch(header_key(column))]
        or [column for column in named if all(texts[column])][:1]
        or [column for column in proper if header_key(column) in _NAME_NAMES][:1]
        or [column for column in proper if np.isnan(parse_numbers(sheet.table[column], ".")).any()]
        or unique
    )


def name_column(sheet: Sheet) -> str | None:
    named = [str(column) for column in sheet.table.columns if "name" in header_key(column)]
    return sheet.guess(_NAME_NAMES) or max(named, key=lambda column: sheet.table[column].nunique(), default=None)


def cost_column(sheet: Sheet) -> str | None:
    return sheet.guess(_COST_NAMES) or next((str(c) for c in sheet.table.columns if "cost" in header_key(c)), None)


def coordinate_columns(sheet: Sheet) -> tuple[str, str] | None:
    for east_names, north_names in _COORDINATE_NAMES:
        if (east := sheet.guess(east_names)) and (north := sheet.guess(north_names)):
            return east, north
    return None


def columns_of_ids(sheet: Sheet, network: Network) -> list[str]:
    """The columns whose cells mostly name regions."""
    start = sheet.table.head(500)
    return [
        str(column)
        for column in start.columns[:50]
        if (match_regions(network, id_texts(start[column])).positions >= 0).mean() > 0.5
    ]


def end_columns(sheet: Sheet, network: Network) -> tuple[str, str] | None:
    for from_name, to_name in _END_NAMES:
        if (tail := sheet.guess([from_name])) and (head := sheet.guess([to_name])):
            return tail, head
    fitting = columns_of_ids(sheet, network)
    return (fitting[0], fitting[1]) if len(fitting) == 2 else None


def is_matrix(sheet: Sheet, network: Network) -> bool:
    """Whether the header names the regions of the first column, or other regions."""
    header = [str(column) for column in sheet.table.columns[1:]]
    if len(header) < 2:
        return False
    known = (match_regions(network, header).positions >= 0) | np.isin(header, id_texts(sheet.table.iloc[:, 0]))
    return bool(known.mean() > 0.5)


def key_column(sheet: Sheet, network: Network) -> str | None:
    """The column by which a table joins the regions."""
    fitting = columns_of_ids(sheet, network)
    named = [column for column in fitting if _ID_LIKE.fullmatch(header_key(column))]
    return next((columns[0] for columns in (fitting, named) if len(columns) == 1), None)
