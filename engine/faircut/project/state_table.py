"""The table of JSON values in a project file: its digests, its version, and the way up from earlier versions."""

from __future__ import annotations

import base64
import hashlib
import json
import sqlite3
import zlib
from collections.abc import Callable

import numpy as np

from faircut.exporting.project_marker import STATE_TABLE
from faircut.model import Network
from faircut.project.columns import Json, storable
from faircut.project.layers import table_names

FORMAT_VERSION = 2

Rows = dict[str, str]

_VERSION_1_KEYS = ("format_version", "map", "goal", "settings", "results", "layers_digest")


class NewerFormat(Exception):
    """Holds the version of a file that this FairCut cannot read."""


def _from_version_1(values: Json) -> Json:
    return values | {"network": None}


# Each takes the values of its version to those of the next.
_MIGRATIONS: dict[int, Callable[[Json], Json]] = {1: _from_version_1}


def create_table(database: sqlite3.Connection) -> None:
    database.execute(f"CREATE TABLE {STATE_TABLE} (fid INTEGER PRIMARY KEY, key TEXT UNIQUE, value TEXT)")
    register = "INSERT INTO gpkg_contents (table_name, data_type, identifier) VALUES (?, 'attributes', ?)"
    database.execute(register, [STATE_TABLE, STATE_TABLE])


def read_rows(database: sqlite3.Connection) -> Rows:
    return dict(database.execute(f"SELECT key, value FROM {STATE_TABLE}"))


def write_rows(database: sqlite3.Connection, rows: Rows) -> None:
    database.execute(f"DELETE FROM {STATE_TABLE}")
    sealed = rows | {"digest": _digest(rows)}
    database.executemany(f"INSERT INTO {STATE_TABLE} (key, value) VALUES (?, ?)", sealed.items())


def values_of(rows: Rows) -> Json:
    """Check the rows, and return their values as the present version has them."""
    if (version := int(rows["format_version"])) > FORMAT_VERSION:
        raise NewerFormat(version)
    if rows["digest"] != _digest(rows):
        raise ValueError(f"the table '{STATE_TABLE}' is not as FairCut wrote it")
    values = {key: text if key.endswith("digest") else json.loads(text) for key, text in rows.items()}
    for earlier in range(version, FORMAT_VERSION):
        values = _MIGRATIONS[earlier](values)
    return values


def _digest(rows: Rows) -> str:
    """SQLite keeps no checksums, and one changed bit in a cost or an id would go unseen."""
    keys = _VERSION_1_KEYS if rows["format_version"] == "1" else sorted(rows.keys() - {"digest"})
    return hashlib.sha256("\n".join(rows[key] for key in keys).encode()).hexdigest()


def layers_digest(database: sqlite3.Connection, description: Json, version: int = FORMAT_VERSION) -> str:
    digest = hashlib.sha256()
    for table in table_names(description):
        rows = database.execute(f"SELECT * FROM {table} ORDER BY rowid")
        if version > 1:
            digest.update(json.dumps([field[0] for field in rows.description]).encode())
        while batch := rows.fetchmany(1000):
            digest.update(json.dumps(batch, default=bytes.hex).encode())
    return digest.hexdigest()


def network_record(network: Network) -> Json:
    """The graph as it was saved, against which edits to the layers can be told."""
    links = np.array([network.tails, network.heads, network.costs], dtype="<f8")
    packed = base64.b64encode(zlib.compress(links.tobytes(), 1)).decode()
    return {"ids": list(map(storable, network.ids)), "transit_count": network.transit_count, "links": packed}


def network_from(record: Json) -> Network:
    tails, heads, costs = np.frombuffer(zlib.decompress(base64.b64decode(record["links"])), "<f8").reshape(3, -1)
    return Network(record["ids"], tails, heads, costs, transit_count=record["transit_count"])
