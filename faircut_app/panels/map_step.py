"""Step 1: the regions, and the layers of links."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QMenu, QWidget

from faircut.atlas.atlas import Atlas
from faircut.text import counted
from faircut_app.flows.importing import Importing
from faircut_app.map.look import layer_part
from faircut_app.widgets.basics import STRETCH, IconButton, ShortLabel, button, clear, column, holder, label, row, step
from faircut_app.workspace import Workspace


class MapStep(QWidget):
    def __init__(
        self, space: Workspace, importing: Importing, more: QMenu, show_data_check: Callable[[], None]
    ) -> None:
        super().__init__()
        self.space, self.document, self.importing = space, space.document, importing
        self._listed: Atlas | None = None
        self._name, self._layers = ShortLabel(role="muted"), column(spacing=0)
        self._name.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._check = button("", show_data_check, "link")
        self.open_regions = button("Open regions…", lambda: importing.choose("regions"))
        self.add_links = button("Add links…", lambda: importing.choose("links"))
        self.toggles: list[QCheckBox] = []
        extras = button("More ▾")
        extras.setMenu(more)
        self._counts = label(wrap=False)
        buttons = row(self.open_regions, self.add_links, extras, STRETCH)
        self.setLayout(
            column(
                step(1, "Map", self._name), row(self._counts, STRETCH, self._check), self._layers, buttons, spacing=4
            )
        )
        self.document.changed.connect(self._refresh)
        self.document.replaced.connect(self._forget)
        self.add_links.setEnabled(False)

    def _forget(self) -> None:
        self._listed = None

    def _refresh(self) -> None:
        atlas = self.document.project.atlas
        if atlas is self._listed:
            return
        self._listed = atlas
        self._name.setText(atlas.name)
        self._counts.setText(counted(atlas.network.region_count, "region") + ", no links yet" * (not atlas.layers))
        self._check.setText(f"Data check: {counted(len(atlas.findings), 'note') if atlas.findings else 'all clear'}")
        self.add_links.setEnabled(True)
        clear(self._layers)
        self.toggles = []
        for at, layer in enumerate(atlas.layers):
            toggle = QCheckBox(accessibleName=f"Draw {layer.name}")
            toggle.setChecked(layer_part(layer.name) not in self.document.hidden)
            toggle.setToolTip("Draw this layer. Its links count either way.")
            toggle.toggled.connect(partial(self.document.set_visible, layer_part(layer.name)))
            count = label(counted(int((atlas.links["layer"] == at).sum()), "link"), "muted", wrap=False)
            remove = IconButton("remove", "Remove this layer", partial(self.importing.remove_layer, at))
            self._layers.addWidget(holder(row(toggle, ShortLabel(layer.name), count, remove, spacing=4)))
            self.toggles.append(toggle)
