"""A plan's bars and closures, tied to the map."""

from __future__ import annotations

from PySide6.QtWidgets import QWidget

from faircut.atlas.closure_list import MANY_CLOSURES, closures_of
from faircut.model import Plan
from faircut.text import counted
from faircut_app.map.colouring import ColourBy, demographic_groups
from faircut_app.map.presenter import MapPresenter
from faircut_app.panels.link_list import LinkList, Listing
from faircut_app.widgets.bars import GroupBars
from faircut_app.widgets.basics import STRETCH, Part, Segments, column, label, row

# A list no longer than this needs no summary.
_SHORT_LIST = 20


class PlanDetails(QWidget):
    def __init__(self, presenter: MapPresenter, *beside_heading: Part) -> None:
        super().__init__()
        self.presenter, self.document = presenter, presenter.document
        self._plan: Plan | None = None
        self._many = False
        self.groups, self.closures, self._heading = GroupBars(), LinkList(presenter), label(role="heading", wrap=False)
        self.listings = Segments([listing.value for listing in Listing], lambda _: self._list())
        self.groups.bars.chosen.connect(self._select_group)
        listing = column(row(self._heading, STRETCH, *beside_heading), self.listings, self.closures, spacing=4)
        self.setLayout(column(self.groups, listing, spacing=10))

    def show_plan(self, plan: Plan) -> None:
        if plan is self._plan:
            return
        self._plan, closures = plan, closures_of(self.document.project.atlas, plan)
        self.groups.show_groups(plan.groups)
        self._heading.setText(f"{counted(len(plan.closed), 'link')} to close")
        many, paired = len(closures) > MANY_CLOSURES, closures.pair_count < len(closures)
        self.listings.setVisible(len(closures) > _SHORT_LIST)
        self.listings.buttons[list(Listing).index(Listing.PAIR)].setVisible(paired)
        if many != self._many or len(closures) <= _SHORT_LIST or (self._listing is Listing.PAIR and not paired):
            self.listings.pick(list(Listing).index(Listing.REGION if many else Listing.EACH))
        self._many = many
        self._list()

    @property
    def _listing(self) -> Listing:
        return list(Listing)[self.listings.chosen]

    def _list(self) -> None:
        if self._plan:
            self.closures.show_result(self._plan, self._listing)

    def _select_group(self, name: str) -> None:
        """Select a group of regions, or shade the map by a demographic group. A second click undoes either."""
        goal = self.document.shown.goal if self.document.shown else self.document.project.goal
        if name in demographic_groups(goal):
            choice = ColourBy(name, group=True)
            self.presenter.colour_by(None if choice == self.presenter.coloured_by else choice)
            return
        members = next((group.members for group in goal.groups if group.name == name), frozenset())
        self.document.select(() if members == self.document.selected_regions else members)
