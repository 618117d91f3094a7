"""Shapefiles, which are checked for lost records and read from a copy."""

from __future__ import annotations

import struct
from functools import partial
from pathlib import Path

import numpy as np

from faircut.errors import InputError
from faircut.reading.layers import Layer, OpenFile, Request
from faircut.reading.limits import LIMITS, check_size
from faircut.reading.rows import Sheet
from faircut.reading.vectors import layer_kinds, read_undeclared

SIDECARS = (".shx", ".dbf", ".prj", ".cpg")
# Language bytes that old programs write whatever the text really is.
_MEANINGLESS_LANGUAGES = (b"", b"\x00", b"\x57")
_HEADER, _BLOCK = 100, 1 << 24
_LINES_AND_POLYGONS = (3, 5, 13, 15, 23, 25)
# A record of a line or polygon gives its number of vertices this many bytes in.
_VERTEX_COUNT_AT = 48


def layers(file: OpenFile) -> list[Layer]:
    parts = file.parts(SIDECARS)
    with file.path.open("rb") as shapes:
        header = shapes.read(_HEADER)
    size = file.path.stat().st_size
    if size < _HEADER or header[:4] != b"\x00\x00\x27\x0a" or size < 2 * struct.unpack_from(">i", header, 24)[0]:
        raise InputError(f"{file.name} is cut short or is not a shapefile. Copy or download it again.")
    if ".shx" in parts:
        check_size(file.name, "features", (parts[".shx"].stat().st_size - _HEADER) // 8)
    index = parts[".shx"].read_bytes() if ".shx" in parts else _rebuilt_index(file, header)
    entries = np.frombuffer(index[_HEADER:], ">u4", max(len(index) - _HEADER, 0) // 8 * 2).reshape(-1, 2)
    if size / 16 > LIMITS["vertices"] and header[32] in _LINES_AND_POLYGONS:
        _check_vertices(file, 2 * entries.astype(np.int64))
    if ".dbf" in parts:
        _check_rows(parts[".dbf"], len(entries), file.name)
    copy = file.copied(part for suffix, part in parts.items() if suffix != ".shx")
    copy.with_suffix(".shx").write_bytes(index)
    return _layers_of(copy, file.name, ".shx" not in parts)


def table_layers(file: OpenFile) -> list[Layer]:
    """A .dbf with no shapes beside it."""
    return _layers_of(file.copied(file.parts([".cpg"]).values()), file.name, reindexed=False)


def _layers_of(copy: Path, name: str, reindexed: bool) -> list[Layer]:
    def read(layer: str, request: Request) -> Sheet:
        sheet = read_undeclared(copy, layer, request, _declares_code_page(copy))
        if reindexed:
            sheet.note("repaired", "its .shx index is missing, and was rebuilt in a temporary copy.")
        return sheet

    return [Layer("", kind, copy, partial(read, layer)) for layer, kind in layer_kinds(copy, name)]


def _rebuilt_index(file: OpenFile, header: bytes) -> bytes:
    entries, at = bytearray(), _HEADER
    with file.path.open("rb") as shapes:
        shapes.seek(at)
        while len(record := shapes.read(8)) == 8:
            entries += struct.pack(">I", at // 2) + record[4:]
            at = shapes.seek(2 * int.from_bytes(record[4:]), 1)
            if len(entries) % 80_000 == 0:
                file.control.check()
                check_size(file.name, "features", len(entries) // 8)
    return header[:24] + struct.pack(">i", (_HEADER + len(entries)) // 2) + header[28:] + entries


def _check_vertices(file: OpenFile, entries: np.ndarray) -> None:
    """Add up the records' own counts, a block at a time, so that a file past the limit never fills the memory."""
    starts, lengths = entries.T
    places, vertices = np.sort(starts[lengths >= _VERTEX_COUNT_AT - 4]) + _VERTEX_COUNT_AT, 0
    with file.path.open("rb") as shapes:
        while len(places):
            file.control.check()
            shapes.seek(places[0])
            block = np.frombuffer(shapes.read(_BLOCK).ljust(_BLOCK, b"\0"), np.uint8)
            here, places = np.split(places, [np.searchsorted(places, places[0] + _BLOCK - 4)])
            vertices += int(block[(here - here[0])[:, None] + np.arange(4)].view("<u4").sum())
            check_size(file.name, "vertices", vertices)


def _check_rows(dbf: Path, shapes: int, name: str) -> None:
    """Refuse a file with lost records, which GDAL would read without a word."""
    with dbf.open("rb") as table:
        rows, header, width = struct.unpack("<4xIHH", table.read(12).ljust(12, b"\0"))
    rows = min(rows, max(dbf.stat().st_size - header, 0) // max(width, 1))
    if rows != shapes:
        raise InputError(f"{name} has {shapes:,} shapes but its .dbf has {rows:,} rows. Export the layer again.")


def _declares_code_page(path: Path) -> bool:
    declared, dbf = path.with_suffix(".cpg"), path.with_suffix(".dbf")
    if declared.exists() and declared.read_bytes().strip():
        return not any(mark in declared.read_bytes().upper() for mark in (b"UTF", b"65001"))
    if not dbf.exists():
        return False
    with dbf.open("rb") as table:
        return table.read(30)[29:] not in _MEANINGLESS_LANGUAGES
