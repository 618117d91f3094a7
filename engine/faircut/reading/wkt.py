"""Find the shapes that a table holds as well-known text."""

from __future__ import annotations

import re
import warnings

import numpy as np
import pyproj
import shapely

from faircut.arrays import Mask
from faircut.errors import InputError
from faircut.numeric import is_missing
from faircut.reading.limits import check_size
from faircut.reading.names import COORDINATE_NAMES, names_ends
from faircut.reading.rows import Sheet
from faircut.sources import JoinSource, LinkSource, RegionSource, Source

NO_POSITIONS = "so the regions have no positions"
_SHAPE = re.compile(r"(SRID=\d+;\s*)?((MULTI)?(POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)\s*Z?M?\s*(\(|EMPTY)", re.I)
_SRID = re.compile(r"SRID=(\d+);", re.IGNORECASE)


def take_shapes(sheet: Sheet, source: Source) -> Sheet:
    """Turn a column of WKT into the sheet's shapes, unless the table is wanted for its ids alone."""
    if isinstance(source, JoinSource) or not (columns := _shape_columns(sheet)):
        return sheet
    if isinstance(source, LinkSource):
        by_ids = not source.kind and names_ends(sheet.table.columns)
        has_lines = any(re.search("LINE|COLLECTION", start, re.IGNORECASE) for start in columns.values())
        if by_ids or source.from_column or source.to_column or not has_lines:
            return sheet
    if sheet.fault:
        raise sheet.fault
    # Beside its outline, a region may have its centre.
    column = min(columns, key=lambda name: "POINT" in columns[name].upper())
    placed = not isinstance(source, LinkSource) and any(all(map(sheet.guess, pair)) for pair in COORDINATE_NAMES)
    if placed and "POINT" in columns[column].upper():
        return sheet
    texts = ["" if is_missing(cell) else str(cell) for cell in sheet.table[column].tolist()]
    check_size(sheet.name, "vertices", sum(text.count(",") for text in texts))
    crs = _declared_crs(sheet, {found[1] for text in texts if (found := _SRID.match(text))})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Each cell that fails is named below.
        bare = np.array([_SRID.sub("", text, count=1) or None for text in texts], dtype=object)
        shapes = shapely.force_2d(shapely.from_wkt(bare, on_invalid="fix"))
    broken = shapely.is_missing(shapes) & np.array(list(map(bool, texts)))
    # Regions can do without their shapes, since a table can still link them.
    if (placed or isinstance(source, RegionSource)) and (problem := _unfit(sheet, source, shapes, broken, crs)):
        outcome = "so the regions are points, at their coordinates" if placed else NO_POSITIONS
        sheet.note("notice", f"column {column!r} {problem}, {outcome}.")
        return sheet
    if broken.any():
        raise InputError(
            f"{sheet.name}, {sheet.rows(broken)}, column {column!r}: the shape is not valid WKT. A spreadsheet cuts "
            "long cells short, so export the table again from its source."
        )
    sheet.shapes, sheet.crs, sheet.table = shapes, crs, sheet.table.drop(columns=column)
    sheet.note("assumed", f"column {column!r} holds the shapes.")
    return sheet


def _unfit(sheet: Sheet, source: Source, shapes: np.ndarray, broken: Mask, crs: pyproj.CRS | None) -> str:
    """Why these cannot be the table's shapes, or nothing."""
    if broken.any():
        return f"is not valid WKT in {sheet.rows(broken)}"
    if isinstance(source, RegionSource) and (lines := shapely.get_dimensions(shapes) == 1).any():
        return f"has a line in {sheet.rows(lines)}"
    beyond_degrees = (np.abs(shapely.bounds(shapes)) > [360, 90, 360, 90]).any()
    return "is in an unknown CRS (--crs)" if beyond_degrees and not (crs or source.crs) else ""


def _shape_columns(sheet: Sheet) -> dict[str, str]:
    """Each column that starts with a shape, and the start of that shape."""
    columns = {}
    for name, cells in zip(sheet.table.columns, sheet.table.head(50).to_numpy().T.tolist(), strict=True):
        first = next((cell for cell in cells if not is_missing(cell)), "")
        if isinstance(first, str) and (found := _SHAPE.match(first)):
            columns[str(name)] = found[0]
    return columns


def _declared_crs(sheet: Sheet, codes: set[str]) -> pyproj.CRS | None:
    if len(codes) > 1:
        raise InputError(f"{sheet.name} has shapes in several CRSs (SRID {', '.join(sorted(codes))}). Use one for all.")
    try:
        return pyproj.CRS.from_epsg(codes.pop()) if codes else None
    except pyproj.exceptions.CRSError:
        return None
