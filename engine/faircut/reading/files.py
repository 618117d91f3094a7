"""Open any supported file, and choose the layer that the user means."""

from __future__ import annotations

import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Literal

import numpy as np
import pandas as pd

from faircut.control import Control
from faircut.errors import InputError, NoRows, Undecided
from faircut.reading import archives, formats, mapinfo
from faircut.reading.formats import stem_of, suffix_of
from faircut.reading.layers import Layer, OpenFile, Request, suits_gdal
from faircut.reading.limits import check_size, within_memory
from faircut.reading.rows import Sheet
from faircut.reading.table_formats import TABLE_FORMATS
from faircut.sources import Source
from faircut.text import listed

Role = Literal["regions", "links", "join", "closures", "reference"]

# What a file dialog offers. It cannot pick a folder, so a geodatabase is opened by any of its tables.
SUFFIXES = (*formats.READABLE, ".gdbtable")
# What each role can be read from, the likeliest first. Layers of unknown kind always stay in the running.
_PREFERENCES = {
    "regions": ("Polygon", "Point", "table"),
    "links": ("Line", "table"),
    "join": ("table",),
    "reference": (),
    "closures": ("Line", "Point", "table"),
}


def main_file(path: str | Path) -> Path:
    """The file or folder that a part belongs to, such as a .dbf's .shp. Any other file is its own."""
    path = Path(path).expanduser()
    suffix = path.suffix.lower()
    if not path.is_file():
        return path
    in_geodatabase = path.parent.suffix.lower() == ".gdb" and suffix_of(path.name) not in formats.READABLE
    if in_geodatabase or suffix == ".gdbtable" or path.name.lower() in formats.FOLDER_FORMATS:
        return path.absolute().parent
    for main, parts in formats.SIDECARS.items():
        for file in path.parent.iterdir() if suffix in parts else ():
            if file.name.casefold() == f"{path.stem}{main}".casefold() and not _is_table(file):
                return file
    return path


def _is_table(path: Path) -> bool:
    return suffix_of(path.name) in TABLE_FORMATS and not mapinfo.is_mapinfo(path)


def _scratch_parent() -> str | None:
    """The temporary folder lies in the user's own on Windows, and so may have any character in its path."""
    usual = tempfile.gettempdir()
    others = ("/tmp", os.environ.get("PUBLIC", ""))
    return next((folder for folder in (usual, *others) if suits_gdal(folder) and os.access(folder, os.W_OK)), None)


@contextmanager
def opened(path: str | Path, control: Control, asked: str | None = None) -> Iterator[list[Layer]]:
    """List a file's layers. They can be read until the block ends. `asked` is the layer that the user named."""
    path = Path(path).expanduser()
    folder = tempfile.TemporaryDirectory(prefix="faircut-", dir=_scratch_parent(), ignore_cleanup_errors=True)
    with folder as scratch, within_memory(f"read {path.name}"):
        try:
            path = main_file(path)
            _check_readable(path)
            file = OpenFile(path.absolute(), path.absolute().name, Path(scratch), control)
            packed = path.is_file() and path.suffix.lower() in formats.ARCHIVES
            layers = [
                replace(layer, name=":".join(filter(None, [member, layer.name])) or stem_of(path))
                for member, inner in (_members(file, asked) if packed else {"": file.path}).items()
                for layer in _layers(replace(file, path=inner, name=f"{file.name} ({member})" if member else file.name))
            ]
            if not layers:
                raise InputError(f"{file.name} holds no map layer or table.")
            yield layers
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
            raise InputError(f"{path.name} is damaged or is not what its extension says ({error}).") from error
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error


def _check_readable(path: Path) -> None:
    if path.is_dir():
        if not formats.folder_format(file.name for file in path.iterdir()):
            raise InputError(f"{path} is a folder, but not a file geodatabase or a GTFS feed. Choose a file in it.")
    elif not path.is_file():
        raise InputError(f"There is no file {path}.")
    elif suffix_of(path.name) not in formats.READABLE:
        raise InputError(f"FairCut cannot read {path.name}. Save it as one of {', '.join(formats.READABLE)}.")
    else:
        check_size(path.name, "bytes", path.stat().st_size)


def _members(file: OpenFile, asked: str | None) -> dict[str, Path]:
    data = {
        member: path
        for member, path in archives.unpack(file).items()
        if path.is_dir() or (suffix_of(path.name) in formats.READABLE and main_file(path) == path)
    }
    meant = {
        member: path
        for member, path in data.items()
        if not archives.is_prose(member, path) or (asked and _answers_to(member, asked))
    }
    return meant or data


def _layers(file: OpenFile) -> list[Layer]:
    if file.path.is_dir():
        lister = formats.folder_format(inner.name for inner in file.path.iterdir())
        return lister(file) if lister else []
    suffix = suffix_of(file.path.name)
    if not _is_table(file.path):
        return formats.MAP_FORMATS[suffix](file)
    table = TABLE_FORMATS[suffix]
    if table.sheet_names and zipfile.is_zipfile(file.path):
        with zipfile.ZipFile(file.path) as archive:
            archives.check_archive(archive, file.name)

    def read(sheet: str, request: Request) -> Sheet:
        return table.read(file.path, request.name, sheet, request.source, request.wanted, request.control)

    sheets = table.sheet_names(file.path, file.name) if table.sheet_names else [""]
    return [Layer(sheet, "table", file.path, partial(read, sheet)) for sheet in sheets]


def suitable(layers: list[Layer], role: Role) -> list[Layer]:
    """The layers that could play a role."""
    layers = [layer for layer in layers if not layer.optional]
    unknown = [layer for layer in layers if layer.kind in ("Unknown", "GeometryCollection")]
    for kind in _PREFERENCES[role]:
        if fitting := [layer for layer in layers if kind in layer.kind or (unknown and layer in unknown)]:
            return fitting
    return layers


def _answers_to(name: str, asked: str) -> bool:
    """A layer in an archive may be named without its folder, its file or its extension."""
    member, _, inner = name.casefold().partition(":")
    return asked.casefold() in (name.casefold(), inner, PurePosixPath(member).name, stem_of(PurePosixPath(member)))


def _chosen(layers: list[Layer], source: Source, role: Role) -> list[Layer]:
    name = Path(source.path).name
    if source.layer is None:
        fitting = suitable(layers, role)
        # A KML file's folders only organise it, so they are read together.
        if len(fitting) == 1 or all(layer.path == fitting[0].path and layer.path.suffix == ".kml" for layer in fitting):
            return fitting
        wanted = {"join": "table", "reference": "shapes"}.get(role, role)
        problem = f"{name} has several layers that could hold the {wanted}"
    else:
        fitting = (
            [layer for layer in layers if layer.name == source.layer]
            or [layer for layer in layers if layer.name.partition(":")[2].casefold() == source.layer.casefold()]
            or [layer for layer in layers if _answers_to(layer.name, source.layer)]
            or [layer for layer in layers if _answers_to(layer.name, stem_of(source.layer))]
        )
        if len(fitting) == 1:
            return fitting
        fitting, problem = layers, f"{name} has no single layer called {source.layer!r}. It has"
    names = [layer.name for layer in fitting]
    raise Undecided(
        f"{problem}: {listed(names, 30)}.", "layer", "Choose one with --layer.", tuple(zip(names, names, strict=True))
    )


def read_from(
    layers: list[Layer], source: Source, role: Role, wanted: Sequence[str], control: Control, most: int | None = None
) -> Sheet:
    """Read the layer that `source` means. `wanted` names columns that help to find a table's header."""
    chosen, name = _chosen(layers, source, role), Path(source.path).name
    if len(layers) > len(chosen):
        name = f"{name} ({chosen[0].name})"
    sheet, *others = (layer.read(Request(name, source, wanted, control, most)) for layer in chosen)
    if others:
        sheet.table = pd.concat([part.table for part in (sheet, *others)], ignore_index=True)
        sheet.table.index += 1
        sheet.shapes = np.concatenate([part.shapes for part in (sheet, *others) if part.shapes is not None])
        sheet.note("assumed", f"its folders {listed(one.name for one in chosen)} were read as one layer.")
    if len(layers) > len(chosen):
        sheet.layer = chosen[0].name
        apart = [layer for layer in layers if not (layer.is_view and layer.path == chosen[0].path)]
        unread = [layer.name for layer in apart if layer not in chosen and not layer.optional]
        if source.layer is None and unread:
            sheet.note("assumed", f"not read from it: {listed(unread)}.")
    if not len(sheet.table):
        raise NoRows(f"{name} has no rows.")
    sheet.decimal = source.decimal or sheet.decimal
    return sheet


def read_sheet(source: Source, role: Role, wanted: Sequence[str | None], control: Control) -> Sheet:
    with opened(source.path, control, source.layer) as layers:
        return read_from(layers, source, role, [name for name in wanted if name], control)
