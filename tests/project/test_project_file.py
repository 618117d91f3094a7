import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pyogrio
import pytest

import faircut
from faircut import InputError, Project
from faircut.project.file import FORMAT_VERSION, update_project
from tests.support.maps import TABLE, regions, written
from tests.support.projects import full_project, plain

VERSION_1 = Path(__file__).parents[1] / "data" / "project-v1.gpkg"


@pytest.fixture
def saved(tmp_path):
    return Path(shutil.copy(VERSION_1, tmp_path / "work.gpkg"))


def reopened(project, folder):
    faircut.save_project(project, folder / "saved.gpkg")
    return faircut.open_project(folder / "saved.gpkg")


def run_sql(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(statement)


@pytest.mark.parametrize("question", ["target", "budget", "lottery"])
def test_a_project_opens_equal_without_its_source_files(tmp_path, question):
    (tmp_path / "sources").mkdir()
    project = full_project(tmp_path / "sources", question)
    shutil.rmtree(tmp_path / "sources")
    opened = reopened(project, tmp_path)
    assert plain(opened) == plain(project)
    assert opened.answer_is_current and opened.curve_is_current and opened.sweep_is_current


@pytest.mark.parametrize("name", faircut.sample_titles())
def test_each_sample_saves_whole(tmp_path, name):
    project = faircut.load_sample(name)
    assert plain(reopened(project, tmp_path)) == plain(project)


@pytest.mark.parametrize("with_links", [False, True])
def test_regions_with_no_positions_save_too(tmp_path, with_links):
    table = written("code\n" + "\n".join("ABCDEF"), tmp_path / "regions.csv")
    project = Project(faircut.load_map(table, [written(TABLE, tmp_path / "links.csv")] * with_links))
    assert plain(reopened(project, tmp_path)) == plain(project)


def test_a_result_from_before_an_edit_keeps_its_costs_and_stays_out_of_date(saved, tmp_path):
    project = faircut.open_project(saved)
    project = project.with_atlas(project.atlas.with_costs({project.answer.result.closed[0]: 1000}))
    opened = reopened(project, tmp_path)
    assert plain(opened) == plain(project) and not opened.answer_is_current


def test_updating_in_place_equals_saving_afresh(saved):
    project = faircut.open_project(saved)
    faircut.save_project(project, saved)
    project = replace(project, goal=replace(project.goal, target=0.1), curve=None)
    update_project(project, saved)
    assert plain(faircut.open_project(saved)) == plain(project)


def test_the_committed_version_1_file_opens_whole(tmp_path):
    opened, fresh = faircut.open_project(VERSION_1), full_project(tmp_path)
    assert (opened.goal, opened.settings, opened.network.ids) == (fresh.goal, fresh.settings, fresh.network.ids)
    assert plain(opened.network.attributes) == plain(fresh.network.attributes)
    assert [(layer.name, layer.kind) for layer in opened.atlas.layers] == [
        ("roads", "surface"),
        ("ferries", "table"),
        ("Shared borders", "borders"),
    ]
    assert (
        opened.answer_is_current
        and opened.answer.comparison
        and len(opened.curve.points) == len(opened.sweep.sweep.results) == 2
    )
    assert opened.answer.result.cost == pytest.approx(faircut.solve(opened.network, opened.goal).cost)


def test_other_gis_programs_see_its_layers(saved):
    assert {"regions", "links", "layer_0", "faircut"} <= set(pyogrio.list_layers(saved)[:, 0])
    assert pyogrio.read_dataframe(saved, layer="regions")["people"].tolist() == regions()["people"].tolist()


def test_a_newer_version_is_refused(saved):
    run_sql(saved, f"UPDATE faircut SET value = '{FORMAT_VERSION + 1}' WHERE key = 'format_version'")
    with pytest.raises(InputError, match="newer FairCut"):
        faircut.open_project(saved)


@pytest.mark.parametrize(
    "damage",
    [
        "DELETE FROM faircut WHERE key = 'goal'",
        "UPDATE faircut SET value = replace(value, '0.4', '0.5') WHERE key = 'goal'",
        "DROP TABLE layer_1",
        0,
        50,
        20_000,
    ],
)
def test_a_damaged_file_is_refused(saved, damage):
    if isinstance(damage, int):
        saved.write_bytes(saved.read_bytes()[:damage])
    else:
        run_sql(saved, damage)
    with pytest.raises(InputError, match=r"work\.gpkg.*damaged"):
        faircut.open_project(saved)


def test_another_geopackage_is_not_taken_for_a_project(tmp_path):
    with pytest.raises(InputError, match="not a FairCut project"):
        faircut.open_project(written(regions(), tmp_path / "regions.gpkg"))


@pytest.mark.parametrize(
    "moment", ["faircut.project.writing.write_layer", "faircut.project.state_table.write_rows", "os.fsync"]
)
def test_a_process_killed_during_a_save_leaves_the_old_project_whole(saved, moment):
    script = f"""
import os, sys, time, faircut, faircut.project.file
original = {moment}
def pause(*arguments, **options):
    original(*arguments, **options)
    print("saving", flush=True)
    time.sleep(600)
{moment} = pause
faircut.save_project(faircut.Project(faircut.open_project(sys.argv[1]).atlas), sys.argv[1])
"""
    with subprocess.Popen([sys.executable, "-c", script, saved], stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline() == "saving\n"
        process.kill()
    assert saved.read_bytes() == VERSION_1.read_bytes()
