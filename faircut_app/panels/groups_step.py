"""Step 3: who must be treated fairly."""

from __future__ import annotations

from functools import partial

import numpy as np
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QColorDialog, QMenu, QWidget

from faircut.errors import InputError
from faircut.model import Group
from faircut.model.labels import label_warnings
from faircut.text import counted, percent
from faircut_app import edits
from faircut_app.columns import number_columns
from faircut_app.document import overlapping
from faircut_app.map.colours import group_colours
from faircut_app.map.scene import scene_for
from faircut_app.map.tools import MapTools, Tool
from faircut_app.widgets.basics import STRETCH, IconButton, button, caption, column, label, named, row, step
from faircut_app.widgets.table import Column, Table
from faircut_app.workspace import Workspace


class GroupsStep(QWidget):
    def __init__(self, space: Workspace, tools: MapTools) -> None:
        super().__init__()
        self.space, self.document, self.tools = space, space.document, tools
        self.table = named(Table(single=True, sortable=False), "Groups")
        self.table.show_at_least(3)
        self.table.picked.connect(self._choose)
        self.table.opened.connect(self.recolour)
        self.from_column, self.column_menu = button("From a column ▾"), QMenu(self)
        self.from_column.setMenu(self.column_menu)
        self.column_menu.aboutToShow.connect(self.fill_column_menu)
        self.assign = button("Assign selected", lambda: tools.paint(self.document.selected_regions))
        self.assign.setToolTip("Put the regions that are selected on the map in the chosen group.")
        self.new = IconButton("add", "Start a new group, and paint it", self._add)
        self.delete = IconButton("delete", "Delete the chosen group", self._delete)
        self.unassigned = button("", self._select_unassigned, "link")
        self._note = label("With no groups, all regions count as one.", "muted")
        buttons = row(self.from_column, self.assign, STRETCH, self.new, self.delete, spacing=4)
        self.setLayout(column(step(3, "Groups", STRETCH, self.unassigned), buttons, self.table, self._note, spacing=4))
        self.document.changed.connect(self._refresh)
        self.document.selection_changed.connect(self._enable)

    @property
    def _groups(self) -> tuple[Group, ...]:
        return self.document.project.goal.groups

    def fill_column_menu(self) -> None:
        network, menu = self.document.project.network, self.column_menu
        for submenu in menu.findChildren(QMenu):
            submenu.deleteLater()
        menu.clear()
        every = [str(name) for name in network.attributes.columns]
        kinds = [
            ("One group for each value of", every, partial(self._group_by, add=False)),
            ("Add overlapping groups from", every if self._groups else [], partial(self._group_by, add=True)),
            ("Add people by head count", number_columns(network), partial(self._add_people, "count_column")),
            ("Add people by percentage", number_columns(network, 100), partial(self._add_people, "percent_column")),
        ]
        for title, names, act in kinds:
            submenu = menu.addMenu(title)
            submenu.setEnabled(bool(names))
            for name in names:
                submenu.addAction(caption(name), partial(act, name))
        menu.addSeparator()
        overlap = menu.addAction("Painting leaves regions in their other groups too")
        overlap.setCheckable(True)
        overlap.setChecked(self.document.groups_may_overlap)
        overlap.toggled.connect(partial(setattr, self.document, "groups_may_overlap"))
        menu.addAction("Delete all groups", lambda: self.document.set_goal("Delete all groups", groups=()))

    def recolour(self, at: int) -> None:
        colour = QColorDialog.getColor(QColor(group_colours(self._groups)[at]), self, "Colour of the group")
        if colour.isValid():
            self._change("Recolour a group", at, colour=colour.name())

    def _refresh(self) -> None:
        goal = self.document.project.goal
        groups, colours = goal.groups, group_colours(goal.groups)

        common = percent(goal.target) if self.document.project.settings.question == "target" else "common"

        def size(at: int) -> str:
            group = groups[at]
            return (
                "percentage"
                if group.percent_column
                else "head count"
                if group.count_column
                else counted(len(group.members), "region")
            )

        def target(at: int) -> str:
            return common if (own := groups[at].target) is None else f"own {percent(own)}"

        columns = [
            Column("", lambda at: "", 26, colour=colours.__getitem__, tip="Double-click to recolour."),
            Column(
                "Group", lambda at: groups[at].name, edit=lambda at, name: self._change("Rename a group", at, name=name)
            ),
            Column("", size, 100, numeric=True),
            Column(
                "Target",
                target,
                82,
                self._set_target,
                numeric=True,
                tip="Double-click to give this group its own target. Clear it for the common one.",
            ),
        ]
        self.table.show_rows(columns[: 3 if self.document.project.settings.question == "lottery" else 4], len(groups))
        self.table.pick(at for at, group in enumerate(groups) if group.name == self.document.current_group)
        self.table.setVisible(bool(groups))
        self._note.setVisible(not groups)
        missing = int(self._unassigned().sum()) if any(map(edits.is_paintable, groups)) else 0
        self.unassigned.setText(f"{counted(missing, 'region')} in no group")
        self.unassigned.setVisible(missing > 0)
        self._enable()

    def _enable(self) -> None:
        self.assign.setEnabled(bool(self.document.selected_regions))
        self.delete.setEnabled(bool(self.table.picked_keys()))

    def _unassigned(self) -> np.ndarray:
        project = self.document.project
        missing = np.ones(project.network.region_count, dtype=bool)
        for group in project.goal.groups:
            missing[scene_for(project.atlas).positions(group.members)] = False
        return missing

    def _select_unassigned(self) -> None:
        ids = self.document.project.network.ids
        self.document.select(ids[at] for at in np.flatnonzero(self._unassigned()).tolist())

    def _choose(self, rows: list[int]) -> None:
        self.document.current_group = self._groups[rows[0]].name if rows else None
        self._enable()
        self.tools.changed.emit()

    def _add(self) -> None:
        goal = edits.with_new_group(self.document.project.goal)
        self.document.current_group = goal.groups[-1].name
        self.document.edit_goal("Add a group", goal)
        if not self.document.selected_regions and self.tools.tool is not Tool.LASSO:
            self.tools.use(Tool.BRUSH)

    def _delete(self) -> None:
        name = self._groups[self.table.picked_keys()[0]].name
        self.document.edit_goal("Delete a group", edits.without_group(self.document.project.goal, name))

    def _change(self, title: str, at: int, **fields: object) -> None:
        with self.space.reporting():
            goal = edits.changed_group(self.document.project.goal, self._groups[at].name, **fields)
            self.document.current_group = goal.groups[at].name
            self.document.edit_goal(title, goal)

    def _set_target(self, at: int, text: str) -> None:
        with self.space.reporting():
            self._change("Set a group's target", at, target=_own_target(text))

    def _group_by(self, name: str, add: bool) -> None:
        project = self.document.project
        with self.space.reporting():
            goal = edits.grouped_by(project.goal, project.network, name, add)
            self.document.groups_may_overlap = overlapping(goal)
            self.document.edit_goal("Make groups from a column", goal)
            if warnings := label_warnings(project.network, name):
                self.space.banner.problem(" ".join(warnings))

    def _add_people(self, kind: str, name: str) -> None:
        goal = self.document.project.goal
        group = Group(name, count_column=name) if kind == "count_column" else Group(name, percent_column=name)
        self.document.edit_goal("Add a group", edits.with_group(goal, group))
        if group.percent_column and not goal.weight:
            self.space.banner.problem(
                f"{name} is a percentage of each region's people. Under Goal, count by a population column."
            )


def _own_target(text: str) -> float | None:
    if text.casefold() in ("", "common"):
        return None
    try:
        value = float(text.removeprefix("own").removesuffix("%").replace(",", "."))
    except ValueError:
        value = -1
    if not 0 <= value <= 100:
        raise InputError(f"{text!r} is not a target. Write a percentage from 0 to 100, or nothing for the common one.")
    if 0 < value < 1 and not text.endswith("%"):
        raise InputError(f"{text!r} could mean {text}% or {100 * value:g}%. Write it with the % sign.")
    return round(value / 100, 6)
