"""Draw a missing link, delete a wrong one, and set costs by hand."""

from __future__ import annotations

import numpy as np
from PySide6.QtWidgets import QInputDialog

from faircut.atlas.layers import DRAWN
from faircut.atlas.naming import link_title, region_names
from faircut.project import editing
from faircut.project.state import Project
from faircut.text import amount, counted
from faircut_app.flows.layering import run_edit
from faircut_app.widgets.basics import tooltip
from faircut_app.workspace import Workspace


class LinkEdits:
    def __init__(self, space: Workspace) -> None:
        self.space, self.document = space, space.document

    def draw(self, one: str, other: str) -> None:
        """The new link costs what the map's middle one does, since 1 may be nearly free."""
        network = self.document.project.network
        cost = float(np.sort(network.costs)[network.link_count // 2]) if network.link_count else 1.0

        def news(project: Project) -> str:
            ends = " and ".join(region_names(project.network)[at] for at in project.network.positions([one, other]))
            price = f"{amount(cost)} {network.cost_unit}".strip()
            return f"Linked {ends}. Closing it costs {price}{', as is typical here' if network.link_count else ''}."

        run_edit(
            self.space,
            "Draw a link",
            lambda project, _: editing.draw_link(project, one, other, cost),
            news,
            offers=[("Set its cost…", lambda: self.ask_cost(self._last_drawn()))],
            then=lambda _: self.document.select(links=self._last_drawn()),
        )

    def _last_drawn(self) -> frozenset[int]:
        atlas = self.document.project.atlas
        layer = [layer.name for layer in atlas.layers].index(DRAWN)
        return frozenset(np.flatnonzero(atlas.links["layer"] == layer)[-1:].tolist())

    def delete(self, links: frozenset[int]) -> None:
        if links:
            what = (
                counted(len(links), "link") if len(links) > 1 else link_title(self.document.project.atlas, min(links))
            )
            run_edit(
                self.space,
                "Delete links",
                lambda project, _: editing.delete_links(project, sorted(links)),
                lambda _: f"Deleted from the map, but not from any file: {what}.",
                by_number=True,
            )

    def ask_cost(self, links: frozenset[int]) -> None:
        network = self.document.project.network
        which = f"each of {counted(len(links), 'link')}" if len(links) > 1 else "this link"
        question = f"Cost of closing {which}{f', in {network.cost_unit}' if network.cost_unit else ''}:"
        # Qt would read a unit that looks like markup as markup.
        cost, given = QInputDialog.getDouble(
            self.space.window, "Cost", tooltip(question), network.costs[min(links)], 0, 1e15, 3
        )
        project = self.document.project
        if given and project.network.same_links(network):
            self.document.edit("Set a cost", project.with_atlas(project.atlas.with_costs(dict.fromkeys(links, cost))))
