import sqlite3
from contextlib import closing
from dataclasses import replace
from xml.etree import ElementTree

import pyogrio
import pytest

import faircut
from faircut import Goal, InputError, Lottery, Project, Settings
from faircut.analysis.answer import answer
from faircut.analysis.curve import cost_curve
from faircut.exporting.curve_files import export_curve
from faircut.project.file import update_project
from tests.support.maps import load, roads
from tests.support.sweeps import two_scenarios

GOAL = Goal(["A"], target=0.5)
SUFFIXES = [".geojson", ".gpkg", ".shp", ".csv"]


@pytest.fixture(scope="module")
def atlas(tmp_path_factory):
    return load(tmp_path_factory.mktemp("map"))


def closing_pairs(atlas, *pairs):
    return faircut.evaluate(atlas.network, GOAL, [at for pair in pairs for at in atlas.network.links_between(*pair)])


def read(path):
    return pyogrio.read_dataframe(path, layer=0, read_geometry=False)


def sql(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement).fetchall()


def default_style(path, layer):
    ((text,),) = sql(path, f"SELECT styleQML FROM layer_styles WHERE f_table_name = '{layer}' AND useAsDefault")
    return text


def legend_of_regions(path):
    """Work the style's expression out in SQLite, which has `substr` too."""
    style = ElementTree.fromstring(default_style(path, "regions"))
    labels = {category.get("value"): category.get("label") for category in style.iter("category")}
    expression = style.find("renderer-v2").get("attr").replace("$id", "fid")
    return [labels.get(value, labels.get("")) for (value,) in sql(path, f"SELECT {expression} FROM regions")]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_exports_mark_unlinked_regions_and_number_closures(atlas, tmp_path, suffix):
    atlas = replace(atlas, network=replace(atlas.network, cost_unit="km"))
    plan = closing_pairs(atlas, "BC", "AD")
    faircut.export_regions(atlas, GOAL, plan, tmp_path / f"regions{suffix}")
    faircut.export_closures(atlas, plan, tmp_path / f"cut{suffix}")
    table, cut = read(tmp_path / f"regions{suffix}"), read(tmp_path / f"cut{suffix}")
    assert list(map(int, table["unlinked"])) == [0, 0, 0, 0, 0, 1] and table["status"][5] == "protected"
    assert {(int(row.closure_no), row.closure, row.cost_unit) for row in cut.itertuples()} == {
        (1, "R2: Ash – Dale", "km"),
        (2, "R0: Béch – Cork", "km"),
    }


def test_a_geopackage_is_of_an_old_version_and_has_the_maps_legend(atlas, tmp_path):
    plan, path = closing_pairs(atlas, "BC", "AD"), tmp_path / "regions.gpkg"
    faircut.export_regions(atlas, GOAL, plan, path)
    assert sql(path, "PRAGMA user_version") == [(10200,)]
    assert legend_of_regions(path) == ["Outbreak", "Exposed", *["Protected"] * 3, "No link reaches it"]
    faircut.export_regions(atlas, GOAL, Lottery((plan, closing_pairs(atlas, "BC", "DE")), (0.3, 0.7)), path)
    assert legend_of_regions(path)[1:4] == ["Never protected", "Always protected", "25% to 50% chance of protection"]
    faircut.export_closures(atlas, plan, path)
    assert sql(path, "SELECT f_table_name FROM layer_styles") == [("closures",)]


def test_a_projects_style_follows_its_result(atlas, tmp_path):
    project, path = Project(atlas, GOAL), tmp_path / "project.gpkg"
    faircut.save_project(project, path)
    assert sql(path, "PRAGMA user_version") == [(10200,)]
    assert legend_of_regions(path) == ["Outbreak", *["Region"] * 5]
    update_project(replace(project, answer=answer(atlas.network, GOAL, Settings())), path)
    assert legend_of_regions(path) == ["Outbreak", "Protected", "Protected", "Exposed", "Exposed", "No link reaches it"]
    assert len(sql(path, "SELECT 1 FROM layer_styles WHERE f_table_name = 'regions'")) == 1


@pytest.mark.parametrize("write", [faircut.save_project, update_project])
def test_a_users_style_survives_and_stays_the_default(atlas, tmp_path, write):
    """QGIS lets a user save over FairCut's style, and then keeps its name and description."""
    path = tmp_path / "project.gpkg"
    faircut.save_project(Project(atlas, GOAL), path)
    sql(path, "UPDATE layer_styles SET styleQML = '<qgis mine/>' WHERE f_table_name = 'regions'")
    for _ in range(2):
        write(Project(atlas, Goal(["B"])), path)
    assert default_style(path, "regions") == "<qgis mine/>"
    assert sql(path, "SELECT styleName FROM layer_styles WHERE f_table_name = 'regions'") == [
        ("FairCut",),
        ("FairCut 2",),
    ]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_sweeps_map_has_each_regions_cost_and_can_be_written_again(atlas, tmp_path, suffix):
    goal, path = Goal(target=0.8), tmp_path / f"map{suffix}"
    swept = two_scenarios(atlas.network)
    for _ in range(2):
        faircut.export_regions(atlas, goal, swept, path)
    table = read(path)
    assert list(map(int, table["outbreaks"])) == [1, 0, 1, 0, 0, 0]
    assert [float(table["mean_cost"][at]) for at in (0, 2)] == [10.5, 2]
    if suffix == ".gpkg":
        assert legend_of_regions(path)[:3] == [
            "Containing it costs 10.5",
            "Not an outbreak, or no plan",
            "Containing it costs 2",
        ]


def test_the_curve_is_a_csv_file_and_replaces_no_input(atlas, tmp_path):
    points = list(cost_curve(atlas.network, GOAL, [0.5]))
    export_curve(points, tmp_path / "curve.csv")
    assert list(read(tmp_path / "curve.csv"))[:4] == ["target", "fair_cost", "fair_lower_bound", "fair_status"]
    for name, words in (("curve.gpkg", r"as \.csv"), ("curve.csv", "input")):
        with pytest.raises(InputError, match=words):
            export_curve(points, tmp_path / name, [tmp_path / "curve.csv"])


def test_a_shapefile_changes_no_value_silently(tmp_path):
    stories = ["x" * 254, "é" * 128, "字" * 300, None]
    atlas = load(tmp_path, links=roads().assign(story=stories, tiny=1e-20))
    plan, told = faircut.evaluate(atlas.network, GOAL, range(atlas.network.link_count)), []
    faircut.export_closures(atlas, plan, tmp_path / "cut.gpkg", told.append)
    assert not told and set(read(tmp_path / "cut.gpkg")["story"].dropna()) == set(stories[:3])
    with pytest.warns(UserWarning, match="2 texts in 'story' cut at 254 bytes.* numbers in 'tiny'"):
        faircut.export_closures(atlas, plan, tmp_path / "cut.shp")
    assert set(read(tmp_path / "cut.shp")["story"].dropna()) == {"x" * 254, "é" * 125 + "…", "字" * 83 + "…"}
