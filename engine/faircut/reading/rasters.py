"""Read a GeoTIFF a piece at a time, so that its size does not matter."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyproj

from faircut.arrays import Floats
from faircut.atlas.map_plane import LON_LAT
from faircut.errors import InputError, Undecided

RASTER_SUFFIXES = (".tif", ".tiff")
_TILE_CELLS = 1 << 20
_CACHE_BYTES = 128 << 20


@dataclass(frozen=True)
class Tile:
    """A block of cells, counted from the file's first column and row."""

    left: int
    top: int
    right: int
    bottom: int

    @property
    def cells(self) -> int:
        return (self.right - self.left) * (self.bottom - self.top)


@dataclass(frozen=True)
class Grid:
    """One band of an open GeoTIFF. `crs_assumed` says that nobody named its CRS."""

    name: str
    file: Any
    band: int
    crs: pyproj.CRS
    crs_assumed: bool

    @property
    def whole(self) -> Tile:
        return Tile(0, 0, self.file.width, self.file.height)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        return _bounds(self.file)

    def to_cells(self, points: Floats) -> Floats:
        """Coordinates as columns and rows, in which a rotated or south-up grid is like any other."""
        return _applied(~self.file.transform, points)

    def from_cells(self, cells: Floats) -> Floats:
        return _applied(self.file.transform, cells)

    def tiles(self, part: Tile) -> list[Tile]:
        """Cover a part of the grid with tiles that follow the file's own blocks, so that each is unpacked once."""
        block_height, block_width = self.file.block_shapes[self.band - 1]
        width = min(block_width * max(1024 // block_width, 1), _TILE_CELLS)
        height = max(_TILE_CELLS // min(width, self.file.width), 1)
        height -= height % block_height if height > block_height else 0
        return [
            Tile(
                max(left, part.left), max(top, part.top), min(left + width, part.right), min(top + height, part.bottom)
            )
            for top in range(part.top - part.top % height, part.bottom, height)
            for left in range(part.left - part.left % width, part.right, width)
        ]

    def read(self, tile: Tile) -> Floats:
        """The tile's values, NaN where there is no data."""
        cells = self.file.read(self.band, window=((tile.top, tile.bottom), (tile.left, tile.right)), masked=True)
        values = cells.data.astype(float) * self.file.scales[self.band - 1] + self.file.offsets[self.band - 1]
        values[np.ma.getmaskarray(cells)] = np.nan
        return values


def is_raster(path: str | Path) -> bool:
    return Path(path).suffix.lower() in RASTER_SUFFIXES


@contextmanager
def opened_grid(path: str | Path, band: int | None = None, crs: str | None = None) -> Iterator[Grid]:
    """Open a GeoTIFF until the block ends. `crs` overrides the file's."""
    import rasterio

    path = Path(path).expanduser().absolute()
    if not path.is_file():
        raise InputError(f"There is no file {path}.")
    try:
        with rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES):
            with warnings.catch_warnings(action="ignore", category=rasterio.errors.NotGeoreferencedWarning):
                # Other drivers may follow a file's references to other files, or to the network.
                file = rasterio.open(path, driver="GTiff")
            with file:
                if file.transform.is_identity or file.transform.is_degenerate:
                    raise InputError(f"{path.name} does not say where its cells lie. Georeference it in a GIS.")
                yield Grid(path.name, file, _band(file, path.name, band), *_crs(file, path.name, crs))
    except rasterio.errors.RasterioError as error:
        raise InputError(f"{path.name} is damaged, cut short or not a GeoTIFF ({error.__cause__ or error}).") from error


def _band(file: Any, name: str, band: int | None) -> int:
    if band is None and file.count > 1:
        choices = tuple((text or f"Band {at}", at) for at, text in enumerate(file.descriptions, start=1))
        raise Undecided(f"{name} has {file.count} bands.", "band", "Name one with --raster-band.", choices)
    if band is not None and not 1 <= band <= file.count:
        raise InputError(f"{name} has no band {band}. Its bands are numbered from 1 to {file.count}.")
    if "complex" in file.dtypes[(band or 1) - 1]:
        raise InputError(f"{name} holds complex numbers, which cannot be people.")
    return band or 1


def _crs(file: Any, name: str, given: str | None) -> tuple[pyproj.CRS, bool]:
    def which(problem: str) -> Undecided:
        return Undecided(problem, "crs", "Give its CRS, such as --crs EPSG:32629.", (), "CRS, such as EPSG:32629")

    named = given or (file.crs.to_wkt() if file.crs else None)
    try:
        crs = pyproj.CRS.from_user_input(named) if named else LON_LAT
    except pyproj.exceptions.CRSError:
        raise which(f"{named!r} is not a known CRS, so {name} cannot be placed.") from None
    if not (crs.is_geographic or crs.is_projected):
        raise which(f"The CRS of {name} ({crs.name}) does not place it on the Earth.")
    west, south, east, north = _bounds(file)
    # A world grid may overhang the poles by a part of a cell.
    if crs.is_geographic and not (west >= -365 and east <= 365 and south >= -95 and north <= 95):
        claim = "claims to be in lon/lat" if named else "names no CRS"
        raise which(f"{name} {claim}, but reaches ({east:.7g}, {north:.7g}), which is not a longitude and a latitude.")
    return crs, not named


def _bounds(file: Any) -> tuple[float, float, float, float]:
    corners = np.array([[0, 0], [file.width, 0], [0, file.height], [file.width, file.height]], dtype=float)
    x, y = _applied(file.transform, corners).T
    return float(x.min()), float(y.min()), float(x.max()), float(y.max())


def _applied(transform: Any, points: Floats) -> Floats:
    x, y = points.T
    return np.column_stack(
        [transform.a * x + transform.b * y + transform.c, transform.d * x + transform.e * y + transform.f]
    )
