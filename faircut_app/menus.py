"""Where the actions are offered: the menu bar, the toolbar and the side panel's menu of layers."""

from __future__ import annotations

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QMenuBar, QSizePolicy, QToolBar, QToolButton, QWidget

from faircut_app.commands import Commands
from faircut_app.map.menus import MapMenus

Entry = QAction | QMenu | None


def fill_menu_bar(bar: QMenuBar, can: Commands, selection: QMenu, of_map: MapMenus) -> None:
    theme = _filled(QMenu("T&heme", bar), [*can.themes.values()])
    titled: dict[str, list[Entry]] = {
        "&File": [
            *(can.new, can.open_project, can.recent, can.samples, None),
            *(can.open_regions, can.add_links, _filled(QMenu("Add &more", bar), _extras(can))),
            *(can.replace_regions, can.reload, None),
            *(can.save, can.save_as, can.export, None, can.quit),
        ],
        "&Edit": [
            *(can.undo, can.redo, None),
            *can.tools.values(),
            *(*can.brush_sizes, None),
            *(can.escape, None, can.solve, can.stop, can.keep),
        ],
        "&View": [
            *(*can.pages, can.tables, None),
            *(can.zoom_in, can.zoom_out, can.fit, of_map.zoom_to_result, None),
            *(of_map.colour_by, of_map.basemap),
            *can.parts.values(),
            theme,
        ],
        "&Help": [can.guide, can.keys, None, can.about],
    }
    file, edit, view, guidance = (_filled(QMenu(title, bar), entries) for title, entries in titled.items())
    for menu in (file, edit, selection, view, guidance):
        bar.addMenu(menu)


def fill_more_layers(menu: QMenu, can: Commands) -> None:
    _filled(menu, [*_extras(can), None, can.samples])


def toolbar_of(can: Commands) -> QToolBar:
    bar = QToolBar()
    bar.setIconSize(QSize(20, 20))
    for group in ((can.save, can.undo, can.redo), can.tools.values(), (can.zoom_in, can.zoom_out, can.fit)):
        if bar.actions():
            bar.addSeparator()
        bar.addActions(list(group))
    room = QWidget()
    room.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
    bar.addWidget(room)
    for action in (can.tables, can.export.menuAction()):
        bar.addAction(action)
        if isinstance(tool := bar.widgetForAction(action), QToolButton):
            tool.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            tool.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    for tool in bar.findChildren(QToolButton):
        # Each has a key and a place in the menus, so Tab goes straight to the map.
        tool.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return bar


def _extras(can: Commands) -> list[Entry]:
    return [can.join_table, can.add_raster, can.add_reference, can.borders, can.borders_km]


def _filled(menu: QMenu, entries: list[Entry]) -> QMenu:
    """None stands for a separator."""
    for entry in entries:
        if entry is None:
            menu.addSeparator()
        elif isinstance(entry, QMenu):
            menu.addMenu(entry)
        else:
            menu.addAction(entry)
    return menu
