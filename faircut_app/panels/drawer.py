"""The drawer under the map: the tables and the data check."""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QTabWidget

from faircut_app.map.presenter import MapPresenter
from faircut_app.panels.data_check import DataCheck
from faircut_app.panels.tables import LinkTable, MapTable, RegionTable
from faircut_app.selection import SelectionMenu
from faircut_app.widgets.basics import IconButton, button, holder, named, row
from faircut_app.workspace import Workspace


class Drawer(QTabWidget):
    closed = Signal()

    def __init__(self, space: Workspace, presenter: MapPresenter, menu: SelectionMenu) -> None:
        super().__init__()
        self.setObjectName("drawer")
        self.regions, self.links = RegionTable(space, presenter, menu), LinkTable(space, presenter, menu)
        self.links.addAction(menu.deleting)
        self.data_check = DataCheck(space, presenter)
        for title, page in {"Regions": self.regions, "Links": self.links, "Data check": self.data_check}.items():
            self.addTab(page, title)
            named(page, title)
        named(self.tabBar(), "Tables")
        self.filter = named(QLineEdit(placeholderText="Filter", clearButtonEnabled=True), "Filter the rows")
        self.filter.setToolTip("Shows the rows that have all these words in a name or an attribute.")
        self.filter.setFixedWidth(140)
        self.filter.textChanged.connect(self._filter)
        acting = button("Selection ▾")
        acting.setMenu(menu)
        tools = holder(row(self.filter, acting))
        self.setCornerWidget(holder(row(tools, IconButton("remove", "Hide the tables", self.closed.emit), margin=2)))
        self.currentChanged.connect(lambda: self._filter(self.filter.text()))
        self.currentChanged.connect(lambda: tools.setVisible(self.currentWidget() is not self.data_check))
        for table in (self.regions, self.links):
            table.filled.connect(partial(self._count, table))
        space.document.replaced.connect(self.filter.clear)

    def _count(self, table: MapTable, shown: int, total: int) -> None:
        title = table.accessibleName()
        self.setTabText(self.indexOf(table), f"{title} ({shown:,} of {total:,})" if table.wanted else title)

    def _filter(self, text: str) -> None:
        for table in (self.regions, self.links):
            self.setTabText(self.indexOf(table), table.accessibleName())
            table.wanted = text.strip()
            table.refresh()
