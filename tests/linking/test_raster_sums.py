"""Sums of a grid, against overlaying each cell's polygon in an equal-area projection."""

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from rasterio import Affine

import faircut
from faircut.linking.raster_sums import sum_raster
from faircut.reading import rasters
from faircut.reading.rasters import opened_grid
from tests.support.grids import written_grid

pytestmark = pytest.mark.filterwarnings("ignore:Use `@` matmul")


def map_of(tmp_path, shapes, crs=4326, to_crs=None):
    frame = gpd.GeoDataFrame({"id": [f"r{at}" for at in range(len(shapes))]}, geometry=list(shapes), crs=crs)
    frame.to_crs(to_crs or crs).to_file(tmp_path / "regions.gpkg")
    return faircut.load_map(tmp_path / "regions.gpkg")


def summed(atlas, path, density=False, control=None, **options):
    with opened_grid(path, **options) as grid:
        return sum_raster(atlas, grid, density, control or faircut.Control())


def said(sums):
    return " ".join(finding.message for finding in sums.findings)


def overlaid(atlas, values, transform, crs, density):
    """Each region's people, and those in none."""
    rows, columns = np.nonzero(np.isfinite(values))
    corners = [(0, 0), (1, 0), (1, 1), (0, 1)]
    cells = [
        shapely.Polygon([transform * (c + x, r + y) for x, y in corners]) for r, c in zip(rows, columns, strict=True)
    ]

    def flat(shapes, crs):
        shapes = gpd.GeoSeries(list(shapes), crs=crs)
        return np.asarray(
            shapes.segmentize(shapely.length(shapes.array).min() / 60).to_crs("+proj=laea +lat_0=47 +lon_0=8").array
        )

    cells, regions = flat(cells, crs), flat(atlas.region_shapes, atlas.shapes.crs)
    areas = shapely.area(cells)
    people = values[rows, columns] * (areas / 1e6 if density else 1)
    sums = [people @ (shapely.area(cells & region) / areas) for region in [*regions, shapely.union_all(regions)]]
    return sums[:-1], people.sum() - sums[-1], people.sum()


@pytest.mark.parametrize("seed", range(12))
def test_sums_equal_an_overlay(tmp_path, monkeypatch, seed):
    random = np.random.default_rng(seed)
    monkeypatch.setattr(rasters, "_TILE_CELLS", int(random.choice([9, 30, 1000])))
    blobs = [shapely.MultiPoint(random.uniform([8, 47], [8.2, 47.2], (6, 2))).convex_hull for _ in range(4)]
    shapes = [blobs[0], blobs[1].difference(blobs[1].centroid.buffer(0.01)), blobs[2].symmetric_difference(blobs[3])]
    atlas = map_of(tmp_path, shapes, to_crs=[4326, 2056, 32632][seed % 3])
    crs = [4326, 3857, 32632, "ESRI:54009"][seed % 4]
    west, south, east, north = gpd.GeoSeries([shapely.box(8.02, 46.98, 8.22, 47.22)], crs=4326).to_crs(crs).total_bounds
    transform = Affine((east - west) / 9, 0, west, 0, (south - north) / 8, north)
    transform *= [Affine.identity(), Affine(1, 0, 0, 0, -1, 8), Affine.rotation(20, (4, 4))][seed // 4]
    values = np.where(random.random((8, 9)) < 0.2, np.nan, random.integers(0, 1000, (8, 9)))
    density = bool(random.integers(2))
    path = written_grid(tmp_path / "people.tif", np.nan_to_num(values, nan=65535), transform, crs, nodata=65535)
    sums = summed(atlas, path, density)
    people, outside, total = overlaid(atlas, values, transform, crs, density)
    assert sums.total == pytest.approx(total, rel=1e-5)
    assert [*sums.people, sums.outside] == pytest.approx([*people, outside], abs=5e-5 * total)


def test_a_density_of_one_sums_to_the_area_of_the_earth(tmp_path):
    atlas = map_of(tmp_path, [shapely.box(-10, 0, 10, 60)])
    path = written_grid(tmp_path / "a.tif", np.ones((360, 720)), Affine(0.5, 0, -180, 0, -0.5, 90))
    assert summed(atlas, path, density=True).total == pytest.approx(510_065_622, rel=1e-4)


@pytest.mark.parametrize("west", [-180, 0])
def test_regions_at_either_seam_of_a_world_grid(tmp_path, west):
    atlas = map_of(tmp_path, [shapely.box(175, 0, 185, 10), shapely.box(-5, 0, 5, 10), shapely.box(-90, 0, -80, 5)])
    sums = summed(atlas, written_grid(tmp_path / "a.tif", np.ones((18, 36)), Affine(10, 0, west, 0, -10, 90)))
    assert sums.people == pytest.approx([1, 1, 0.5])
    assert "only a part" not in said(sums)


def test_a_local_grid_is_not_confused_by_far_regions(tmp_path):
    atlas = map_of(tmp_path, [shapely.box(5, 45, 12, 50), shapely.box(95, -5, 105, 5), shapely.box(-175, 40, -165, 50)])
    path = written_grid(tmp_path / "a.tif", np.ones((3, 3)), Affine(1000, 0, 500_000, 0, -1000, 5_200_000), 32632)
    sums = summed(atlas, path)
    assert sums.people == pytest.approx([9, 0, 0])
    assert "no data for r1 and r2" in said(sums) and "only a part of r0" in said(sums)


def test_people_in_no_region_overlaps_and_undeclared_marks_are_reported(tmp_path):
    atlas = map_of(tmp_path, [shapely.box(0, 0, 1.5, 1), shapely.box(1, 0, 3, 1)])
    sums = summed(atlas, written_grid(tmp_path / "a.tif", [[100, 200, -9999, 700]], Affine(1, 0, 0, 0, -1, 1), None))
    assert sums.people == pytest.approx([200, 200])
    for words in ("700 people fall in no region, 70% of the 1,000", "100 people are counted", "1 cell", "no CRS"):
        assert words in said(sums)


def test_packed_values_are_scaled_and_a_band_is_asked_for(tmp_path):
    atlas, path = map_of(tmp_path, [shapely.box(0, 0, 2, 1)]), tmp_path / "a!b.tif"
    written_grid(path, [[[1, 2]], [[10, 20]]], Affine(1, 0, 0, 0, -1, 1))
    with rasterio.open(path, "r+") as file:
        file.scales = (1, 0.5)
    with pytest.raises(faircut.Undecided, match="2 bands"):
        summed(atlas, path)
    assert summed(atlas, path, band=2).people == pytest.approx([15])


def test_bad_grids_are_refused_by_name(tmp_path):
    atlas, path = map_of(tmp_path, [shapely.box(0, 0, 2, 1)]), tmp_path / "a.tif"
    with pytest.raises(faircut.InputError, match="nowhere near"):
        summed(atlas, written_grid(path, [[1]], Affine(1, 0, 50, 0, -1, 1)))
    with pytest.raises(faircut.Undecided, match="names no CRS"):
        summed(atlas, written_grid(path, [[1]], Affine(1, 0, 500_000, 0, -1, 1), None))
    whole = written_grid(path, np.ones((300, 300)), Affine(0.01, 0, 0, 0, -0.01, 1)).read_bytes()
    for data in (whole[: len(whole) // 2], b"<VRTDataset/>"):
        path.write_bytes(data)
        with pytest.raises(faircut.InputError, match=r"a\.tif is damaged"):
            summed(atlas, path)


def test_progress_is_reported_and_stop_is_obeyed(tmp_path, monkeypatch):
    monkeypatch.setattr(rasters, "_TILE_CELLS", 10)
    atlas, seen = map_of(tmp_path, [shapely.box(0, 0, 2, 1)]), []
    control = faircut.Control(lambda progress: seen.append(progress.fraction) or (len(seen) == 4 and control.stop()))
    with pytest.raises(faircut.Cancelled):
        summed(atlas, written_grid(tmp_path / "a.tif", np.ones((10, 10)), Affine(1, 0, 0, 0, -1, 9)), control=control)
    assert seen == [0, 0, 0.1, 0.2]
