"""What GDAL passes over in an OpenStreetMap file: missing nodes, deleted ways, and a server that gave up."""

from __future__ import annotations

import mmap
import re
from collections.abc import Callable, Mapping
from pathlib import Path

import osmium

from faircut.control import Control

_DELETED = re.compile(rb"""<way\s(?=[^>]*\baction=["']delete)[^>]*?\bid=["'](-?\d+)""")
_GAVE_UP = re.compile(rb"<remark>\s*runtime error")


def broken_ways(
    path: Path, drawn: Mapping[int, int], is_wanted: Callable[[Mapping[str, str]], bool], control: Control
) -> list[int]:
    """The wanted ways that have more nodes than GDAL drew. `drawn` has its count of vertices, by the way's id."""
    file = osmium.io.File(str(path), "osm" if _is_xml(path) else "pbf")
    ways = osmium.FileProcessor(file, osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("highway", "railway"))
    broken = []
    for count, way in enumerate(ways):
        if count % 5000 == 0:
            control.check()
        if isinstance(way, osmium.osm.Way) and len(way.nodes) > drawn.get(way.id, 1):
            tags = dict(way.tags)
            if is_wanted(tags) and not (tags.get("area") == "yes" and way.is_closed()):
                broken.append(way.id)
    return broken


def xml_marks(path: Path) -> tuple[list[int], bool]:
    """The ways that an editor has marked as deleted, and whether the server says that it stopped early."""
    if not _is_xml(path):
        return [], False
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        return [int(key) for key in _DELETED.findall(text)], bool(_GAVE_UP.search(text[-4096:]))


def _is_xml(path: Path) -> bool:
    with path.open("rb") as file:
        return b"OSMHeader" not in file.read(64)
