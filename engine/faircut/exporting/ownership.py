"""Tell FairCut's exports from other people's data. Fields decide, since no release has marked its files."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path

from faircut.exporting import shapefiles

# Each kind of export has all the fields of one of these. A new kind needs a line, or it cannot be replaced.
_SIGNATURES = (
    {"from", "to", "link", "close_lon", "close_lat"},
    {"id", "name", "status", "groups"},
    {"id", "name", "mean_cost", "outbreaks"},
    {"target", "fair_cost", "blind_cost"},
    {"outbreak", "target", "status", "closed_count"},
)
_HEAD_BYTES, _DATABASE_PAGE = 2**18, 4096
_NO_FEATURES = re.compile(r'"features"\s*:\s*\[\s*\]\s*\}\s*$')


def has_export_fields(fields: Iterable[str]) -> bool:
    return any(map(set(fields).issuperset, _SIGNATURES))


def is_export(path: Path) -> bool:
    """Whether a CSV file, a GeoJSON file or a shapefile's table is one that FairCut wrote."""
    suffix = path.suffix.lower()
    if suffix == ".dbf":
        return has_export_fields(shapefiles.field_names(path))
    head = _head(path)
    if suffix == ".csv":
        return has_export_fields(re.split('[,;\t"]', re.split("[\r\n]", head)[0]))
    if suffix in (".geojson", ".json") and '"FeatureCollection"' in head:
        return has_export_fields(re.findall(r'"(\w+)"\s*:', head)) or bool(_NO_FEATURES.search(head))
    return False


def holds_others_data(path: Path) -> bool:
    """Whether replacing a file, other than a database, would lose data that FairCut did not write."""
    if not path.is_file() or not path.stat().st_size or is_export(path):
        return False
    suffix = path.suffix.lower()
    if suffix == ".csv":
        return len(_head(path).strip().splitlines()) > 1
    if suffix in (".geojson", ".json"):
        return '"' in _head(path) or "[" in _head(path)
    # A .gpkg that is no database, and smaller than a page of one, is past saving.
    return suffix != ".gpkg" or path.stat().st_size >= _DATABASE_PAGE


def others_part(main: Path) -> Path | None:
    """A file that is in a shapefile's way, and is no part of an earlier export."""
    parts = [file for file in shapefiles.existing_files(main) if file.is_file() and file.stat().st_size]
    tables = [file for file in parts if file.suffix.lower() == ".dbf"]
    if tables and all(map(is_export, tables)):
        return None
    return main if main in parts else next((file for file in parts if file.suffix.lower() in shapefiles.PARTS), None)


def _head(path: Path) -> str:
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES).decode("utf-8-sig", errors="replace")
