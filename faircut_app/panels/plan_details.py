"""A plan's bars and closures, tied to the map."""

from __future__ import annotations

from PySide6.QtWidgets import QWidget

from faircut.model import Plan
from faircut.text import counted
from faircut_app.map.presenter import MapPresenter
from faircut_app.panels.link_list import LinkList
from faircut_app.widgets.bars import GroupBars
from faircut_app.widgets.basics import STRETCH, Part, column, label, row
from faircut_app.widgets.table import Column


class PlanDetails(QWidget):
    def __init__(self, presenter: MapPresenter, *beside_heading: Part) -> None:
        super().__init__()
        self.document = presenter.document
        self._plan: Plan | None = None
        self.groups, self.closures, self._heading = GroupBars(), LinkList(presenter), label(role="heading", wrap=False)
        self.groups.bars.chosen.connect(self._select_group)
        listing = column(row(self._heading, STRETCH, *beside_heading), self.closures, spacing=4)
        self.setLayout(column(self.groups, listing, spacing=10))

    def show_plan(self, plan: Plan) -> None:
        if plan is not self._plan:
            self._plan = plan
            self.groups.show_groups(plan.groups)
            self._heading.setText(f"{counted(len(plan.closed), 'link')} to close")
            self.closures.show_links(
                plan.network, plan.closed, Column("Cost", plan.network.costs.item, 76, numeric=True)
            )

    def _select_group(self, name: str) -> None:
        members = next(
            (group.members for group in self.document.project.goal.groups if group.name == name), frozenset()
        )
        self.document.select(() if members == self.document.selected_regions else members)
