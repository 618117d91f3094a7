"""MapInfo's two formats: .tab with its binary sidecars, and the text pair .mif and .mid."""

from __future__ import annotations

import re
from pathlib import Path

from faircut.errors import InputError
from faircut.reading.layers import Layer, OpenFile, Request, kind_of
from faircut.reading.rows import Sheet
from faircut.reading.vectors import layer_kinds, read_layer, read_undeclared
from faircut.sources import Source

SIDECARS = {".tab": (".dat", ".map", ".id", ".ind", ".dbf"), ".mif": (".mid",)}
_CHARSET = re.compile(rb'charset\s+"?(?!neutral)\w', re.IGNORECASE)


def _header(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(2000)


def is_mapinfo(path: Path) -> bool:
    """Tab-separated text is also saved as .tab."""
    return path.suffix.lower() == ".tab" and _header(path).lstrip(b"\xef\xbb\xbf \r\n").lower().startswith(b"!table")


def layers(file: OpenFile) -> list[Layer]:
    suffix = file.path.suffix.lower()
    parts = file.parts(SIDECARS[suffix])
    needed = [".mid"] if suffix == ".mif" else [".dbf" if ".dbf" in parts else ".dat"]
    if parts.keys() & {".map", ".id"}:
        needed += [".map", ".id"]
    if lost := [part for part in needed if part not in parts]:
        raise InputError(f"{file.name} needs its {' and '.join(lost)} beside it. Copy all of the MapInfo files.")
    path = file.copied(parts.values())

    def read(request: Request) -> Sheet:
        reader = read_layer if _CHARSET.search(_header(path)) else read_undeclared
        sheet = reader(path, path.stem, request)
        if suffix == ".mif" and not request.most:
            _check_rows(parts[".mid"], sheet)
        return sheet

    return [Layer("", _kind(path, kind, file), path, read) for _, kind in layer_kinds(path, file.name)]


def _kind(path: Path, listed: str, file: OpenFile) -> str:
    """MapInfo does not record a layer's kind of geometry, so look at its first features."""
    if listed != "Unknown":
        return listed
    request = Request(file.name, Source(path), (), file.control, most=100)
    shapes = read_layer(path, None, request, encoding="ISO-8859-1").shapes
    return listed if shapes is None else kind_of(shapes)


def _check_rows(mid: Path, sheet: Sheet) -> None:
    """GDAL stops at the end of the shorter file without a word."""
    rows = sum(bool(line.strip()) for line in mid.read_bytes().splitlines())
    if rows > len(sheet.table) and not any("\n" in str(cell) for cell in sheet.table.to_numpy().ravel()):
        raise InputError(
            f"{sheet.name} has {len(sheet.table):,} shapes but its .mid has {rows:,} rows. Export it again."
        )
