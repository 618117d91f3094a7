"""Read GIS layers through GDAL, without letting it write beside the user's files."""

from __future__ import annotations

import json
import shutil
import struct
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyogrio
import pyogrio.errors
import pyproj
import shapely

from faircut.control import Control, Progress
from faircut.errors import InputError
from faircut.reading.encodings import decodes, detect_encoding
from faircut.reading.limits import check_size
from faircut.reading.rows import Sheet, distinct_names, recoded

_CHUNK = 20_000
_SEEKABLE = (".shp", ".gpkg", ".dbf")
_SIDECARS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
# Language bytes that old programs write whatever the text really is.
_MEANINGLESS_LANGUAGES = (b"", b"\x00", b"\x57")
# GDAL gives every KML feature these; they describe its drawing and hold no data.
_KML_DISPLAY = ("altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon")


def stage(path: Path, name: str, scratch: Path) -> tuple[Path, list[str]]:
    """Return a path that GDAL can read safely, copying to `scratch` if need be, and what was repaired."""
    suffix = path.suffix.lower()
    copy = Path(tempfile.mkdtemp(dir=scratch)) / f"layer{suffix}"
    if suffix == ".shp":
        parts = {
            file.suffix.lower(): file
            for file in sorted(path.parent.iterdir(), key=lambda file: file.stem == path.stem)
            if file.stem.casefold() == path.stem.casefold() and file.suffix.lower() in _SIDECARS
        }
        check_size(name, "vertices", path.stat().st_size / 32)
        for extension, file in parts.items():
            shutil.copyfile(file, copy.with_suffix(extension))
        repairs = [] if ".shx" in parts else ["its .shx index is missing, and was rebuilt in a temporary copy."]
        _index_shapefile(copy, name)
        return copy, repairs
    if suffix in (".geojson", ".json"):
        data = path.read_bytes()
        encoding, guessed = detect_encoding(data)
        copy.write_bytes(data.decode(encoding, errors="replace").encode())
        return copy, [f"it is not UTF-8, and was read as {encoding}."] * guessed
    journal = path.with_name(f"{path.name}-wal")
    with path.open("rb") as database:
        journalled = suffix == ".gpkg" and database.read(20)[18:] == b"\x02\x02"
    # SQLite makes files beside a journalled database even to read it, and pyogrio reads "!" as an archive member.
    if not journalled and "!" not in str(path):
        return path, []
    if journal.exists():
        shutil.copyfile(journal, copy.with_name(f"{copy.name}-wal"))
    return Path(shutil.copyfile(path, copy)), []


def _index_shapefile(path: Path, name: str) -> None:
    """Write a missing .shx, and refuse a file with lost records, which GDAL would read without a word."""
    data, index = path.read_bytes(), path.with_suffix(".shx")
    if len(data) < 100 or data[:4] != b"\x00\x00\x27\x0a" or len(data) < 2 * struct.unpack_from(">i", data, 24)[0]:
        raise InputError(f"{name} is cut short or is not a shapefile. Copy or download it again.")
    if not index.exists():
        entries, at = [], 100
        while at + 8 <= len(data):
            words = struct.unpack_from(">I", data, at + 4)[0]
            entries.append(struct.pack(">II", at // 2, words))
            at += 8 + 2 * words
        index.write_bytes(data[:24] + struct.pack(">i", 50 + 4 * len(entries)) + data[28:100] + b"".join(entries))
    shapes, dbf = (index.stat().st_size - 100) // 8, path.with_suffix(".dbf")
    if dbf.exists():
        with dbf.open("rb") as file:
            rows, header, width = struct.unpack("<4xIHH", file.read(12).ljust(12, b"\0"))
        rows = min(rows, max(dbf.stat().st_size - header, 0) // max(width, 1))
        if rows != shapes:
            raise InputError(f"{name} has {shapes:,} shapes but its .dbf has {rows:,} rows. Export the layer again.")


@contextmanager
def _gdal(name: str) -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # What matters among them is checked on the data itself.
        try:
            yield
        except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, pyproj.exceptions.CRSError) as error:
            detail = "" if "not recognized" in str(error) else f" ({str(error).splitlines()[0][:200]})"
            raise InputError(
                f"{name} is damaged, or is not what its extension says{detail}. Export it again."
            ) from error


def layer_kinds(path: Path, name: str) -> list[tuple[str, str | None]]:
    """Each layer's name and geometry type, which is None for a plain table."""
    with _gdal(name):
        return [(layer, kind) for layer, kind in pyogrio.list_layers(path).tolist() if layer != "layer_styles"]


def read_layer(path: Path, name: str, layer: str, encoding: str | None, control: Control, most: int | None) -> Sheet:
    """Read a layer, or its first `most` features."""
    if path.suffix.lower() not in (".shp", ".dbf"):
        return _read(path, name, layer, None, control, most)
    # A .cpg is often missing or stale, so take the raw bytes and see what they are.
    sheet = _read(path, name, layer, "ISO-8859-1", control, most)
    cells = [*sheet.table.columns, *sheet.table.select_dtypes(exclude=["number", "bool"]).to_numpy().ravel()]
    data = "\n".join(dict.fromkeys(c for c in cells if isinstance(c, str) and not c.isascii())).encode("latin_1")
    if not data:
        return sheet
    if encoding is None:
        encoding, guessed = detect_encoding(data)
        if guessed and _declares_code_page(path):
            return _read(path, name, layer, None, control, most)
        sheet.guessed_encoding = encoding if guessed else None
    elif not decodes(data, encoding):
        raise InputError(f"The text of {name} is not {encoding}. Choose another encoding, or none.")
    sheet.table = recoded(sheet.table, "latin_1", encoding)
    return sheet


def _declares_code_page(path: Path) -> bool:
    declared = path.with_suffix(".cpg")
    if declared.exists() and declared.read_bytes().strip():
        return not any(mark in declared.read_bytes().upper() for mark in (b"UTF", b"65001"))
    with path.with_suffix(".dbf").open("rb") as file:
        return file.read(30)[29:] not in _MEANINGLESS_LANGUAGES


def _read(path: Path, name: str, layer: str, encoding: str | None, control: Control, most: int | None) -> Sheet:
    suffix = path.suffix.lower()
    options: dict[str, Any] = {"DATE_AS_STRING": "YES"} if suffix in (".geojson", ".json") else {}
    with _gdal(name):
        info = pyogrio.read_info(path, layer=layer, encoding=encoding, **options)
        check_size(name, "features", info["features"])
        total = max(info["features"], 1)
        size = most or (_CHUNK if suffix in _SEEKABLE and info["features"] > 0 else None)
        frames, vertices = [], 0
        for start in range(0, total if size and not most else 1, size or 1):
            control.check()
            control.report(Progress(f"Reading {name}", start / total))
            frame = pyogrio.read_dataframe(
                path,
                layer=layer,
                encoding=encoding,
                skip_features=start,
                max_features=size,
                force_2d=True,
                fid_as_index=True,
                on_invalid="fix",
                **options,
            )
            vertices += shapely.get_num_coordinates(frame.geometry.array).sum() if info["geometry_type"] else 0
            check_size(name, "vertices", vertices)
            frames.append(frame)
    whole = pd.concat(frames)
    shapes, crs = (np.asarray(whole.geometry.array), whole.crs) if info["geometry_type"] else (None, None)
    table = pd.DataFrame(whole.drop(columns=whole.geometry.name) if info["geometry_type"] else whole)
    key = info["fid_column"] or ("id" if options and list(table.index) != list(range(len(table))) else "")
    if key and key not in table.columns:
        table[key] = table.index
    if suffix == ".kml":
        table = table.drop(columns=list(_KML_DISPLAY), errors="ignore").dropna(axis=1, how="all")
    table.index = pd.RangeIndex(1, len(table) + 1)
    table.columns = pd.Index(distinct_names((str(column).strip() for column in table.columns), ["geometry"]))
    for column in table.select_dtypes(exclude=["number", "bool"]):
        table[column] = pd.Series([_plain(cell) for cell in table[column].tolist()], index=table.index, dtype=object)
    undefined = crs is not None and (crs.name.lower().startswith("undefined") or crs.is_engineering)
    return Sheet(name, table, shapes, None if undefined else crs)


def _plain(cell: Any) -> str | None:
    """Dates, lists and bytes become text, which every export format can hold."""
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, list | dict | np.ndarray):
        return json.dumps(cell.tolist() if isinstance(cell, np.ndarray) else cell, ensure_ascii=False, default=str)
    return None if pd.isna(cell) else str(cell)
