"""GeoParquet and plain Parquet tables, through the optional pyarrow."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from faircut.errors import InputError
from faircut.reading.layers import Layer, OpenFile, Request, tidy_table
from faircut.reading.limits import check_size
from faircut.reading.rows import Sheet


@contextmanager
def _parquet(file: OpenFile) -> Iterator[Any]:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise InputError(
            f'Reading {file.name} needs pyarrow. Install it with pip install "faircut[parquet]", '
            "or save the layer as a GeoPackage."
        ) from None
    failures = (pyarrow.ArrowException, shapely.errors.GEOSException, pyproj.exceptions.CRSError)
    with file.path.open("rb") as data:
        try:
            yield pyarrow.parquet.ParquetFile(data)
        except (InputError, MemoryError):
            raise
        except (*failures, KeyError, OSError, TypeError, ValueError) as error:
            raise InputError(
                f"{file.name} is damaged or is not Parquet ({str(error)[:200]}). Export it again."
            ) from error


def layers(file: OpenFile) -> list[Layer]:
    with _parquet(file) as parquet:
        check_size(file.name, "features", parquet.metadata.num_rows)
        about = json.loads((parquet.metadata.metadata or {}).get(b"geo", "null"))
        types = about["columns"][about["primary_column"]].get("geometry_types") if about else ["table"]
        kinds = {kind.removeprefix("Multi").removesuffix(" Z") for kind in types or ()}
    return [Layer("", kinds.pop() if len(kinds) == 1 else "Unknown", file.path, partial(_read, file, bool(about)))]


def _read(file: OpenFile, has_shapes: bool, request: Request) -> Sheet:
    with _parquet(file) as parquet, file.path.open("rb") as data:
        frame = gpd.read_parquet(data) if has_shapes else parquet.read().to_pandas()
        frame = frame.reset_index(drop=not any(frame.index.names))
        table = pd.DataFrame(frame.drop(columns=frame.select_dtypes("geometry").columns))
        for field in parquet.schema_arrow:
            if field.name in table and str(field.type).startswith(("int", "uint")):
                table[field.name] = _whole_numbers(parquet.read([field.name])[field.name])
    sheet = Sheet(request.name, tidy_table(table, request.name))
    if has_shapes:
        sheet.shapes, sheet.crs = shapely.force_2d(np.asarray(frame.geometry.array)), frame.crs
        check_size(request.name, "vertices", shapely.get_num_coordinates(sheet.shapes).sum())
    return sheet


def _whole_numbers(column: Any) -> np.ndarray:
    """A blank turns whole numbers into floats, so long ones are kept as text."""
    numbers = column.to_numpy()
    rounded = column.null_count and (np.abs(numbers) >= 2**53).any()
    return np.array(column.cast("string").to_pylist(), dtype=object) if rounded else numbers
