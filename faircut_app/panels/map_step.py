"""Step 1: the regions, and the layers on them."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtWidgets import QMenu, QWidget

from faircut.atlas.atlas import Atlas
from faircut.text import counted
from faircut_app.flows.importing import Importing
from faircut_app.panels.layer_list import LayerList
from faircut_app.widgets.basics import STRETCH, button, column, row, step
from faircut_app.workspace import Workspace


class MapStep(QWidget):
    def __init__(
        self, space: Workspace, importing: Importing, more: QMenu, show_data_check: Callable[[], None]
    ) -> None:
        super().__init__()
        self.document = space.document
        self.check = button("", show_data_check, "link")
        self.layers = LayerList(importing, self.check)
        self.open_regions = button("Open regions…", lambda: importing.choose("regions"))
        self.add_links = button("Add links…", lambda: importing.choose("links"))
        extras = button("More ▾")
        extras.setMenu(more)
        buttons = row(self.open_regions, self.add_links, extras, STRETCH)
        self.setLayout(column(step(1, "Map", STRETCH, self.check), self.layers, buttons, spacing=4))
        self.document.changed.connect(self._refresh)
        self.add_links.setEnabled(False)

    def _refresh(self) -> None:
        self.check.setText(f"Data check: {_verdict(self.document.project.atlas)}")
        self.add_links.setEnabled(True)


def _verdict(atlas: Atlas) -> str:
    if weighty := sum(bool(finding.matters) for finding in atlas.findings):
        return f"{weighty:,} can change the answer"
    if not atlas.layers:
        return "no links yet"
    return counted(len(atlas.findings), "note") if atlas.findings else "all clear"
