from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio.raw
import pytest
import shapely
from shapely import LineString, MultiLineString, Polygon, box

import faircut
from faircut import Goal, LinkSource, Locks, Project, Undecided
from faircut.linking.loading import add_links, remove_layer
from tests.support.maps import PAIRS, ROADS, TABLE, load, notes, pairs, regions, roads, written


def line(*numbers):
    return LineString(list(zip(numbers[::2], numbers[1::2], strict=True)))


SURFACE = {
    "within a region": ([(line(2.2, 0.7, 2.8, 0.7), 9)], {}),
    "recrossing a border": ([(line(1.2, 0.8, 1.3, 1.2, 1.4, 0.8, 1.5, 1.2), 1)], {"B E": 3}),
    "split on a border": ([(line(1.5, 0.8, 1.5, 1), 6), (line(1.5, 1.3, 1.5, 1), 5)], {"B E": 5}),
    "split just past a border": ([(line(1.5, 0.8, 1.5, 1.00013), 6), (line(1.5, 1.00013, 1.5, 1.3), 7)], {"B E": 6}),
    "along a border and across": ([(line(1.2, 0.8, 1.2, 1, 1.7, 1, 1.7, 1.3), 3)], {"B E": 3}),
    "along a border and back": ([(line(1.2, 0.8, 1.2, 1, 1.7, 1, 1.7, 0.8), 3)], {}),
    "a bridge in pieces": (
        [
            (line(3, 1.5, 3.5, 1.5), 2),
            (line(1.5, 1.5, 2.5, 1.5), 8),
            (line(3, 1.5, 2.5, 1.5), 6),
            (line(3.5, 1.5, 4.5, 1.5), 5),
        ],
        {"E F": 2},
    ),
    "an end just offshore": ([(line(1.5, 1.5, 3.98, 1.5), 3)], {"E F": 3}),
    "leaving the map and returning": ([(line(0.5, 1.8, 0.5, 2.5, 4.5, 2.5, 4.5, 1.8), 3)], {"D F": 3}),
    "several parts": (
        [(MultiLineString([line(1.5, 0.8, 1.5, 1.2), line(2.5, 0.8, 4.5, 1.5)]), 3)],
        {"B E": 3, "C F": 3},
    ),
}


@pytest.mark.parametrize("case", SURFACE)
def test_surface_lines(tmp_path, case):
    lines, added = SURFACE[case]
    assert pairs(load(tmp_path, links=roads(ROADS + lines))) == PAIRS | added


def test_a_junction_off_the_map_lets_the_outbreak_through_and_is_in_no_group(tmp_path):
    spokes = [(line(1.5, 1.5, 3, 1.5), 5), (line(2.5, 0.8, 3, 1.5), 3), (line(4.5, 1.5, 3, 1.5), 4)]
    network = load(tmp_path, links=roads(spokes)).network
    assert (network.region_count, network.transit_count) == (6, 1)
    assert faircut.evaluate(network, Goal(["E"]), []).protected == ("A", "B", "D")
    assert faircut.solve(network, Goal(["E"], target=5 / 6)).cost == 5


def test_a_gap_across_a_border_is_pointed_out_and_joined_only_on_request(tmp_path):
    lines = roads([*ROADS, (line(1.5, 0.8, 1.5, 0.99), 6), (line(1.5, 1.01, 1.5, 1.3), 5)])
    atlas = load(tmp_path, links=lines)
    assert pairs(atlas) == PAIRS and "so no link joins Béch – Elm" in notes(atlas)
    assert pairs(load(tmp_path, links=lines, snap_km=0.5)) == PAIRS | {"B E": 5}


REGIONS = {
    "a sliver": {"D": box(0, 1.002, 1, 2)},
    "an overlap": {"D": box(0, 0.95, 1, 2)},
    "a figure of eight": {"D": Polygon([(0.2, 1), (0.2, 2), (1, 1), (1, 2)])},
}


@pytest.mark.parametrize("case", REGIONS)
def test_untidy_polygons(tmp_path, case):
    assert pairs(load(tmp_path, regions(**REGIONS[case]))) == PAIRS


def test_rows_that_share_an_id_are_one_region(tmp_path):
    halves = pd.concat([regions(D=box(0, 1, 0.7, 2)), regions(D=box(0.7, 1, 1, 2))[3:4]])
    atlas = load(tmp_path, halves)
    assert pairs(atlas) == PAIRS and atlas.network.region_count == 6 and "merged into one region: D" in notes(atlas)


def test_heights_and_measures_are_ignored(tmp_path):
    areas, lines = (frame.set_geometry(frame.force_3d(120)) for frame in (regions(), roads()))
    assert pairs(load(tmp_path, areas, lines)) == PAIRS
    measured = shapely.to_wkb(shapely.from_wkt(["LINESTRING ZM (8.05 47.05 3 9, 8.15 47.05 4 9)"]), flavor="iso")
    path = str(tmp_path / "measured.gpkg")
    pyogrio.raw.write(path, measured, [np.array([2])], ["cost"], geometry_type="Unknown", crs="EPSG:4326")
    assert pairs(load(tmp_path, links=Path(path))) == {"A B": 2}


@pytest.mark.parametrize(("of_regions", "of_lines"), [(4326, 32632), (3857, 4326), (2056, 3035)])
def test_layers_may_be_in_different_crss(tmp_path, of_regions, of_lines):
    assert pairs(load(tmp_path, regions().to_crs(of_regions), roads().to_crs(of_lines))) == PAIRS


@pytest.mark.parametrize(("file", "claimed"), [("roads.shp", None), ("roads.geojson", 4326), ("roads.gpkg", 32640)])
@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_a_missing_or_wrong_crs_is_a_question(tmp_path, file, claimed):
    lines = written(roads().to_crs(32632).set_crs(claimed, allow_override=True), tmp_path / file)
    with pytest.raises(Undecided, match=file) as question:
        load(tmp_path, links=lines)
    assert question.value.option == "crs" and pairs(load(tmp_path, links=lines, crs="EPSG:32632")) == PAIRS


@pytest.mark.parametrize("nothing", [None, LineString()])
def test_a_link_with_no_geometry_is_left_out_only_by_choice(tmp_path, nothing):
    lines = roads([*ROADS, (nothing, 1)])
    with pytest.raises(Undecided, match="row 5: the geometry is missing or empty"):
        load(tmp_path, links=lines)
    assert pairs(load(tmp_path, links=lines, drop_unplaced=True)) == PAIRS


def test_direct_lines_link_only_their_ends_even_from_offshore(tmp_path):
    routes = roads([(line(0.5, 0.5, 2.5, 0.5), 3), (line(3.05, 0.5, 3.95, 1.5), 4), (line(0.2, 1.2, 0.8, 1.8), 1)])
    atlas = load(tmp_path, links=routes, kind="direct")
    assert pairs(atlas) == {"A C": 3, "C F": 4} and "went to the nearest" in notes(atlas)
    with pytest.raises(Undecided, match="km from the nearest region"):
        load(tmp_path, links=roads([(line(0.5, 0.5, 9, 0.5), 3)]), kind="direct")


def test_lines_between_points_are_direct(tmp_path):
    towns = regions().set_geometry(regions().representative_point())
    assert pairs(load(tmp_path, towns)) == {"A C": 2, "A B": 1.5, "A D": 7, "D E": 4}


def wrapped(frame):
    return frame.set_geometry(frame.transform(lambda xy: xy - [360, 0] * (xy[:, :1] > 180)))


@pytest.mark.parametrize("rewrite", [lambda frame: frame, wrapped])
def test_a_map_across_the_antimeridian(tmp_path, rewrite):
    assert pairs(load(tmp_path, rewrite(regions(west=179.85)), rewrite(roads(west=179.85)))) == PAIRS


def test_a_flight_cut_at_the_antimeridian_is_one_link(tmp_path):
    flight = MultiLineString([line(179.9, 47.05, 180, 47.05), line(-180, 47.05, -179.9, 47.05)])
    routes = gpd.GeoDataFrame({"cost": [3]}, geometry=[flight], crs=4326)
    assert pairs(load(tmp_path, wrapped(regions(west=179.85)), routes, kind="direct")) == {"A C": 3}


@pytest.mark.parametrize("changed", [{}, REGIONS["a sliver"], {"D": box(0, 0.998, 0.99, 2).union(box(0, 1, 1, 2))}])
def test_shared_borders_allow_for_slivers_but_not_corners(tmp_path, changed):
    atlas = faircut.load_map(written(regions(**changed), tmp_path / "regions.shp"), borders=True)
    assert pairs(atlas) == dict.fromkeys(["A B", "B C", "A D", "B E", "D E"], 1)


def test_the_data_check_points_at_lonely_regions_and_idle_lines(tmp_path):
    findings = load(tmp_path, links=roads(ROADS + SURFACE["within a region"][0])).findings
    lonely, idle = (
        next(item for item in findings if words in item.message) for words in ("no links", "linked nothing")
    )
    assert lonely.regions == ("F",) and "row 5" in idle.message and idle.places[0] == pytest.approx((8.25, 47.07))


def test_locks_and_edited_costs_follow_their_links_as_layers_come_and_go(tmp_path):
    first = load(tmp_path, links=TABLE)
    both = add_links(first, LinkSource(written(roads(), tmp_path / "roads.shp"), cost_column="cost"))
    road = both.network.links_between("D", "E")[1]
    project = Project(both.with_costs({road: 99}), Goal(locks=Locks(keep_open={0, road})))
    project = project.with_atlas(remove_layer(project.atlas, 0))
    project = project.with_atlas(add_links(project.atlas, LinkSource(written(roads(ROADS[:1]), tmp_path / "rail.shp"))))
    (kept,) = project.goal.locks.keep_open
    assert (project.network.link_name(kept), project.network.costs[kept]) == ("Dale – Elm", 99)
