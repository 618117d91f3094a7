import copy
import json
import random

import pytest

import faircut
from faircut import InputError, RegionSource
from faircut.errors import Undecided
from faircut.linking.loading import add_links
from faircut.reading import limits
from tests.support.gis_files import topojson
from tests.support.maps import PAIRS, notes, pairs, regions, roads, written


def document(frame):
    return json.loads(frame.to_json(drop_id=True))


def saved(data, path):
    return written(data if isinstance(data, str) else json.dumps(data), path)


@pytest.fixture(scope="module")
def areas(tmp_path_factory):
    return faircut.load_map(saved(document(regions()), tmp_path_factory.mktemp("areas") / "regions.geojson"))


def linked(areas, folder, data):
    return add_links(areas, faircut.LinkSource(saved(data, folder / "roads.geojson"), cost_column="cost"))


REWRITES = {
    "lower case": lambda text: text.replace('"Feature"', '"feature"').replace("LineString", "linestring"),
    "no type": lambda text: text.replace('"type": "Feature", ', "", 1),
    "capitals": lambda text: text.replace('"geometry"', '"Geometry"', 1),
    "comments and commas": lambda text: "// roads, ]\n" + text.replace("}}]", "}}, /* end */ ]"),
    "a bare list": lambda text: json.dumps(json.loads(text)["features"]),
    "one a line": lambda text: "".join(f"\x1e{json.dumps(one)}\n" for one in json.loads(text)["features"]),
    "two pages": lambda text: text.replace('}}, {"type"', '}}]}\n{"features": [{"type"', 1),
    "some heights": lambda text: text.replace("]]", ", 300, null]]"),
}


@pytest.mark.parametrize("rewrite", REWRITES)
def test_no_feature_is_skipped(areas, tmp_path, rewrite):
    assert pairs(linked(areas, tmp_path, REWRITES[rewrite](json.dumps(document(roads()))))) == PAIRS


@pytest.mark.parametrize(
    "third",
    [
        7,
        {"geometry": {"type": "Curve", "coordinates": [[8, 47], [8.1, 47]]}},
        {"geometry": {"type": "MultiLineString", "coordinates": [[[8, 47], [8.1, 47]], [[8, 47], [None, None]]]}},
        {"geometry": {"type": "MultiLineString", "coordinates": [[[8, 47], [8.1, 47]], None]}},
        {"geometry": {"type": "LineString", "coordinates": [[8, 47], [8.1]]}},
        {"geometry": {"type": "GeometryCollection", "geometries": [{"type": "LineString", "coordinates": [8, 47]}]}},
    ],
)
def test_a_feature_that_cannot_be_read_is_named(areas, tmp_path, third):
    data = document(roads())
    data["features"][2] = third
    with pytest.raises(InputError, match=r"roads\.geojson, row 3"):
        linked(areas, tmp_path, data)


def test_a_null_feature_is_left_out_and_named(tmp_path):
    areas, lines = document(regions()), document(roads())
    areas["features"].insert(1, None)
    lines["features"].insert(0, None)
    atlas = linked(faircut.load_map(saved(areas, tmp_path / "areas.geojson")), tmp_path, lines)
    assert atlas.network.region_ids == tuple("ABCDEF") and pairs(atlas) == PAIRS
    assert atlas.layers[0].features.index[0] == 2
    assert "areas.geojson: null stands in place of a feature in row 2." in notes(atlas)


def test_feature_ids_are_neither_changed_nor_invented(tmp_path):
    def with_ids(*ids):
        data = document(regions()[:3])
        data["features"] = [
            one if key is None else one | {"id": key} for one, key in zip(data["features"], ids, strict=True)
        ]
        return faircut.load_map(RegionSource(saved(data, tmp_path / "regions.json"), id_column="id")).network.ids

    assert with_ids(0, 1, 2) == ("0", "1", "2")
    assert with_ids(7, "b", 10**20 + 1) == ("7", "b", str(10**20 + 1))
    with pytest.raises(Undecided, match=r"row 2.*blank"):
        with_ids(11, None, 13)


@pytest.mark.parametrize(
    ("members", "partial"),
    [
        ({"exceededTransferLimit": True}, True),
        ({"properties": {"exceededTransferLimit": True}}, True),
        ({"numberMatched": 5}, True),
        ({"links": [{"rel": "next"}]}, True),
        ({"exceededTransferLimit": False, "totalFeatures": 4, "numberMatched": "unknown"}, False),
    ],
)
def test_a_partial_download_is_reported(areas, tmp_path, members, partial):
    assert ("server's limit" in notes(linked(areas, tmp_path, document(roads()) | members))) == partial


def test_esri_json(areas, tmp_path):
    features = [
        {"attributes": one["properties"], "geometry": {"paths": [one["geometry"]["coordinates"]]}}
        for one in document(roads())["features"]
    ]
    header = {"geometryType": "esriGeometryPolyline", "spatialReference": {"wkid": 4326}, "exceededTransferLimit": True}
    fields = [{"name": "cost", "type": "esriFieldTypeDouble"}]
    atlas = linked(areas, tmp_path, header | {"fields": fields, "features": features})
    assert pairs(atlas) == PAIRS
    assert "server's limit" in notes(atlas)


def test_a_file_past_the_limit_is_refused_before_it_is_parsed(areas, tmp_path, monkeypatch):
    monkeypatch.setitem(limits.LIMITS, "features", 3)
    with pytest.raises(InputError, match="4 features or more"):
        linked(areas, tmp_path, "not JSON" + json.dumps(document(roads()), indent=1))


def mutated(data, rng):
    data = copy.deepcopy(data)
    places, waiting = [], [data]
    for holder in waiting:
        for key in holder if isinstance(holder, dict) else range(len(holder)):
            places.append((holder, key))
            waiting += [holder[key]] if isinstance(holder[key], dict | list) else []
    holder, key = rng.choice(places)
    other, its_key = rng.choice(places)
    odd = [None, "", "x", "\ud800", -1, 0, 1e308, 10**400, float("nan"), True, [], {}, [[]], [holder[key]]]
    if rng.random() < 0.2:
        del holder[key]
    else:
        holder[key] = copy.deepcopy(rng.choice([*odd, other[its_key], other[its_key]]))
    text = json.dumps(data)
    at = rng.randrange(len(text))
    return text if rng.random() < 0.9 else text[:at] + rng.choice(["", text[at + 1 :], "]" + text[at:]])


def check_mutations(areas, folder, seeds):
    crs = {"crs": {"type": "name", "properties": {"name": "EPSG:4326"}}}
    for frame in (regions()[:2], roads()[:2]):
        for data in (document(frame) | crs, json.loads(topojson(frame, folder / "whole.json").read_text("utf-8"))):
            for seed in seeds:
                text = mutated(data, random.Random(seed))
                try:
                    if "code" in frame:
                        faircut.load_map(saved(text, folder / "regions.json"), borders=True)
                    else:
                        linked(areas, folder, text)
                except InputError as error:
                    assert "json" in str(error) or "polygons" in str(error), text


def test_a_mutated_file_gives_a_map_or_a_clear_error(areas, tmp_path):
    check_mutations(areas, tmp_path, range(25))


def test_a_guessed_encoding_is_reported_and_can_be_overruled(tmp_path):
    text = json.dumps(document(regions()), ensure_ascii=False).replace("Béch", "Győr")
    path = written(text, tmp_path / "regions.geojson", encoding="cp1250")
    assert "cp1252" in notes(faircut.load_map(path))
    assert faircut.load_map(RegionSource(path, encoding="cp1250")).network.names[1] == "Győr"
