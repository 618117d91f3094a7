from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QImage, QTextDocument, QWheelEvent, qGray
from PySide6.QtWidgets import QLabel

import faircut
from faircut import Goal, Group, Project
from faircut_app.map import colours
from faircut_app.map.furniture import scale_length
from faircut_app.map.results import graded
from faircut_app.map.tools import Tool
from tests.support.maps import load, regions, roads
from tests.support.user import NO_KEYS, moved_to

MARKUP = "<b>x</b> & <img src='y'>"


def colour_in(user, region):
    """The commonest colour near a region's middle, where a name may be written."""
    image, middle = user.window.canvas.grab().toImage(), user.pixel(region)
    names = [image.pixelColor(middle + QPoint(x, y)).name() for x in range(-30, 31, 6) for y in range(-30, 31, 6)]
    return max(set(names), key=names.count)


def test_the_map_paints_each_status_and_they_differ_in_greyscale(planner):
    planner.solve()
    painted = [colour_in(planner, region) for region in "ADE"]
    assert painted == [colours.OUTBREAK, colours.EXPOSED, colours.PROTECTED]
    assert np.diff([qGray(QColor(name).rgb()) for name in painted]).min() > 45


def test_the_wheel_zooms_at_the_pointer_a_drag_pans_and_fit_returns(planner):
    canvas, start, whole = planner.window.canvas, planner.pixel("E"), planner.window.canvas.view
    wheel = QWheelEvent(
        QPointF(start),
        QPointF(start),
        QPoint(),
        QPoint(0, 240),
        Qt.MouseButton.NoButton,
        NO_KEYS,
        Qt.ScrollPhase.NoScrollPhase,
        False,
    )
    canvas.wheelEvent(wheel)
    assert canvas.view.scale > whole.scale and (planner.pixel("E") - start).manhattanLength() <= 2
    planner.drag([start, start + QPoint(40, 25)])
    assert (
        planner.pixel("E") - start - QPoint(40, 25)
    ).manhattanLength() <= 2 and not planner.document.selected_regions
    planner.do(planner.window.commands.fit)
    assert canvas.view == whole


@pytest.mark.parametrize(("crs", "west"), [(4326, 8), (3857, 8), (32632, 8), (4326, 179.85)])
def test_the_scale_bar_is_true_in_any_crs(user, tmp_path, crs, west):
    user.open(Project(load(tmp_path, regions(west=west).to_crs(crs), roads(west=west))))
    metres, pixels = scale_length(user.window.canvas.scene, user.window.canvas.view)
    two_cells = 0.2 * 111_320 * np.cos(np.radians(47.1))
    assert (user.pixel("C") - user.pixel("A")).x() * metres / pixels == pytest.approx(two_cells, rel=0.02)


@pytest.mark.parametrize("most", [5 / 120, 1 / 3, 0.7, 0.999])
def test_only_a_certain_closure_is_drawn_as_one(most):
    marks = graded(np.array([0, most / 5, most]), "{}", "certain")
    assert [(mark.links.tolist(), mark.crossed) for mark in marks] == [([1], False), ([2], False)]


@pytest.fixture
def marked_up(user, tmp_path):
    atlas = load(tmp_path).with_cell("E", None, MARKUP)
    user.open(Project(replace(atlas, name=MARKUP), Goal(["A"], [Group(MARKUP, {"D", "E"})])))
    user.solve()
    return user


def test_users_text_stays_text_in_labels_and_tooltips(marked_up):
    window = marked_up.window
    window.canvas.mouseMoveEvent(moved_to(marked_up.pixel("E")))
    marked_up.wait(window.presenter.details.isVisible)
    assert window.presenter.details.text().startswith(f"{MARKUP} (E)\nProtected")
    for label in (label for label in window.findChildren(QLabel) if label.textFormat() != Qt.TextFormat.PlainText):
        assert "<img" not in QLabel.text(label)
    rows, shown = marked_up.panel.result.details.closures.rows, QTextDocument()
    shown.setHtml(rows.data(rows.index(0, 1), Qt.ItemDataRole.ToolTipRole))
    assert shown.toPlainText() == f"R3: Dale – {MARKUP}"


def test_the_map_exports_with_its_legend(marked_up, tmp_path):
    for name in ("map.png", "map.svg"):
        marked_up.do(marked_up.window.commands.export_picture, tmp_path / name)
    picture = QImage(str(tmp_path / "map.png"))
    assert picture.pixelColor(2 * (marked_up.pixel("A") + QPoint(-40, -30))).name() == colours.OUTBREAK
    texts = {text.strip() for text in ElementTree.parse(tmp_path / "map.svg").getroot().itertext()}
    assert {"Outbreak", "Exposed", "Protected", "Closed link"} <= texts


@pytest.mark.parametrize("name", faircut.sample_titles())
def test_each_sample_is_drawn_with_its_result(user, name):
    user.open(faircut.load_sample(name))
    user.solve()
    image = user.window.canvas.frames.latest.image
    assert np.uint32(QColor(colours.OUTBREAK).rgb()) in np.frombuffer(image.constBits(), np.uint32)


def test_the_link_tool_signals_two_different_regions(planner):
    tools, pairs = planner.window.tools, []
    tools.linked.connect(lambda *ends: pairs.append(ends))
    planner.use(Tool.LINK)
    for region in "AACF":
        planner.click_map(region)
    assert pairs == [("C", "F")] and planner.window.canvas.tether is None
