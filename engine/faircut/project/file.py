"""The project file: a GeoPackage with the map's layers, and one table of JSON values for the rest."""

from __future__ import annotations

import hashlib
import json
import shutil
import sqlite3
import tempfile
from contextlib import closing
from dataclasses import asdict
from pathlib import Path

import pyogrio.errors

from faircut.atomic import replacing
from faircut.errors import InputError
from faircut.geo.project_marker import STATE_TABLE
from faircut.model import Settings
from faircut.project.layers import read_atlas, table_names, to_json_text, write_atlas
from faircut.project.records import goal_from, goal_record, results_record, with_results
from faircut.project.state import Project

FORMAT_VERSION = 1
_PARTS = ("map", "goal", "settings", "results")
_SQLITE_HEADER = b"SQLite format 3\0"
_DAMAGE = (
    sqlite3.Error,
    KeyError,
    TypeError,
    ValueError,
    pyogrio.errors.DataSourceError,
    pyogrio.errors.DataLayerError,
)


def save_project(project: Project, path: str | Path) -> None:
    """Write the whole project to one file. If that fails or is interrupted, an earlier file stays whole."""
    with replacing(path) as draft:
        # GDAL insists on the extension.
        package = draft.with_suffix(".gpkg")
        description = write_atlas(project.atlas, package)
        values = description, goal_record(project.goal), asdict(project.settings), results_record(project)
        parts = dict(zip(_PARTS, map(to_json_text, values), strict=True))
        try:
            with closing(sqlite3.connect(package)) as database, database:
                database.execute(f"CREATE TABLE {STATE_TABLE} (fid INTEGER PRIMARY KEY, key TEXT UNIQUE, value TEXT)")
                register = "INSERT INTO gpkg_contents (table_name, data_type, identifier) VALUES (?, 'attributes', ?)"
                database.execute(register, [STATE_TABLE, STATE_TABLE])
                rows = {"format_version": str(FORMAT_VERSION), **parts, "digest": _digest(database, parts)}
                database.executemany(f"INSERT INTO {STATE_TABLE} (key, value) VALUES (?, ?)", rows.items())
        except sqlite3.Error as error:
            raise OSError(str(error)) from error
        package.replace(draft)


def open_project(path: str | Path) -> Project:
    """Read a project. Raises `InputError` for a file that is damaged, or that a newer FairCut wrote."""
    path = Path(path)
    if not path.is_file():
        raise InputError(f"There is no project file {path}.")
    with tempfile.TemporaryDirectory(prefix="faircut-", ignore_cleanup_errors=True) as scratch:
        try:
            # SQLite may make files beside a database even to read it.
            copy = Path(shutil.copyfile(path, Path(scratch, "project.gpkg")))
            parts = _checked_parts(copy, path.name)
            atlas = read_atlas(copy, json.loads(parts["map"]))
            project = Project(atlas, goal_from(json.loads(parts["goal"])), Settings(**json.loads(parts["settings"])))
            return with_results(project, json.loads(parts["results"]))
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(f"{path.name} is damaged, and cannot be opened ({error}). Use an earlier copy.") from error


def _checked_parts(copy: Path, name: str) -> dict[str, str]:
    not_ours = f"{name} is not a FairCut project. To use the layers in it, load them as regions or links."
    with copy.open("rb") as file:
        if file.read(len(_SQLITE_HEADER)) != _SQLITE_HEADER:
            raise InputError(f"{name} is not a FairCut project, or is damaged.")
    with closing(sqlite3.connect(copy)) as database:
        if not database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [STATE_TABLE]).fetchone():
            raise InputError(not_ours)
        rows = dict(database.execute(f"SELECT key, value FROM {STATE_TABLE}"))
        if (version := int(rows["format_version"])) > FORMAT_VERSION:
            raise InputError(
                f"{name} was saved by a newer FairCut (format version {version}; this one reads up to "
                f"{FORMAT_VERSION}). Update FairCut to open it."
            )
        parts = {key: rows[key] for key in _PARTS}
        if version < 1 or rows["digest"] != _digest(database, parts):
            raise InputError(
                f"{name} is damaged, or was edited outside FairCut, so its results cannot be trusted. "
                "Use an earlier copy, or load its layers as regions and links."
            )
    return parts


def _digest(database: sqlite3.Connection, parts: dict[str, str]) -> str:
    """SQLite keeps no checksums, and one changed bit in a cost or an id would go unseen."""
    digest = hashlib.sha256("\n".join(parts[key] for key in _PARTS).encode())
    for table in table_names(json.loads(parts["map"])):
        rows = database.execute(f"SELECT * FROM {table} ORDER BY fid")
        while batch := rows.fetchmany(1000):
            digest.update(json.dumps(batch, default=bytes.hex).encode())
    return digest.hexdigest()
