"""A grid of people and a table of cases, in the window."""

import threading

import pytest
from rasterio import Affine

from faircut.linking import raster_sums
from faircut.project import editing
from faircut.sources import JoinSource
from faircut_app.dialogs.raster import RasterDialog
from faircut_app.flows.rasters import add_raster
from tests.support.grids import written_grid
from tests.support.maps import written


def dialog_of(user):
    (dialog,) = (dialog for dialog in user.window.findChildren(RasterDialog) if dialog.isVisible())
    return dialog


@pytest.fixture
def asked(planner, tmp_path):
    bands = [[[1, 1, 1, 1]], [[100, 200, 300, 50]]]
    add_raster(
        planner.panel.setup.outbreak.space,
        written_grid(tmp_path / "people.tif", bands, Affine(0.1, 0, 8, 0, -0.1, 47.1)),
    )
    dialog = dialog_of(planner)
    assert not dialog.confirm.isEnabled()
    planner.choose(dialog.values, "counts")
    planner.click(dialog.confirm)
    question = dialog_of(planner).question
    planner.choose(question.choice, 2)
    return question


def test_a_grid_becomes_the_weight_in_one_step_that_can_be_undone(planner, asked):
    before = planner.project
    planner.click(asked.go_on)
    assert planner.project.network.numbers(planner.goal.weight).tolist() == [100, 200, 300, 0, 0, 0]
    assert "50 people fall in no region" in planner.window.banner.text
    planner.document.history.undo()
    assert (planner.project.atlas, planner.goal) == (before.atlas, before.goal)


def test_stop_leaves_the_map_as_it_was(planner, asked, monkeypatch):
    before, stopped, place = planner.project, threading.Event(), raster_sums.regions_in_cells
    monkeypatch.setattr(raster_sums, "regions_in_cells", lambda *given: stopped.wait(30) and place(*given))
    planner.click(asked.go_on, wait=False)
    planner.click(planner.panel.bar.stop, wait=False)
    stopped.set()
    planner.wait()
    assert planner.project is before


def test_the_outbreak_comes_from_a_column_at_a_threshold(planner, tmp_path):
    table = JoinSource(written("code,cases\nB,10\nC,2\n", tmp_path / "cases.csv"))
    planner.open(editing.add_layer(planner.project, table).project)
    step = planner.panel.setup.outbreak
    planner.click(step.from_cases)
    assert step.rule.column.itemText(1) == "cases"
    planner.choose(step.rule.column, "cases")
    assert planner.goal.outbreak == ("B", "C")
    planner.type(step.rule.threshold, "10")
    assert planner.goal.outbreak == ("B",)
    planner.type(step.rule.threshold, "11")
    assert (planner.goal.outbreak, step.rule.threshold.value()) == (("B",), 10)
    planner.click(step.rule.forget)
    assert (planner.goal.outbreak, planner.goal.outbreak_column, step.rule.isVisible()) == (("B",), None, False)
    planner.document.history.undo()
    assert step.rule.isVisible() and step.rule.column.value == "cases"
