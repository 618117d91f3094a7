"""A result's closures, numbered as on the map and tied to it."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum

import numpy as np

from faircut.arrays import Ints
from faircut.atlas.closure_list import ClosureList, Subtotal, closures_of
from faircut.model import Lottery, Plan
from faircut.text import percent
from faircut_app.map.presenter import MapPresenter
from faircut_app.widgets.table import Column
from faircut_app.widgets.wrapping_table import WrappingTable


class Listing(Enum):
    EACH = "Each closure"
    PAIR = "By pair"
    REGION = "By region"


class LinkList(WrappingTable):
    """Rows are keyed from 1, so that a closure's key is its number."""

    def __init__(self, presenter: MapPresenter) -> None:
        super().__init__()
        self.presenter, self.document = presenter, presenter.document
        self._row_of: Ints = np.zeros(0, np.int64)
        self.setAccessibleName("Links to close")
        self.show_at_least(4)
        self.picked.connect(self._select)
        self.opened.connect(lambda: presenter.go_to(links=self.document.selected_links))
        self.document.selection_changed.connect(self._follow_selection)

    def show_result(self, result: Plan | Lottery, listing: Listing = Listing.EACH) -> None:
        closures = closures_of(self.document.project.atlas, result)
        if listing is Listing.EACH:
            self._row_of = closures.numbers_of(np.arange(result.network.link_count))
            self._show_closures(closures, result)
        else:
            subtotals = closures.by_region() if listing is Listing.REGION else closures.by_pair()
            self._row_of = np.zeros(result.network.link_count, np.int64)
            links = [link for subtotal in subtotals for link in subtotal.links]
            self._row_of[links] = [key for key, subtotal in enumerate(subtotals, start=1) for _ in subtotal.links]
            self._show_subtotals(subtotals, "Exposed region" if listing is Listing.REGION else "Between")
        self._follow_selection()

    def _show_closures(self, closures: ClosureList, result: Plan | Lottery) -> None:
        line = closures.numbered
        columns = [
            Column("No.", int, 38 if len(closures) < 1000 else 46, numeric=True),
            Column("Closure", lambda key: line(key).title),
        ]
        if grouped := len(closures.links) > len(closures):
            columns.append(Column("Links", lambda key: len(line(key).links), 44, numeric=True))
        if isinstance(result, Lottery):
            columns.append(Column("Chance", lambda key: line(key).chance, 60, numeric=True, written=percent))
        # Where every link costs 1, the names have more need of the room.
        elif not grouped or (result.network.costs[closures.links] != 1).any():
            columns.append(Column("Cost", lambda key: line(key).cost, 64, numeric=True))
        self.show_rows(columns, range(1, len(closures) + 1))

    def _show_subtotals(self, subtotals: Sequence[Subtotal], title: str) -> None:
        columns = [
            Column(title, lambda key: subtotals[key - 1].title),
            Column("Links", lambda key: len(subtotals[key - 1].links), 52, numeric=True),
            Column("Cost", lambda key: subtotals[key - 1].cost, 76, numeric=True),
        ]
        self.show_rows(columns, range(1, len(subtotals) + 1))

    def _follow_selection(self) -> None:
        links = [link for link in self.document.selected_links if link < len(self._row_of)]
        self.pick(self._row_of[links].tolist())

    def _select(self, keys: list[int]) -> None:
        self.document.select(links=np.flatnonzero(np.isin(self._row_of, keys)).tolist())
        self.presenter.go_to(links=self.document.selected_links, zoom=False)
