"""The files that make up a shapefile."""

from __future__ import annotations

import os
import re
import struct
from pathlib import Path

import pandas as pd

from faircut.text import counted

PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
# Made by a GIS from the parts. Beside new parts they would hide features, or misplace them.
DERIVED = (".qix", ".sbn", ".sbx", ".fbn", ".fbx", ".ain", ".aih", ".ixs", ".mxs", ".idm", ".ind", ".qpj")
_NAME_BYTES, _TEXT_BYTES, _CUT = 10, 254, "…"
# GDAL writes a real number in 24 characters, with up to 15 decimals.
_LARGEST, _DECIMALS = 1e23, 15
_SHORT_NAMES = {"probability": "prob", "closure_chance": "chance"}


def part_path(main: Path, suffix: str) -> Path:
    """CUT.SHP goes with CUT.DBF."""
    return main if suffix == ".shp" else main.with_suffix(suffix.upper() if main.suffix.isupper() else suffix)


def existing_files(main: Path) -> list[Path]:
    """The parts and indexes now under a shapefile's name, whatever the case of their extensions."""
    return [
        file
        for file in main.parent.iterdir()
        if file.suffix.lower() in (*PARTS, *DERIVED)
        and file.stem.casefold() == main.stem.casefold()
        # The disk decides whether the case of a name matters.
        and os.path.lexists(twin := main.with_suffix(file.suffix))
        and os.path.samestat(file.lstat(), twin.lstat())
    ]


def field_names(dbf: Path) -> list[str]:
    with dbf.open("rb") as file:
        header = file.read(2**16)
    end = min(int.from_bytes(header[8:10], "little"), len(header))
    return [header[at : at + 11].split(b"\0")[0].decode(errors="replace") for at in range(32, end - 31, 32)]


def is_whole(main: Path, features: int) -> bool:
    """Whether each part is as long as its header says."""
    sizes = {suffix: main.with_suffix(suffix).stat().st_size for suffix in PARTS}
    if min(sizes[".shp"], sizes[".shx"]) < 100 or sizes[".dbf"] < 32 or not all(sizes.values()):
        return False
    with main.open("rb") as shapes, main.with_suffix(".dbf").open("rb") as table:
        (words,) = struct.unpack(">24xI", shapes.read(28))
        rows, header, row = struct.unpack("<4xIHH", table.read(12))
    indexed = sizes[".shx"] == 100 + 8 * features
    return indexed and sizes[".shp"] == 2 * words and rows == features and sizes[".dbf"] >= header + rows * row


def short_names(names: list[str]) -> dict[str, str]:
    """Shorten the names to what a .dbf allows, keeping them distinct."""
    short: dict[str, str] = {}
    taken: set[str] = set()
    for name in names:
        whole = re.sub(r"\W", "_", _SHORT_NAMES.get(name, name).replace("source_", "s_", 1)).encode()
        for number in range(len(names) + 1):
            suffix = f"_{number + 1}" if number else ""
            cut = whole[: _NAME_BYTES - len(suffix)].decode(errors="ignore") + suffix
            if cut.casefold() not in taken:
                short[name] = cut
                taken.add(cut.casefold())
                break
    return short


def fitted(table: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Cut text to what a .dbf holds, marking each cut. Also say how each field will differ, if it will."""
    table, changes = table.copy(), []
    for name in table.columns.drop("geometry"):
        if pd.api.types.is_float_dtype(table[name]):
            sizes = table[name].abs()
            if count := int(((sizes >= _LARGEST) | ((sizes - sizes.round(_DECIMALS)).abs() > 1e-6 * sizes)).sum()):
                changes.append(f"{counted(count, 'number')} in {name!r} too large or small to keep")
        elif not pd.api.types.is_numeric_dtype(table[name]):
            cells = table[name].tolist()
            if count := sum(_is_too_long(cell) for cell in cells):
                table[name] = pd.Series([_cut(cell) for cell in cells], index=table.index, dtype=object)
                changes.append(f"{counted(count, 'text')} in {name!r} cut at {_TEXT_BYTES} bytes, to end in {_CUT}")
    return table, changes


def _is_too_long(cell: object) -> bool:
    return isinstance(cell, str) and len(cell.encode(errors="replace")) > _TEXT_BYTES


def _cut(cell: str) -> str:
    if not _is_too_long(cell):
        return cell
    return cell.encode(errors="replace")[: _TEXT_BYTES - len(_CUT.encode())].decode(errors="ignore") + _CUT
