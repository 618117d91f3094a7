"""The layers of the map, a row each."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QFileInfo, QFileSystemWatcher, Qt, QTimer
from PySide6.QtWidgets import QCheckBox, QMenu, QToolButton, QWidget

from faircut.atlas.atlas import Atlas
from faircut.atlas.layers import ColumnLayer, LinkLayer, ReferenceLayer
from faircut.linking.catalogue import file_state, layer_called, layer_names, source_of
from faircut.text import counted
from faircut_app.flows.importing import Importing
from faircut_app.widgets.basics import IconButton, ShortLabel, button, clear, column, label, named, row, tooltip
from faircut_app.widgets.tabbing import tab_through

_SETTLING_MILLISECONDS = 300


class LayerRow(QWidget):
    """`toggle` switches links or a reference layer off, and `reload` shows once the layer's file has changed."""

    def __init__(self, name: str, importing: Importing) -> None:
        super().__init__()
        self.name, self._importing, self._document, layers = name, importing, importing.document, importing.layers
        self.toggle, self.count = named(QCheckBox(), f"Use {name}"), label(role="muted", wrap=False)
        self.toggle.clicked.connect(lambda: layers.switch(name, self.toggle.isChecked()))
        kept = self.toggle.sizePolicy()
        kept.setRetainSizeWhenHidden(True)
        self.toggle.setSizePolicy(kept)
        self.reload = named(button("Reload", partial(layers.reload, name), "link"), f"Reload {name}")
        self.settings = IconButton("settings", f"Settings of {name}", partial(layers.configure, name))
        self.menu, more = QMenu(self), IconButton("more", f"More for {name}", lambda: None)
        self.menu.aboutToShow.connect(self._fill_menu)
        more.setMenu(self.menu)
        more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._title, self.controls = ShortLabel(), (self.toggle, self.reload, self.settings, more)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(lambda point: self.menu.popup(self.mapToGlobal(point)))
        buttons = row(self.settings, more, spacing=0)
        self.setLayout(row(self.toggle, self._title, self.count, self.reload, buttons, spacing=6))

    def show_layer(self, atlas: Atlas) -> None:
        layer, source = layer_called(atlas, self.name), source_of(atlas, self.name)
        self.toggle.setVisible(isinstance(layer, LinkLayer | ReferenceLayer))
        if isinstance(layer, LinkLayer | ReferenceLayer):
            self.toggle.setChecked(layer.on)
            self.toggle.setToolTip(
                "Untick to solve without these links." if isinstance(layer, LinkLayer) else "Draw it."
            )
        self._title.setText(self.name if layer else atlas.name or self.name)
        changed = file_state(atlas, self.name) == "changed"
        self.count.setText("file changed" if changed else _contents(atlas, layer))
        self._title.setToolTip(tooltip(str(source.path) if source and source.path else self.name))
        self.reload.setVisible(changed)
        self.settings.setEnabled(source is not None)

    def _fill_menu(self) -> None:
        atlas, layers, name = self._document.project.atlas, self._importing.layers, self.name
        layer, state = layer_called(atlas, name), file_state(atlas, name)

        def offer(title: str, act: Callable[[], object], possible: bool = True) -> None:
            self.menu.addAction(title, act).setEnabled(possible)

        self.menu.clear()
        offer("&Settings…", partial(layers.configure, name), self.settings.isEnabled())
        reload = "&Reload (its file is missing)" if state == "missing" else "&Reload"
        offer(reload, partial(layers.reload, name), state in ("same", "changed"))
        if layer is None:
            offer("Re&place with another file…", partial(self._importing.choose, "replace"))
            return
        if not isinstance(layer, LinkLayer) or not (layer.is_drawn or layer.kind == "borders"):
            offer("Re&place with another file…", partial(layers.choose_file, name))
        if deleted := sum(link.in_effect for link in atlas.deleted) if isinstance(layer, LinkLayer) else 0:
            offer(f"&Bring back the map's {counted(deleted, 'deleted link')}", layers.restore_links)
        self.menu.addSeparator()
        offer("Re&move", partial(layers.remove, name))


class LayerList(QWidget):
    """Watches the layers' files, so that a row can say when its own has changed. Tab comes here from `after`."""

    def __init__(self, importing: Importing, after: QWidget) -> None:
        super().__init__()
        self.document, self._importing, self._after = importing.document, importing, after
        self.rows: dict[str, LayerRow] = {}
        self._rows = column(spacing=0)
        self.setLayout(self._rows)
        self._watcher, self._settling = QFileSystemWatcher(self), QTimer(self, singleShot=True)
        self._settling.setInterval(_SETTLING_MILLISECONDS)
        self._settling.timeout.connect(self.refresh)
        for signal in (self._watcher.fileChanged, self._watcher.directoryChanged):
            signal.connect(lambda: self._settling.start())
        self._listed: Atlas | None = None
        self.document.changed.connect(
            lambda: self.refresh() if self.document.project.atlas is not self._listed else None
        )
        # A tick is taken back if its edit fails or is stopped.
        jobs = importing.space.jobs
        jobs.changed.connect(lambda: None if jobs.busy else self._settling.start())

    def refresh(self) -> None:
        if not self.document.loaded:
            return
        self._listed = atlas = self.document.project.atlas
        if (names := layer_names(atlas)) != list(self.rows):
            clear(self._rows)
            self.rows = {name: LayerRow(name, self._importing) for name in names}
            for layer_row in self.rows.values():
                self._rows.addWidget(layer_row)
            tab_through(self._after, *(control for each in self.rows.values() for control in each.controls))
        for layer_row in self.rows.values():
            layer_row.show_layer(atlas)
        self._watch([Path(source.path) for name in names if (source := source_of(atlas, name)) and source.path])

    def _watch(self, files: list[Path]) -> None:
        """A program that saves by replacing a file shows up only in its folder."""
        wanted = {str(path) for file in files for path in (file, file.parent) if QFileInfo.exists(str(path))}
        watched = {*self._watcher.files(), *self._watcher.directories()}
        if watched - wanted:
            self._watcher.removePaths(list(watched - wanted))
        if wanted - watched:
            self._watcher.addPaths(list(wanted - watched))


def _contents(atlas: Atlas, layer: ColumnLayer | LinkLayer | ReferenceLayer | None) -> str:
    if layer is None:
        return counted(atlas.network.region_count, "region")
    if isinstance(layer, ColumnLayer):
        return counted(len(layer.columns), "column")
    if isinstance(layer, ReferenceLayer):
        return "only drawn" if layer.on else "hidden"
    return counted(int((atlas.links["layer"] == atlas.layers.index(layer)).sum()), "link") if layer.on else "off"
