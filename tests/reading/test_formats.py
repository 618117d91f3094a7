import sqlite3
import zipfile
from contextlib import closing

import pandas as pd
import pytest

import faircut
from faircut import Cancelled, Control, InputError, LinkSource, RegionSource, Undecided
from faircut.reading import limits
from tests.support.maps import NAMES, PAIRS, TABLE, load, notes, pairs, regions, roads, written


def snapshot(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".geojson", ".kml", ".fgb"])
def test_every_format_gives_the_same_graph(tmp_path, suffix):
    areas, lines = written(regions(), tmp_path / f"regions{suffix}"), written(roads(), tmp_path / f"roads{suffix}")
    before = snapshot(tmp_path)
    assert pairs(load(tmp_path, areas, lines)) == PAIRS
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("lost", [".shx", ".prj", ".cpg"])
def test_a_shapefile_may_lack_a_part_and_nothing_is_written_beside_it(tmp_path, lost):
    areas, lines = written(regions(), tmp_path / "regions.shp"), written(roads(), tmp_path / "roads.shp")
    for file in (areas, lines):
        file.with_suffix(lost).unlink()
    before = snapshot(tmp_path)
    atlas = load(tmp_path, areas, lines)
    assert pairs(atlas) == PAIRS and atlas.network.names[1] == NAMES["B"]
    assert snapshot(tmp_path) == before
    assert {".shx": ".shx index is missing", ".prj": "names no CRS", ".cpg": ""}[lost] in notes(atlas)


def test_upper_case_extensions(tmp_path):
    written(regions(), tmp_path / "regions.shp")
    for file in list(tmp_path.iterdir()):
        file.rename(file.with_suffix(file.suffix.upper()))
    assert pairs(load(tmp_path, tmp_path / "regions.SHP")) == PAIRS


def test_a_zip_with_a_subfolder_and_mac_stubs(tmp_path):
    written(regions(), tmp_path / "regions.shp")
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        for file in tmp_path.glob("regions.*"):
            archive.write(file, f"data/2020/{file.name}")
            archive.writestr(f"__MACOSX/data/2020/._{file.name}", b"stub")
    assert pairs(load(tmp_path, tmp_path / "download.zip")) == PAIRS


def test_one_geopackage_may_hold_both_layers_even_with_a_journal(tmp_path):
    both = written(roads(), tmp_path / "all.gpkg", layer="roads")
    written(regions(), both, layer="areas")
    with closing(sqlite3.connect(both)) as database:
        database.execute("PRAGMA journal_mode = WAL")
    before = snapshot(tmp_path)
    assert pairs(load(tmp_path, both, both)) == PAIRS and snapshot(tmp_path) == before


def test_two_line_layers_are_a_question(tmp_path):
    both = written(roads()[:2], tmp_path / "all.gpkg", layer="highways")
    written(roads()[2:], both, layer="railways")
    with pytest.raises(Undecided, match="highways and railways") as question:
        load(tmp_path, links=both)
    assert question.value.option == "layer"
    assert pairs(load(tmp_path, links=both, layer="railways")) == {"A D": 7, "D E": 4}


def test_a_workbook_with_a_title_above_its_header(tmp_path):
    table = pd.read_csv(written(TABLE, tmp_path / "plain.csv"))
    with pd.ExcelWriter(tmp_path / "links.xlsx") as book:
        table.to_excel(book, index=False, startrow=2)
        book.sheets["Sheet1"]["A1"] = "Road survey"
    assert pairs(load(tmp_path, links=tmp_path / "links.xlsx")) == PAIRS


@pytest.mark.parametrize(
    ("encoding", "ids"),
    [
        ("gbk", ["青山县", "白水县", "红石县", "黄土县", "绿林县", "蓝海县"]),
        ("cp1251", ["Северный", "Южный", "Западный", "Восточный", "Озёрный", "Горный"]),
        ("cp1252", ["Nzérékoré", "Guéckédou", "Ségou", "Kédougou", "Thiès", "Labé"]),
    ],
)
def test_a_dbf_in_a_legacy_encoding_matches_a_utf8_table(tmp_path, encoding, ids):
    areas = written(regions(ids).drop(columns="name"), tmp_path / "regions.shp", encoding=encoding)
    areas.with_suffix(".cpg").unlink(missing_ok=True)
    atlas = load(tmp_path, areas, TABLE.translate(dict(zip(map(ord, "ABCDEF"), ids, strict=True))))
    assert atlas.network.ids == tuple(ids) and atlas.network.link_count == 4


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".geojson", ".kml", ".fgb", ".xlsx", ".zip"])
def test_a_damaged_file_is_named(tmp_path, suffix):
    (tmp_path / f"broken{suffix}").write_bytes(b"\x01 not what it says" * 20)
    with pytest.raises(InputError, match=f"broken{suffix}"):
        load(tmp_path, links=tmp_path / f"broken{suffix}")


@pytest.mark.parametrize("part", [".shp", ".dbf"])
def test_a_shapefile_cut_short_is_refused_not_read_in_part(tmp_path, part):
    lines = written(roads(), tmp_path / "roads.shp")
    lines.with_suffix(part).write_bytes(lines.with_suffix(part).read_bytes()[:-40])
    with pytest.raises(InputError, match=r"roads\.shp"):
        load(tmp_path, links=lines)


def test_a_missing_file_or_column_is_named(tmp_path):
    with pytest.raises(InputError, match=r"no file .*nowhere\.shp"):
        load(tmp_path, links=tmp_path / "nowhere.shp")
    with pytest.raises(InputError, match=r"no column 'toll'.*ref, cost"):
        load(tmp_path, cost_column="toll")


@pytest.mark.parametrize(("what", "most"), [("features", 3), ("vertices", 12), ("bytes", 50_000)])
def test_a_file_past_a_limit_is_refused(tmp_path, monkeypatch, what, most):
    with zipfile.ZipFile(tmp_path / "regions.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(written(regions(), tmp_path / "regions.gpkg"), "regions.gpkg")
    assert (tmp_path / "regions.zip").stat().st_size < 50_000
    monkeypatch.setitem(limits.LIMITS, what, most)
    with pytest.raises(InputError, match=f"regions.zip.*{what}"):
        faircut.load_map(tmp_path / "regions.zip")


def test_loading_reports_progress_and_can_be_cancelled(tmp_path):
    files = written(regions(), tmp_path / "regions.shp"), LinkSource(written(roads(), tmp_path / "roads.shp"))
    control = Control(lambda progress: control.stop() if "roads" in progress.message else None)
    with pytest.raises(Cancelled):
        faircut.load_map(RegionSource(files[0]), files[1], control=control)
