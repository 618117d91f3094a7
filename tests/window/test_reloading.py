"""One F5 may read several files, and nothing that it did goes untold."""

import pytest

from faircut import Project
from faircut.project import editing
from faircut.sources import JoinSource
from tests.support.maps import written


def table(column, *values):
    return f"code,{column}\n" + "".join(f"{key},{value}\n" for key, value in zip("ABCDEF", values, strict=True))


@pytest.fixture
def reporter(planner, tmp_path):
    project: Project = planner.project
    for column in ("cases", "beds"):
        file = written(table(column, 9, 0, 0, 0, 0, 0), tmp_path / f"{column}.csv")
        project = editing.add_layer(project, JoinSource(file)).project
    planner.open(editing.mark_outbreak(project, "cases", 5).project)
    return planner


def reload_all(user):
    user.window.importing.layers.reload_changed()
    user.wait()
    return user.window.banner.text


@pytest.mark.parametrize("beds", [table("beds", 10, 20, 0, 0, 0, 0), "code,beds\nA,1\nA,2\n"])
def test_a_later_file_does_not_hide_that_the_outbreak_grew(reporter, tmp_path, beds):
    written(table("cases", 12, 6, 0, 0, 0, 0), tmp_path / "cases.csv")
    written(beds, tmp_path / "beds.csv")
    told = reload_all(reporter)
    assert reporter.goal.outbreak == ("A", "B") and "1 joined" in told and "cases" in told and "beds" in told


def test_files_that_wait_behind_a_loss_are_named(reporter, tmp_path):
    written(table("today", 12, 6, 0, 0, 0, 0), tmp_path / "cases.csv")
    written(table("beds", 10, 20, 0, 0, 0, 0), tmp_path / "beds.csv")
    assert "Reload again for beds" in reload_all(reporter)
    assert reload_all(reporter) == "Read beds again."


def test_a_file_that_has_gone_is_not_called_unchanged(reporter, tmp_path):
    (tmp_path / "cases.csv").unlink()
    assert "Found no file for cases" in reload_all(reporter)
