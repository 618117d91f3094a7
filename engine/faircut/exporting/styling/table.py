"""The table in which QGIS looks for a GeoPackage's styles. FairCut only ever replaces rows that it wrote."""

from __future__ import annotations

import hashlib
import sqlite3
from collections.abc import Mapping

from faircut.exporting.styling.qml import Style, qml

STYLES = "layer_styles"
_NAME = "FairCut"
_COLUMNS = {
    **dict.fromkeys(("f_table_catalog", "f_table_schema", "f_table_name", "f_geometry_column"), "TEXT(256)"),
    **{"styleName": "TEXT(30)", "styleQML": "TEXT", "styleSLD": "TEXT", "useAsDefault": "BOOLEAN"},
    **{"description": "TEXT", "owner": "TEXT(30)", "ui": "TEXT(30)"},
    "update_time": "DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now'))",
}


def write_styles(database: sqlite3.Connection, styles: Mapping[str, Style]) -> None:
    """Style some layers. Where the user has saved a default style, that stays the default."""
    if not _columns(database):
        columns = ", ".join(f"{name} {kind}" for name, kind in _COLUMNS.items())
        database.execute(f"CREATE TABLE {STYLES} (id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, {columns})")
        register = "INSERT INTO gpkg_contents (table_name, data_type, identifier) VALUES (?, 'attributes', ?)"
        database.execute(register, [STYLES, STYLES])
    if not _is_usable(database):
        return
    geometries = dict(database.execute("SELECT table_name, column_name FROM gpkg_geometry_columns"))
    for row, layer in _own_rows(database).items():
        if layer in styles or layer not in geometries:
            database.execute(f"DELETE FROM {STYLES} WHERE rowid = ?", [row])
    for layer in filter(geometries.__contains__, styles):
        theirs = database.execute(f"SELECT styleName, useAsDefault FROM {STYLES} WHERE f_table_name = ?", [layer])
        defaults, text = dict(theirs), qml(styles[layer])
        name = next(name for count in range(1, len(defaults) + 2) if (name := _numbered(count)) not in defaults)
        values = ["", "", layer, geometries[layer], name, text, "", not any(defaults.values()), _seal(text), ""]
        fields = ", ".join(list(_COLUMNS)[: len(values)])
        database.execute(f"INSERT INTO {STYLES} ({fields}) VALUES ({', '.join('?' * len(values))})", values)


def holds_only_our_styles(database: sqlite3.Connection) -> bool:
    if not _is_usable(database):
        return False
    return len(_own_rows(database)) == database.execute(f"SELECT count(*) FROM {STYLES}").fetchone()[0]


def _columns(database: sqlite3.Connection) -> set[str]:
    return {name.lower() for (name,) in database.execute("SELECT name FROM pragma_table_info(?)", [STYLES])}


def _is_usable(database: sqlite3.Connection) -> bool:
    return _columns(database) >= {name.lower() for name in _COLUMNS} - {"ui", "update_time"}


def _own_rows(database: sqlite3.Connection) -> dict[int, str]:
    """The layer of each row that is still as FairCut wrote it. A user may have saved over one, under its name."""
    rows = database.execute(f"SELECT rowid, f_table_name, styleQML, description FROM {STYLES}")
    return {row: layer for row, layer, text, description in rows if description == _seal(str(text))}


def _seal(text: str) -> str:
    return (
        f"Written by FairCut, which replaces it until you change it ({hashlib.sha256(text.encode()).hexdigest()[:12]})"
    )


def _numbered(count: int) -> str:
    return _NAME if count == 1 else f"{_NAME} {count}"
