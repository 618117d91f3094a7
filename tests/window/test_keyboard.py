"""Every control can be seen, named and worked without a mouse. New controls are found by walking the window."""

import json

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel, QWidget

from tests.support.maps import regions, roads, written

Key, CTRL = Qt.Key, Qt.KeyboardModifier.ControlModifier


def controls(top):
    """Whatever takes the focus, less the parts that Qt builds a control from."""
    return [
        widget
        for widget in top.findChildren(QWidget)
        if widget.focusPolicy() & Qt.FocusPolicy.TabFocus
        and widget.focusProxy() is None
        and widget.window().windowType() != Qt.WindowType.Popup
    ]


def name_of(control):
    labels = (label.text() for label in control.window().findChildren(QLabel) if label.buddy() is control)
    return control.accessibleName() or (control.text() if isinstance(control, QAbstractButton) else next(labels, ""))


def place_of(control):
    """Where to look for it: the classes of ours that hold it."""
    chain = [type(control).__name__]
    while control := control.parentWidget():
        chain += [type(control).__name__] if type(control).__module__.startswith("faircut_app") else []
    return " in ".join(chain[:3])


def activate(user, top):
    top.activateWindow()
    user.wait(top.isActiveWindow)


def press(user, key, keys=Qt.KeyboardModifier.NoModifier):
    QTest.keyClick(QApplication.focusWidget(), key, keys)
    user.wait()


def tab_to(user, control):
    for _ in range(60):
        if control.hasFocus():
            return
        QTest.keyClick(QApplication.focusWidget() or user.window, Key.Key_Tab)
    pytest.fail(f"Tab never reaches {place_of(control)}")


def test_every_control_has_a_name(planner, tmp_path):
    planner.solve()
    for page in planner.pages():
        planner.panel.turn_to(page)
    planner.window.show_guide()
    planner.do(planner.window.commands.add_links, tmp_path / "roads.gpkg")
    # A button that has no text yet gets it before it is shown.
    nameless = {
        place_of(control)
        for control in controls(planner.window)
        if not name_of(control) and not (control.isHidden() and control.inherits("QPushButton"))
    }
    planner.window.importing.dialog.reject()
    assert not nameless, "Name these with basics.named:\n" + "\n".join(sorted(nameless))


def test_tab_reaches_every_control_and_each_shows_its_focus(planner):
    window, seen = planner.window, set()
    planner.solve()
    window.show_drawer(True)
    activate(planner, window)
    for page in planner.pages():
        planner.panel.turn_to(page)
        planner.wait()
        for control in controls(window):
            if control in seen or not control.isVisible() or not control.isEnabled():
                continue
            seen.add(control)
            tab_to(planner, control)
            focused = control.grab().toImage()
            window.setFocus()
            assert control.grab().toImage() != focused, f"{place_of(control)} does not show its focus"
    assert len(seen) > 25


def test_the_main_job_by_keyboard_alone(user, tmp_path):
    window, setup = user.window, user.panel.setup
    activate(user, window)
    for key, user.file in (
        (Key.Key_R, written(regions(), tmp_path / "regions.gpkg")),
        (Key.Key_L, written(roads(), tmp_path / "roads.gpkg")),
    ):
        QTest.keyClick(window, key, CTRL)
        user.wait()
        activate(user, window.importing.dialog)
        press(user, Key.Key_Return)
        activate(user, window)

    tab_to(user, setup.outbreak.search)
    QTest.keyClicks(setup.outbreak.search, "ash")
    press(user, Key.Key_Return)
    activate(user, window)

    def choose_the_column():
        for title in ("One group for each value of", "side"):
            menu = QApplication.activePopupWidget()
            for _ in menu.actions():
                if not menu.activeAction() or menu.activeAction().text() != title:
                    QTest.keyClick(menu, Key.Key_Down)
            QTest.keyClick(menu, Key.Key_Return)

    tab_to(user, setup.groups.from_column)
    QTimer.singleShot(0, choose_the_column)
    press(user, Key.Key_Space)
    user.wait(lambda: bool(user.goal.groups))
    activate(user, window)
    tab_to(user, setup.goal.target)
    QTest.keyClicks(setup.goal.target, "60")
    press(user, Key.Key_Return, CTRL)
    assert (user.goal.outbreak, user.goal.target, len(user.goal.groups)) == (("A",), 0.6, 2)

    user.file = tmp_path / "cut.geojson"
    press(user, Key.Key_E, CTRL)
    closed = [feature["properties"] for feature in json.loads(user.file.read_text("utf-8"))["features"]]
    assert sorted("".join(sorted([link["from"], link["to"]])) for link in closed) in (
        ["AB", "AB", "AD"],
        ["AB", "AB", "DE"],
    )


@pytest.mark.parametrize("field", ["text", "number"])
def test_shortcuts_work_from_a_field(planner, tmp_path, field):
    planner.solve()
    activate(planner, planner.window)
    QTest.keyClick(planner.window, Key.Key_1, CTRL)
    setup = planner.panel.setup
    planner.type(setup.goal.target, "30")
    (setup.outbreak.search if field == "text" else setup.goal.target).setFocus()
    press(planner, Key.Key_Z, CTRL)
    assert planner.goal.target == 0.5
    planner.file = tmp_path / "cut.csv"
    press(planner, Key.Key_E, CTRL)
    assert planner.file.is_file()


def test_a_row_of_choices_is_worked_by_keys(planner):
    activate(planner, planner.window)
    groups, each = planner.panel.setup.goal.fairness.buttons
    groups.setFocus()
    press(planner, Key.Key_Right)
    assert groups.isChecked() and each.hasFocus()
    for _ in range(2):
        press(planner, Key.Key_Space)
        assert planner.project.settings.question == "lottery" and each.isChecked() and not groups.isChecked()


def test_a_field_still_undoes_its_own_typing(planner):
    planner.document.set_goal("Target", target=0.3)
    activate(planner, planner.window)
    (search := planner.panel.setup.outbreak.search).setFocus()
    QTest.keyClicks(search, "zz")
    press(planner, Key.Key_Z, CTRL)
    assert (search.text(), planner.goal.target) == ("", 0.3)
