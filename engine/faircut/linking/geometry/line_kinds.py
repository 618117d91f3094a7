"""Link a layer of lines by its kind, and tell lines that stand for flows from lines that are roads."""

from __future__ import annotations

import re
from typing import Literal

import numpy as np
import pandas as pd
import shapely

from faircut.arrays import Floats, Ints
from faircut.atlas.atlas import Atlas, LinkKind
from faircut.atlas.findings import change
from faircut.errors import InputError
from faircut.linking.geometry.direct import direct_links
from faircut.linking.geometry.link_lines import read_lines
from faircut.linking.geometry.region_finder import Locator
from faircut.linking.geometry.stations import note_stations_passed, split_at_stations, stations_passed
from faircut.linking.geometry.twins import settle_twins
from faircut.linking.ids import id_texts, match_regions
from faircut.linking.reprojection import parts_of, place
from faircut.reading.layers import StopSheet
from faircut.reading.rows import Sheet, header_key
from faircut.sources import LinkSource

_SAMPLE = 200
_DIRECT_WORDS = re.compile(r"flight|airline|airway|ferry|ferries|desire|commut|(?<![a-z])(air|od)(?![a-z])")
_ORIGINS, _DESTINATIONS = {"origin", "orig", "o", "originid"}, {"destination", "dest", "d", "destinationid"}


def line_links(atlas: Atlas, sheet: Sheet, source: LinkSource) -> tuple[LinkKind, Floats, pd.DataFrame | None]:
    """Surface lines over polygons have no links yet, since all such layers are joined up together."""
    costs, timetable = read_lines(atlas, sheet, source), isinstance(sheet, StopSheet)
    kind = source.kind or ("surface" if atlas.has_polygons and not timetable else "direct")
    if kind == "surface" and atlas.has_polygons:
        if source.kind is None:
            _note_flows(atlas, sheet)
        return "surface", settle_twins(sheet, source, costs, atlas.plane), None
    if kind == "surface":
        costs = split_at_stations(atlas, sheet, costs, source.snap_km)
    elif not timetable:
        note_stations_passed(atlas, sheet)
    return "direct", costs, direct_links(atlas, sheet, source, costs)


def likely_kind(atlas: Atlas, sheet: Sheet) -> Literal["surface", "direct"]:
    """A guess for the user to confirm. Calling a road direct would lose its crossings, so that needs a reason."""
    if isinstance(sheet, StopSheet) or _DIRECT_WORDS.search(sheet.name.casefold()):
        return "direct"
    assert sheet.shapes is not None
    lines = Sheet(sheet.name, sheet.table, parts_of(sheet.shapes, 1), sheet.crs)
    lines.keep(~shapely.is_missing(lines.shapes))
    try:
        assert lines.shapes is not None
        lines.shapes = place(lines, lines.shapes, None, atlas.shapes.crs)[0]
    except InputError:
        return "surface" if atlas.has_polygons else "direct"
    if atlas.has_polygons:
        return "direct" if _sign_of_flows(atlas, lines) else "surface"
    return "surface" if len(np.unique(stations_passed(atlas, lines.shapes)[0])) > len(lines.table) / 10 else "direct"


def _note_flows(atlas: Atlas, sheet: Sheet) -> None:
    """Say so if lines that are being read as roads look like flows."""
    if sign := _sign_of_flows(atlas, sheet):
        sheet.note(
            "notice",
            f"its lines were read as roads, which link every region that they cross, but {sign}. If they are flows "
            "or flights, add them as direct lines (--link-kind direct).",
            remedies=[change("Link only their ends", kind="direct"), change("They are roads", kind="surface")],
        )


def _sign_of_flows(atlas: Atlas, sheet: Sheet) -> str:
    """Look at a sample. It matters only if a line crosses a region in which it does not end."""
    assert sheet.shapes is not None
    sample = np.unique(np.linspace(0, len(sheet.table) - 1, min(_SAMPLE, len(sheet.table))).astype(np.int64))
    lines, table = sheet.shapes[sample], sheet.table.iloc[sample]
    points, line = shapely.get_coordinates(lines, return_index=True)
    numbers = np.arange(len(lines))
    ends = points[np.concatenate([np.searchsorted(line, numbers), np.searchsorted(line, numbers, "right") - 1])]
    locator = Locator(atlas)
    regions = locator.first(len(ends), *locator.containing(ends))
    tails, heads = regions.reshape(2, -1)
    line, crossed = shapely.STRtree(atlas.region_shapes).query(lines, predicate="intersects")
    if not ((crossed != tails[line]) & (crossed != heads[line])).any():
        return ""
    if _DIRECT_WORDS.search(sheet.name.casefold()):
        return "its name suggests otherwise"
    if (tails != heads).mean() > 0.5:
        named = {name: match_regions(atlas.network, id_texts(table[name])).positions for name in table.columns[:50]}
        origin, destination = (_naming(named, end) for end in (tails, heads))
        if origin and destination and origin != destination:
            return f"columns {origin!r} and {destination!r} name the regions at their two ends"
    if len(points) > 2 * len(lines):
        return ""
    keys = set(map(header_key, table.columns))
    if keys & _ORIGINS and keys & _DESTINATIONS:
        return "they are straight, and have an origin and a destination"
    inside = regions >= 0
    hubs = len(np.unique(ends[inside], axis=0))
    one_each = hubs == len(np.unique(regions[inside])) and hubs < inside.sum()
    return "they are straight, and meet at one point in each region" if one_each and len(lines) > 2 else ""


def _naming(named: dict[str, Ints], regions: Ints) -> str | None:
    """The column that mostly names these regions."""
    fits = {column: ((found == regions) & (regions >= 0)).mean() for column, found in named.items()}
    return max((column for column in fits if fits[column] >= 0.8), key=fits.__getitem__, default=None)
