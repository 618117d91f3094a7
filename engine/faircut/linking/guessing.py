"""Guess what a file's columns are for."""

from __future__ import annotations

import re

import numpy as np

from faircut.linking.ids import id_texts, match_regions
from faircut.model import Network
from faircut.numeric import parse_numbers
from faircut.reading.names import COORDINATE_NAMES, COST_NAMES, END_NAMES, ID_NAMES, NAME_NAMES, ROW_COUNTERS
from faircut.reading.rows import Sheet, header_key
from faircut.text import listed

# Names run together, as in CTYID, but some words only happen to look so.
_ID_LIKE = re.compile(r"(?!.*(covid|typhoid|paid|valid|humid|turkey|isolat))(.*(id|code|key)\d*|(gid|iso|fips).*)")


def id_candidates(sheet: Sheet) -> list[str]:
    """The columns that could identify regions. A single one means that it clearly fits."""
    texts = {str(column): id_texts(sheet.table[column]) for column in sheet.table.columns}
    unique = [column for column, cells in texts.items() if all(cells) and len(set(cells)) == len(cells)]
    named = [column for name in ID_NAMES for column in texts if header_key(column) == name]
    proper = [column for column in unique if header_key(column) not in ROW_COUNTERS]
    return (
        [column for column in named if column in unique][:1]
        or [column for column in proper if _ID_LIKE.fullmatch(header_key(column))]
        or [column for column in named if all(texts[column])][:1]
        or [column for column in proper if header_key(column) in NAME_NAMES][:1]
        or [column for column in named if 2 * texts[column].count("") < len(sheet.table)][:1]
        or [column for column in proper if np.isnan(parse_numbers(sheet.table[column], ".")).any()]
        or unique
    )


def name_column(sheet: Sheet) -> str | None:
    named = [str(column) for column in sheet.table.columns if "name" in header_key(column)]
    return sheet.guess(NAME_NAMES) or max(named, key=lambda column: sheet.table[column].nunique(), default=None)


def cost_column(sheet: Sheet) -> str | None:
    return sheet.guess(COST_NAMES) or next((str(c) for c in sheet.table.columns if "cost" in header_key(c)), None)


def coordinate_columns(sheet: Sheet) -> tuple[str, str] | None:
    for east_names, north_names in COORDINATE_NAMES:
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
    for from_name, to_name in END_NAMES:
        if (tail := sheet.guess([from_name])) and (head := sheet.guess([to_name])):
            return tail, head
    fitting = columns_of_ids(sheet, network)
    if len(fitting) == 3 and _numbers_the_rows(sheet, fitting[0]) and _named_as_a_pair(*fitting[1:]):
        return fitting[1], fitting[2]
    if len(fitting) != 2:
        return None
    _note_more_ends(sheet, network, fitting)
    return fitting[0], fitting[1]


def _numbers_the_rows(sheet: Sheet, column: str) -> bool:
    """A GIS's feature ids, or the row names that R and pandas write under a blank heading."""
    return (sheet.unnamed == [column] or header_key(column) in ROW_COUNTERS) and sheet.table[column].is_unique


def _named_as_a_pair(one: str, other: str) -> bool:
    """As V1 and V2 are, or IN_FID and NEAR_FID. A neighbour and a cost are not."""
    one, other = header_key(one), header_key(other)
    return (one[:-1] == other[:-1] and (one[-1], other[-1]) == ("1", "2")) or one[-3:] == other[-3:] == "fid"


def _note_more_ends(sheet: Sheet, network: Network, ends: list[str]) -> None:
    """A table with a column for each neighbour would lose all but the first."""
    ids, more = set(network.region_ids), []
    for column in sheet.table.columns[:50].difference(ends, sort=False):
        texts = list(filter(None, id_texts(sheet.table[column].head(500))))
        # Small counts look like the numbers of zones, so then the heading must be like the neighbour's too.
        telling = not all(map(str.isdigit, texts)) or header_key(column)[:-1] == header_key(ends[1])[:-1]
        if texts and telling and ids.issuperset(texts):
            more.append(column)
    if more:
        advice = "If those are neighbours too, give each link a row of its own."
        sheet.note("notice", f"column {listed(map(repr, more))} also names regions, but makes no links. {advice}")


def key_column(sheet: Sheet, network: Network) -> str | None:
    """The column by which a table joins the regions."""
    fitting = columns_of_ids(sheet, network)
    named = [column for column in fitting if _ID_LIKE.fullmatch(header_key(column))]
    return next((columns[0] for columns in (fitting, named) if len(columns) == 1), None)
