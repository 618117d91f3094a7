"""A table's attributes as GeoPackage fields, and back, with every cell as it was."""

from __future__ import annotations

import json
import re
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from faircut.reading.rows import distinct_names

Json = dict[str, Any]

_RESERVED = ("fid", "geom", "geometry")
# SQLite allows a table 2,000 fields. This leaves room for ours, and for some that a GIS adds.
_MOST_FIELDS = 1900
_OVERFLOW = "more_columns"
# GDAL's text ends at a NUL, and must be valid UTF-8.
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


def to_json_text(value: object) -> str:
    return json.dumps(value, default=lambda odd: odd.item() if isinstance(odd, np.generic) else str(odd))


def storable(text: str) -> str:
    return _UNSTORABLE.sub("\ufffd", text)


def stored(attributes: pd.DataFrame, taken: list[str]) -> tuple[Json, list[Json]]:
    """Return the cells of each field, and the description of each column.

    A column that mixes numbers and text is stored as JSON text, since a field has one type.
    """
    cells, columns, overflow = dict[str, Any](), [], list[list[Any]]()
    wanted = (storable(str(name)).replace('"', "'") or "column" for name in attributes.columns)
    for (name, column), field in zip(
        attributes.items(), distinct_names(wanted, [*taken, *_RESERVED, _OVERFLOW]), strict=True
    ):
        kind, values = _typed(column)
        if len(cells) >= _MOST_FIELDS:
            columns.append({"name": name, "field": _OVERFLOW, "type": kind, "position": len(overflow)})
            overflow.append(values.tolist())
        else:
            columns.append({"name": name, "field": field, "type": kind})
            cells[field] = np.array(list(map(to_json_text, values)), dtype=object) if kind == "json" else values
    if overflow:
        cells[_OVERFLOW] = np.array(list(map(to_json_text, zip(*overflow, strict=True))), dtype=object)
    return cells, columns


def _typed(column: pd.Series) -> tuple[str, np.ndarray]:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "bif":
        return column.dtype.name, column.to_numpy()
    values = _objects(column).to_numpy()
    texts = [value for value in values if value is not None]
    plain = all(isinstance(value, str) for value in texts) and not _UNSTORABLE.search("".join(texts))
    return "text" if plain else "json", values


def restored(table: pd.DataFrame, columns: list[Json], own: Collection[str]) -> pd.DataFrame:
    """The described columns that the table still has, then any fields that a GIS added to it."""
    cells = {}
    wide = any("position" in column for column in columns) and _OVERFLOW in table
    rows = [json.loads(text) if isinstance(text, str) else None for text in table[_OVERFLOW]] if wide else []
    for column in (column for column in columns if column["field"] in table):
        if "position" in column:
            values = pd.Series([row[column["position"]] if row else None for row in rows], dtype=object)
            values = values if column["type"] in ("text", "json") else values.infer_objects()
        elif column["type"] == "json":
            values = pd.Series(list(map(_from_json, _objects(table[column["field"]]))), dtype=object)
        else:
            values = table[column["field"]]
        cells[column["name"]] = _as_type(values, column["type"])
    known = {*own, "geometry", *(column["field"] for column in columns)}
    added = [field for field in table.columns if field not in known]
    for field, name in zip(added, distinct_names(added, map(str, cells)), strict=True):
        values = table[field]
        cells[name] = values if values.dtype.kind in "bif" else _objects(values.map(str, na_action="ignore"))
    return pd.DataFrame(cells, index=range(len(table)))


def _objects(values: pd.Series) -> pd.Series:
    return values.astype(object).where(values.notna(), None)


def _from_json(text: Any) -> Any:
    """Whoever edits a cell in a GIS types plain text."""
    try:
        return json.loads(text)
    except (ValueError, TypeError):
        return text


def _as_type(values: pd.Series, kind: str) -> pd.Series:
    """An edit may have left blanks, fractions or text in a column of whole numbers. They stay as they are."""
    if kind == "json":
        return values
    if kind == "text" or values.dtype.kind not in "bif":
        return _objects(values)
    if np.dtype(kind).kind not in "bif":
        raise ValueError(f"a column has the type {kind!r}")
    return values.astype(kind) if np.can_cast(values.dtype, kind) else values
