"""Sum a grid of people into the regions. A cell that a border splits is shared by area."""

from __future__ import annotations

import json
from dataclasses import dataclass

import numpy as np
import shapely

from faircut.arrays import Floats
from faircut.atlas.atlas import Atlas, Finding, FindingKind
from faircut.control import Control, Progress
from faircut.errors import InputError, Undecided
from faircut.linking.grid_geometry import cell_areas_km2, regions_in_cells
from faircut.linking.reprojection import parts_of
from faircut.model.namesakes import region_names
from faircut.reading.rasters import Grid, Tile
from faircut.text import counted, listed, percent

# Past this size, the cells far from every region are not read only to be counted.
_MOST_CELLS_READ_WHOLE = 400_000_000
# Larger than any count or density, and as large as the usual marks for no data.
_NO_DATA_FROM = 1e12


@dataclass
class RasterSums:
    """`people` has one entry a region, NaN for one with no polygon. `total` is over the cells that were read.

    `inside` counts each person in a region once, even where regions overlap. `with_data` is each region's area that
    has a value, and `on_grid` its area on the grid at all, in cells.
    """

    people: Floats
    with_data: Floats
    on_grid: Floats
    total: float = 0
    inside: float = 0
    unusable_cells: int = 0
    findings: tuple[Finding, ...] = ()

    @property
    def outside(self) -> float:
        return max(self.total - self.inside, 0)


def sum_raster(atlas: Atlas, grid: Grid, density: bool, control: Control) -> RasterSums:
    """Sum a grid of people a cell, or with `density` of people a km². Raises `Cancelled` on Stop."""
    if not atlas.has_polygons:
        raise InputError(f"{grid.name} can be summed only into regions that are polygons, and these are not.")
    control.report(Progress(f"Laying the regions over {grid.name}", 0))
    shapes, areas = regions_in_cells(atlas, grid)
    tree, part = shapely.STRtree(shapes), _part_to_read(grid, shapes)
    sums = RasterSums(*np.zeros((3, len(shapes))))
    tiles = grid.tiles(part)
    for done, tile in enumerate(tiles):
        control.check()
        control.report(Progress(f"Summing {grid.name}", done / len(tiles)))
        values = grid.read(tile)
        unusable = (values < 0) | (values > _NO_DATA_FROM)
        values[unusable] = np.nan
        if density:
            values *= cell_areas_km2(grid, tile)
        sums.unusable_cells += int(unusable.sum())
        sums.total += float(np.nansum(values))
        _add_tile(sums, tile, values, tree)
    if not sums.on_grid.any():
        raise Undecided(
            f"Read as {grid.crs.name}, {grid.name} lies nowhere near the regions.",
            "crs",
            "Use a grid that covers them, or give its CRS with --crs.",
            prompt="CRS, such as EPSG:32629",
        )
    sums.people[shapely.get_dimensions(atlas.region_shapes) != 2] = np.nan
    sums.findings = _findings(atlas, grid, sums, areas, whole=part == grid.whole)
    return sums


def _part_to_read(grid: Grid, shapes: np.ndarray) -> Tile:
    whole = grid.whole
    if whole.cells <= _MOST_CELLS_READ_WHOLE:
        return whole
    bounds = np.nan_to_num(shapely.total_bounds(shapes)).reshape(2, 2)
    corners = np.clip([np.floor(bounds[0]), np.ceil(bounds[1])], 0, [whole.right, whole.bottom])
    return Tile(*corners.astype(int).ravel().tolist())


def _add_tile(sums: RasterSums, tile: Tile, values: Floats, tree: shapely.STRtree) -> None:
    from exactextract import exact_extract
    from exactextract.feature import JSONFeatureSource
    from exactextract.raster import NumPyRasterSource

    box = shapely.box(tile.left, tile.top, tile.right, tile.bottom)
    regions = tree.query(box)
    pieces = parts_of(shapely.intersection(tree.geometries[regions], box), 2)
    regions, pieces = regions[~shapely.is_missing(pieces)], pieces[~shapely.is_missing(pieces)]
    if not len(regions):
        return
    areas, ground = shapely.area(pieces), shapely.union_all(pieces)
    overlapping = areas.sum() - ground.area > 1e-9 * ground.area
    polygons = [*pieces, ground] if overlapping else pieces
    # A rim of empty cells keeps every outline off the edge of the array. Rows go down, and exactextract's y goes up.
    rimmed = np.pad(values[::-1], 1, constant_values=np.nan)
    cells = NumPyRasterSource(rimmed, tile.left - 1, tile.top - 1, tile.right + 1, tile.bottom + 1)
    features = [{"type": "Feature", "geometry": json.loads(text)} for text in shapely.to_geojson(polygons)]
    results = exact_extract(cells, JSONFeatureSource(features), ["sum", "count"])
    people, with_data = (np.array([result["properties"][key] for result in results]) for key in ("sum", "count"))
    sums.people[regions] += people[: len(regions)]
    sums.with_data[regions] += with_data[: len(regions)]
    sums.on_grid[regions] += areas
    sums.inside += float(people[-1] if overlapping else people.sum())


def _findings(atlas: Atlas, grid: Grid, sums: RasterSums, areas: Floats, whole: bool) -> tuple[Finding, ...]:
    findings, network = [], atlas.network

    def note(kind: FindingKind, message: str, regions: np.ndarray | None = None) -> None:
        chosen = [] if regions is None else np.flatnonzero(regions).tolist()
        if regions is None or chosen:
            names = listed(region_names(network)[at] for at in chosen)
            ids = tuple(network.ids[at] for at in chosen)
            findings.append(Finding(kind, f"{grid.name}: {message.replace('{}', names)}", ids))

    if grid.crs_assumed:
        note("assumed", "it names no CRS. Its coordinates fit longitude and latitude, and were read so.")
    if round(sums.outside):
        among = "in the grid" if whole else "in the part of the grid around the regions"
        note(
            "left out",
            f"{counted(round(sums.outside), 'person falls', 'people fall')} in no region, "
            f"{percent(sums.outside / sums.total)} of the {round(sums.total):,} {among}.",
        )
    if (twice := round(float(np.nansum(sums.people)) - sums.inside)) > 1e-6 * sums.inside:
        note("notice", f"regions overlap, so {counted(twice, 'person is', 'people are')} counted more than once.")
    if sums.unusable_cells:
        count = counted(sums.unusable_cells, "cell")
        note("assumed", f"{count} with a negative or impossibly large value counted as having no data.")
    polygon, covered = ~np.isnan(sums.people), sums.with_data > 0
    note("notice", "there is no polygon to sum it into for {}, whose value is blank.", ~polygon)
    note("notice", "it has no data for {}, whose value is 0.", polygon & ~covered)
    note("notice", "it covers only a part of {}, so people may be missing.", covered & (sums.on_grid < 0.99 * areas))
    return tuple(findings)
