"""Roads and railways from an OpenStreetMap extract."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import shapely

from faircut.atlas.map_plane import LON_LAT
from faircut.control import Control, Progress
from faircut.reading.layers import Layer, OpenFile, Request, tidy_table
from faircut.reading.limits import LIMITS, check_size
from faircut.reading.osm_account import broken_ways, xml_marks
from faircut.reading.rows import Sheet
from faircut.reading.vectors import gdal_errors, readable_path
from faircut.text import counted, listed

# GDAL's own settings would turn a ring road with a landuse tag into an area, and bury `ref` among other tags.
_SETTINGS = """closed_ways_are_polygons=
[lines]
osm_id=yes
attributes=highway,railway,name,ref,lanes,maxspeed,oneway,bridge,tunnel
other_tags=no
"""
_MAIN_ROADS = [f"{kind}{link}" for kind in ("motorway", "trunk", "primary", "secondary") for link in ("", "_link")]
_NO_ROUTE = (
    *("proposed", "planned", "construction", "abandoned", "razed", "dismantled", "demolished", "disused", "no"),
    *("platform", "platform_edge", "station", "halt", "bus_stop", "rest_area", "services", "signal_box"),
)
_EVERYTHING = "roads and rail"
_FILTERS = {
    _EVERYTHING: "highway IS NOT NULL OR railway IS NOT NULL",
    "roads": "highway IS NOT NULL",
    "main roads": f"highway IN {tuple(_MAIN_ROADS)}",
    "rail": "railway IS NOT NULL",
}
_KEYS = {_EVERYTHING: ["highway", "railway"], "roads": ["highway"], "main roads": ["highway"], "rail": ["railway"]}
_DANGER = "A missing link makes an exposed region look safe."


def layers(file: OpenFile) -> list[Layer]:
    path = readable_path(file)
    return [Layer(name, "LineString", path, partial(_read, file, path, name), name != _EVERYTHING) for name in _FILTERS]


@contextmanager
def _working_in(folder: Path) -> Iterator[None]:
    """GDAL would keep a large extract's nodes in the current folder."""
    before = pyogrio.get_gdal_config_option("CPL_TMPDIR")
    pyogrio.set_gdal_config_options({"CPL_TMPDIR": str(folder)})
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options({"CPL_TMPDIR": before})


def _read(file: OpenFile, path: Path, layer: str, request: Request) -> Sheet:
    name, settings = request.name, file.new_folder() / "osmconf.ini"
    settings.write_text(_SETTINGS)
    request.control.report(Progress(f"Reading {name}"))
    with gdal_errors(name), _working_in(settings.parent):
        frame = pyogrio.read_dataframe(
            path,
            layer="lines",
            where=_FILTERS[layer],
            max_features=request.most or LIMITS["features"] + 1,
            CONFIG_FILE=str(settings),
            USE_CUSTOM_INDEXING="NO",  # The quicker index needs nodes in order, and an edited file's are not.
        )
    request.control.check()
    check_size(name, "features", len(frame))
    shapes = np.asarray(frame.geometry.array)
    check_size(name, "vertices", shapely.get_num_coordinates(shapes).sum())
    table = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    tags = table[_KEYS[layer]]
    in_use = (tags.notna() & ~tags.isin(_NO_ROUTE)).any(axis=1).to_numpy()
    keys = table["osm_id"].to_numpy().astype(np.int64)
    deleted, gave_up = xml_marks(path)
    gone = np.isin(keys, deleted)
    sheet = Sheet(name, tidy_table(table[in_use & ~gone].copy(), name), shapes[in_use & ~gone], LON_LAT)
    if gone.any():
        sheet.note("left out", f"{counted(int(gone.sum()), 'way')} marked as deleted: {listed(keys[gone].tolist())}.")
    if gave_up:
        sheet.note("notice", f"the download stopped early: the server reports a runtime error. {_DANGER}")
    if not request.most:
        drawn = dict(zip(keys.tolist(), shapely.get_num_coordinates(shapes).tolist(), strict=True))
        _note_broken_ways(sheet, path, layer, drawn, deleted, request.control)
    if not in_use.all():
        kinds = listed(sorted({tag for tag in tags[~in_use].to_numpy().ravel() if isinstance(tag, str)}))
        sheet.note("left out", f"{counted(int((~in_use).sum()), 'way')} that nothing travels on: {kinds}.")
    return sheet


def _note_broken_ways(
    sheet: Sheet, path: Path, layer: str, drawn: dict[int, int], deleted: list[int], control: Control
) -> None:
    def is_wanted(tags: Mapping[str, str]) -> bool:
        kinds = [tags[key] for key in _KEYS[layer] if key in tags]
        return any(kind in _MAIN_ROADS if layer == "main roads" else kind not in _NO_ROUTE for kind in kinds)

    try:
        broken = sorted(set(broken_ways(path, drawn, is_wanted, control)) - set(deleted))
    except (RuntimeError, ValueError) as error:
        sheet.note("notice", f"its ways could not be checked for missing nodes ({error}).")
        return
    if broken:
        sheet.note(
            "notice",
            f"it lacks nodes of {counted(len(broken), 'way')} (osm_id {listed(broken, 4)}), now cut short, "
            f"straightened or missing. {_DANGER} Cut the extract again with complete ways.",
        )
