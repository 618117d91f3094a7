"""Outbreaks as people type them: region ids with commas between."""

from __future__ import annotations

import csv
from collections.abc import Iterable
from pathlib import Path

from faircut.errors import InputError
from faircut.linking.ids import resolve_ids
from faircut.model import Network
from faircut.reading.encodings import detect_encoding


def region_ids(network: Network, words: Iterable[str]) -> tuple[str, ...]:
    """Split at commas, unless the whole word is a region's id."""
    parts = [part.strip() for word in words for part in ([word] if word in network else word.split(","))]
    return resolve_ids(network, [part for part in parts if part])


def read_outbreaks(network: Network, path: str | Path) -> list[tuple[str, ...]]:
    """Read one outbreak a line. A first line that says only "outbreak" is a header."""
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error
    lines = data.decode(detect_encoding(data)[0], errors="replace").lstrip("\ufeff").splitlines()
    outbreaks = []
    for number, cells in enumerate(csv.reader(line.replace(";", ",").replace("\t", ",") for line in lines), start=1):
        outbreak = region_ids(network, cells)
        if outbreak and not (number == 1 and outbreak[0].casefold() in ("outbreak", "outbreaks")):
            network.positions(outbreak, f"{Path(path).name}, line {number},")
            outbreaks.append(outbreak)
    return outbreaks
