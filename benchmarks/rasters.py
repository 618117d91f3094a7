"""A population grid of 100 million cells, summed into 3,000 regions."""

from __future__ import annotations

import tempfile
import time
from argparse import Namespace
from pathlib import Path

import numpy as np
import rasterio
from rasterio.transform import from_bounds

import faircut
from benchmarks import generated
from benchmarks.measuring import Send, heading, line, measured
from faircut.linking.raster_sums import sum_raster
from faircut.reading.rasters import opened_grid

_REGIONS, _SIDE, _ROWS_AT_ONCE = 3000, 10_000, 512
_GRIDS = (("tiles", "counts", generated.CRS), ("strips", "density", "EPSG:4326"))


def write_grid(path: Path, bounds: np.ndarray, crs: object, tiled: bool) -> None:
    random, transform = np.random.default_rng(0), from_bounds(*bounds, _SIDE, _SIDE)
    options = {"nodata": -99999, "compress": "lzw", "tiled": tiled}
    with rasterio.open(path, "w", "GTiff", _SIDE, _SIDE, 1, crs, transform, "float32", **options) as file:
        for top in range(0, _SIDE, _ROWS_AT_ONCE):
            values = random.exponential(2, (min(_ROWS_AT_ONCE, _SIDE - top), _SIDE)).astype("float32")
            file.write(np.where(values < 0.5, -99999, values), 1, window=((top, top + len(values)), (0, _SIDE)))


def timed(send: Send, regions: Path, path: Path, density: bool) -> None:
    atlas, reports = faircut.load_map(regions), [time.perf_counter()]
    with opened_grid(path) as grid:
        sum_raster(atlas, grid, density, faircut.Control(lambda _: reports.append(time.perf_counter())))
    reports.append(time.perf_counter())
    send((reports[-1] - reports[0], max(np.diff(reports))))


def run(args: Namespace) -> None:
    heading("Stored in", "Values", "CRS", "Time (s)", "Longest wait for Stop (s)", "Peak MB")
    with tempfile.TemporaryDirectory() as scratch:
        regions, path = Path(scratch, "regions.shp"), Path(scratch, "people.tif")
        districts = generated.districts(_REGIONS)
        districts.to_file(regions)
        for blocks, values, crs in _GRIDS:
            write_grid(path, districts.to_crs(crs).total_bounds, crs, tiled=blocks == "tiles")
            sent, peak = measured(timed, regions, path, values == "density")
            line(blocks, values, crs, *sent[0], peak)
