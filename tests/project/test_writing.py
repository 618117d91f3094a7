import sys

import pytest

import faircut
from faircut.project import writing
from tests.support.maps import regions
from tests.support.projects import full_project, plain


@pytest.fixture(autouse=True)
def every_map_is_large(monkeypatch):
    monkeypatch.setattr(writing, "_ROWS_FOR_A_CHILD", 0)
    monkeypatch.setattr(writing, "_CHUNK", 4)


@pytest.mark.parametrize("child", [True, False])
def test_a_large_map_is_written_by_a_child_if_there_can_be_one(tmp_path, monkeypatch, child):
    project = full_project(tmp_path)
    if child:
        monkeypatch.setattr(writing, "write_layer", lambda *_, **__: pytest.fail("GDAL wrote in this process."))
    else:
        monkeypatch.setattr(sys, "executable", str(tmp_path / "no-python"))
    faircut.save_project(project, tmp_path / "saved.gpkg")
    assert plain(faircut.open_project(tmp_path / "saved.gpkg")) == plain(project)


def test_a_childs_failure_to_write_is_raised_here(tmp_path):
    with pytest.raises(OSError, match="missing"):
        writing.write_layers([("regions", regions())], tmp_path / "missing" / "package.gpkg")
