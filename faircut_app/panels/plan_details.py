"""A plan's bars and closures, tied to the map."""

from __future__ import annotations

from PySide6.QtWidgets import QWidget

from faircut.model import Plan
from faircut.text import counted
from faircut_app.map.presenter import MapPresenter
from faircut_app.widgets.bars import GroupBars
from faircut_app.widgets.basics import STRETCH, Part, column, label, row
from faircut_app.widgets.table import Column, Table


class PlanDetails(QWidget):
    def __init__(self, presenter: MapPresenter, *beside_heading: Part) -> None:
        super().__init__()
        self.presenter, self.document = presenter, presenter.document
        self._plan: Plan | None = None
        self.groups, self.closures, self._heading = GroupBars(), Table(), label(role="heading", wrap=False)
        self.closures.show_at_least(4)
        self.closures.picked.connect(self._pick)
        self.closures.opened.connect(lambda link: presenter.go_to(links=[link]))
        self.groups.bars.chosen.connect(self._select_group)
        self.setLayout(
            column(
                self.groups, column(row(self._heading, STRETCH, *beside_heading), self.closures, spacing=4), spacing=10
            )
        )
        self.document.selection_changed.connect(self._follow_selection)

    def show_plan(self, plan: Plan) -> None:
        if plan is self._plan:
            return
        self._plan, network = plan, plan.network
        self.groups.show_groups(plan.groups)
        self._heading.setText(f"{counted(len(plan.closed), 'link')} to close")
        columns = [
            Column("Between", network.link_name),
            Column("Cost", lambda link: float(network.costs[link]), 76, numeric=True),
        ]
        self.closures.show_rows(columns, plan.closed)
        self._follow_selection()

    def _follow_selection(self) -> None:
        self.closures.pick(self.document.selected_links)

    def _pick(self, links: list[int]) -> None:
        self.document.select(links=links)
        self.presenter.go_to(links=links, zoom=False)

    def _select_group(self, name: str) -> None:
        members = next(
            (group.members for group in self.document.project.goal.groups if group.name == name), frozenset()
        )
        self.document.select(() if members == self.document.selected_regions else members)
