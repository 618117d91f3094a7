"""Hand layers to GDAL without freezing the other threads, which it does for as long as it writes."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from faircut.arrays import chunks
from faircut.control import Control
from faircut.exporting.atomic import scratch_folder
from faircut.exporting.formats import write_layer
from faircut.solvers.shared.child import HelperFailed, stream_from_child

Named = tuple[str, gpd.GeoDataFrame]

_CHUNK = 1000
# From this many rows a child process is also the quicker way, since one write builds a spatial index in bulk.
_ROWS_FOR_A_CHILD = 30_000


def write_layers(layers: Sequence[Named], package: Path) -> None:
    """Write a small map in short appends, and leave a large one to a child process. Raises `OSError`."""
    if sum(len(table) for _, table in layers) >= _ROWS_FOR_A_CHILD and _written_by_child(layers, package):
        return
    for name, table in layers:
        options = _options(table)
        for rows in _pieces(table):
            write_layer(table.iloc[rows], package, name, "GPKG", rows.start, **options)


def _options(table: gpd.GeoDataFrame) -> dict[str, Any]:
    kinds = set(table.geom_type.dropna())
    return {"geometry_type": kinds.pop() if len(kinds) == 1 else "Unknown", "promote_to_multi": False}


def _pieces(table: gpd.GeoDataFrame) -> list[slice]:
    return chunks(max(len(table), 1), _CHUNK)


def _written_by_child(layers: Sequence[Named], package: Path) -> bool:
    """False if there can be no child, and then the package is untouched."""
    heard: list[OSError | None] = []
    with scratch_folder() as scratch:
        spool = scratch / "layers"
        with spool.open("wb") as file:
            for _, table in layers:
                for rows in _pieces(table):
                    pickle.dump(table.iloc[rows], file)
        counts = [(name, len(_pieces(table))) for name, table in layers]
        try:
            stream_from_child(_write_spooled, (spool, counts, package), heard.append, Control())
        except (HelperFailed, OSError) as error:
            if not heard:
                return False
            raise OSError(str(error)) from error
    if failure := heard[-1]:
        raise failure
    return True


def _write_spooled(
    send: Callable[[OSError | None], None], spool: Path, counts: list[tuple[str, int]], package: Path
) -> None:
    """Sends None as it begins, and then any failure to write."""
    send(None)
    try:
        with spool.open("rb") as file:
            for name, count in counts:
                table = pd.concat([pickle.load(file) for _ in range(count)])
                write_layer(table, package, name, "GPKG", **_options(table))
    except OSError as error:
        send(error)
