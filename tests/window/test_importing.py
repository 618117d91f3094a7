import threading

import pytest
from PySide6.QtWidgets import QLabel

from faircut.project import editing
from faircut_app.panels.groups_step import GroupsStep
from tests.support.maps import PAIRS, TABLE, pairs, regions, roads, written


def test_files_dropped_together_load_regions_first(user, tmp_path):
    written(roads(), tmp_path / "a-roads.shp")
    written(regions(), tmp_path / "b-regions.shp")
    written("code,adults\n" + "".join(f"{key},1\n" for key in "ABCDEF"), tmp_path / "c-census.csv")
    user.drop(*sorted(tmp_path.iterdir()))
    roles = []
    while dialog := user.window.importing.dialog:
        roles.append(dialog.role)
        user.confirm_import()
    assert roles == ["regions", "links", "join"]
    assert pairs(user.project.atlas) == PAIRS and "adults" in user.project.network.attributes


def test_the_dialog_asks_and_never_chooses_to_leave_rows_out(planner, tmp_path):
    before = planner.project.atlas
    planner.do(planner.window.commands.add_links, written(TABLE + "C,Q7,1\nC,F,\n", tmp_path / "ferries.csv"))
    question = planner.window.importing.dialog.question
    planner.confirm_import()
    assert "row 6, column 'to': 'Q7'" in question.message.text() and not question.go_on.isEnabled()
    planner.choose(question.choice, True)
    planner.click(question.go_on)
    assert "the cost is blank" in question.message.text() and planner.project.atlas is before
    question.choice.setCurrentIndex(question.choice.count() - 1)
    planner.type(question.typed, "6")
    assert planner.project.network.pairs()[-2] == ("C", "F", 6)
    planner.do(planner.window.commands.undo)
    assert planner.project.atlas is before


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_the_dialog_asks_for_a_missing_crs(planner, tmp_path):
    lines = roads().to_crs(32632).set_crs(None, allow_override=True)
    planner.do(planner.window.commands.add_links, written(lines, tmp_path / "rail.shp"))
    planner.confirm_import()
    planner.type(planner.window.importing.dialog.question.typed, "EPSG:32632")
    assert pairs(planner.project.atlas) == {pair: 2 * cost for pair, cost in PAIRS.items()}


def test_the_dialog_offers_a_files_layers(planner, tmp_path):
    both = written(roads()[:2], tmp_path / "all.gpkg", layer="highways")
    planner.do(planner.window.commands.add_links, written(roads()[2:3], both, layer="railways"))
    dialog = planner.window.importing.dialog
    planner.choose(dialog.form.choices["layer"], "railways")
    assert dialog.table.rows.rowCount() == 1
    planner.confirm_import()
    assert pairs(planner.project.atlas) == PAIRS | {"A D": 14}


@pytest.mark.parametrize(("text", "words"), [(TABLE + "C,F,-3\n", "'-3' is negative"), ("", "is empty")])
def test_a_failed_import_changes_nothing(planner, tmp_path, text, words):
    planner.solve()
    before = planner.project
    planner.do(planner.window.commands.add_links, written(text, tmp_path / "bad.csv"))
    dialog = planner.window.importing.dialog
    if dialog.confirm.isEnabled():
        planner.confirm_import()
    assert words in dialog.question.message.text()
    planner.click(dialog.cancel)
    assert planner.project is before


def test_loading_is_off_the_ui_thread_and_cancel_stops_it(planner, tmp_path, monkeypatch):
    threads, before = [], planner.project

    def endless(project, source, control):
        threads.append(threading.current_thread())
        while not threading.Event().wait(0.01):
            control.check()

    monkeypatch.setattr(editing, "add_layer", endless)
    planner.do(planner.window.commands.add_links, written(TABLE, tmp_path / "more.csv"))
    dialog = planner.window.importing.dialog
    planner.click(dialog.confirm, wait=False)
    planner.wait(lambda: bool(threads))
    planner.click(dialog.cancel)
    assert threads[0] is not threading.main_thread() and planner.project is before


def test_an_item_of_the_data_check_shows_on_the_map(planner):
    planner.window.show_data_check()
    planner.wait()
    scale, check = planner.window.canvas.view.scale, planner.window.drawer.data_check
    planner.click(next(item for item in check.items if "no links" in item.message.text()).locate)
    assert planner.document.selected_regions == {"F"} and planner.window.canvas.view.scale > scale


def test_removing_a_layer_leaves_nothing_that_names_its_links(planner):
    planner.solve()
    planner.panel.turn_to(planner.panel.what_if)
    planner.wait()
    planner.panel.turn_to(planner.panel.setup)
    planner.window.importing.layers.remove("roads")
    planner.wait()
    planner.panel.turn_to(planner.panel.what_if)
    assert planner.panel.what_if.details.isHidden() and planner.document.shown is None
    planner.document.select(links=[3])
    assert not planner.document.selected_links


def test_shared_borders_come_and_go_with_undo_bringing_back_the_result(planner):
    plan = planner.solve()
    planner.do(planner.window.commands.borders)
    assert planner.project.network.link_count == 10 and planner.project.answer is None
    planner.do(planner.window.commands.undo)
    assert planner.project.answer.result is plan and planner.project.answer_is_current


def test_the_dialog_asks_what_an_unlabelled_table_is(planner, tmp_path):
    matrix = "0,5,0,0,0,0\n" + "0,0,0,0,0,0\n" * 5
    planner.do(planner.window.commands.add_links, written(matrix, tmp_path / "flows.csv"))
    question = planner.window.importing.dialog.question
    assert planner.window.importing.dialog.table.rows.rowCount() == 6
    planner.choose(question.choice, "matrix")
    planner.click(question.go_on)
    planner.confirm_import()
    assert pairs(planner.project.atlas) == PAIRS | {"A B": 8.5}


def test_the_dialog_asks_about_a_header_and_a_total(user, tmp_path):
    user.drop(written("Total,3\nA,1\nB,2\n", tmp_path / "regions.csv"))
    question = user.window.importing.dialog.question
    user.choose(question.choice, 0)
    user.click(question.go_on)
    user.confirm_import()
    user.choose(question.choice, ("Total",))
    user.click(question.go_on)
    assert user.project.network.ids == ("A", "B")


def test_a_blank_label_is_reported_when_groups_are_made(user, tmp_path):
    user.drop(written("id,side\nA,north\nB,\n", tmp_path / "regions.csv"))
    user.confirm_import()
    step = user.window.findChild(GroupsStep)
    step.fill_column_menu()
    step.column_menu.actions()[0].menu().actions()[1].trigger()
    assert any("left in no group" in label.text() for label in user.window.findChildren(QLabel))
