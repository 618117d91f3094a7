"""However the lines are drawn, the same regions reach each other, and an export's closures really close."""

import json

import geopandas as gpd
import networkx as nx
import numpy as np
import pytest
import shapely
from shapely.ops import substring

import faircut
from faircut import Goal
from tests.support.maps import load

CRS, SIDE, ORIGIN = 32632, 60_000, np.array([470_000, 5_200_000])


def random_map(seed, count=12):
    """Voronoi regions with some left out as lakes, and wandering roads that meet at towns, some of them in lakes."""
    random, frame = np.random.default_rng(seed), shapely.box(*ORIGIN, *(ORIGIN + SIDE))
    cells = shapely.get_parts(
        shapely.voronoi_polygons(shapely.multipoints(ORIGIN + SIDE * random.random((24, 2))), extend_to=frame)
    )
    cells = shapely.intersection(random.permutation(cells)[:19], frame)
    towns = ORIGIN + SIDE * random.random((40, 2))
    clear = shapely.distance(shapely.points(towns), shapely.union_all(shapely.boundary(cells))) > 1200
    towns, lines = towns[clear], []
    for start in towns[random.choice(len(towns), count)]:
        end = towns[np.argsort(np.hypot(*(towns - start).T))[random.integers(1, 5)]]
        bends = np.linspace(start, end, 4)[1:-1] + random.normal(0, 1500, (2, 2))
        lines.append(shapely.LineString([start, *bends, end]).segmentize(500))
    areas = gpd.GeoDataFrame({"code": [f"r{at}" for at in range(len(cells))]}, geometry=cells, crs=CRS)
    return areas, gpd.GeoDataFrame({"cost": random.integers(1, 9, count)}, geometry=lines, crs=CRS)


def walk(areas, lines, closures=()):
    """Step along the raw lines 20 m at a time, and return the graph of what touches what."""
    graph, codes, outlines = nx.Graph(), areas["code"].tolist(), shapely.union_all(areas.boundary)
    graph.add_nodes_from(codes)
    for row, line in enumerate(lines.geometry, start=1):
        borders = shapely.get_parts(line.intersection(outlines))
        crossings = shapely.line_locate_point(line, borders[~shapely.is_empty(borders)])
        along = np.unique(
            np.concatenate([np.arange(0, line.length, 20), [line.length], crossings - 0.3, crossings + 0.3])
        )
        points = shapely.line_interpolate_point(line, along)
        nodes = [line.coords[0], *((row, at) for at in range(1, len(along) - 1)), line.coords[-1]]
        for at, region in areas.sindex.query(points, "within").T.tolist():
            nodes[at] = codes[region]
        shut = {int(np.searchsorted(along, line.project(place))) for closed, place in closures if closed == row}
        steps = {(nodes[at - 1], nodes[at]) for at in range(1, len(nodes)) if at not in shut}
        graph.add_edges_from(steps)
    return graph


def reach(graph, regions):
    return {frozenset(piece & set(regions)) for piece in nx.connected_components(graph)} - {frozenset()}


def split(lines, random):
    cuts = ([0, *sorted(random.random(3)), 1] for _ in lines.index)
    pieces = [
        [substring(line, a, b, normalized=True) for a, b in nx.utils.pairwise(at)]
        for line, at in zip(lines.geometry, cuts, strict=True)
    ]
    return lines.set_geometry([shapely.MultiLineString(parts) for parts in pieces], crs=CRS).explode()


def split_on_borders(lines, areas):
    return lines.set_geometry(lines.difference(shapely.union_all(areas.boundary))).explode()


@pytest.mark.parametrize("seed", range(8))
def test_redrawing_the_lines_never_changes_who_reaches_whom(tmp_path, seed):
    (areas, lines), random = random_map(seed), np.random.default_rng(seed)
    expected = reach(walk(areas, lines), areas["code"])
    assert 1 < len(expected) < len(areas)
    pieces = split(lines, random)
    redrawn = [
        lines,
        pieces,
        split_on_borders(lines, areas),
        pieces.set_geometry(pieces.reverse()),
        pieces.sample(frac=1, random_state=seed),
        pieces.to_crs(4326),
    ]
    for at, variant in enumerate(redrawn):
        (tmp_path / str(at)).mkdir()
        assert reach(faircut.to_networkx(load(tmp_path / str(at), areas, variant).network), areas["code"]) == expected


@pytest.mark.parametrize("seed", range(10))
def test_once_the_exported_links_are_closed_no_raw_line_leads_to_a_protected_region(tmp_path, seed):
    areas, lines = random_map(seed, count=35)
    lines = split(lines, np.random.default_rng(seed)) if seed % 2 else lines
    atlas = load(tmp_path, areas, lines)
    largest = sorted(max(reach(walk(areas, lines), areas["code"]), key=len))
    plan = faircut.solve(atlas.network, Goal(largest[:2], target=0.8))
    faircut.export_closures(atlas, plan, tmp_path / "cut.geojson")
    closed = [feature["properties"] for feature in json.loads((tmp_path / "cut.geojson").read_text())["features"]]
    places = gpd.points_from_xy(
        *([link[axis] for link in closed] for axis in ("close_lon", "close_lat")), crs=4326
    ).to_crs(CRS)
    graph = walk(areas, lines, list(zip((link["row"] for link in closed), places, strict=True)))
    exposed = set().union(*(nx.node_connected_component(graph, region) for region in largest[:2]))
    assert closed and set(areas["code"]) - exposed == set(plan.protected)


def minimum_cuts(atlas):
    graph, ids = nx.Graph(), atlas.network.region_ids
    graph.add_nodes_from(ids)
    graph.add_weighted_edges_from(atlas.network.pairs(), "capacity")
    return [nx.minimum_cut_value(graph, *pair) for pair in nx.utils.pairwise(ids)]


@pytest.mark.parametrize("seed", range(8))
def test_splitting_lines_within_metres_of_a_border_changes_no_cut(tmp_path, seed):
    (areas, lines), random, pieces = random_map(seed, count=25), np.random.default_rng(seed), []
    for line in lines.geometry:
        crossings = shapely.get_parts(line.intersection(shapely.union_all(areas.boundary)))
        along = np.repeat(shapely.line_locate_point(line, crossings[~shapely.is_empty(crossings)]), 2)
        cuts = np.unique(np.clip([0, *(along + random.uniform(-4, 4, len(along))), line.length], 0, line.length))
        pieces.append(shapely.MultiLineString([substring(line, *span) for span in nx.utils.pairwise(cuts)]))
    (tmp_path / "split").mkdir()
    redrawn = load(tmp_path / "split", areas, lines.set_geometry(pieces, crs=CRS).explode())
    assert minimum_cuts(redrawn) == minimum_cuts(load(tmp_path, areas, lines))
