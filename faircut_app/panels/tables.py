"""The tables of regions and links, tied to the map and open to editing."""

from __future__ import annotations

import math
from functools import partial

import pandas as pd
from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QMenu

from faircut.atlas.atlas import Atlas
from faircut.atlas.naming import region_names
from faircut.errors import InputError
from faircut.linking.ids import id_text
from faircut.model import Lottery
from faircut.text import percent
from faircut_app import edits
from faircut_app.columns import cell_text
from faircut_app.dialogs.typed import typed_number
from faircut_app.map.details import link_lock, link_status, region_status
from faircut_app.map.presenter import MapPresenter
from faircut_app.map.scene import scene_for
from faircut_app.panels.searching import matching_links, matching_regions
from faircut_app.widgets.table import Column, Table
from faircut_app.workspace import Workspace

_MOST_ATTRIBUTES = 200


class MapTable(Table):
    """Refreshes only while it can be seen. `wanted` keeps only the rows that have all its words.

    `filled` carries the numbers of rows shown and in all.
    """

    filled = Signal(int, int)

    def __init__(self, space: Workspace, presenter: MapPresenter, menu: QMenu) -> None:
        super().__init__()
        self.space, self.document, self.presenter, self._menu = space, space.document, presenter, menu
        self.wanted = ""
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._pop_up)
        for signal in (self.document.changed, self.document.view_changed, self.document.selection_changed):
            signal.connect(self.refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        if self.isVisible() and self.document.loaded:
            total = self._fill()
            self.filled.emit(self.rows.rowCount(), total)

    def _fill(self) -> int:
        """Show the wanted rows, and return how many there are in all."""
        raise NotImplementedError

    def _pop_up(self, point: QPoint) -> None:
        self._menu.popup(self.viewport().mapToGlobal(point))


class RegionTable(MapTable):
    def __init__(self, space: Workspace, presenter: MapPresenter, menu: QMenu) -> None:
        super().__init__(space, presenter, menu)
        self.picked.connect(self._select)
        self.opened.connect(lambda at: presenter.go_to([self.document.project.network.ids[at]]))

    def _fill(self) -> int:
        project, shown = self.document.project, self.document.shown
        network, goal = project.network, project.goal
        ids, size = network.ids, network.region_count

        def status(at: int) -> str:
            own = region_status(shown.goal if shown else goal, shown and shown.subject, at, ids[at])
            promise = f"promised {percent(goal.chance_for[ids[at]])}" if ids[at] in goal.chance_for else ""
            return ", ".join(filter(None, [own, "must be protected" * (ids[at] in goal.locks.must_protect), promise]))

        columns = [
            Column("Name", network.names.__getitem__, 150, partial(self._edit, None)),
            Column("Id", ids.__getitem__, 100),
            Column(
                "Groups", lambda at: "; ".join(g.name for g in goal.groups if ids[at] in g.members), 130, self._regroup
            ),
            Column("Status", status, 190 if shown and isinstance(shown.subject, Lottery) else 120),
        ]
        for name, cells in list(network.attributes.items())[:_MOST_ATTRIBUTES]:
            if tuple(cells.iloc[:50]) not in (ids[:size][:50], network.names[:size][:50]):
                numeric = pd.api.types.is_numeric_dtype(cells)
                edit = partial(self._edit, str(name))
                columns.append(Column(str(name), cells.iloc.__getitem__, 104, edit, numeric, id_text))
        self.show_rows(columns, matching_regions(network, self.wanted) if self.wanted else size)
        self.pick(scene_for(project.atlas).positions(self.document.selected_regions))
        return size

    def _select(self, rows: list[int]) -> None:
        ids = self.document.project.network.ids
        self.document.select(ids[at] for at in rows)
        self.presenter.go_to(self.document.selected_regions, zoom=False)

    def _edit(self, name: str | None, at: int, text: str) -> None:
        project = self.document.project
        region = project.network.ids[at]
        with self.space.reporting():
            value: object = text or region if name is None else text
            if name is not None and pd.api.types.is_numeric_dtype(project.network.column(name)):
                number = typed_number(text, f"Column {name!r}") if text else math.nan
                value = int(number) if number.is_integer() and abs(number) < 2**53 else number
            self.document.edit("Edit a region", project.with_atlas(project.atlas.with_cell(region, name, value)))

    def _regroup(self, at: int, text: str) -> None:
        project = self.document.project
        region = {project.network.ids[at]}
        goal, known = (
            edits.assigned(project.goal, "", region),
            [g.name for g in project.goal.groups if edits.is_paintable(g)],
        )
        with self.space.reporting():
            for name in [text] if text in known else filter(None, map(str.strip, text.split(";"))):
                if name not in known:
                    raise InputError(f"No group of regions is called {name!r}. Add it under Groups first.")
                goal = edits.assigned(goal, name, region, overlap=True)
            self.document.edit_goal("Assign to a group", goal)


class LinkTable(MapTable):
    def __init__(self, space: Workspace, presenter: MapPresenter, menu: QMenu) -> None:
        super().__init__(space, presenter, menu)
        self.picked.connect(self._select)
        self.opened.connect(lambda link: presenter.go_to(links=[link]))

    def _fill(self) -> int:
        project, shown = self.document.project, self.document.shown
        atlas, network, scene = project.atlas, project.network, scene_for(project.atlas)

        def status(link: int) -> str:
            now, lock = link_status(project.goal, shown and shown.subject, link), link_lock(project.goal, link)
            return now if lock in ("", now) else f"{now}, {lock.lower()}"

        def source_row(link: int) -> int:
            return int(atlas.layers[scene.link_layers[link]].features.index[scene.link_features[link]])

        def attribute(name: str, link: int) -> object:
            features = atlas.layers[scene.link_layers[link]].features
            return features[name].iloc[scene.link_features[link]] if name in features else None

        names, locks = region_names(network), project.goal.locks
        columns = [
            Column("From", lambda link: names[network.tails[link]], 124),
            Column("To", lambda link: names[network.heads[link]], 124),
            Column("Cost", lambda link: float(network.costs[link]), 72, self._set_cost, numeric=True),
            *([Column("Status", status, 120)] if shown or locks.keep_open or locks.already_closed else []),
            *(Column(name, partial(attribute, name), 88, written=cell_text) for name in _attribute_names(atlas)),
            Column("Layer", lambda link: atlas.layers[scene.link_layers[link]].name, 100),
            Column("Row", source_row, 64, numeric=True),
            Column("Link", lambda link: link, 64, numeric=True),
        ]
        self.show_rows(columns, matching_links(atlas, self.wanted) if self.wanted else network.link_count)
        self.pick(self.document.selected_links)
        return network.link_count

    def _select(self, links: list[int]) -> None:
        self.document.select(links=links)
        self.presenter.go_to(links=links, zoom=False)

    def _set_cost(self, link: int, text: str) -> None:
        project = self.document.project
        with self.space.reporting():
            self.document.edit(
                "Set a cost", project.with_atlas(project.atlas.with_costs({link: typed_number(text, "A cost")}))
            )


def _attribute_names(atlas: Atlas) -> list[str]:
    """The columns of the layers' files, but for ends and costs. Layers that have one of the same name share it."""
    names = []
    for layer in atlas.layers:
        source = layer.source
        shown = {layer.features.geometry.name, source.from_column, source.to_column, source.cost_column}
        names += [name for name in layer.features if name not in shown and not layer.is_drawn]
    return list(dict.fromkeys(names))[:_MOST_ATTRIBUTES]
