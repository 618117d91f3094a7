"""Open any supported file, and choose the layer that the user means."""

from __future__ import annotations

import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Literal

import numpy as np
import pandas as pd

from faircut.control import Control
from faircut.errors import InputError, NoRows, Undecided
from faircut.reading import vectors
from faircut.reading.limits import check_size
from faircut.reading.rows import Sheet
from faircut.reading.sources import Source
from faircut.reading.table_formats import TABLE_FORMATS
from faircut.text import listed

Role = Literal["regions", "links", "join", "closures"]

_ARCHIVES = (".zip", ".kmz")
_VECTORS = (".shp", ".gpkg", ".geojson", ".json", ".kml", ".fgb", ".dbf")
SUFFIXES = (*_VECTORS, *TABLE_FORMATS, *_ARCHIVES)
SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
# What each role can be read from, the likeliest first. Layers of unknown kind always stay in the running.
_PREFERENCES = {
    "regions": ("Polygon", "Point", "table"),
    "links": ("Line", "table"),
    "join": ("table",),
    "closures": ("Line", "Point", "table"),
}


@dataclass(frozen=True)
class Layer:
    """One thing that a file holds. `kind` is its geometry type, or "table"."""

    name: str
    kind: str
    path: Path
    inner: str
    repairs: tuple[str, ...] = ()


def suffix_of(name: str) -> str:
    """The longest known ending of a file's name, such as ".csv.gz", or failing that its last."""
    known = [suffix for suffix in SUFFIXES if name.lower().endswith(suffix)]
    return max(known, key=len, default=PurePosixPath(name).suffix.lower())


def stem_of(path: str | Path) -> str:
    name = Path(path).name
    return name[: len(name) - len(suffix_of(name))] or name


def main_file(path: Path) -> Path:
    """The .shp that a part of a shapefile belongs to; any other file is its own."""
    if path.suffix.lower() in SHAPEFILE_PARTS and path.parent.is_dir():
        return next((f for f in path.parent.iterdir() if f.name.casefold() == f"{path.stem}.shp".casefold()), path)
    return path


@contextmanager
def opened(path: str | Path, control: Control) -> Iterator[list[Layer]]:
    """List a file's layers. They can be read until the block ends."""
    path = main_file(Path(path).expanduser())
    if not path.is_file():
        raise InputError(f"{path} is a folder; choose a file in it." if path.is_dir() else f"There is no file {path}.")
    if suffix_of(path.name) not in SUFFIXES:
        raise InputError(f"FairCut cannot read {path.name}. Save it as one of {', '.join(SUFFIXES)}.")
    with tempfile.TemporaryDirectory(prefix="faircut-", ignore_cleanup_errors=True) as scratch:
        try:
            check_size(path.name, "bytes", path.stat().st_size)
            members = _unpack(path, Path(scratch), control) if path.suffix.lower() in _ARCHIVES else {"": path}
            layers = [
                layer for member, file in members.items() for layer in _layers(file, member, path.name, Path(scratch))
            ]
            if not layers:
                raise InputError(f"{path.name} holds no map layer or table.")
            yield layers
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
            raise InputError(f"{path.name} is damaged or is not what its extension says ({error}).") from error
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error


def _check_archive(archive: zipfile.ZipFile, name: str) -> None:
    check_size(f"Unpacked, {name}", "bytes", sum(member.file_size for member in archive.infolist()))
    if any(member.flag_bits & 1 for member in archive.infolist()):
        raise InputError(f"{name} needs a password. Unpack it yourself and open what is inside.")


def _unpack(path: Path, scratch: Path, control: Control) -> dict[str, Path]:
    """Extract an archive's data files, under names of our own so that none can land outside `scratch`."""
    files: dict[str, Path] = {}
    stems: dict[str, int] = {}
    with zipfile.ZipFile(path) as archive:
        _check_archive(archive, path.name)
        for member in archive.infolist():
            inner = PurePosixPath(member.filename.replace("\\", "/"))
            suffix = suffix_of(inner.name)
            hidden = "__MACOSX" in inner.parts or inner.name.startswith(".") or member.is_dir()
            if hidden or suffix in _ARCHIVES or suffix not in (*SUFFIXES, *SHAPEFILE_PARTS):
                continue
            control.check()
            number = stems.setdefault(str(inner.parent / stem_of(inner.name)).casefold(), len(stems))
            files[str(inner)] = scratch / f"{number}{suffix}"
            with archive.open(member) as packed, files[str(inner)].open("wb") as unpacked:
                shutil.copyfileobj(packed, unpacked)
    data = {name: file for name, file in files.items() if suffix_of(file.name) in SUFFIXES and main_file(file) == file}
    return {name: file for name, file in data.items() if file.suffix != ".txt"} or data


def _layers(file: Path, member: str, outer: str, scratch: Path) -> list[Layer]:
    suffix, name = suffix_of(file.name), f"{outer} ({member})" if member else outer
    found: Sequence[tuple[str, str | None]]
    repairs: list[str] = []
    named = suffix in (".gpkg", ".kml")
    if table := TABLE_FORMATS.get(suffix):
        if table.sheet_names and zipfile.is_zipfile(file):
            with zipfile.ZipFile(file) as archive:
                _check_archive(archive, name)
        named = table.sheet_names is not None
        found = [(sheet, None) for sheet in (table.sheet_names(file, name) if table.sheet_names else [""])]
    else:
        file, repairs = vectors.stage(file, name, scratch)
        found = vectors.layer_kinds(file, name)
    return [
        Layer(
            ":".join(filter(None, [member, inner * named])) or stem_of(outer),
            kind or "table",
            file,
            inner,
            (*repairs,),
        )
        for inner, kind in found
    ]


def suitable(layers: list[Layer], role: Role) -> list[Layer]:
    """The layers that could play a role."""
    unknown = [layer for layer in layers if layer.kind in ("Unknown", "GeometryCollection")]
    for kind in _PREFERENCES[role]:
        if fitting := [layer for layer in layers if kind in layer.kind or (unknown and layer in unknown)]:
            return fitting
    return layers


def _chosen(layers: list[Layer], source: Source, role: Role) -> list[Layer]:
    name = Path(source.path).name
    if source.layer is None:
        fitting = suitable(layers, role)
        # A KML file's folders only organise it, so they are read together.
        if len(fitting) == 1 or all(layer.path == fitting[0].path and layer.path.suffix == ".kml" for layer in fitting):
            return fitting
        problem = f"{name} has several layers that could hold the {role.replace('join', 'table')}"
    else:
        asked = source.layer.casefold()
        fitting = [layer for layer in layers if layer.name == source.layer] or [
            layer for layer in layers if asked in (layer.inner.casefold(), PurePosixPath(layer.name.casefold()).stem)
        ]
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
    layer = chosen[0]
    if len(layers) > len(chosen):
        name = f"{name} ({layer.name})"
    if table := TABLE_FORMATS.get(suffix_of(layer.path.name)):
        sheet = table.read(layer.path, name, layer.inner, source, wanted, control)
    else:
        sheet, *others = (
            vectors.read_layer(one.path, name, one.inner, source.encoding, control, most) for one in chosen
        )
        if others:
            sheet.table = pd.concat([part.table for part in (sheet, *others)], ignore_index=True)
            sheet.table.index += 1
            sheet.shapes = np.concatenate([part.shapes for part in (sheet, *others) if part.shapes is not None])
            sheet.note("assumed", f"its folders {listed(one.name for one in chosen)} were read as one layer.")
    for repair in layer.repairs:
        sheet.note("repaired", repair)
    if len(layers) > len(chosen):
        sheet.layer = layer.name
        if source.layer is None:
            sheet.note("assumed", f"not read from it: {listed(one.name for one in layers if one not in chosen)}.")
    if not len(sheet.table):
        raise NoRows(f"{name} has no rows.")
    sheet.decimal = source.decimal
    return sheet


def read_sheet(source: Source, role: Role, wanted: Sequence[str | None], control: Control) -> Sheet:
    with opened(source.path, control) as layers:
        return read_from(layers, source, role, [name for name in wanted if name], control)
