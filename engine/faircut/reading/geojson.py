"""GeoJSON, and the other maps that are saved as JSON.

GDAL skips features and parts that it cannot read, and renumbers ids, all without a word. So it reads only Esri's
dialect here, and then against a count.
"""

from __future__ import annotations

import json
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyproj

from faircut.atlas.map_plane import LON_LAT
from faircut.errors import InputError, Undecided
from faircut.reading import topojson
from faircut.reading.encodings import decodes
from faircut.reading.json_features import Features
from faircut.reading.json_text import JsonWalk, json_text, not_json, without_extras
from faircut.reading.layers import Layer, OpenFile, Request, kind_of, tidy_table
from faircut.reading.rows import Sheet, recoded
from faircut.reading.vectors import read_layer
from faircut.text import counted, listed

Members = dict[str, Any]


def layers(file: OpenFile) -> list[Layer]:
    text, guessed_encoding = json_text(file)
    try:
        features, headers = _parsed(file, text)
    except json.JSONDecodeError:
        try:
            features, headers = _parsed(file, text := without_extras(text))
        except json.JSONDecodeError as error:
            raise not_json(file.name, error) from None
    if headers and "objects" in headers[0] and "features" not in headers[0]:
        found = topojson.objects(file, headers[0])
    elif features.ids or any("features" in header for header in headers):
        found = {"": features}
    elif headers and "error" in headers[0]:
        raise InputError(f"{file.name} holds a server's error, not a map: {str(headers[0]['error'])[:200]}")
    else:
        return []
    esri = file.new_folder() / "layer.json"
    if features.is_esri:
        esri.write_bytes(text.encode())

    def read(features: Features, request: Request) -> Sheet:
        sheet = _read_esri(esri, features, request) if features.is_esri else _sheet(features, headers, request)
        if guessed_encoding and (chosen := request.source.encoding):
            if not decodes(file.path.read_bytes(), chosen):
                raise InputError(f"The text of {request.name} is not {chosen}. Choose another encoding, or none.")
            sheet.table = recoded(sheet.table, guessed_encoding, chosen)
        else:
            sheet.guessed_encoding = guessed_encoding
        if sign := next(filter(None, (_sign_of_more(header, len(features.ids)) for header in headers)), ""):
            sheet.note(
                "notice",
                f"the download stopped at the server's limit, after {counted(len(features.ids), 'feature')} ({sign}). "
                "A missing link makes an exposed region look safe, so download the rest.",
            )
        return sheet

    return [
        Layer(name, kind_of(np.array(features.shapes, dtype=object)), file.path, partial(read, features))
        for name, features in found.items()
    ]


def _parsed(file: OpenFile, text: str) -> tuple[Features, list[Members]]:
    """Return the features, and the other members of each document that is not itself one."""
    features, headers = Features(file), list[Members]()
    walk = JsonWalk(text, features.add)
    while not walk.at_end():
        members = walk.document()
        is_feature = "features" not in members and members.keys() & {"geometry", "coordinates", "geometries"}
        if is_feature:
            features.add(members)
        if not is_feature or "crs" in members:
            headers.append(members)
    return features, headers


def _sheet(features: Features, headers: list[Members], request: Request) -> Sheet:
    table = tidy_table(features.table(request.name, request.wanted), request.name)
    crs = None if request.source.crs else _crs([header.get("crs") for header in headers], request.name)
    sheet = Sheet(request.name, table, np.delete(np.array(features.shapes, dtype=object), features.nulls), crs)
    if features.nulls:
        sheet.table.index = np.delete(np.arange(1, len(features.ids) + 1), features.nulls)
        sheet.note("left out", f"null stands in place of a feature in row {listed(at + 1 for at in features.nulls)}.")
    return sheet


def _crs(declared: list[Any], name: str) -> pyproj.CRS:
    """The standard has only lon/lat now, but its first version let a file name its CRS, and many still do."""
    if not any(declared):
        return LON_LAT
    given = declared[0]
    try:
        if isinstance(given, dict):
            about = given["properties"]
            given = about.get("name") or about.get("urn") or f"EPSG:{about['code']}"
        if all(other == declared[0] for other in declared):
            return pyproj.CRS.from_user_input(str(given))
    except (AttributeError, KeyError, UnicodeError, pyproj.exceptions.CRSError):
        pass
    raise Undecided(
        f"{name} does not name one known CRS: it has {ascii(given)[:100]}.",
        "crs",
        "Give its CRS, such as --crs EPSG:32629.",
        (("Longitude and latitude", "EPSG:4326"),),
        "CRS, such as EPSG:32629",
    )


def _read_esri(path: Path, features: Features, request: Request) -> Sheet:
    sheet = read_layer(path, None, request)
    if not request.most and len(sheet.table) != len(features.ids):
        raise InputError(
            f"{request.name} has {len(features.ids):,} features, but {len(sheet.table):,} can be read. Export it again."
        )
    return sheet


def _sign_of_more(header: Members, count: int) -> str:
    """How ArcGIS, WFS, OGC API and Overpass servers each say that they sent only a part."""
    inner = header.get("properties")
    members = header | inner if isinstance(inner, dict) else header
    if members.get("exceededTransferLimit") in (True, "true"):
        return "it says exceededTransferLimit"
    for key in ("numberMatched", "totalFeatures"):
        total = str(members.get(key))
        if total.isdecimal() and len(total) < 20 and int(total) > count:
            return f"it says that there are {int(total):,}"
    links = members.get("links")
    if isinstance(links, list) and any(isinstance(link, dict) and link.get("rel") == "next" for link in links):
        return "it points to a next page"
    return "it reports a runtime error" if "runtime error" in str(members.get("remark")) else ""
