"""The project file: a GeoPackage with the map's layers, and one table of JSON values for the rest."""

from __future__ import annotations

import hashlib
import json
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pyogrio.errors

from faircut.errors import InputError
from faircut.exporting.atomic import replacing
from faircut.exporting.project_marker import STATE_TABLE
from faircut.model import Settings
from faircut.project.layers import read_atlas, table_names, to_json_text, write_atlas
from faircut.project.records import goal_from, goal_record, results_record, with_results
from faircut.project.state import Project

FORMAT_VERSION = 1
_DIGESTED = ("format_version", "map", "goal", "settings", "results", "layers_digest")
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
        with _writing(package) as database:
            database.execute(f"CREATE TABLE {STATE_TABLE} (fid INTEGER PRIMARY KEY, key TEXT UNIQUE, value TEXT)")
            register = "INSERT INTO gpkg_contents (table_name, data_type, identifier) VALUES (?, 'attributes', ?)"
            database.execute(register, [STATE_TABLE, STATE_TABLE])
            _write_state(database, project, to_json_text(description), _layers_digest(database, description))
        package.replace(draft)


def update_project(project: Project, path: str | Path) -> None:
    """Save over a file that holds this very map, which is much quicker than writing the layers again."""
    with replacing(path) as draft, _writing(shutil.copyfile(path, draft)) as database:
        rows = _state_rows(database)
        _write_state(database, project, rows["map"], rows["layers_digest"])


@contextmanager
def _writing(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(path)) as database, database:
            yield database
    except sqlite3.Error as error:
        raise OSError(str(error)) from error


def _write_state(database: sqlite3.Connection, project: Project, description: str, layers_digest: str) -> None:
    values = {
        "goal": goal_record(project.goal),
        "settings": asdict(project.settings),
        "results": results_record(project),
    }
    rows = {"format_version": str(FORMAT_VERSION), "map": description, "layers_digest": layers_digest}
    rows |= {key: to_json_text(value) for key, value in values.items()}
    rows["digest"] = _state_digest(rows)
    database.execute(f"DELETE FROM {STATE_TABLE}")
    database.executemany(f"INSERT INTO {STATE_TABLE} (key, value) VALUES (?, ?)", rows.items())


def _state_rows(database: sqlite3.Connection) -> dict[str, str]:
    return dict(database.execute(f"SELECT key, value FROM {STATE_TABLE}"))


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
        rows = _state_rows(database)
        if (version := int(rows["format_version"])) > FORMAT_VERSION:
            raise InputError(
                f"{name} was saved by a newer FairCut (format version {version}; this one reads up to "
                f"{FORMAT_VERSION}). Update FairCut to open it."
            )
        whole = rows["digest"] == _state_digest(rows)
        if not whole or rows["layers_digest"] != _layers_digest(database, json.loads(rows["map"])):
            raise InputError(
                f"{name} is damaged, or was edited outside FairCut, so its results cannot be trusted. "
                "Use an earlier copy, or load its layers as regions and links."
            )
    return rows


def _state_digest(rows: dict[str, str]) -> str:
    """SQLite keeps no checksums, and one changed bit in a cost or an id would go unseen."""
    return hashlib.sha256("\n".join(rows[key] for key in _DIGESTED).encode()).hexdigest()


def _layers_digest(database: sqlite3.Connection, description: dict[str, Any]) -> str:
    digest = hashlib.sha256()
    for table in table_names(description):
        rows = database.execute(f"SELECT * FROM {table} ORDER BY fid")
        while batch := rows.fetchmany(1000):
            digest.update(json.dumps(batch, default=bytes.hex).encode())
    return digest.hexdigest()
