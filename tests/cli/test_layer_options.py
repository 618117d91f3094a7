"""Filters, classes, grids, cases and reloading on the command line."""

import json
import os

import pytest
from rasterio import Affine

from faircut_app.launch import main
from tests.support.grids import written_grid
from tests.support.maps import regions, written

MAP = "--regions regions.gpkg --id code --links links.csv"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    written(regions(), tmp_path / "regions.gpkg")
    written("from,to,kind\nA,B,trunk\nA,B,track\nB,C,trunk\nB,C,footway\nA,D,\n", tmp_path / "links.csv")

    def run(words, status=0):
        try:
            returned = main([*words.split(), "--json"])
        except SystemExit as refusal:
            returned = refusal.code
        out, err = capsys.readouterr()
        assert returned == status, err
        return err if status else json.loads(out)

    return run


def test_rows_are_chosen_and_priced_by_class(run):
    found = run(f"inspect {MAP} --except kind=footway, --cost-by kind --cost-for trunk=10 --cost-for TRACK=2")
    assert found["pairs"] == [["A", "B", 12], ["B", "C", 10]]
    assert any("'footway' (1) and blank (1)" in warning for warning in found["warnings"])
    assert run("inspect --regions regions.gpkg --id code --only side=south --except code=C")["region_count"] == 2


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--cost-by kind --cost-for trunk=10 track=2", "no cost for 'footway'"),
        ("--cost-by kind --cost-for trunk=10 track=2 footway=-1", "zero or more"),
        ("--cost-by kind --cost-for trunk=10 track=2 footway=1", "row 6 (Ash [A] to Dale [D]), column 'kind'"),
        ("--cost-for trunk=1", "--cost-by"),
        ("--cost-for trunk=1 trunk=2", "two costs"),
        ("--only sort=trunk", "no one column 'sort'"),
        ("--only trunk", "COLUMN=VALUE"),
        ("--raster people.tif", "--raster-values"),
        ("--outbreak-at-least 3", "--outbreak-column"),
        ("--outbreak-column name", "'Ash' for region A"),
        ("--switch-off roads", "Regions and links"),
    ],
)
def test_what_cannot_be_done_is_named(run, options, words):
    assert words in run(f"inspect {MAP} {options}", 2)


def test_a_saved_project_takes_tomorrow_s_cases(run, tmp_path):
    written_grid(tmp_path / "people.tif", [[100, 200, 300]], Affine(0.1, 0, 8, 0, -0.1, 47.1))
    cases = written("code,cases\nA,10\nC,9\n", tmp_path / "cases.csv")
    grid = "--raster people.tif --raster-as pop --raster-values counts --weight pop"
    today = run(f"solve {MAP} {grid} --join cases.csv --outbreak-column cases --outbreak-at-least 10 --save p.gpkg")
    assert (today["groups"][0]["total"], "A" in today["protected"]) == (600, False)
    os.utime(written("code,cases\nC,10\n", cases), (1e9, 1e9))
    assert run("solve p.gpkg --reload")["protected"] == ["A", "B", "D", "E", "F"]
    assert "switched off" in run("solve p.gpkg --switch-off links", 2)


def test_a_saved_project_is_edited_after_it_moves_with_its_files(run, tmp_path):
    run(f"solve {MAP} --outbreak A --keep-open B,C --save p.gpkg")
    (tmp_path / "moved").mkdir()
    for name in ("p.gpkg", "links.csv", "regions.gpkg"):
        (tmp_path / name).rename(tmp_path / "moved" / name)
    written("from,to,kind\nA,B,trunk\nB,C,trunk\nC,E,track\nA,D,path\n", tmp_path / "moved" / "links.csv")
    written(regions().iloc[:5], tmp_path / "newer.gpkg")
    changes = "--change links --except kind=path --cost-by kind --cost-for trunk=3 track=1"
    found = run(
        f"inspect moved/p.gpkg --reload {changes} --replace-regions newer.gpkg --delete-link A,B --draw-link a,Elm=7"
    )
    assert (found["region_count"], found["pairs"]) == (5, [["A", "E", 7], ["B", "C", 3], ["C", "E", 1]])
    assert "no setting 'key_column'" in run("inspect moved/p.gpkg --change links --join-on x", 2)
