"""Read a layer of regions."""

from __future__ import annotations

import re
from collections import defaultdict
from pathlib import Path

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
from faircut.linking.ids import id_texts
from faircut.linking.reprojection import parts_of, place
from faircut.model import Network
from faircut.numeric import is_blank, parse_numbers
from faircut.reading.files import read_sheet
from faircut.reading.rows import Sheet, header_key
from faircut.reading.sources import RegionSource
from faircut.text import counted, listed

_NO_CODE = re.compile(r"-9+(\.0+)?|-1|-+|\?+|n/a|#n/a|null|none|nan|unknown", re.IGNORECASE)
_TOTALS = ("total", "totals", "grand total", "sum")
# Columns that describe a place rather than count what is in it, so that a region's parts average instead of adding.
_INTENSIVE = re.compile(r"pct|percent|share|rate|ratio|dens|chance|mean|avg|median|^lat|^lon|^[xy]$")
_CODE_LIKE = re.compile(r"(id|code|group|class|type|year)$")


def read_regions(source: RegionSource, control: Control) -> Atlas:
    """Return a map of the regions alone, with no links yet."""
    sheet = read_sheet(source, "regions", [source.id_column, source.name_column], control)
    control.report(Progress(f"Checking {sheet.name}"))
    id_column = _id_column(sheet, source)
    name_column = sheet.find(source.name_column, "name_column") if source.name_column else guessing.name_column(sheet)
    _settle_ids(sheet, id_column, source.drop_blank_ids)
    shapes = _from_coordinates(sheet) if sheet.shapes is None else _areas_or_points(sheet, sheet.shapes)
    sheet.settle_numbers([id_column, name_column or id_column])
    crs = LON_LAT
    if not shapely.is_missing(shapes).all():
        shapes, crs = place(sheet, shapes, source.crs)
    control.check()
    sheet.shapes = _repaired(sheet, shapes, id_column)
    shapes = _merge_rows(sheet, sheet.shapes, id_column)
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
        name=Path(source.path).stem,
        guessed_encoding=sheet.guessed_encoding,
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
    for marker in filter(_NO_CODE.fullmatch, dict.fromkeys(texts)):
        if (ids == marker).sum() > 1:
            problem = (
                f"has {marker!r}, which stands for no code, in column {column!r} of {sheet.rows(ids == marker)}. "
                "Merging those regions would hide the links between them: give each an id, or use another column"
            )
            raise sheet.which_column(problem, "id_column")
        sheet.note("notice", f"the id {marker!r} usually means no code. It is kept as a region.", regions=[marker])
    if sheet.shapes is None and len(ids) > 1 and ids[-1].casefold().rstrip(":") in _TOTALS:
        raise InputError(
            f"{sheet.name}, row {sheet.table.index[-1]}, column {column!r}: {ids[-1]!r} looks like a sum of the "
            "rows above, and would count as a protected region. Delete that row, or give the region another id."
        )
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


def _from_coordinates(sheet: Sheet) -> np.ndarray:
    columns = guessing.coordinate_columns(sheet)
    if columns is None:
        return np.full(len(sheet.table), None)
    values = []
    for column in columns:
        cells = sheet.table[column]
        if header_key(column).startswith("l"):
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
    if header_key(columns[0]).startswith("l"):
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


def _merge_rows(sheet: Sheet, shapes: np.ndarray, id_column: str) -> np.ndarray:
    """Make one region of the rows that share an id, and return the shapes of what is left."""
    rows = defaultdict(list)
    for at, key in enumerate(sheet.table[id_column]):
        rows[key].append(at)
    repeated = {key: positions for key, positions in rows.items() if len(positions) > 1}
    if not repeated:
        return shapes
    table, shapes = sheet.table.astype(object), shapes.copy()
    treated: dict[str, str] = {}
    for key, positions in repeated.items():
        parts, areas = table.iloc[positions], np.nan_to_num(shapely.area(shapes[positions]))
        if not areas.any() and len(parts.drop_duplicates()) > 1:
            where = sheet.rows(np.isin(np.arange(len(table)), positions))
            raise sheet.which_column(f"has the id {key!r} in {where}, which differ. Ids must be unique", "id_column")
        for at, column in enumerate(table.columns):
            filled = np.array([not is_blank(cell) for cell in parts[column]])
            if filled.any():
                table.iloc[positions[0], at], how = _merged_cell(parts[column][filled], areas[filled])
                treated |= {column: how} if how else {}
        union = np.array([shapely.union_all(shapes[positions])])
        shapes[positions[0]] = parts_of(union, 2 if areas.any() else 0)[0]
    first = [positions[0] for positions in rows.values()]
    sheet.table = table.iloc[first].infer_objects()
    details = "".join(f" Where they differ, {column!r} {how}." for column, how in treated.items())
    message = f"rows that share an id were merged into one region: {listed(repeated)}. Equal values count once."
    sheet.note("repaired", message + details, regions=list(repeated))
    return shapes[first]


def _merged_cell(cells: pd.Series, areas: np.ndarray) -> tuple[object, str]:
    if cells.nunique() == 1:
        return cells.iloc[0], ""
    numbers, key = parse_numbers(cells, "."), header_key(cells.name)
    if np.isnan(numbers).any() or _CODE_LIKE.search(key):
        return cells.iloc[int(areas.argmax())], "is that of the largest part"
    if _INTENSIVE.search(key):
        return float(np.average(numbers, weights=areas if areas.any() else None)), "is averaged by area"
    return float(numbers.sum()), "is added up"
