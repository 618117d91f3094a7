"""A list of links, tied to the map."""

from __future__ import annotations

from collections.abc import Iterable

from faircut.model import Network
from faircut_app.map.presenter import MapPresenter
from faircut_app.widgets.table import Column, Table


class LinkList(Table):
    def __init__(self, presenter: MapPresenter) -> None:
        super().__init__()
        self.presenter, self.document = presenter, presenter.document
        self.show_at_least(4)
        self.picked.connect(self._select)
        self.opened.connect(lambda: presenter.go_to(links=self.document.selected_links))
        self.document.selection_changed.connect(self._follow_selection)

    def show_links(self, network: Network, links: Iterable[int], figure: Column) -> None:
        self.show_rows([Column("Between", network.link_name), figure], links)
        self._follow_selection()

    def _follow_selection(self) -> None:
        self.pick(self.document.selected_links)

    def _select(self, links: list[int]) -> None:
        self.document.select(links=links)
        self.presenter.go_to(links=self.document.selected_links, zoom=False)
