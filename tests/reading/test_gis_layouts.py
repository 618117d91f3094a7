"""One random map, written in every GIS format and in many layouts, always gives the graph that it was drawn from."""

import random
from collections import Counter

import geopandas as gpd
import pytest
import shapely
from shapely import LineString, box

import faircut
from faircut import LinkSource, RegionSource
from tests.support.gis_files import topojson, zipped
from tests.support.maps import pairs, placed, written

SUFFIXES = [".shp", ".gpkg", ".geojson", ".geojsonl", ".fgb", ".kml", ".gdb", ".tab", ".mif", ".topojson", ".parquet"]
NAMES = ["Béch", "007", "NA", "Ash", "l'Île", "Elm 2"]


def drawn(rng):
    """Six cells, three by two, and roads between neighbours."""
    cells = [(x, y) for x in range(3) for y in range(2)]
    names = dict(zip(cells, rng.sample(NAMES, 6), strict=True))
    areas = gpd.GeoDataFrame({"code": list(names.values())}, geometry=placed(box(x, y, x + 1, y + 1) for x, y in cells))
    lines, costs, graph = [], [], Counter()
    for a, b in rng.choices([(a, b) for a in cells for b in cells if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1], k=7):
        line = LineString([(x + rng.uniform(0.1, 0.9), y + rng.uniform(0.1, 0.9)) for x, y in (a, b)])
        lines.append(line.segmentize(rng.choice([0.2, 5])))
        costs.append(rng.randrange(1, 400) / 4)
        graph[" ".join(sorted([names[a], names[b]]))] += costs[-1]
    return areas.set_crs(4326), gpd.GeoDataFrame({"cost": costs}, geometry=placed(lines), crs=4326), dict(graph)


def laid_out(frame, folder, suffix, rng):
    folder.mkdir()
    frame, path = frame.sample(frac=1, random_state=rng.randrange(99)), folder / f"layer{suffix}"
    if suffix == ".topojson":
        topojson(frame, path, quantized=rng.random() < 0.5)
    else:
        multi = shapely.MultiPolygon if "code" in frame else shapely.MultiLineString
        change = rng.choice([shapely.reverse, shapely.force_3d, lambda shape: multi([shape])])
        frame = frame.set_geometry([change(shape) for shape in frame.geometry], crs=4326)
        written(frame if suffix == ".kml" else frame.to_crs(rng.choice([4326, 32632, 3857])), path)
    if rng.random() < 0.3:
        for file in list(folder.iterdir()):
            path = file.rename(folder / file.name.upper()).with_suffix(suffix.upper())
    odd = folder.rename(folder.with_name(folder.name + rng.choice(["", "!", "; é #1", " 100% [a] & b'"])))
    return (
        zipped(odd, odd.with_name(f"{odd.name}.zip"), rng.choice(["", "a/b/"]))
        if rng.random() < 0.3
        else odd / path.name
    )


def check_layout(folder, suffix, seed):
    rng = random.Random(f"{suffix} {seed}")
    areas, roads, graph = drawn(rng)
    twice = rng.random() < 0.4
    if twice:
        roads = gpd.pd.concat([roads, roads.set_geometry(roads.reverse())], ignore_index=True)
    files = [laid_out(frame, folder / name, suffix, rng) for name, frame in (("areas", areas), ("roads", roads))]
    before = sorted(folder.rglob("*"))
    links = LinkSource(files[1], cost_column="cost", both_directions="once" if twice else "sum")
    assert pairs(faircut.load_map(RegionSource(files[0], id_column="code"), links)) == graph
    assert sorted(folder.rglob("*")) == before


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_every_layout_gives_the_same_graph(tmp_path, suffix, seed):
    check_layout(tmp_path, suffix, seed)
