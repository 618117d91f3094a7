"""Every format that FairCut reads, by the ending of its name."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import PurePath

from faircut.reading import geojson, geoparquet, gtfs, mapinfo, shapefiles, vectors
from faircut.reading.layers import Layer, OpenFile
from faircut.reading.table_formats import TABLE_FORMATS

Lister = Callable[[OpenFile], list[Layer]]


def _osm_layers(file: OpenFile) -> list[Layer]:
    from faircut.reading import osm  # Its library is slow to import.

    return osm.layers(file)


MAP_FORMATS: dict[str, Lister] = {
    ".shp": shapefiles.layers,
    ".gpkg": vectors.geopackage_layers,
    **dict.fromkeys((".geojson", ".json", ".geojsonl", ".topojson"), geojson.layers),
    ".kml": vectors.kml_layers,
    ".fgb": vectors.only_layer,
    ".dbf": shapefiles.table_layers,
    **dict.fromkeys((".tab", ".mif"), mapinfo.layers),
    **dict.fromkeys((".parquet", ".geoparquet"), geoparquet.layers),
    **dict.fromkeys((".osm.pbf", ".pbf", ".osm"), _osm_layers),
}
# Formats that are a folder, by a file that each such folder holds.
FOLDER_FORMATS: dict[str, Lister] = {
    "a00000001.gdbtable": vectors.geodatabase_layers,
    "stop_times.txt": gtfs.layers,
}
# The files that belong with another of the same stem.
SIDECARS = {".shp": shapefiles.SIDECARS, **mapinfo.SIDECARS}
ARCHIVES = (".zip", ".kmz")
READABLE = tuple(dict.fromkeys([*MAP_FORMATS, *TABLE_FORMATS, *ARCHIVES]))


def suffix_of(name: str) -> str:
    """The longest known ending of a file's name, such as ".csv.gz", or failing that its last."""
    known = [suffix for suffix in READABLE if name.lower().endswith(suffix)]
    return max(known, key=len, default=PurePath(name).suffix.lower())


def stem_of(path: str | PurePath) -> str:
    name = PurePath(path).name
    return name[: len(name) - len(suffix_of(name))] or name


def folder_format(names: Iterable[str]) -> Lister | None:
    """The reader of a folder that holds files of these names."""
    return next((FOLDER_FORMATS[name] for name in map(str.lower, names) if name in FOLDER_FORMATS), None)
