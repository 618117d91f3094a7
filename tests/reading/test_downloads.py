"""The formats in which agencies and open-data sites publish their maps."""

import sys

import pandas as pd
import pytest
from shapely import LineString

import faircut
from faircut import InputError, LinkSource, RegionSource
from faircut.errors import Undecided
from faircut.reading import limits
from tests.support.gis_files import FEED, osm_pbf, timetable, zipped
from tests.support.maps import PAIRS, TABLE, load, notes, pairs, placed, regions, roads, written


@pytest.mark.parametrize("way", ["folder", "a file in it", "zip", "zip of its files"])
def test_a_geodatabase_with_both_layers(tmp_path, way):
    path = folder = tmp_path / "map!.gdb"
    for name, frame in (("areas", regions().drop(columns="people")), ("roads", roads())):
        frame.to_file(tmp_path / "map.gdb", layer=name, driver="OpenFileGDB")
    (tmp_path / "map.gdb").rename(folder)
    if way == "a file in it":
        path = folder / "gdb"
    elif way != "folder":
        path = zipped(folder, tmp_path / "map.zip", "data/map.gdb/" if way == "zip" else "")
    atlas = load(tmp_path, path, path)
    assert pairs(atlas) == PAIRS
    assert atlas.input_files == (str(path if "zip" in way else folder),)


@pytest.mark.parametrize(("suffix", "lost"), [(".tab", ".map"), (".tab", ".dat"), (".mif", ".mid")])
def test_mapinfo_names_a_missing_part(tmp_path, suffix, lost):
    path = written(roads(), tmp_path / f"roads{suffix}")
    path.with_suffix(lost).unlink()
    with pytest.raises(InputError, match=f"needs its \\{lost}"):
        load(tmp_path, links=path)


@pytest.mark.parametrize(("suffix", "part"), [(".mif", ".mid"), (".mif", ".mif"), (".tab", ".dat"), (".tab", ".id")])
def test_mapinfo_cut_short_is_refused(tmp_path, suffix, part):
    path = written(roads(), tmp_path / f"roads{suffix}")
    data = path.with_suffix(part).read_bytes()
    cut = {".mid": data.rfind(b'"R3'), ".mif": data.rfind(b"Line"), ".dat": -300, ".id": -4}[part]
    path.with_suffix(part).write_bytes(data[:cut])
    with pytest.raises(InputError, match=f"roads{suffix}"):
        load(tmp_path, links=path)


def test_a_tab_file_may_still_be_text(tmp_path):
    assert pairs(load(tmp_path, links=written(TABLE.replace(",", "\t"), tmp_path / "links.tab"))) == PAIRS


def test_parquet_without_pyarrow_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(InputError, match=r"faircut\[parquet\]"):
        load(tmp_path, links=written("PAR1", tmp_path / "roads.parquet"))


@pytest.mark.parametrize("suffix", [".gpkg", ".fgb", ".shp", ".geojson", ".parquet"])
def test_a_blank_does_not_round_long_ids(tmp_path, suffix):
    ids = [10**17 + at for at in range(5)]
    path = written(regions().assign(code=pd.array([*ids, None], "Int64")), tmp_path / f"regions{suffix}")
    atlas = faircut.load_map(RegionSource(path, id_column="code", drop_blank_ids=True))
    assert sorted(atlas.network.ids) == list(map(str, ids))


def extract(folder):
    ways = [
        ([(0.5, 0.5), (1.5, 0.5)], {"highway": "primary", "name": "Rue Béch", "ref": "N1"}),
        ([(1.5, 0.5), (2.5, 0.5)], {"railway": "rail"}),
        ([(0.4, 0.8), (0.6, 0.8), (0.5, 1.2), (0.4, 0.8)], {"highway": "residential", "landuse": "grass"}),
        ([(0.5, 1.5), (1.5, 1.5)], {"highway": "proposed"}),
        ([(1.5, 0.5), (1.5, 1.5)], {"waterway": "river"}),
    ]
    return osm_pbf([(placed([LineString(line)])[0], tags) for line, tags in ways], folder / "area.osm.pbf")


def test_openstreetmap_roads_and_rail(tmp_path):
    atlas = load(tmp_path, links=extract(tmp_path), cost_column=None)
    assert pairs(atlas) == {"A B": 1, "B C": 1, "A D": 2}
    features = atlas.layers[0].features
    assert features.iloc[0][["highway", "name", "ref"]].tolist() == ["primary", "Rue Béch", "N1"]
    assert features["railway"].tolist() == [None, "rail", None]
    assert "1 way that nothing travels on: proposed" in notes(atlas)
    for layer, expected in (("rail", {"B C": 1}), ("main roads", {"A B": 1})):
        assert pairs(load(tmp_path, links=extract(tmp_path), cost_column=None, layer=layer)) == expected


def edited_extract(folder, nodes, ways, tail=""):
    """Nodes 1, 2 and 3 lie in A, B and C. `ways` pairs each way's opening attributes with its nodes."""
    text = "".join(f'<node id="{at}" lat="47.05" lon="{7.95 + at / 10}"/>' for at in nodes)
    for opening, stops in ways:
        refs = "".join(f'<nd ref="{at}"/>' for at in stops)
        text += f'<way {opening}>{refs}<tag k="highway" v="primary"/></way>'
    return load(folder, links=written(f'<osm version="0.6">{text}{tail}</osm>', folder / "a.osm"), cost_column=None)


def test_ways_that_lack_nodes_are_reported(tmp_path):
    ways = [('id="7"', [1, 2, 3]), ('id="8"', [2, 3]), ('id="9"', [1, 2])]
    assert "lacks nodes of 2 ways (osm_id 7 and 8)" in notes(edited_extract(tmp_path, [1, 2], ways))
    assert "nodes" not in notes(edited_extract(tmp_path, [1, 2, 3], ways))
    for layer in (None, "rail", "main roads"):
        assert "nodes" not in notes(load(tmp_path, links=extract(tmp_path), cost_column=None, layer=layer))


def test_deleted_ways_and_a_server_that_gave_up_are_reported(tmp_path):
    ways = [('id="7"', [1, 2]), ("id='8' action='delete'", [2, 3])]
    atlas = edited_extract(tmp_path, [1, 2, 3], ways, "<remark> runtime error: Query timed out </remark>")
    assert pairs(atlas) == {"A B": 1}
    assert "1 way marked as deleted: 8" in notes(atlas)
    assert "the download stopped early" in notes(atlas)


def test_a_timetable_with_an_empty_optional_file_loads_with_nothing_unread(tmp_path):
    path = timetable(tmp_path)
    (path / "frequencies.txt").write_bytes(b"\xef\xbb\xbf\r\n")
    atlas = faircut.load_map(path, LinkSource(path))
    assert len(atlas.network.costs)
    assert "not read" not in notes(atlas)


def test_an_extract_cut_short_is_refused(tmp_path):
    path = extract(tmp_path)
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(InputError, match=r"area\.osm\.pbf"):
        load(tmp_path, links=path, cost_column=None)


@pytest.mark.parametrize("inside", [None, "", "gtfs/"])
def test_a_timetable_links_its_own_stations(tmp_path, inside):
    path = timetable(tmp_path) if inside is None else zipped(timetable(tmp_path), tmp_path / "feed.zip", inside)
    atlas = faircut.load_map(path, LinkSource(path, cost_column="trips"))
    assert atlas.network.names == ("Ash", "Béch", "Cork", "Elm")
    assert pairs(atlas) == {"01 S": 1, "NA S": 2, "E S": 4, "01 NA": 1}


def test_a_timetable_links_the_regions_that_hold_its_stops(tmp_path):
    path = timetable(tmp_path) / "stop_times.txt"
    assert pairs(load(tmp_path, links=path, cost_column="trips")) == {"A B": 1, "B C": 2, "B E": 4, "A C": 1}
    assert pairs(load(tmp_path, links=path, cost_column="trips", both_directions="once")).expected["B C"] == 1
    stops = written("code\n01\nS\nNA\nE\n", tmp_path / "stops.csv")
    assert pairs(load(tmp_path, stops, path, cost_column="trips")) == {"01 S": 1, "NA S": 2, "E S": 4, "01 NA": 1}


@pytest.mark.parametrize(
    ("row", "problem"), [("out,Z,11", "not in stops.txt"), ("out,E,x", "not a number"), ("out,E,2", "twice")]
)
def test_a_faulty_call_is_named(tmp_path, row, problem):
    with pytest.raises(InputError, match=f"row 11.*{problem}"):
        load(tmp_path, links=timetable(tmp_path, stop_times=FEED["stop_times.txt"] + row), cost_column="trips")


def test_a_text_table_in_a_zip_is_a_layer_and_a_readme_is_not(tmp_path):
    (folder := tmp_path / "data").mkdir()
    written(TABLE, folder / "flows.txt")
    written("About this,\nand that,\n", folder / "README.txt")
    assert pairs(load(tmp_path, links=zipped(folder, tmp_path / "links.zip"))) == PAIRS
    written("note,by\nfine,us\n", folder / "notes.csv")
    with pytest.raises(Undecided, match=r"flows\.txt.*notes\.csv"):
        load(tmp_path, links=zipped(folder, tmp_path / "links.zip"))
    assert pairs(load(tmp_path, links=tmp_path / "links.zip", layer="flows")) == PAIRS


@pytest.mark.parametrize("indexed", [True, False])
def test_a_shapefile_past_the_limit_is_refused_from_its_records(tmp_path, monkeypatch, indexed):
    path = written(regions(), tmp_path / "regions.shp")
    if not indexed:
        path.with_suffix(".shx").unlink()
    monkeypatch.setitem(limits.LIMITS, "vertices", 30)
    assert faircut.load_map(path).network.region_count == 6
    monkeypatch.setitem(limits.LIMITS, "vertices", 29)
    monkeypatch.delattr("pyogrio.list_layers")
    with pytest.raises(InputError, match="30 vertices"):
        faircut.load_map(path)
