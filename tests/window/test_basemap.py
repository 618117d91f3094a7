"""No test here may name a server other than its own."""

from itertools import product

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QColor

from faircut import InputError, Project
from faircut_app.map.basemap.mbtiles import FileTiles
from faircut_app.map.basemap.server import checked_address
from faircut_app.map.basemap.warping import tiles_in
from tests.support.maps import load, regions, roads
from tests.support.tiles import TileServer, png, tile_at, write_mbtiles


@pytest.fixture
def server():
    server = TileServer()
    yield server
    server.stop()


def use_server(user, server, attribution="© Test"):
    menus = user.window.map_menus
    user.pick_from(menus.basemap, "From a tile server…")
    menus.dialog.address.setText(server.address)
    menus.dialog.attribution.setText(attribution)
    user.click(menus.dialog.confirm)


def use_file(user, path):
    menu = user.window.map_menus.basemap
    menu.aboutToShow.emit()
    user.do(next(action for action in menu.actions() if "MBTiles" in action.text()), path)


def sea_is_green(user):
    colour = user.window.canvas.grab().toImage().pixelColor(QPoint(400, 90))
    return colour.green() - colour.red() > 100


def test_a_server_is_asked_only_once_chosen_and_only_for_what_is_in_view(planner, server):
    canvas = planner.window.canvas
    use_server(planner, server, attribution="")
    dialog = planner.window.map_menus.dialog
    assert "attribution" in dialog.problem.text() and not server.requests and canvas.look.basemap is None
    dialog.attribution.setText("© Test")
    planner.click(dialog.confirm)
    in_view = tiles_in(canvas.scene.projection, canvas.view, range(20))
    assert sorted(path for path, _ in server.requests) == sorted("/{}/{}/{}.png".format(*tile) for tile in in_view)
    assert all(said["User-Agent"].startswith("FairCut/") and not said["Cache-Control"] for _, said in server.requests)
    assert sea_is_green(planner) and canvas.look.basemap.attribution == "© Test"
    planner.pick_from(planner.window.map_menus.basemap, "None")
    assert not sea_is_green(planner)


def test_tiles_are_kept_between_launches_and_a_new_window_starts_without_a_basemap(planner, new_user, server):
    use_server(planner, server)
    asked, later = len(server.requests), new_user()
    later.open(planner.project)
    assert later.window.canvas.look.basemap is None
    use_server(later, server)
    assert sea_is_green(later) and len(server.requests) == asked


def test_old_tiles_are_asked_for_conditionally_and_still_show_with_no_network(planner, server):
    server.headers = {"Expires": "Thu, 01 Jan 2015 00:00:00 GMT", "ETag": '"one"'}
    use_server(planner, server)
    server.requests.clear()
    use_server(planner, server)
    assert {said["If-None-Match"] for _, said in server.requests} == {'"one"'} and sea_is_green(planner)
    server.stop()
    use_server(planner, server)
    assert sea_is_green(planner) and "No connection to 127.0.0.1" in planner.window.presenter.note.text()
    assert planner.solve().closed


@pytest.mark.parametrize(
    ("status", "body", "said"), [(429, b"", "stopped asking"), (503, b"", "not working"), (200, b"<html>", "pictures")]
)
def test_a_server_that_will_not_give_tiles_is_left_alone(planner, server, status, body, said):
    server.status, server.body = status, body
    use_server(planner, server)
    planner.do(planner.window.commands.zoom_in)
    assert len(server.requests) <= 2 and said in planner.window.presenter.note.text()


@pytest.mark.parametrize(
    "address", ["", "tiles/{z}/{x}/{y}", "http://127.0.0.1/{z}/{x}", "http://127.0.0.1/{z}/{x}/{y}?{key}"]
)
def test_a_wrong_address_is_explained(address):
    with pytest.raises(InputError, match="tile address"):
        checked_address(address)


@pytest.mark.parametrize(("crs", "west"), [(4326, 8), (32631, 8), (4326, 179.85)])
def test_a_files_tiles_lie_where_they_belong_in_any_crs(user, tmp_path, crs, west):
    user.open(Project(load(tmp_path, regions(west=west).to_crs(crs), roads(west=west))))
    (left, top), pictures = np.floor(tile_at(11, west - 0.4, 47.5)).astype(int).tolist(), [png("red"), png("blue")]
    grid = product(range(left, left + 9), range(top, top + 8))
    tiles = {(11, x % 2**11, y): pictures[(x + y) % 2] for x, y in grid}
    use_file(user, write_mbtiles(tmp_path / "base.mbtiles", tiles, attribution="<a href='x'>&copy; Us</a>"))
    canvas, checked = user.window.canvas, 0
    image = canvas.grab().toImage()
    assert canvas.look.basemap.attribution == "© Us" and not list(tmp_path.glob("base.mbtiles?*"))
    for lon, lat in product(west + np.arange(0.01, 0.5, 0.017), [46.97, 46.99, 47.21, 47.23]):
        x, y = tile_at(11, lon, lat)
        pixel = canvas.view.to_pixels(canvas.scene.projection.from_lon_lat(np.array([[(lon + 180) % 360 - 180, lat]])))
        if (
            0.02 < x % 1 < 0.98
            and 0.02 < y % 1 < 0.98
            and (pixel > [200, 0]).all()
            and (pixel < [canvas.width(), canvas.height() - 60]).all()
        ):
            colour, checked = QColor(image.pixel(*pixel[0].astype(int).tolist())), checked + 1
            assert (colour.blue() > colour.red()) == bool((int(x) + int(y)) % 2)
    assert checked > 30


def test_a_file_that_is_no_basemap_is_refused_by_name(planner, tmp_path):
    (tmp_path / "text.mbtiles").write_text("not a database " * 20)
    use_file(planner, tmp_path / "text.mbtiles")
    assert "text.mbtiles is not an MBTiles file" in planner.window.banner.text
    for name, tiles, about, said in (
        ("empty", {}, {}, "has no tiles"),
        ("vector", {(0, 0, 0): b"\x1f\x8b"}, {"format": "pbf"}, "vector tiles"),
        ("junk", {(0, 0, 0): b"junk"}, {}, "not PNG"),
    ):
        with pytest.raises(InputError, match=said):
            FileTiles(write_mbtiles(tmp_path / name, tiles, **about))
    use_file(planner, write_mbtiles(tmp_path / "far.mbtiles", {(8, 0, 0): png("red")}))
    assert planner.window.presenter.note.text() == "far.mbtiles has no tiles here."


def test_regions_keep_their_colours_in_the_dark_theme_where_tiles_are_missing(planner, server):
    server.status = 404
    use_server(planner, server)
    seen = []
    for theme in ("dark", "light"):
        planner.window.set_theme(theme)
        planner.wait()
        seen.append(planner.window.canvas.grab().toImage().pixelColor(planner.pixel("F") + QPoint(30, 40)))
    assert seen[0] == seen[1]


def test_another_map_opens_with_no_basemap(planner, server, tmp_path):
    use_server(planner, server)
    assert sea_is_green(planner)
    planner.open(Project(load(tmp_path)))
    assert planner.window.presenter.basemap.source is None and not sea_is_green(planner)
