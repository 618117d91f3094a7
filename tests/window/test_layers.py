"""Layers are live: their settings change, they are reloaded and replaced, and all of it can be undone."""

from pathlib import Path

import geopandas as gpd
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QInputDialog, QLineEdit
from shapely import Point

import faircut
from faircut import Goal, Locks, Project
from faircut.project import editing
from faircut_app.map.tools import Tool
from tests.support import oracles
from tests.support.maps import PAIRS, TABLE, load, pairs, placed, regions, roads, written
from tests.window.test_keyboard import controls, name_of, place_of

ONE_EACH = {"A B": 2, "B C": 1, "A D": 1, "D E": 1}


def ways():
    return roads().assign(highway=["road", "cycleway", "rail", "road"])


@pytest.fixture
def mapper(user, tmp_path):
    """Roads with classes, an outbreak in A, two groups, and a lock of each kind."""
    atlas = load(tmp_path, links=ways())
    network = atlas.network
    locks = Locks(network.links_between("D", "E"), network.links_between("B", "C"), {"C"})
    user.open(Project(atlas, Goal(["A"], faircut.groups_by(network, "side"), locks=locks)))
    return user


def row_of(user, name):
    return user.panel.setup.map.layers.rows[name]


def settings_of(user, name):
    user.click(row_of(user, name).settings)
    return user.window.importing.layers.dialog


def replace_file(user, name, file):
    menu = row_of(user, name).menu
    menu.aboutToShow.emit()
    user.do(next(action for action in menu.actions() if "another file" in action.text()), file)


def class_cell(dialog, value, column=0):
    classes = dialog.classes.classes
    return classes.index([name for name, _ in classes.counts].index(value), column)


def tick(dialog, value):
    dialog.classes.view.setCurrentIndex(class_cell(dialog, value))
    QTest.keyClick(dialog.classes.view, Qt.Key.Key_Space)


def type_cost(dialog, value, text):
    """Leave the cell's editor open, as someone who goes straight to Apply does."""
    dialog.classes.view.setCurrentIndex(class_cell(dialog, value, 2))
    editor = dialog.classes.view.indexWidget(class_cell(dialog, value, 2))
    assert isinstance(editor, QLineEdit)
    editor.selectAll()
    QTest.keyClicks(editor, text)


def wishes(user):
    """The goal, with each locked link named by its ends."""
    goal, network = user.goal, user.project.network

    def ends(links):
        return {"".join(sorted(network.ids[side[link]] for side in (network.tails, network.heads))) for link in links}

    groups = {group.name: "".join(sorted(group.members)) for group in goal.groups}
    return goal.outbreak, groups, ends(goal.locks.keep_open), ends(goal.locks.already_closed), goal.locks.must_protect


def remedy(user, words):
    user.window.show_data_check()
    user.wait()
    return next(
        offer for item in user.window.drawer.data_check.items for offer in item.remedies if words in offer.text()
    )


def test_a_filter_a_classs_cost_and_the_regions_change_with_the_goal_kept_and_each_is_undone(mapper, tmp_path):
    wanted, states = wishes(mapper), [mapper.project]
    assert wanted == (("A",), {"north": "DEF", "south": "ABC"}, {"DE"}, {"BC"}, {"C"})

    def check(expected):
        assert pairs(mapper.project.atlas) == expected and wishes(mapper) == wanted
        assert mapper.solve().cost == oracles.least_cost(mapper.project.network, mapper.goal)
        mapper.panel.turn_to(mapper.panel.setup)
        states.append(mapper.project)

    dialog = settings_of(mapper, "roads")
    tick(dialog, "cycleway")
    mapper.click(dialog.confirm)
    check(PAIRS | {"A B": 2})

    dialog = settings_of(mapper, "roads")
    mapper.choose(dialog.form.way, "cost_by")
    dialog.form.texts["cost_unit"].setText("patrols")
    type_cost(dialog, "rail", "10")
    mapper.click(dialog.confirm)
    check({"A B": 1, "B C": 1, "A D": 10, "D E": 1})
    assert mapper.project.network.cost_unit == "patrols"

    replace_file(mapper, "Regions", written(regions().assign(people=5).iloc[::-1], tmp_path / "newer.gpkg"))
    mapper.confirm_import()
    assert "The result no longer applies" in mapper.window.banner.text
    check({"A B": 1, "B C": 1, "A D": 10, "D E": 1})
    assert mapper.project.network.region_ids == tuple("FEDCBA") and set(mapper.project.network.numbers("people")) == {5}

    for earlier in reversed(states[:-1]):
        mapper.do(mapper.window.commands.undo)
        assert mapper.project.atlas is earlier.atlas and mapper.goal == earlier.goal
    assert not mapper.window.commands.undo.isEnabled()


def test_what_cannot_follow_new_regions_is_named(mapper, tmp_path):
    before = mapper.project
    mapper.drop(written(regions().query("code != 'C'"), tmp_path / "newer.gpkg"))
    mapper.choose(mapper.window.importing.dialog.form.choices["role"], "replace")
    mapper.confirm_import()
    banner = mapper.window.banner
    assert "Cork" in banner.text and "lock" in banner.text and wishes(mapper)[2:] == ({"DE"}, set(), set())
    mapper.click(banner.offers[0])
    assert mapper.project.atlas is before.atlas and mapper.goal == before.goal


def test_a_layer_is_switched_off_and_its_locks_wait(mapper):
    wanted, shown = wishes(mapper), mapper.window.canvas.grab().toImage()
    mapper.click(row_of(mapper, "roads").toggle)
    assert mapper.project.network.link_count == 0 and mapper.window.canvas.grab().toImage() != shown
    mapper.click(remedy(mapper, "Switch it on"))
    assert pairs(mapper.project.atlas) == PAIRS and wishes(mapper) == wanted
    assert row_of(mapper, "roads").toggle.isChecked()
    mapper.do(mapper.window.commands.undo)
    assert not row_of(mapper, "roads").toggle.isChecked()


def test_kind_and_distance_change_and_a_bad_setting_changes_nothing(mapper):
    before, dialog = mapper.project, settings_of(mapper, "roads")
    mapper.click(dialog.form.more)
    for text, words in (("far", "needs a number"), ("-2", "zero or more")):
        dialog.form.texts["snap_km"].setText(text)
        mapper.click(dialog.confirm)
        assert words in dialog.question.message.text() and mapper.project is before
    dialog.form.texts["snap_km"].setText("0,5")
    mapper.choose(dialog.form.choices["kind"], "direct")
    mapper.click(dialog.confirm)
    assert pairs(mapper.project.atlas) == {"A B": 1.5, "A C": 2, "A D": 7, "D E": 4}
    assert mapper.project.atlas.layers[0].snap_km == 0.5 and "Béch – Cork" in mapper.window.banner.text


def test_settings_all_have_names_and_left_alone_make_no_edit(mapper):
    for name in ("Regions", "roads"):
        dialog = settings_of(mapper, name)
        assert [place_of(control) for control in controls(dialog) if not name_of(control)] == []
        mapper.click(dialog.confirm)
    assert not mapper.window.commands.undo.isEnabled() and mapper.window.importing.layers.dialog is None


def test_another_id_column_keeps_the_names_and_the_goal(mapper):
    dialog = settings_of(mapper, "Regions")
    assert (dialog.form.choices["id_column"].value, dialog.form.choices["name_column"].value) == ("code", "name")
    mapper.choose(dialog.form.choices["id_column"], "people")
    mapper.click(dialog.confirm)
    assert (mapper.goal.outbreak, mapper.project.network.names[0]) == (("10",), "Ash")


def test_none_then_a_tick_keeps_only_that_class(mapper):
    dialog = settings_of(mapper, "roads")
    mapper.click(dialog.classes.none)
    tick(dialog, "road")
    mapper.click(dialog.confirm)
    assert mapper.project.atlas.layers[0].source.only == {"highway": ("road",)}
    dialog = settings_of(mapper, "roads")
    mapper.click(dialog.classes.all)
    mapper.click(dialog.confirm)
    assert pairs(mapper.project.atlas) == PAIRS


def test_rows_that_come_back_get_no_cost_unasked(mapper):
    dialog = settings_of(mapper, "roads")
    tick(dialog, "cycleway")
    mapper.choose(dialog.form.way, "cost_by")
    type_cost(dialog, "rail", "10")
    mapper.click(dialog.confirm)
    mapper.click(remedy(mapper, "Bring them back"))
    assert "cycleway" in mapper.window.banner.text and mapper.project.network.link_count == 4
    mapper.click(next(offer for offer in mapper.window.banner.offers if "10" in offer.text()))
    assert pairs(mapper.project.atlas) == {"A B": 11, "B C": 1, "A D": 10, "D E": 1}


def test_links_with_classes_and_no_costs_offer_their_settings(user, tmp_path):
    user.drop(written(regions(), tmp_path / "a.gpkg"), written(ways().drop(columns="cost"), tmp_path / "ways.gpkg"))
    user.confirm_import()
    user.confirm_import()
    assert pairs(user.project.atlas) == ONE_EACH and "cycleway" in user.window.banner.text
    user.click(user.window.banner.offers[0])
    dialog = user.window.importing.layers.dialog
    user.choose(dialog.form.way, "estimate_from")
    user.choose(dialog.form.cost_column, "people")
    user.click(dialog.confirm)
    assert "estimated" in user.project.network.cost_unit


def test_tomorrows_table_is_one_reload_away(planner, tmp_path):
    def table(*cases):
        return "code,cases\n" + "".join(f"{key},{count}\n" for key, count in zip("ABCDEF", cases, strict=True))

    planner.do(planner.window.commands.join_table, written(table(9, 1, 0, 0, 0, 0), tmp_path / "cases.csv"))
    planner.confirm_import()
    planner.document.edit("Mark", editing.mark_outbreak(planner.project, "cases", 5).project)
    reload = row_of(planner, "cases").reload
    assert reload.isHidden()
    written(table(12, 6, 0, 0, 0, 0), tmp_path / "cases.csv")
    planner.wait(reload.isVisible)
    planner.click(reload)
    assert planner.goal.outbreak == ("A", "B") and "1 joined" in planner.window.banner.text and reload.isHidden()
    planner.do(planner.window.commands.undo)
    assert planner.goal.outbreak == ("A",)


def test_a_reload_asks_what_the_new_file_leaves_open(user, tmp_path):
    user.open(Project(load(tmp_path, links=TABLE)))
    (layer,) = user.project.atlas.layers
    written(TABLE + "C,F,\n", Path(layer.source.path))
    user.pick_from(row_of(user, layer.name).menu, "&Reload")
    question = user.window.importing.layers.dialog.question
    assert "the cost is blank" in question.message.text() and pairs(user.project.atlas) == PAIRS
    user.choose(question.choice, 7)
    user.click(question.go_on)
    assert pairs(user.project.atlas) == PAIRS | {"C F": 7}


def test_a_file_added_twice_is_noticed_first_and_mended_from_the_data_check(planner, tmp_path):
    planner.do(planner.window.commands.add_links, tmp_path / "roads.gpkg")
    planner.confirm_import()
    first = planner.window.drawer.data_check.items[0]
    assert first.finding.matters and first.remedies[0].text().startswith("Remove")
    planner.click(first.remedies[0])
    assert pairs(planner.project.atlas) == PAIRS and list(planner.panel.setup.map.layers.rows) == ["Regions", "roads"]


def test_a_remedy_asks_for_its_number(planner, tmp_path, monkeypatch):
    planner.do(
        planner.window.commands.join_table, written("code,beds\nA,1\nB,2\nC,3\nD,4\nE,\n", tmp_path / "beds.csv")
    )
    planner.confirm_import()
    monkeypatch.setattr(QInputDialog, "getText", lambda *_: ("7", True))
    planner.click(remedy(planner, "Fill with…"))
    assert planner.project.network.numbers("beds").tolist() == [1, 2, 3, 4, 7, 7]


def test_a_link_is_drawn_and_another_deleted(mapper, monkeypatch):
    before, wanted = mapper.project, wishes(mapper)
    mapper.use(Tool.LINK)
    for region in "EF":
        mapper.click_map(region)
    assert pairs(mapper.project.atlas) == PAIRS | {"E F": 2} and "costs 2" in mapper.window.banner.text
    monkeypatch.setattr(QInputDialog, "getDouble", lambda *_: (9.0, True))
    mapper.click(mapper.window.banner.offers[0])
    mapper.document.select(links=mapper.project.network.links_between("A", "D"))
    mapper.pick_from(mapper.window.selection, "Delete")
    assert pairs(mapper.project.atlas) == {"A B": 3.5, "B C": 2, "D E": 4, "E F": 9} and wishes(mapper) == wanted
    mapper.pick_from(row_of(mapper, "roads").menu, "&Bring back the map's 1 deleted link")
    assert pairs(mapper.project.atlas) == PAIRS | {"E F": 9}
    for _ in range(4):
        mapper.do(mapper.window.commands.undo)
    assert mapper.project.atlas is before.atlas


def test_an_edit_made_while_a_layer_changes_is_kept(mapper):
    mapper.click(row_of(mapper, "roads").toggle, wait=False)
    mapper.document.set_goal("Target", target=0.25)
    mapper.wait()
    assert (mapper.goal.target, mapper.project.network.link_count) == (0.25, 0)


def test_a_reference_layer_is_added_listed_hidden_and_removed_with_the_result_kept(planner, tmp_path):
    plan = planner.solve()
    towns = gpd.GeoDataFrame({"name": ["Mill", "Ford"]}, geometry=placed([Point(0.5, 0.2), Point(1.2, 1.7)]), crs=4326)
    planner.panel.turn_to(planner.panel.setup)
    planner.drop(written(towns, tmp_path / "towns.geojson"))
    assert planner.window.importing.dialog.role == "reference"
    planner.confirm_import()
    assert planner.project.atlas.references[0].source.label_column == "name"
    planner.click(row_of(planner, "towns").toggle)
    assert not planner.project.atlas.references[0].on
    planner.pick_from(row_of(planner, "towns").menu, "Re&move")
    assert not planner.project.atlas.references and "towns" not in planner.panel.setup.map.layers.rows
    assert planner.project.answer.result is plan and planner.project.answer_is_current
