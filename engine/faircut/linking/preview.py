"""A first look at a file: its rows, and guesses at what it is and what its columns are for."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from pathlib import Path

import pandas as pd
import shapely

from faircut.atlas.atlas import Atlas
from faircut.control import Control
from faircut.errors import InputError
from faircut.linking import guessing
from faircut.linking.geometry.line_kinds import likely_kind
from faircut.linking.link_layout import settle_layout
from faircut.reading.files import Role, main_file, opened, read_from, suitable
from faircut.reading.rows import Sheet
from faircut.sources import JoinSource, LinkSource, RegionSource, Source

_MOST_FEATURES, _ROWS_SHOWN = 5000, 100


@dataclass(frozen=True)
class Preview:
    """`shape` is "points", "lines", "polygons", "table" or "matrix". `guesses` are fields of the role's source.

    `plain` is set for text and workbooks, whose header could be in any row.
    """

    role: Role
    layers: tuple[str, ...]
    layer: str | None
    shape: str
    crs: str | None
    rows: pd.DataFrame
    guesses: dict[str, str | None]
    plain: bool = False


def preview(source: Source, role: Role | None, atlas: Atlas | None, control: Control) -> Preview:
    """Read the start of a file. With no `role`, guess that too. `atlas` is the map that it would join."""
    with opened(source.path, control) as layers:
        reading = role or ("links" if atlas and all("Polygon" not in layer.kind for layer in layers) else "regions")
        fitting = suitable(layers, reading)
        if source.layer is None and len(fitting) > 1 and any(layer.path.suffix.lower() != ".kml" for layer in fitting):
            source = replace(source, layer=fitting[0].name)
        source = _for_role(source, role or ("links" if atlas else None))
        sheet = read_from(layers, source, reading, [], control, _MOST_FEATURES)
    shape = _shape(sheet)
    if shape == "table" and atlas and isinstance(source, LinkSource) and settle_layout(sheet, atlas.network, source):
        shape = "matrix"
    elif sheet.fault:
        raise sheet.fault
    role = role or _likely_role(sheet, shape, atlas)
    names, crs = tuple(layer.name for layer in layers), sheet.crs.name if sheet.crs else None
    guesses = _guesses(sheet, role, shape, atlas)
    return Preview(role, names, sheet.layer, shape, crs, sheet.table.head(_ROWS_SHOWN), guesses, sheet.grid is not None)


def _for_role(source: Source, role: Role | None) -> Source:
    """A table is laid out by what it is for."""
    kind = {"links": LinkSource, "closures": LinkSource, "join": JoinSource}.get(role or "", RegionSource)
    shared = {field.name: getattr(source, field.name) for field in fields(Source)}
    return source if isinstance(source, kind) else kind(**shared)


def _shape(sheet: Sheet) -> str:
    dimensions = -1 if sheet.shapes is None else int(shapely.get_dimensions(sheet.shapes).max())
    return ("table", "points", "lines", "polygons")[dimensions + 1]


def _likely_role(sheet: Sheet, shape: str, atlas: Atlas | None) -> Role:
    if shape == "points" and atlas and atlas.has_polygons:
        return "reference"
    if shape != "table":
        return "links" if shape in ("lines", "matrix") else "regions"
    if atlas is None:
        return "regions"
    ends = guessing.end_columns(sheet, atlas.network)
    # A table with each region's id and name has two columns that name regions too.
    if ends and guessing.name_column(sheet) not in ends:
        return "links"
    return "join" if guessing.columns_of_ids(sheet, atlas.network) else "regions"


def _guesses(sheet: Sheet, role: Role, shape: str, atlas: Atlas | None) -> dict[str, str | None]:
    if role == "regions" or atlas is None:
        return {
            "id_column": next(iter(guessing.id_candidates(sheet)), None),
            "name_column": guessing.name_column(sheet),
        }
    if role == "reference":
        return {"label_column": guessing.name_column(sheet)}
    if role == "join":
        return {"key_column": guessing.key_column(sheet, atlas.network)}
    if shape == "matrix":
        return {}
    if shape == "table":
        tail, head = guessing.end_columns(sheet, atlas.network) or (None, None)
        return {"from_column": tail, "to_column": head, "cost_column": guessing.cost_column(sheet)}
    return {"kind": likely_kind(atlas, sheet), "cost_column": guessing.cost_column(sheet)}


def in_loading_order(paths: Iterable[Path], control: Control) -> list[Path]:
    """Sort files that arrive together so that regions come first. A shapefile's parts count once."""

    def rank(path: Path) -> int:
        try:
            first = preview(Source(path), None, None, control)
        except InputError:
            return 4
        if first.shape == "table":
            return 2 if guessing.coordinate_columns(Sheet("", first.rows)) else 3
        return {"polygons": 0, "points": 1}.get(first.shape, 3)

    files = list(dict.fromkeys(map(main_file, paths)))
    return sorted(files, key=rank) if len(files) > 1 else files
