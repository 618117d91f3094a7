"""A project that a GIS has edited, added to or holds open, and one whose records are malformed."""

import json
import random
import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pyogrio
import pytest

import faircut
from faircut import InputError, Project
from faircut.exporting.results import closures_table, links_table, regions_table
from faircut.project import state_table
from tests.support.maps import load, notes, regions
from tests.support.projects import gis, plain

VERSION_1 = Path(__file__).parents[1] / "data" / "project-v1.gpkg"


@pytest.fixture(scope="module")
def before():
    return faircut.open_project(VERSION_1)


@pytest.fixture(scope="module")
def present_version(before, tmp_path_factory):
    faircut.save_project(before, path := tmp_path_factory.mktemp("saved") / "work.gpkg")
    return path


@pytest.fixture
def latest(present_version, tmp_path):
    return Path(shutil.copy(present_version, tmp_path / "work.gpkg"))


@pytest.fixture(params=["version 1", "present version"])
def saved(request, latest):
    return Path(shutil.copy(VERSION_1, latest)) if request.param == "version 1" else latest


def edited(path, script):
    with gis(path) as database:
        database.executescript(script)
    return faircut.open_project(path)


def is_stale(project):
    current = project.answer_is_current or project.curve_is_current or project.sweep_is_current
    return project.answer and project.curve and project.sweep and not current


def links_of(project):
    """What each link joins and costs, and which source row it came from."""
    table = links_table(project.atlas, range(project.network.link_count))
    return table[["from", "to", "cost", "layer", "row"]].to_numpy().tolist()


def test_version_1_is_saved_as_the_present_version_with_nothing_changed(before, latest):
    with gis(latest) as database:
        assert state_table.read_rows(database)["format_version"] == str(state_table.FORMAT_VERSION) != "1"
    assert plain(faircut.open_project(latest)) == plain(before)


def test_edited_attributes_and_costs_are_taken_in_and_outdate_the_results(saved, before):
    project = edited(
        saved,
        """UPDATE regions SET people = NULL, note = 'typed', region_name = NULL WHERE region_id = 'B';
        ALTER TABLE regions ADD beds INTEGER; UPDATE regions SET beds = fid; ALTER TABLE regions DROP side;
        UPDATE links SET cost = 99 WHERE link = 1""",
    )
    assert project.goal == before.goal and is_stale(project) and "changed outside FairCut" in notes(project.atlas)
    row = project.network.attributes.iloc[1]
    assert pd.isna(row["people"]) and (row["note"], row["beds"]) == ("typed", 2) and "side" not in row
    assert project.network.costs[1] == 99 and project.network.names[1] == "B"
    faircut.save_project(project, saved)
    again = faircut.open_project(saved)
    assert is_stale(again) and plain(again.network) == plain(project.network) and "changed" not in notes(again.atlas)


def test_a_stale_plan_keeps_the_costs_that_it_was_solved_with(latest, before):
    plan = edited(latest, "UPDATE links SET cost = cost * 2").answer.result
    assert plan.to_json() == before.answer.result.to_json()


def test_reordered_rows_mean_the_same(saved, before):
    for layer in ("regions", "links", "layer_0"):
        pyogrio.write_dataframe(pyogrio.read_dataframe(saved, layer=layer)[::-1], saved, layer=layer)
    project = faircut.open_project(saved)
    assert project.goal == before.goal and is_stale(project) and links_of(project) == links_of(before)
    assert dict(zip(project.network.ids, project.network.names, strict=True))["B"] == "Béch"


@pytest.mark.parametrize(
    ("script", "goes"),
    [
        ("DELETE FROM links WHERE link = 0", lambda at, link: at == 0),
        ("DELETE FROM regions WHERE region_id = 'D'", lambda at, link: "D" in link[:2]),
        ("DELETE FROM layer_0 WHERE fid = 2", lambda at, link: link[3:] == ["roads", 2]),
    ],
)
def test_deleted_rows_take_their_links_and_the_locks_follow(saved, before, script, goes):
    project, links = edited(saved, script), links_of(before)
    kept = [at for at, link in enumerate(links) if not goes(at, link)]
    assert len(kept) < len(links) and links_of(project) == [links[at] for at in kept]
    for name in ("keep_open", "already_closed"):
        assert {kept[at] for at in getattr(project.goal.locks, name)} == getattr(before.goal.locks, name) & set(kept)
    assert project.answer is None and "were dropped" in notes(project.atlas)
    assert project.goal.groups[1].members == {"D", "E", "F"} & set(project.network.ids)


def test_a_changed_id_is_followed_and_a_link_added_by_hand_is_kept(latest, before):
    project = edited(
        latest,
        """UPDATE regions SET region_id = 'Z' WHERE region_id = 'A';
        INSERT INTO links ("from", "to", cost) VALUES ('E', 'F', 8)""",
    )
    assert project.goal.outbreak == ("Z",) and project.goal.locks == before.goal.locks
    assert project.network.link_count == before.network.link_count + 1
    assert links_of(project)[-1][:4] == ["E", "F", 8, "Added in a GIS"]


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("UPDATE links SET cost = -1 WHERE link = 0", "costs -1"),
        ("UPDATE regions SET region_id = 'A' WHERE fid = 2", "repeated: A"),
        ("UPDATE regions SET region_id = NULL WHERE fid = 2", "row 2.*no region_id"),
        ("ALTER TABLE links DROP cost", "'cost' is missing"),
    ],
)
def test_an_edit_that_makes_no_sense_is_named(latest, script, words):
    with pytest.raises(InputError, match=f"edited outside FairCut.*{words}"):
        edited(latest, script)


def test_a_project_that_a_gis_holds_open_is_read_with_its_edits_and_not_saved_over(latest):
    with gis(latest) as database:
        database.executescript("PRAGMA journal_mode = WAL; UPDATE regions SET people = 777")
        project = faircut.open_project(latest)
        assert set(project.network.numbers("people")) == {777} and is_stale(project)
        with pytest.raises(InputError, match=r"has it open.*work\.gpkg-wal"):
            faircut.save_project(project, latest)
    faircut.save_project(project, latest)
    assert set(faircut.open_project(latest).network.numbers("people")) == {777}


def test_a_save_never_undoes_edits_that_were_made_after_opening(latest, before):
    with gis(latest) as database:
        database.execute("UPDATE regions SET people = 4321")
    with pytest.raises(InputError, match="would undo"):
        faircut.save_project(before, latest)


def test_added_layers_and_styles_survive_saves(saved, before, tmp_path):
    pyogrio.write_dataframe(regions(), saved, layer="clinics")
    pyogrio.write_dataframe(
        pd.DataFrame({"f_table_name": ["regions"], "styleQML": ["<qgis/>"]}), saved, layer="layer_styles"
    )
    project = edited(saved, "CREATE VIEW big AS SELECT * FROM regions WHERE people > 30")
    assert project.answer_is_current
    for version in (project, Project(load(tmp_path))):
        faircut.save_project(version, saved)
        assert plain(faircut.open_project(saved)) == plain(version)
    assert pyogrio.read_dataframe(saved, layer="clinics", bbox=(8, 47, 9, 48)).sort_values("code").equals(regions())
    with gis(saved) as database:
        assert database.execute("SELECT styleQML FROM layer_styles").fetchall() == [("<qgis/>",)]
        assert database.execute("SELECT count(*) FROM big").fetchone() == (3,)
        assert not database.execute("SELECT 1 FROM sqlite_master WHERE name LIKE '%layer_2%'").fetchall()
        assert database.execute("PRAGMA integrity_check").fetchone() == ("ok",)
    pyogrio.write_dataframe(regions(), saved, layer="layer_1")
    with pytest.raises(InputError, match="your layer 'layer_1'"):
        faircut.save_project(before, saved)


def test_thousands_of_columns_and_odd_text_are_saved(before, tmp_path):
    kinds = [
        range(6),
        [0.5, None, 1, 2, 3, float("inf")],
        pd.Series(["a", None, "", "\0", "\ud800", "é"], dtype=object),
    ]
    cells = pd.DataFrame({f"day\0{at}": kinds[at % 3] for at in range(2100)})
    project = Project(replace(before.atlas, network=replace(before.network, attributes=cells)))
    faircut.save_project(project, tmp_path / "wide.gpkg")
    assert plain(faircut.open_project(tmp_path / "wide.gpkg").network.attributes) == plain(cells)


def test_a_group_that_a_script_named_by_a_number_opens(before, latest):
    faircut.save_project(Project(before.atlas, faircut.Goal(["A"], [faircut.Group(2020, {"B"})])), latest)
    assert faircut.open_project(latest).goal.groups[0].name == "2020"


def places_in(value):
    keys = value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    return [place for key in keys for place in [(value, key), *places_in(value[key])]]


def test_mutated_records_give_a_usable_project_or_an_input_error(latest, count=30):
    odd = [None, "", "x", -1, 0, 10**30, 1.5, float("nan"), float("inf"), True, [], [[]], [10**6], ["?"], {}, {"a": 1}]
    chance, opened = random.Random(1), 0
    with gis(latest) as database:
        rows = state_table.read_rows(database)
    for _ in range(count):
        key = chance.choice(["map", "goal", "settings", "results", "results"])
        holder = [json.loads(rows[key])]
        parent, at = chance.choice(places_in(holder))
        if chance.random() < 0.2 and parent is not holder:
            del parent[at]
        else:
            parent[at] = chance.choice(odd)
        with gis(latest) as database:
            database.executescript("PRAGMA synchronous = OFF")
            state_table.write_rows(database, rows | {key: json.dumps(holder[0])})
        try:
            project = faircut.open_project(latest)
            opened += 1
            faircut.evaluate(project.network, project.goal, [])
            if answer := project.answer:
                closures_table(project.atlas, answer.result)
                regions_table(project.atlas, answer.goal, answer.result)
        except InputError:
            pass
    assert 0 < opened < count
