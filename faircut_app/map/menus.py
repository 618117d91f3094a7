"""The map's own part of the View menu."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu

from faircut_app.dialogs import asking
from faircut_app.map.basemap.dialog import ServerDialog
from faircut_app.map.basemap.mbtiles import FileTiles
from faircut_app.map.basemap.server import ServerTiles
from faircut_app.map.colouring import ColourBy, demographic_groups
from faircut_app.map.presenter import MapPresenter
from faircut_app.widgets.basics import caption
from faircut_app.workspace import Workspace

_ADDRESS, _ATTRIBUTION = "tile address", "tile attribution"


class MapMenus(QObject):
    """A basemap is off for each map that is opened, since asking for tiles shows a server where the user is looking."""

    def __init__(self, space: Workspace, presenter: MapPresenter) -> None:
        super().__init__(space.window)
        self.space, self.document, self.presenter = space, space.document, presenter
        self.dialog: ServerDialog | None = None
        self.zoom_to_result = QAction("Zoom to the res&ult", self)
        self.zoom_to_result.setShortcut("Ctrl+9")
        self.zoom_to_result.triggered.connect(presenter.camera.frame_result)
        self.colour_by, self.basemap = QMenu("C&olour regions by", space.window), QMenu("Base&map", space.window)
        self.colour_by.setStyleSheet("QMenu { menu-scrollable: 1; }")
        self.colour_by.aboutToShow.connect(self._list_colourings)
        self.basemap.aboutToShow.connect(self._list_basemaps)
        for signal in (self.document.changed, self.document.view_changed):
            signal.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        self.zoom_to_result.setEnabled(self.document.shown is not None)
        for menu in (self.colour_by, self.basemap):
            menu.menuAction().setEnabled(self.document.loaded)

    def _offer(self, menu: QMenu, *sections: list[tuple[str, bool, Callable[[], object]]]) -> None:
        menu.clear()
        group = menu.findChild(QActionGroup) or QActionGroup(menu)
        for section in sections:
            menu.addSeparator()
            for title, chosen, act in section:
                action = group.addAction(menu.addAction(caption(" ".join(title.split())), act))
                action.setCheckable(True)
                action.setChecked(chosen)

    def _list_colourings(self) -> None:
        project, shown, presenter = self.document.project, self.document.shown, self.presenter

        def option(title: str, choice: ColourBy | None) -> tuple[str, bool, Callable[[], object]]:
            return title, choice == presenter.coloured_by, partial(presenter.colour_by, choice)

        groups = demographic_groups(shown.goal if shown else project.goal)
        self._offer(
            self.colour_by,
            [option("The result" if shown else "Their groups", None)],
            [option(f"{name} (share)", ColourBy(name, group=True)) for name in groups],
            [option(str(name), ColourBy(name)) for name in project.network.attributes.columns],
        )

    def _list_basemaps(self) -> None:
        feed = self.presenter.basemap
        self._offer(
            self.basemap,
            [
                ("None", feed.source is None, partial(feed.use, None)),
                ("From an MBTiles file…", isinstance(feed.source, FileTiles), self._choose_file),
                ("From a tile server…", isinstance(feed.source, ServerTiles), self._choose_server),
            ],
        )

    def _choose_file(self) -> None:
        if path := asking.file_to_open(self.space, "Choose a basemap", "MBTiles (*.mbtiles);;All files (*)"):
            with self.space.reporting():
                self.presenter.basemap.use(FileTiles(path))

    def _choose_server(self) -> None:
        store = self.space.store
        self.dialog = ServerDialog(self.space.window, store.get(_ADDRESS), store.get(_ATTRIBUTION))
        self.dialog.finished.connect(self._use_server)
        self.dialog.open()

    def _use_server(self, accepted: int) -> None:
        dialog, store, self.dialog = self.dialog, self.space.store, None
        assert dialog is not None
        dialog.deleteLater()
        if accepted:
            address, attribution = dialog.address.text().strip(), dialog.attribution.text().strip()
            store.set(_ADDRESS, address)
            store.set(_ATTRIBUTION, attribution)
            self.presenter.basemap.use(ServerTiles(address, attribution, store.folder / "tiles"))
