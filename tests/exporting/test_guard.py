"""What may be overwritten, and what a failed or oddly named write leaves behind."""

import os
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path, PureWindowsPath
from urllib.parse import unquote, urlsplit

import geopandas as gpd
import pyogrio
import pytest
import shapely

import faircut
from faircut import Goal, InputError, Project, Scenario, ScenarioResult, Sweep
from faircut.cli.main import main
from faircut.exporting.geopackage import read_only_uri
from faircut.exporting.project_marker import is_project
from tests.support.maps import TABLE, load, regions, roads, written

GOAL = Goal(["A"], target=0.5)
SUFFIXES = [".geojson", ".gpkg", ".shp", ".csv"]
posix_only = pytest.mark.skipif(os.name == "nt", reason="needs symbolic links or limits on a file's size")


def contents(folder):
    return {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def export(atlas, path, closed=(0,)):
    faircut.export_closures(atlas, faircut.evaluate(atlas.network, GOAL, closed), path)


def a_sweep(atlas):
    return Sweep(atlas.network, (ScenarioResult(Scenario(("A",), 0.5), "optimal", 1, 1, (0,)),), 1)


def refused(folder, words, write):
    before = contents(folder)
    with pytest.raises(InputError, match=words):
        write()
    assert contents(folder) == before


@pytest.fixture(scope="module")
def atlas(tmp_path_factory):
    return load(tmp_path_factory.mktemp("sources"))


@pytest.mark.parametrize("link", [None, os.link, pytest.param(os.symlink, marks=posix_only)])
def test_an_input_is_safe_under_any_name_even_from_a_reopened_project(tmp_path, link):
    faircut.save_project(Project(load(tmp_path, links=TABLE)), tmp_path / "work.gpkg")
    project = faircut.open_project(tmp_path / "work.gpkg")
    for source in (tmp_path / "links.csv", tmp_path / "regions.gpkg"):
        target = source.with_stem("other") if link else source
        if link:
            link(source, target)
        refused(tmp_path, f"{source.name}, which FairCut", lambda to=target: export(project.atlas, to))
        refused(tmp_path, f"{source.name}, which FairCut", lambda to=target: faircut.save_project(project, to))


def test_sidecars_are_inputs_too(tmp_path):
    written(regions(), tmp_path / "areas.shp")
    atlas = load(tmp_path, faircut.RegionSource(tmp_path / "areas.dbf", id_column="code"))
    for name in ("areas.shp", "areas.SHP"):
        refused(tmp_path, "as an input", lambda to=tmp_path / name: export(atlas, to))
    refused(tmp_path, "as an input", lambda: faircut.save_project(Project(atlas), tmp_path / "areas.prj"))
    export(atlas, tmp_path / "areas.csv")


@pytest.mark.parametrize("suffix", [".geojson", ".shp", ".csv"])
def test_other_peoples_data_is_never_replaced(tmp_path, atlas, suffix):
    path = written(TABLE if suffix == ".csv" else regions(), tmp_path / f"clinics{suffix}")
    refused(tmp_path, "did not write", lambda: export(atlas, path))
    refused(tmp_path, "did not write", lambda: faircut.save_project(Project(atlas), path))
    if suffix == ".shp":
        path.unlink()
        refused(tmp_path, r"clinics\.\w+ holds data", lambda: export(atlas, path))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_any_export_replaces_any_other(tmp_path, atlas, suffix):
    path, plan = tmp_path / f"out{suffix}", faircut.evaluate(atlas.network, GOAL, [0])
    path.touch()
    export(atlas, path, ())
    faircut.export_regions(atlas, GOAL, plan, path)
    export(atlas, path, (1, 2))
    assert faircut.read_closures(atlas, path) == (1, 2)
    assert {file.stem for file in tmp_path.iterdir()} == {"out"}


@pytest.mark.parametrize("name", ["links.csv", "scenarios.csv", "links.geojson"])
def test_a_sweep_writes_nothing_if_one_of_its_names_is_taken(tmp_path, atlas, name):
    written("A,B", tmp_path / name)
    refused(tmp_path, name, lambda: faircut.export_sweep(atlas, a_sweep(atlas), tmp_path))
    (tmp_path / name).unlink()
    for _ in range(2):
        faircut.export_sweep(atlas, a_sweep(atlas), tmp_path)
    assert len(contents(tmp_path)) == 3


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("sweep --each-region --out .", "links.csv"),
        ("sweep --outbreaks out/results.jsonl --out out", "results.jsonl"),
        ("sweep --outbreaks out/results.jsonl --save out/results.jsonl", "results.jsonl"),
        ("sweep --each-region --out out --save out/links.csv", "already writes"),
        ("curve --out out/../links.csv", "links.csv"),
        ("evaluate --closures cut.csv --out cut.csv", "cut.csv"),
        ("solve --out new.shp --regions-out new.SHP", "already writes"),
        ("solve --out new.gpkg --save new.gpkg", "already writes"),
    ],
)
def test_a_command_is_refused_before_it_writes_anything(tmp_path, monkeypatch, capsys, words, named):
    monkeypatch.chdir(tmp_path)
    atlas = load(tmp_path, links=TABLE)
    faircut.save_project(Project(atlas, GOAL), "work.gpkg")
    export(atlas, "cut.csv")
    Path("out").mkdir()
    written("A\n", Path("out/results.jsonl"))
    before, (command, *options) = contents(tmp_path), words.split()
    assert main([command, "work.gpkg", *options]) == 2
    assert named in capsys.readouterr().err and contents(tmp_path) == before


def test_a_geopackage_keeps_its_other_layers(tmp_path, atlas):
    path = written(regions(), tmp_path / "mine.gpkg", layer="Regions")
    for closed in ((0,), (1, 2)):
        export(atlas, path, closed)
    assert pyogrio.read_dataframe(path, layer="closures")["link"].tolist() == [1, 2]
    assert pyogrio.read_dataframe(path, layer="Regions").equals(regions())
    plan = faircut.evaluate(atlas.network, GOAL, [0])
    refused(tmp_path, "layer 'Regions'", lambda: faircut.export_regions(atlas, GOAL, plan, path))
    refused(tmp_path, "other layers", lambda: faircut.save_project(Project(atlas), path))
    with closing(sqlite3.connect(path)) as gis:
        gis.execute("PRAGMA journal_mode = WAL").execute("SELECT * FROM closures").fetchall()
        with pytest.raises(InputError, match="has it open"):
            export(atlas, path)


def test_a_new_shapefile_takes_the_old_indexes_away_and_leaves_the_style(tmp_path, atlas):
    export(atlas, tmp_path / "cut.shp")
    for name in ("cut.qix", "cut.SBN", "cut.qpj", "cut.qml", "cut.v2.qix"):
        written("old", tmp_path / name)
    export(atlas, tmp_path / "cut.SHP", (1, 2))
    parts = {f"cut.{part}" for part in ("SHP", "SHX", "DBF", "PRJ", "CPG")}
    assert {file.name for file in tmp_path.iterdir()} == {*parts, "cut.qml", "cut.v2.qix"}
    assert gpd.read_file(tmp_path / "cut.SHP")["link"].tolist() == [1, 2]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_odd_names_are_taken_literally(tmp_path, atlas, monkeypatch, suffix):
    folder = tmp_path / "now!a;b.zip #1%20é"
    folder.mkdir()
    monkeypatch.chdir(folder)
    for name in (f"cut!v2{suffix}", f"CUT{suffix.upper()}"):
        export(atlas, name)
        assert (folder / name).stat().st_size
    assert {file.stem for file in tmp_path.rglob("*") if file.is_file()} == {"cut!v2", "CUT"}


def test_a_project_saves_and_is_recognised_under_an_odd_name(tmp_path, atlas):
    path = tmp_path / "work!2 #%41.GPKG"
    for _ in range(2):
        faircut.save_project(Project(atlas, GOAL), path)
    assert is_project(path) and faircut.open_project(path).goal == GOAL and list(tmp_path.iterdir()) == [path]


def test_the_uri_of_a_network_drive_has_no_authority():
    path = PureWindowsPath(r"\\server\share\plans #1\work.gpkg")
    uri = urlsplit(read_only_uri(path))
    assert (uri.netloc, unquote(uri.path)) == ("", str(path))


def test_tempfile_makes_nothing_in_the_users_folder(tmp_path, atlas, monkeypatch):
    folders, mkdtemp = [], tempfile.mkdtemp
    monkeypatch.setattr(tempfile, "mkdtemp", lambda *a, **k: folders.append(mkdtemp(*a, **k)) or folders[-1])
    export(atlas, tmp_path / "cut.shp")
    assert folders and not any(tmp_path in Path(folder).parents for folder in folders)


@posix_only
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_disk_that_fills_at_any_point_gives_an_error_and_keeps_the_old_file(tmp_path, suffix):
    import resource

    shapes = {"F": shapely.Point(4.5, 1.5).buffer(0.4, quad_segs=200)}
    atlas, folder = load(tmp_path, regions(**shapes)), tmp_path / "out"
    folder.mkdir()
    plan, path = faircut.evaluate(atlas.network, GOAL, [0]), folder / f"out{suffix}"
    faircut.export_regions(atlas, GOAL, plan, path)
    size, limits = max(map(len, contents(folder).values())), resource.getrlimit(resource.RLIMIT_FSIZE)
    export(atlas, path)
    before = contents(folder)
    for room in (50, size // 2, size * 9 // 10, size - 3):
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
        try:
            with pytest.raises(InputError, match="unchanged"):
                faircut.export_regions(atlas, GOAL, plan, path)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        assert contents(folder) == before


def test_a_shapefile_that_cannot_be_moved_into_place_is_put_back(tmp_path, atlas, monkeypatch):
    export(atlas, tmp_path / "cut.shp")
    shutil.copy(tmp_path / "cut.shx", tmp_path / "cut.qix")
    move, failures = Path.replace, [PermissionError(13, "In use")]

    def locked(source, target):
        if target == tmp_path / "cut.shp" and failures:
            raise failures.pop()
        return move(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    refused(tmp_path, "In use", lambda: export(atlas, tmp_path / "cut.shp", (1, 2)))


@posix_only
def test_a_link_cannot_lead_a_shapefiles_parts_past_the_guard(tmp_path, atlas):
    written(regions(), tmp_path / "mine.shp")
    export(atlas, tmp_path / "mine.csv")
    (tmp_path / "cut.shp").symlink_to("mine.csv")
    refused(tmp_path, "another format", lambda: export(atlas, tmp_path / "cut.shp"))


def test_a_layer_that_is_named_like_bookkeeping_is_still_the_users(tmp_path, atlas):
    path = written(regions(), tmp_path / "mine.gpkg", layer="rtree_survey")
    refused(tmp_path, "rtree_survey", lambda: faircut.save_project(Project(atlas), path))


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_regions_on_another_datum_are_exported_on_it(tmp_path, suffix):
    areas, lines = (frame.set_crs(4267, allow_override=True) for frame in (regions(west=-100), roads(west=-100)))
    faircut.save_project(Project(load(tmp_path, areas, lines)), tmp_path / "work.gpkg")
    atlas = faircut.open_project(tmp_path / "work.gpkg").atlas
    faircut.export_regions(atlas, GOAL, faircut.evaluate(atlas.network, GOAL, [0]), tmp_path / f"out{suffix}")
    exported = gpd.read_file(tmp_path / f"out{suffix}")
    assert exported.crs.to_epsg() == 4267
    assert exported.bounds.to_numpy() == pytest.approx(areas.bounds.to_numpy(), abs=1e-7)
