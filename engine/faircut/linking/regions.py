"""Read a layer of regions."""

from __future__ import annotations

import re
from collections import Counter

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from faircut.arrays import only_where
from faircut.atlas.atlas import Atlas
from faircut.atlas.map_plane import LON_LAT
from faircut.control import Control, Progress
from faircut.errors import InputError, Undecided
from faircut.linking import guessing
from faircut.linking.file_rows import anchored, stamp_of
from faircut.linking.ids import id_texts
from faircut.linking.odd_rows import drop_second_header, set_aside_odd_rows
from faircut.linking.parts import merge_parts
from faircut.linking.reprojection import parts_of, place, replaced_crs
from faircut.linking.row_filters import keep_chosen_rows
from faircut.model import Network
from faircut.numeric import UNSTORED, is_blank, parse_numbers
from faircut.reading.files import read_sheet, stem_of
from faircut.reading.rows import Sheet, header_key
from faircut.sources import RegionSource
from faircut.text import counted, listed

_NO_CODE = re.compile(
    r"-9+(\.0+)?|-1|-+|\?+|#?n/a|n\.?a\.?|n\.d\.|null|none|nan|unknown|missing|no ?data|<na>|#ref!", re.IGNORECASE
)
_ROUNDED = re.compile(r"\d([.,]\d+)?[eE]\+\d\d")


def read_regions(source: RegionSource, control: Control) -> Atlas:
    """Return a map of the regions alone, with no links yet."""
    source = anchored(source)
    sheet = read_sheet(source, "regions", [source.id_column, source.name_column], control)
    control.report(Progress(f"Checking {sheet.name}"))
    keep_chosen_rows(sheet, source)
    id_column = _id_column(sheet, source)
    name_column = sheet.find(source.name_column, "name_column") if source.name_column else guessing.name_column(sheet)
    sheet.labels.update([id_column, name_column or id_column])
    drop_second_header(sheet, id_column)
    _settle_ids(sheet, id_column, source.drop_blank_ids)
    sheet.shapes = from_coordinates(sheet) if sheet.shapes is None else _areas_or_points(sheet, sheet.shapes)
    sheet.settle_numbers()
    set_aside_odd_rows(sheet, id_column, source)
    shapes, crs = sheet.shapes, LON_LAT
    if not shapely.is_missing(shapes).all():
        shapes, crs = place(sheet, shapes, source.crs)
    control.check()
    sheet.shapes = _repaired(sheet, shapes, id_column)
    shapes = merge_parts(sheet, sheet.shapes, id_column, source.combine)
    ids = tuple(sheet.table[id_column])
    names = id_texts(sheet.table[name_column or id_column])
    if missing := [ids[at] for at in np.flatnonzero(shapely.is_missing(shapes))]:
        sheet.note(
            "notice",
            f"no shape or position for {listed(missing)}. Only a table can link such a region, and the map omits it.",
            regions=missing,
        )
    sheet.note_encoding()
    nothing = np.zeros(0, dtype=np.int64)
    names = [name or key for name, key in zip(names, ids, strict=True)]
    return Atlas(
        Network(ids, nothing, nothing, np.zeros(0), tuple(names), sheet.table.reset_index(drop=True)),
        gpd.GeoSeries(shapes, crs=crs),
        findings=tuple(sheet.findings),
        name=stem_of(source.path),
        guessed_encoding=sheet.guessed_encoding,
        input_files=(str(source.path),),
        source_crs=replaced_crs(sheet),
        region_source=source,
        region_stamp=stamp_of(source.path),
    )


def _id_column(sheet: Sheet, source: RegionSource) -> str:
    if source.id_column:
        return sheet.find(source.id_column, "id_column")
    candidates = guessing.id_candidates(sheet)
    if len(candidates) != 1:
        raise sheet.which_column("has no one column that is clearly the region id", "id_column", candidates)
    sheet.note("assumed", f"column {candidates[0]!r} is the region id.")
    return candidates[0]


def _settle_ids(sheet: Sheet, column: str, drop_blank: bool) -> None:
    texts = id_texts(sheet.table[column])
    if all(re.fullmatch(r"-?\d+\.0+|", text) for text in texts):
        texts = [text.partition(".")[0] for text in texts]
    ids = np.array(texts, dtype=object)
    sheet.table[column] = pd.Series(ids, index=sheet.table.index, dtype=object)
    if UNSTORED in texts:
        raise InputError(
            f"{sheet.name}, {sheet.rows(ids == UNSTORED)}, column {column!r}: the id is a {UNSTORED}. "
            "Recalculate and save the file in a spreadsheet."
        )
    _check_rounding(sheet, column, ids)
    # Among codes of two letters, NA is Namibia or North America.
    lettered = all(len(text) == 2 and text.isalpha() for text in texts if text and not _NO_CODE.fullmatch(text))
    for marker in filter(_NO_CODE.fullmatch, dict.fromkeys(texts)):
        if marker.upper() == "NA" and lettered:
            continue
        if (ids == marker).sum() > 1:
            problem = (
                f"has {marker!r}, which stands for no code, in column {column!r} of {sheet.rows(ids == marker)}. "
                "Merging those regions would hide the links between them: give each an id, or use another column"
            )
            raise sheet.which_column(problem, "id_column")
        sheet.note("notice", f"the id {marker!r} usually means no code. It is kept as a region.", regions=[marker])
    blank = ids == ""
    if blank.all():
        raise sheet.which_column(f"has nothing in column {column!r}", "id_column")
    if blank.any() and not drop_blank:
        raise Undecided(
            f"{sheet.name}, {sheet.rows(blank)}: the id in column {column!r} is blank.",
            "drop_blank_ids",
            "Fill it in, or leave such rows out with --drop-blank-ids.",
            (("Leave those regions out", True),),
        )
    if blank.any():
        sheet.note("left out", f"{sheet.rows(blank)}, with no id, as you chose.")
        sheet.keep(~blank)


def _check_rounding(sheet: Sheet, column: str, ids: np.ndarray) -> None:
    """A long id that was stored as a number has lost its last digits, so different regions may now share it."""
    rounded = Counter(filter(_ROUNDED.fullmatch, ids))
    for key, count in rounded.most_common(1):
        problem = f"has ids in column {column!r} that were rounded as numbers, such as {key!r}"
        if count > 1:
            where = sheet.rows(ids == key)
            raise sheet.which_column(
                f"{problem} in {where}. Export them again as text, or use another column", "id_column"
            )
        sheet.note("notice", f"it {problem}. They will match no other file; export them again as text.")


def from_coordinates(sheet: Sheet) -> np.ndarray:
    columns = guessing.coordinate_columns(sheet)
    if columns is None:
        return np.full(len(sheet.table), None)
    values, degrees = [], header_key(columns[0]) not in ("x", "easting")
    for column in columns:
        cells = sheet.table[column]
        if degrees:
            # Degrees never run to thousands, so either mark is the decimal one.
            numbers = parse_numbers(
                cells.map(lambda cell: cell.replace(",", ".") if isinstance(cell, str) else cell), "."
            )
        else:
            numbers = sheet.numbers(cells)
        for at in np.flatnonzero(~np.isfinite(numbers)):
            if not is_blank(cells.iloc[at]):
                raise InputError(
                    f"{sheet.name}, row {cells.index[at]}, column {column!r}: {cells.iloc[at]!r} is not a coordinate. "
                    "Write it as a decimal number, such as -10.25."
                )
        sheet.table[column] = numbers
        values.append(numbers)
    if degrees:
        sheet.crs = LON_LAT
    return only_where(np.isfinite(values).all(axis=0), shapely.points(*values))


def _areas_or_points(sheet: Sheet, shapes: np.ndarray) -> np.ndarray:
    areas = parts_of(shapes, 2)
    kept = np.where(shapely.is_missing(areas), parts_of(shapes, 0), areas)
    lines = shapely.is_missing(kept) & ~shapely.is_missing(parts_of(shapes, 1))
    if lines.any():
        raise InputError(
            f"{sheet.name}, {sheet.rows(lines)}: the geometry is a line, but regions are polygons or points. "
            "Add lines as links instead."
        )
    return kept


def _repaired(sheet: Sheet, shapes: np.ndarray, id_column: str) -> np.ndarray:
    broken = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    if not broken.any():
        return shapes
    shapes = shapes.copy()
    # "structure" keeps both lobes of a figure of eight, and the ground where two parts overlap.
    mended = parts_of(shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False), 2)
    shapes[broken] = np.where(shapely.is_missing(mended), shapely.centroid(shapely.envelope(shapes[broken])), mended)
    ids = sheet.table[id_column][broken].tolist()
    sheet.note("repaired", f"{counted(len(ids), 'invalid shape')} made valid: {listed(ids)}.", regions=ids)
    return shapes
