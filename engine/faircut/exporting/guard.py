"""The one guard on what may be overwritten. Every writer asks it, and a command asks it before solving too."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path

from faircut.errors import InputError
from faircut.exporting import geopackage, shapefiles
from faircut.exporting.atomic import reporting_failure
from faircut.exporting.ownership import has_export_fields, holds_others_data, others_part
from faircut.exporting.project_marker import STATE_TABLE, is_project
from faircut.text import listed

Inputs = Iterable[str | Path]

_EXPORTED_LAYERS = ("closures", "regions")
_SHAPEFILE = (*shapefiles.PARTS, *shapefiles.DERIVED, ".shp.xml")
# By an input's extension, what follows its stem in the names of the files that belong with it.
_SIDECARS = {
    **dict.fromkeys(shapefiles.PARTS, _SHAPEFILE),
    **dict.fromkeys((".tab", ".map", ".dat", ".id"), (".tab", ".map", ".dat", ".id", ".ind", ".dbf")),
    **dict.fromkeys((".mif", ".mid"), (".mif", ".mid")),
    **dict.fromkeys((".tif", ".tiff"), (".tfw", ".prj", ".tif.aux.xml", ".tif.ovr")),
    ".csv": (".csvt", ".prj"),
    ".asc": (".prj",),
    ".gpkg": (".gpkg-wal", ".gpkg-shm", ".gpkg-journal"),
}


def check_target(path: str | Path, inputs: Inputs = ()) -> None:
    """Refuse a path that cannot be written, or whose writing would change an input or a project."""
    _check_place(path, inputs)
    if is_project(path):
        raise InputError(
            f"{Path(path).name} is a FairCut project, and an export would replace it. Choose another name."
        )


def check_export(path: str | Path, layer: str, inputs: Inputs = ()) -> list[str]:
    """As `check_target`, and refuse to replace other people's data. Returns the GeoPackage's tables that may go."""
    check_target(path, inputs)
    with reporting_failure(path):
        target = _real(path)
        if (target.suffix.lower() == ".shp") != (Path(path).suffix.lower() == ".shp"):
            raise InputError(f"Cannot write {path}: it is a link to {target.name}, which is in another format.")
        if target.suffix.lower() == ".shp":
            if part := others_part(target):
                raise not_ours(path, part.name)
            return []
        tables = _checked_tables(path)
        if not tables or _is_lone_export(tables):
            return list(tables)
        if Path(path).suffix.lower() != ".gpkg":
            raise not_ours(path)
        namesakes = [name for name in tables if name.casefold() == layer.casefold()]
        if not all(has_export_fields(tables[name]) for name in namesakes):
            raise not_ours(path, f"its layer {namesakes[0]!r}")
        return namesakes


def check_save(path: str | Path, inputs: Inputs = ()) -> None:
    """A project may replace a project, an export or nothing."""
    _check_place(path, inputs)
    with reporting_failure(path):
        tables = _checked_tables(path)
    if tables and STATE_TABLE not in tables and not _is_lone_export(tables):
        raise InputError(
            f"Cannot write {path}: it is not a FairCut project, and holds other layers ({listed(tables)}). "
            "Choose another name."
        )


def check_apart(paths: Inputs) -> None:
    """Refuse outputs of which one would replace another."""
    claimed: list[Path] = []
    for path in paths:
        with reporting_failure(path):
            files = _files_written(path)
            if any(same_file(file, other) for file in files for other in claimed):
                raise InputError(f"Cannot write {path}: this command already writes that file. Choose another name.")
        claimed += files


def same_file(one: Path, other: Path) -> bool:
    """True also through links, and where the disk ignores the case of names."""
    try:
        # Some network drives give every file the number 0.
        if one.stat().st_ino and other.stat().st_ino:
            return one.samefile(other)
    except (OSError, ValueError):
        pass
    return os.path.normcase(_real(one)) == os.path.normcase(_real(other))


def not_ours(path: str | Path, what: str = "it") -> InputError:
    return InputError(
        f"Cannot write {path}: {what} holds data that FairCut did not write. Choose another name, or delete it first."
    )


def _check_place(path: str | Path, inputs: Inputs) -> None:
    if "\0" in str(path):
        raise InputError(f"Cannot write {str(path)!r}: that is not a file's name.")
    with reporting_failure(path):
        if not _real(path).parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {_real(path).parent}.")
        files = [file for file in _files_written(path) if file.exists()]
        for source in (Path(given).expanduser() for given in inputs):
            if _is_within_geodatabase(path, source) or _overlap(files, _files_read(source)):
                raise InputError(
                    f"Cannot write {path}: that would change {source.name}, which FairCut already reads as an input. "
                    "Choose another name or folder."
                )
        for file in files:
            if not file.is_file():
                raise InputError(f"Cannot write {path}: {file.name} is a folder or a device, not a file.")
            if not os.access(file, os.W_OK):
                raise InputError(f"Cannot write {path}: {file.name} is read-only.")
        geopackage.check_not_in_use(Path(path))


def _checked_tables(path: str | Path) -> dict[str, list[str]]:
    """A database's tables. Any other file has none, and must hold nothing of other people's."""
    target = _real(path)
    if not geopackage.is_database(target) and holds_others_data(target):
        raise not_ours(path)
    return geopackage.tables_in(target)


def _is_lone_export(tables: dict[str, list[str]]) -> bool:
    return len(tables) == 1 and all(name in _EXPORTED_LAYERS and has_export_fields(tables[name]) for name in tables)


def _real(path: str | Path) -> Path:
    return Path(os.path.realpath(path))


def _overlap(files: list[Path], others: list[Path]) -> bool:
    return any(same_file(file, other) for file in files for other in others)


def _is_within_geodatabase(path: str | Path, source: Path) -> bool:
    return source.suffix.lower() == ".gdb" and same_file(_real(path).parent, source)


def _files_written(path: str | Path) -> list[Path]:
    target = _real(path)
    if target.suffix.lower() != ".shp" or not target.parent.is_dir():
        return [target]
    # Two names that differ only in the case of .shp still share their parts.
    parts = [target.with_suffix(suffix) for suffix in shapefiles.PARTS]
    return [target, *parts, *shapefiles.existing_files(target)]


def _files_read(source: Path) -> list[Path]:
    """An input and its sidecars. It may have gone, or be on a drive that is out of reach."""
    try:
        if source.is_dir():
            return [file for file in source.iterdir() if file.suffix.lower() == ".txt"]
        files = [source]
        for main in {source, _real(source)}:
            names = {f"{main.stem}{ending}".casefold() for ending in _SIDECARS.get(main.suffix.lower(), ())}
            files += [file for file in main.parent.iterdir() if file.name.casefold() in names]
    except (OSError, ValueError):
        return [source]
    return files
