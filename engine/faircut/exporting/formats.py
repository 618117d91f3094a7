"""Write a table in the format that its file's extension names."""

from __future__ import annotations

import re
import warnings
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pyogrio.errors
import shapely

from faircut.atlas.antimeridian import cut_at_antimeridian
from faircut.atlas.map_plane import LON_LAT
from faircut.errors import InputError
from faircut.exporting.atomic import replacing
from faircut.exporting.project_marker import is_project
from faircut.linking.ids import id_text
from faircut.text import listed

FORMATS = {".geojson": "GeoJSON", ".json": "GeoJSON", ".gpkg": "GPKG", ".shp": "ESRI Shapefile", ".csv": "CSV"}
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?")
_SHAPEFILE_NAME_BYTES = 10
_SHORT_NAMES = {"probability": "prob", "closure_chance": "chance"}


def check_writable(path: str | Path) -> None:
    """Refuse a path that an export could not take, so that no solve is wasted on it."""
    path = Path(path)
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"Cannot write {path.name}: its extension must be one of {listed(FORMATS)}.")
    if not path.resolve().parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
    if is_project(path):
        raise InputError(f"{path.name} is a FairCut project, and an export would replace it. Choose another name.")


def write_table(table: pd.DataFrame, path: str | Path, layer: str) -> None:
    """GeoJSON is RFC 7946, so in lon/lat. The other GIS formats keep the map's CRS. CSV has no geometry."""
    check_writable(path)
    driver = FORMATS[Path(path).suffix.lower()]
    with replacing(path) as draft:
        if driver == "CSV":
            _write_csv(pd.DataFrame(table.drop(columns="geometry", errors="ignore")), draft)
            return
        table, options = _plain_columns(table), dict[str, Any]()
        if driver == "GeoJSON":
            table, options = _in_lon_lat(table), {"RFC7946": "YES", "AUTODETECT_JSON_STRINGS": "NO"}
        elif driver == "ESRI Shapefile":
            table = table.rename(columns=_shapefile_names(list(table.columns.drop("geometry"))))
        write_layer(table, draft, layer, driver, layer_options=options)


def write_layer(table: pd.DataFrame, path: Path, layer: str, driver: str, after: int = 0, **options: Any) -> None:
    """Write through GDAL, `after` so many features that the layer has already.

    This turns its failures (a full disk, say) into the `OSError` that they are.
    """
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Field widths, and layers with no features.
            pyogrio.write_dataframe(
                table, path, layer=layer, driver=driver, encoding="UTF-8", append=after > 0, **options
            )
            written = pyogrio.read_info(path, layer=layer if driver == "GPKG" else 0, force_feature_count=True)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise OSError(str(error).splitlines()[0]) from error
    # GDAL does not report every failed write.
    if written["features"] != after + len(table):
        raise OSError("not every feature reached the disk")


def spreadsheet_safe(cell: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    risky = isinstance(cell, str) and _FORMULA.match(cell) and not _NEGATIVE_NUMBER.fullmatch(cell)
    return f"'{cell}" if risky else cell


def _write_csv(table: pd.DataFrame, path: Path) -> None:
    safe = table.map(spreadsheet_safe).rename(columns=spreadsheet_safe)
    # Excel reads UTF-8 only if it is marked.
    safe.to_csv(path, index=False, encoding="utf-8-sig", lineterminator="\r\n", float_format="%.15g")


def _plain_columns(table: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Give each column one type, and no infinity, which JSON cannot hold."""
    table = table.copy()
    for name in table.columns.drop("geometry"):
        if pd.api.types.is_float_dtype(table[name]):
            table[name] = table[name].where(np.isfinite(table[name]))
        elif not pd.api.types.is_numeric_dtype(table[name]):
            texts = [cell if isinstance(cell, str) else id_text(cell) or None for cell in table[name].tolist()]
            table[name] = pd.Series(texts, index=table.index, dtype=object)
    return table


def _in_lon_lat(table: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    shapes = cut_at_antimeridian(np.asarray(table.geometry.to_crs(LON_LAT).array))[0]
    return table.set_geometry(gpd.array.from_shapely(shapely.orient_polygons(shapes), LON_LAT))


def _shapefile_names(names: list[str]) -> dict[str, str]:
    """Shorten the names to what a .dbf allows, keeping them distinct."""
    short: dict[str, str] = {}
    for name in names:
        whole = re.sub(r"\W", "_", _SHORT_NAMES.get(name, name).replace("source_", "s_", 1)).encode()
        for number in range(len(names) + 1):
            suffix = f"_{number + 1}" * (number > 0)
            cut = whole[: _SHAPEFILE_NAME_BYTES - len(suffix)].decode(errors="ignore") + suffix
            if cut.casefold() not in map(str.casefold, short.values()):
                short[name] = cut
                break
    return short
