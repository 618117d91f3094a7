import csv
import json
import os

import geopandas as gpd
import pyogrio
import pytest
import shapely

import faircut
from faircut import Goal, InputError, Project
from faircut.linking.loading import add_borders
from tests.support.maps import ROADS, TABLE, load, regions, roads, written

GOAL = Goal(["A"], target=0.5)
SUFFIXES = [".geojson", ".gpkg", ".shp", ".csv"]


def strict_json(path):
    return json.loads(path.read_text(encoding="utf-8"), parse_constant=pytest.fail)


def test_geojson_names_the_real_road_and_where_to_close_it(tmp_path):
    atlas = load(tmp_path, regions().to_crs(32632), roads().assign(speed=float("inf"), note='{"a": 1}'))
    plan = faircut.evaluate(atlas.network, GOAL, atlas.network.links_between("B", "C"))
    faircut.export_closures(atlas, plan, tmp_path / "cut.geojson")
    collection = strict_json(tmp_path / "cut.geojson")
    ((feature),) = collection["features"]
    assert "crs" not in collection
    assert feature["properties"] == {
        **{"from": "B", "to": "C", "from_name": "Béch", "to_name": "Cork", "cost": 2, "layer": "roads", "row": 1},
        **{
            "link": plan.closed[0],
            "close_lon": pytest.approx(8.2, abs=1e-4),
            "close_lat": pytest.approx(47.04, abs=1e-4),
        },
        **{"closure_no": 1, "closure": "R0: Béch – Cork", "cost_unit": ""},
        **{"ref": "R0", "source_cost": 2, "source_fid": 1, "speed": None, "note": '{"a": 1}'},
    }
    assert shapely.geometry.shape(feature["geometry"]).distance(shapely.Point(8.2, 47.04)) < 1e-4


def test_the_fields_of_the_first_release_keep_their_positions(tmp_path):
    atlas = load(tmp_path, links="from,to,cost,ref\nA,C,1,x\n")
    plan = faircut.evaluate(atlas.network, GOAL, [0])
    faircut.export_closures(atlas, plan, tmp_path / "cut.csv")
    faircut.export_regions(atlas, GOAL, plan, tmp_path / "regions.csv")
    closures, areas = ((tmp_path / name).read_text(encoding="utf-8-sig") for name in ("cut.csv", "regions.csv"))
    ours = "from,to,from_name,to_name,cost,layer,row,link,close_lon,close_lat"
    assert closures.startswith(f"{ours},source_from,source_to,source_cost,ref,")
    assert areas.startswith("id,name,status,groups,code,")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_an_export_may_replace_an_empty_file(tmp_path, suffix):
    atlas, path = load(tmp_path), tmp_path / f"cut{suffix}"
    path.touch()
    faircut.export_closures(atlas, faircut.evaluate(atlas.network, GOAL, [0]), path)
    assert pyogrio.read_info(path, layer=0)["features"] == 1


def test_geojson_is_cut_at_the_antimeridian(tmp_path):
    atlas = load(tmp_path, regions(west=179.85), "from,to,cost\nA,C,1\n")
    faircut.export_closures(atlas, faircut.evaluate(atlas.network, GOAL, [0]), tmp_path / "cut.geojson")
    shape = shapely.geometry.shape(strict_json(tmp_path / "cut.geojson")["features"][0]["geometry"])
    assert len(shape.geoms) == 2 and shape.length == pytest.approx(0.2)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("closed", [(), (0,), (1, 3, 6), tuple(range(12))])
def test_every_format_reads_back_as_the_same_closures(tmp_path, suffix, closed):
    zigzag = shapely.LineString([(1.2, 0.8), (1.3, 1.2), (1.4, 0.8)])
    atlas = add_borders(load(tmp_path, links=roads([*ROADS, (zigzag, 1)])))
    faircut.export_closures(atlas, faircut.evaluate(atlas.network, GOAL, closed), tmp_path / f"cut{suffix}")
    assert faircut.read_closures(atlas, tmp_path / f"cut{suffix}") == closed


def test_a_plain_table_closes_every_link_of_each_pair(tmp_path):
    atlas = load(tmp_path)
    assert faircut.read_closures(
        atlas, written("From;To\nb;Ash\n", tmp_path / "theirs.csv")
    ) == atlas.network.links_between("A", "B")
    for row, words in (("A,F", "row 2: no link joins Ash and Fir"), ("A,Q", "row 2, column 'to'.*'Q'")):
        with pytest.raises(InputError, match=words):
            faircut.read_closures(atlas, written(f"from,to\n{row}\n", tmp_path / "theirs.csv"))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_region_status(tmp_path, suffix):
    atlas = load(tmp_path)
    faircut.export_regions(atlas, GOAL, faircut.solve(atlas.network, GOAL), tmp_path / f"status{suffix}")
    table = gpd.read_file(tmp_path / f"status{suffix}")
    assert table["status"].tolist() == ["outbreak", "protected", "protected", "exposed", "exposed", "protected"]
    assert table["name"][1] == "Béch" and int(table["people"][1]) == 20


def test_a_lottery_exports_each_plan_with_its_probability_and_each_chance(tmp_path):
    atlas = load(tmp_path)
    lottery = faircut.lottery(atlas.network, GOAL)
    faircut.export_closures(atlas, lottery, tmp_path / "plans.gpkg")
    faircut.export_regions(atlas, GOAL, lottery, tmp_path / "chances.gpkg")
    plans = gpd.read_file(tmp_path / "plans.gpkg").groupby(["plan", "probability"])["link"].agg(tuple)
    assert list(plans.items()) == [((at + 1, 0.5), plan.closed) for at, plan in enumerate(lottery.plans)]
    assert gpd.read_file(tmp_path / "chances.gpkg")["chance"].tolist() == [0, 0.5, 0.5, 0.5, 0.5, 1]
    with pytest.raises(InputError, match="several plans"):
        faircut.read_closures(atlas, tmp_path / "plans.gpkg")


@pytest.mark.parametrize("text", ["=1+1", "+1+1", "-1+1", "@SUM(A1)"])
def test_text_never_becomes_a_formula_and_still_reads_back(tmp_path, text):
    atlas = load(tmp_path, regions([text, *"BCDEF"]).assign(**{text: text}), TABLE.replace("A", text))
    goal = Goal([text])
    plan = faircut.solve(atlas.network, goal)
    faircut.export_closures(atlas, plan, tmp_path / "cut.csv")
    faircut.export_regions(atlas, goal, plan, tmp_path / "status.csv")
    for file in ("cut.csv", "status.csv"):
        cells = [cell for row in csv.reader((tmp_path / file).read_text("utf-8-sig").splitlines()) for cell in row]
        assert f"'{text}" in cells and not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)
    assert faircut.read_closures(atlas, tmp_path / "cut.csv") == plan.closed


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("failing", [(pyogrio, "read_info"), (os, "fsync")])
def test_a_failed_write_leaves_the_old_file_whole(tmp_path, monkeypatch, suffix, failing):
    atlas, folder = load(tmp_path), tmp_path / "out"
    folder.mkdir()
    faircut.export_closures(atlas, faircut.evaluate(atlas.network, GOAL, [0]), folder / f"cut{suffix}")
    before = {file: file.read_bytes() for file in folder.iterdir()}

    def full_disk(*_, **__):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(*(os, "fsync") if suffix == ".csv" else failing, full_disk)
    with pytest.raises(InputError, match="No space left"):
        faircut.export_closures(atlas, faircut.evaluate(atlas.network, GOAL, [1, 2]), folder / f"cut{suffix}")
    assert {file: file.read_bytes() for file in folder.iterdir()} == before


def test_an_export_never_replaces_a_project(tmp_path):
    atlas = load(tmp_path)
    faircut.save_project(Project(atlas), tmp_path / "work.gpkg")
    with pytest.raises(InputError, match="is a FairCut project"):
        faircut.export_closures(atlas, faircut.solve(atlas.network, GOAL), tmp_path / "work.gpkg")
