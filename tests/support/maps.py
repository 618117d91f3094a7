"""A small map, built in code.

    D E        F
    A B C

Each cell is 0.1 degrees square. F is an island. Shapes are written in cells, from A's lower left corner.
"""

import geopandas as gpd
import pytest
import shapely
from shapely import LineString, box

import faircut
from faircut import LinkSource, RegionSource

CELLS = {
    "A": box(0, 0, 1, 1),
    "B": box(1, 0, 2, 1),
    "C": box(2, 0, 3, 1),
    "D": box(0, 1, 1, 2),
    "E": box(1, 1, 2, 2),
    "F": box(4, 1, 5, 2),
}
NAMES = dict(zip("ABCDEF", ["Ash", "Béch", "Cork", "Dale", "Elm", "Fir"], strict=True))
ROADS = [
    (LineString([(0.5, 0.4), (2.5, 0.4)]), 2),
    (LineString([(0.5, 0.7), (1.5, 0.7)]), 1.5),
    (LineString([(0.4, 0.5), (0.4, 1.5)]), 7),
    (LineString([(0.5, 1.5), (1.5, 1.5)]), 4),
]
PAIRS = {"A B": 3.5, "B C": 2, "A D": 7, "D E": 4}
DRIVERS = {".kml": "KML", ".gdb": "OpenFileGDB"}
TABLE = "from,to,cost\nA,B,3.5\nB,C,2\nA,D,7\nD,E,4\n"


def placed(shapes, west=8):
    return [shapely.transform(shape, lambda xy: xy / 10 + [west, 47]) for shape in shapes]


def regions(ids="ABCDEF", west=8, **changed):
    columns = {
        "code": list(ids),
        "name": list(NAMES.values()),
        "side": ["south"] * 3 + ["north"] * 3,
        "people": range(10, 70, 10),
    }
    return gpd.GeoDataFrame(columns, geometry=placed((CELLS | changed).values(), west), crs=4326)


def roads(lines=ROADS, west=8):
    shapes, costs = zip(*lines, strict=True)
    return gpd.GeoDataFrame(
        {"ref": [f"R{at}" for at in range(len(costs))], "cost": costs}, geometry=placed(shapes, west), crs=4326
    )


def written(data, path, **options):
    if isinstance(data, str):
        path.write_bytes(data.encode(options.get("encoding", "utf-8")))
    elif path.suffix == ".parquet":
        pytest.importorskip("pyarrow")
        data.to_parquet(path)
    else:
        data.to_file(path, **options | ({"driver": DRIVERS[path.suffix]} if path.suffix in DRIVERS else {}))
    return path


def load(folder, areas=None, links=None, **options):
    """Load frames, text or files as regions and links. `options` are the links' own."""
    areas, links = regions() if areas is None else areas, roads() if links is None else links
    if isinstance(areas, gpd.GeoDataFrame):
        areas = written(areas, folder / "regions.gpkg")
    if isinstance(links, gpd.GeoDataFrame | str):
        links = written(links, folder / ("links.csv" if isinstance(links, str) else "roads.gpkg"))
    areas = areas if isinstance(areas, RegionSource) else RegionSource(areas, id_column="code")
    return faircut.load_map(areas, LinkSource(links, **{"cost_column": "cost"} | options))


def pairs(atlas):
    return pytest.approx({" ".join(sorted(pair[:2])): pair[2] for pair in atlas.network.pairs()})


def notes(atlas):
    return "\n".join(f"{finding.kind}: {finding.message}" for finding in atlas.findings)
