"""Tell a FairCut project from any other GeoPackage."""

from __future__ import annotations

import sqlite3
from contextlib import closing
from pathlib import Path

STATE_TABLE = "faircut"


def is_project(path: str | Path) -> bool:
    """Whether the file is a database with a project's table in it. Nothing is written beside it."""
    if not Path(path).is_file():
        return False
    try:
        with closing(sqlite3.connect(f"{Path(path).resolve().as_uri()}?immutable=1", uri=True)) as database:
            return bool(database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [STATE_TABLE]).fetchone())
    except sqlite3.Error:
        return False
