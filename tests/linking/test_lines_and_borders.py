import geopandas as gpd
import pytest
import shapely
from shapely import LineString, Polygon, box

import faircut
from faircut.control import Control
from faircut.linking.geometry import twins
from faircut.linking.geometry.line_kinds import likely_kind
from faircut.linking.loading import add_links
from faircut.reading.files import read_sheet
from tests.support.maps import PAIRS, ROADS, load, notes, pairs, regions, roads, written

WEST = box(0, 0, 30_000, 30_000)
NEIGHBOURS = {
    "350 m, 1 cm apart": (box(30_000.01, 29_650, 60_000, 60_000), 0.35),
    "350 m, 20 m apart": (box(30_020, 29_650, 60_000, 60_000), 0.35),
    "350 m, overlapping": (box(29_999, 29_650, 60_000, 60_000), 0.35),
    "20 m, 1 mm apart": (box(30_000.001, 29_980, 60_000, 60_000), 0.02),
    "the tip of a spur": (box(30_000.5, 10_000, 60_000, 10_150), 0.15),
    "a corner": (box(30_000, 30_000, 60_000, 60_000), None),
    "a corner, apart": (box(30_000.01, 30_000.01, 60_000, 60_000), None),
    "a corner, overlapping": (box(29_980, 29_980, 60_000, 60_000), None),
    "a wedge": (Polygon([(30_000, 30_000), (40_000, 0), (60_000, 30_000)]), None),
}


def bordering(folder, shapes, crs):
    frame = gpd.GeoDataFrame({"id": ["A", "B"]}, geometry=shapes, crs=crs)
    return faircut.load_map(written(frame, folder / "regions.gpkg"), borders=True, border_cost="km").network.costs


@pytest.mark.parametrize("case", NEIGHBOURS)
def test_a_short_border_is_told_from_a_corner(tmp_path, case):
    shape, km = NEIGHBOURS[case]
    shapes = shapely.transform([WEST, shape], lambda xy: xy + 500_000)
    assert bordering(tmp_path, shapes, 32632).tolist() == pytest.approx([km] if km else [], rel=0.15)


@pytest.mark.parametrize("crs", [3857, 3395, 4087, 32632, "ESRI:54009"])
def test_lengths_are_those_on_the_ground(tmp_path, crs):
    shapes = gpd.GeoSeries([box(10, 60, 11, 61), box(10, 61, 11, 62)], crs=4326).to_crs(crs)
    assert bordering(tmp_path, shapes, crs).tolist() == pytest.approx([54.1], rel=0.01)


def test_snapping_distances_are_those_on_the_ground(tmp_path):
    areas, offshore = regions().to_crs(3857), roads([(LineString([(2.5, 0.5), (3.9, 1.5)]), 1)])  # 755 m from F
    assert pairs(load(tmp_path, areas, offshore, snap_km=0.8)) == {"C F": 1}
    assert pairs(load(tmp_path, areas, offshore, snap_km=0.7)) == {}


@pytest.mark.parametrize("kind", ["surface", "direct"])
def test_lines_stored_both_ways_add_up_or_count_once(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(twins, "_FEW_VERTICES", 0)
    lines = roads([*ROADS[1:], *((line.reverse(), cost + 1) for line, cost in ROADS[2:])])
    atlas = load(tmp_path, links=lines, kind=kind)
    assert pairs(atlas) == {"A B": 1.5, "A D": 15, "D E": 9}
    assert "both directions" in notes(atlas)
    assert pairs(load(tmp_path, links=lines, kind=kind, both_directions="once")) == {"A B": 1.5, "A D": 8, "D E": 5}


def test_twins_may_be_split_differently_and_other_roads_stay(tmp_path):
    a, b, c = (0.5, 0.5), (1.5, 0.5), (2.5, 0.5)
    lines = [([a, b, c], 5), ([c, b], 7), ([b, a], 3), ([(1.5, 0.2), (0.5, 0.2)], 1)]
    lines = roads([(LineString(points), cost) for points, cost in lines])
    assert "3 lines (rows 1, 2 and 3) run in both directions" in notes(load(tmp_path, links=lines))
    assert pairs(load(tmp_path, links=lines, both_directions="once")) == {"A B": 6, "B C": 7}


def test_desire_lines_are_pointed_out_and_roads_are_not(tmp_path):
    a, b, c = (0.5, 0.5), (1.5, 0.5), (2.5, 0.5)
    flows = roads([(LineString(ends), 1) for ends in ((a, c), (a, b), (b, c))])
    named = flows[:2].assign(home=["Ash", "Ash"], work=["Cork", "Béch"])
    areas = faircut.load_map(written(regions(), tmp_path / "areas.gpkg"))
    for lines, kind in ((flows, "direct"), (named, "direct"), (roads(), "surface")):
        path = written(lines, tmp_path / "lines.gpkg")
        assert ("--link-kind direct" in notes(add_links(areas, faircut.LinkSource(path)))) == (kind == "direct")
        assert likely_kind(areas, read_sheet(faircut.LinkSource(path), "links", [], Control())) == kind


def test_a_railway_through_stations(tmp_path):
    towns = regions().set_geometry(regions().representative_point())
    ring = LineString([(0.5, 0.5), (1.5, 0.503), (1.5, 1.5), (0.5, 1.5), (0.5, 0.5)])
    rail = roads([(LineString([(0.5, 0.5), (2.5, 0.5)]), 2), (ring, 5)])
    assert "pass through Béch" in notes(load(tmp_path, towns, rail))
    assert pairs(load(tmp_path, towns, rail, kind="surface")) == {"A B": 7, "B C": 2, "B E": 5, "D E": 5, "A D": 5}
    assert "pass through" not in notes(load(tmp_path, towns))


@pytest.mark.parametrize("others", [[], ROADS])
def test_a_road_that_stops_short_of_the_middle_of_another_is_a_gap(tmp_path, others):
    side, main = (LineString([(0.5, 0.2), (0.995, 0.2)]), 3), (LineString([(1.005, 0.05), (1.005, 0.35)]), 4)
    atlas = load(tmp_path, links=roads([*others, side, main]))
    assert "stopped up to 0.0758 km short of a line in the next region" in notes(atlas)
    joined = load(tmp_path, links=roads([*others, side, main]), snap_km=0.1)
    assert pairs(joined) == (PAIRS | {"A B": 6.5} if others else {"A B": 3})
    joining, passing = (LineString([(x, 0.1), (x, 0.3)]) for x in (0.995, 0.998))
    leaving = LineString([(0.5, 0.1), (0.995, 0.1), (0.995, 0.2)])
    onward = LineString([(0.9952, 0.2005), (1.015, 0.1995), (1.5, 0.2)])
    linked = ([side, main, (joining, 1)], [side, main, (passing, 1)], [side, (onward, 1)])
    for lines in (*linked, [(leaving, 1), main]):
        assert "short of" not in notes(load(tmp_path, links=roads([*ROADS, *lines])))


def test_a_gap_is_found_between_regions_that_another_road_links(tmp_path):
    broken = [(LineString([(0.5, 0.2), (0.995, 0.2)]), 3), (LineString([(1.005, 0.2), (1.5, 0.2)]), 4)]
    atlas = load(tmp_path, links=roads([*ROADS, *broken]))
    assert pairs(atlas) == PAIRS
    assert "a crossing may be missing from the links of Ash – Béch" in notes(atlas)
    assert pairs(load(tmp_path, links=roads([*ROADS, *broken]), snap_km=0.1)) == PAIRS | {"A B": 6.5}
    side_by_side = [(LineString([(x, 0.05), (x, 0.2)]), 1) for x in (0.995, 1.005)]
    along_the_border = [(LineString([(x, 0.1), (x, 0.3)]), 1) for x in (0.995, 1.005)]
    for lines in (side_by_side, [*broken, *along_the_border]):
        assert "may be missing" not in notes(load(tmp_path, links=roads([*ROADS, *lines])))
