"""The committed file of format version 2. It is never written again: users' files of that version look like it."""

from pathlib import Path

import pytest

import faircut
from faircut.atlas.hand_edits import hand_edits
from faircut.project import editing
from faircut.project.spreading import spread_is_current
from tests.support.projects import plain


@pytest.fixture(scope="module")
def project():
    return faircut.open_project(Path(__file__).parents[1] / "data" / "project-v2.gpkg")


def test_its_layers_and_edits_are_whole(project):
    atlas = project.atlas
    assert [(layer.name, layer.kind, layer.on) for layer in atlas.layers] == [
        ("roads", "surface", True),
        ("ferries", "table", True),
        ("Shared borders", "borders", False),
        ("Drawn links", "table", True),
    ]
    roads = atlas.layers[0]
    assert (roads.source.leave, roads.source.cost_for) == ({"kind": ("path",)}, {"trunk": 10, "rail": 30})
    assert (len(roads.rows.table), len(roads.features), project.network.cost_unit) == (4, 3, "k£")
    assert [table.columns for table in atlas.tables] == [("cases",), ("grid",)]
    assert project.network.numbers("grid").tolist() == [100, 200, 300, 0, 0, 0]
    assert [(layer.name, len(layer.features)) for layer in atlas.references] == [("towns", 2)]
    assert len(atlas.deleted) == len(atlas.waiting) == len(atlas.edited_links) == len(atlas.edited_cells) == 1
    assert len(hand_edits(atlas)) >= 4


def test_its_results_are_whole_and_current(project):
    answer = project.answer
    assert project.answer_is_current and project.curve_is_current and project.sweep_is_current
    assert answer.result.cost == pytest.approx(faircut.solve(project.network, project.goal).cost)
    assert answer.comparison and answer.backup and answer.alternatives and answer.steps is not None
    assert (project.settings.gap, project.goal.outbreak) == (0.01, ("A",))
    assert spread_is_current(project) and project.spread_setup.traffic["ferries"].each == 40
    assert [result.name for result in project.kept] == ["Leximin", "Chances", "By hand"]
    assert (project.what_if.closed, project.cover.title) == ({0, 1}, "Plan <b>one</b>")


def test_its_layers_can_be_changed_without_their_files(project):
    assert len(editing.change_layer(project, "roads", leave={}, cost_by=None).project.atlas.layers[0].features) == 4
    switched = editing.switch_layer(project, "Shared borders", True).project
    assert len(switched.goal.locks.keep_open) == len(project.goal.locks.keep_open) + 1


def test_it_is_the_same_once_saved_again(project, tmp_path):
    faircut.save_project(project, tmp_path / "again.gpkg")
    assert plain(faircut.open_project(tmp_path / "again.gpkg")) == plain(project)
