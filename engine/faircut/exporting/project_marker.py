"""Tell a FairCut project from any other GeoPackage."""

from __future__ import annotations

import sqlite3
from pathlib import Path

from faircut.exporting.geopackage import peeking

STATE_TABLE = "faircut"


def is_project(path: str | Path) -> bool:
    """Whether the file is a database with a project's table in it. Nothing is written beside it."""
    if not Path(path).is_file():
        return False
    try:
        with peeking(Path(path)) as database:
            return bool(database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [STATE_TABLE]).fetchone())
    except sqlite3.Error:
        return False
