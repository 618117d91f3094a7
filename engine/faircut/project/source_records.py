"""Sources, their stored rows and the edits made by hand, as JSON values and back."""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyproj

from faircut.atlas.atlas import Atlas
from faircut.atlas.edits import DeletedLink, EditedCell, LinkKey, WaitingLink
from faircut.atlas.findings import Finding
from faircut.atlas.layers import FileRows
from faircut.project.columns import Json
from faircut.sources import JoinSource, LinkSource, RasterSource, ReferenceSource, RegionSource, Source

_KINDS = {
    "regions": RegionSource,
    "links": LinkSource,
    "table": JoinSource,
    "raster": RasterSource,
    "reference": ReferenceSource,
}


def source_record(source: Source | RasterSource) -> Json:
    role = next(name for name, kind in _KINDS.items() if isinstance(source, kind))
    flags = {field.name: bool(getattr(source, field.name)) for field in fields(source) if field.default is False}
    return {"role": role, **vars(source), **flags, "path": str(source.path), "crs": source.crs and str(source.crs)}


def source_from(record: Json) -> Any:
    settings = dict(record)
    return _KINDS[settings.pop("role")](**settings)


def follow_move(description: Json, folder: Path) -> None:
    """If a project has moved to `folder` along with its sources, point its description at them there."""
    saved_in = description.get("folder")
    if not saved_in or Path(saved_in) == folder:
        return
    layers = (layer for kind in ("layers", "tables", "references") for layer in description[kind])
    for source in filter(None, [description["region_source"], *(layer["source"] for layer in layers)]):
        # No relative path leads from one Windows drive to another.
        with suppress(ValueError, OSError):
            moved = os.path.normpath(folder / os.path.relpath(source["path"], saved_in))
            if Path(moved).exists():
                source["path"] = moved
                description["input_files"] = list(dict.fromkeys([*description["input_files"], moved]))


def rows_record(rows: FileRows) -> Json:
    """All but the table and its shapes."""
    record = {name: value for name, value in vars(rows).items() if name not in ("table", "shapes")}
    findings = [finding.to_json() for finding in rows.findings]
    return record | {"crs": rows.crs and rows.crs.to_wkt(), "findings": findings, "has_shapes": rows.shapes is not None}


def rows_from(record: Json, table: pd.DataFrame, shapes: np.ndarray) -> FileRows:
    values = {field.name: record[field.name] for field in fields(FileRows) if field.name in record}
    values |= {"table": table, "shapes": shapes if record["has_shapes"] else None}
    values |= {"crs": record["crs"] and pyproj.CRS.from_wkt(record["crs"])}
    values |= {name: tuple(record[name]) for name in ("unnamed", "stop_columns")}
    values["findings"] = tuple(Finding(**finding) for finding in record["findings"])
    return FileRows(**values)


def edits_record(atlas: Atlas) -> Json:
    return {name: list(map(asdict, getattr(atlas, name))) for name in ("edited_cells", "deleted", "waiting")}


def edits_from(record: Json) -> Json:
    """The fields of an `Atlas` that hold its edits."""
    return {
        "edited_cells": tuple(EditedCell(**cell) for cell in record["edited_cells"]),
        "deleted": tuple(DeletedLink(**link | {"key": LinkKey(**link["key"])}) for link in record["deleted"]),
        "waiting": tuple(WaitingLink(**link | {"key": LinkKey(**link["key"])}) for link in record["waiting"]),
    }
