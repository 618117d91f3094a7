"""Write a table in the format that its file's extension names."""

from __future__ import annotations

import os
import re
import shutil
import warnings
from collections.abc import Callable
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
from faircut.exporting import geopackage, shapefiles
from faircut.exporting.atomic import replacing, scratch_folder
from faircut.exporting.guard import Inputs, check_export
from faircut.exporting.styling.qml import Style
from faircut.exporting.styling.table import write_styles
from faircut.linking.ids import id_text
from faircut.text import listed

FORMATS = {".geojson": "GeoJSON", ".json": "GeoJSON", ".gpkg": "GPKG", ".shp": "ESRI Shapefile", ".csv": "CSV"}
_MOST_FIELDS = {"GPKG": 1998, "ESRI Shapefile": 2046}
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?")
_CUT_SHORT = "not all of it reached the disk, which may be full"
# GDAL before 3.7 warns of any later version, and long-term releases of QGIS come with it.
_GEOPACKAGE_VERSION = "1.2"

Warn = Callable[[str], None]


def check_writable(path: str | Path, layer: str, inputs: Inputs = ()) -> list[str]:
    """Refuse a path that an export could not take. Returns the tables that it would replace in a GeoPackage."""
    if Path(path).suffix.lower() not in FORMATS:
        raise InputError(f"Cannot write {Path(path).name}: its extension must be one of {listed(FORMATS)}.")
    return check_export(path, layer, inputs)


def write_table(
    table: pd.DataFrame,
    path: str | Path,
    layer: str,
    inputs: Inputs = (),
    style: Style | None = None,
    warn: Warn | None = None,
) -> None:
    """GeoJSON is RFC 7946, so in lon/lat. The other GIS formats keep the table's CRS. CSV has no geometry.

    A GeoPackage takes the `style`. If a value had to change, `warn` is told, or else Python warns.
    """
    replaced, path = check_writable(path, layer, inputs), Path(path)
    driver, fields = FORMATS[path.suffix.lower()], len(table.columns) - 1
    if fields > _MOST_FIELDS.get(driver, fields):
        raise InputError(
            f"Cannot write {path}: it would have {fields:,} fields, and that format holds {_MOST_FIELDS[driver]:,}. "
            "Use .geojson or .csv."
        )
    if driver == "CSV":
        with replacing(path) as draft:
            _write_csv(pd.DataFrame(table.drop(columns="geometry", errors="ignore")), draft)
    elif driver == "GPKG":
        with geopackage.rewriting(path, replaced) as package:
            write_layer(_plain_columns(table), package, layer, driver)
            if style:
                with geopackage.writing(package) as database:
                    write_styles(database, {layer: style})
    elif driver == "GeoJSON":
        _write_geojson(_in_lon_lat(_plain_columns(table)), path, layer)
    else:
        table, changes = shapefiles.fitted(_plain_columns(table))
        _write_shapefile(table, path)
        if changes:
            message = f"{path.name} is a shapefile, so it has {listed(changes)}. Any other format keeps them whole."
            (warn or warnings.warn)(message)


def write_layer(table: pd.DataFrame, path: Path, layer: str, driver: str, after: int = 0, **options: Any) -> None:
    """Write through GDAL, in a `scratch_folder`, `after` so many features that the layer has already.

    This turns its failures (a full disk, say) into the `OSError` that they are.
    """
    if driver == "GPKG" and not path.exists():
        options["dataset_options"] = {"VERSION": _GEOPACKAGE_VERSION}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Field widths, and layers with no features.
            pyogrio.write_dataframe(
                table, path, layer=layer, driver=driver, encoding="UTF-8", append=after > 0, **options
            )
            written = pyogrio.read_info(path, layer=layer if driver == "GPKG" else 0, force_feature_count=True)
    except (RuntimeError, IndexError, UnicodeError) as error:  # pyogrio's own errors are RuntimeErrors.
        raise OSError(str(error).partition("\n")[0]) from error
    # GDAL does not report every failed write.
    unindexed = driver == "GPKG" and written["geometry_type"] and not written["capabilities"]["fast_spatial_filter"]
    if unindexed or written["features"] != after + len(table) or (getattr(table, "crs", None) and not written["crs"]):
        raise OSError(_CUT_SHORT)


def _write_geojson(table: gpd.GeoDataFrame, path: Path, layer: str) -> None:
    with replacing(path) as draft, scratch_folder() as scratch:
        options = {"RFC7946": "YES", "AUTODETECT_JSON_STRINGS": "NO"}
        write_layer(table, made := scratch / "layer.geojson", layer, "GeoJSON", layer_options=options)
        with made.open("rb") as file:
            file.seek(-8, os.SEEK_END)
            if file.read().split()[-2:] != [b"]", b"}"]:
                raise OSError(_CUT_SHORT)
        shutil.copyfile(made, draft)


def _write_shapefile(table: gpd.GeoDataFrame, path: Path) -> None:
    table = table.rename(columns=shapefiles.short_names(list(table.columns.drop("geometry"))))
    with replacing(path, shapefiles.existing_files(path.resolve())) as draft, scratch_folder() as scratch:
        write_layer(table, made := scratch / "layer.shp", "layer", "ESRI Shapefile")
        if not shapefiles.is_whole(made, len(table)):
            raise OSError(_CUT_SHORT)
        for suffix in shapefiles.PARTS:
            shutil.copyfile(made.with_suffix(suffix), shapefiles.part_path(draft, suffix))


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
