"""Read GIS layers through GDAL, without letting it write beside the user's files."""

from __future__ import annotations

import shutil
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyogrio
import pyogrio.errors
import pyproj
import shapely

from faircut.control import Progress
from faircut.errors import InputError
from faircut.reading.encodings import decodes, detect_encoding
from faircut.reading.layers import Layer, OpenFile, Request, suits_gdal, tidy_table
from faircut.reading.limits import check_size
from faircut.reading.rows import Sheet, recoded

_CHUNK = 20_000
_SEEKABLE = (".shp", ".gpkg", ".dbf", ".gdb")
# GDAL gives every KML feature these; they describe its drawing and hold no data.
_KML_DISPLAY = ("altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon")
_FAILURES = (
    *(pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, pyproj.exceptions.CRSError),
    *(shapely.errors.GEOSException, UnicodeDecodeError),
)


@contextmanager
def gdal_errors(name: str) -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # What matters among them is checked on the data itself.
        try:
            yield
        except _FAILURES as error:
            if "bad_alloc" in str(error):
                raise MemoryError from error
            first_line = str(error).partition("\n")[0]
            detail = "" if "not recognized" in str(error) else f" ({first_line[:200]})"
            raise InputError(
                f"{name} is damaged, or is not what its extension says{detail}. Export it again."
            ) from error


def layer_kinds(path: Path, name: str) -> list[tuple[str, str]]:
    """Each layer's name and geometry type."""
    with gdal_errors(name):
        found = pyogrio.list_layers(path).tolist()
    return [(layer, kind or "table") for layer, kind in found if layer != "layer_styles"]


def readable_path(file: OpenFile) -> Path:
    return file.path if suits_gdal(file.path) else file.copied()


def _named_layers(path: Path, name: str) -> list[Layer]:
    return [Layer(layer, kind, path, partial(read_layer, path, layer)) for layer, kind in layer_kinds(path, name)]


def only_layer(file: OpenFile) -> list[Layer]:
    path = readable_path(file)
    return [Layer("", kind, path, partial(read_layer, path, layer)) for layer, kind in layer_kinds(path, file.name)]


def geopackage_layers(file: OpenFile) -> list[Layer]:
    with file.path.open("rb") as database:
        journalled = database.read(20)[18:] == b"\x02\x02"
    # SQLite makes files beside a journalled database even to read it.
    journal = file.path.with_name(f"{file.path.name}-wal")
    path = file.copied([journal] if journal.exists() else []) if journalled else readable_path(file)
    return _named_layers(path, file.name)


def geodatabase_layers(file: OpenFile) -> list[Layer]:
    path = file.path
    if path.suffix != ".gdb" or not suits_gdal(path):
        path = shutil.copytree(path, file.new_folder() / "layers.gdb", copy_function=shutil.copyfile)
    return _named_layers(path, file.name)


def kml_layers(file: OpenFile) -> list[Layer]:
    def read(layer: str, request: Request) -> Sheet:
        sheet = read_layer(path, layer, request)
        sheet.table = sheet.table.drop(columns=list(_KML_DISPLAY), errors="ignore").dropna(axis=1, how="all")
        return sheet

    path = readable_path(file) if file.path.suffix == ".kml" else file.copied()
    return [Layer(layer, kind, path, partial(read, layer)) for layer, kind in layer_kinds(path, file.name)]


def read_undeclared(path: Path, layer: str, request: Request, has_code_page: bool = False) -> Sheet:
    """Read a layer whose encoding is often unnamed or misnamed: take the raw bytes, and see what they are."""
    sheet, encoding = read_layer(path, layer, request, encoding="ISO-8859-1"), request.source.encoding
    cells = [*sheet.table.columns, *sheet.table.select_dtypes(exclude=["number", "bool"]).to_numpy().ravel()]
    data = "\n".join(dict.fromkeys(c for c in cells if isinstance(c, str) and not c.isascii())).encode("latin_1")
    if not data:
        return sheet
    if encoding is None:
        encoding, guessed = detect_encoding(data)
        if guessed and has_code_page:
            return read_layer(path, layer, request)
        sheet.guessed_encoding = encoding if guessed else None
    elif not decodes(data, encoding):
        raise InputError(f"The text of {request.name} is not {encoding}. Choose another encoding, or none.")
    sheet.table = recoded(sheet.table, "latin_1", encoding)
    return sheet


def read_layer(path: Path, layer: str | None, request: Request, **options: Any) -> Sheet:
    """Read a layer, or its first features. `options` are pyogrio's."""
    name = request.name
    with gdal_errors(name):
        info = pyogrio.read_info(path, layer=layer, **options)
        check_size(name, "features", info["features"])
        whole = pd.concat(_chunks(path, layer, request, info["features"], options))
        if not request.most and len(whole) < info["features"] and path.suffix not in (".shp", ".dbf"):
            raise InputError(
                f"{name} lists {info['features']:,} features, but only {len(whole):,} can be read. Export it again."
            )
        for column, dtype in zip(info["fields"], info["dtypes"], strict=True):
            if dtype == "int64" and whole[column].dtype.kind == "f" and whole[column].abs().max() >= 2**53:
                whole[column] = _long_numbers(path, layer, column, options).reindex(whole.index)
    shapes, crs = (np.asarray(whole.geometry.array), whole.crs) if info["geometry_type"] else (None, None)
    table = pd.DataFrame(whole.drop(columns=whole.geometry.name) if info["geometry_type"] else whole)
    if (key := info["fid_column"]) and key not in table.columns:
        table[key] = table.index
    undefined = crs is not None and (crs.name.lower().startswith("undefined") or crs.is_engineering)
    return Sheet(name, tidy_table(table, name), shapes, None if undefined else crs)


def _chunks(path: Path, layer: str | None, request: Request, count: int, options: dict[str, Any]) -> Iterator[Any]:
    """Read a few features at a time where that is quick, so as to stop soon when cancelled or past a limit."""
    total, vertices = max(count, 1), 0
    size = request.most or (_CHUNK if path.suffix.lower() in _SEEKABLE and count > 0 else None)
    for start in range(0, total if size and not request.most else 1, size or 1):
        request.control.check()
        request.control.report(Progress(f"Reading {request.name}", start / total))
        frame = pyogrio.read_dataframe(
            path,
            layer=layer,
            skip_features=start,
            max_features=size,
            force_2d=True,
            fid_as_index=True,
            on_invalid="fix",
            **options,
        )
        vertices += shapely.get_num_coordinates(frame.geometry.array).sum() if hasattr(frame, "crs") else 0
        check_size(request.name, "vertices", vertices)
        yield frame


def _long_numbers(path: Path, layer: str | None, column: str, options: dict[str, Any]) -> pd.Series:
    """One blank makes pyogrio read whole numbers as floats, which rounds long ids. Read the rest again, as text."""
    filled = '"{}" IS NOT NULL'.format(column.replace('"', '""'))
    again = pyogrio.read_dataframe(
        path, layer=layer, columns=[column], where=filled, read_geometry=False, fid_as_index=True, **options
    )
    return again[column].map(str).astype(object)
