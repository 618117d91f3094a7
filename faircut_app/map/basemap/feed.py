"""Keeps the chosen basemap supplied with the tiles that the user has stopped to look at."""

from __future__ import annotations

from PySide6.QtCore import QObject, QTimer, Signal

from faircut_app.map.basemap.tiles import Tiles
from faircut_app.map.basemap.warping import tiles_in, wrapped
from faircut_app.map.canvas import MapCanvas

_STILL_MILLISECONDS, _GATHER_MILLISECONDS = 200, 150


class Feed(QObject):
    """`changed` asks for a new picture, once for several tiles."""

    changed = Signal()

    def __init__(self, canvas: MapCanvas) -> None:
        super().__init__(canvas)
        self.canvas = canvas
        self.source: Tiles | None = None
        self._still = QTimer(self, singleShot=True, interval=_STILL_MILLISECONDS)
        self._still.timeout.connect(self._ask)
        self._gathering = QTimer(self, singleShot=True, interval=_GATHER_MILLISECONDS)
        self._gathering.timeout.connect(self.changed)
        self._asked: object = None
        canvas.moved.connect(self._wait)

    @property
    def settled(self) -> bool:
        return not (self._still.isActive() or self._gathering.isActive() or (self.source and self.source.busy))

    def use(self, source: Tiles | None) -> None:
        self.stop()
        self.source, self._asked = source, None
        if source:
            source.changed.connect(self._gather)
        self.changed.emit()

    def stop(self) -> None:
        if self.source:
            self.source.changed.disconnect(self._gather)
            self.source.close()
        self.source = None
        self._still.stop()
        self._gathering.stop()

    def _wait(self) -> None:
        if self.source and self._asked != (self.canvas.scene, self.canvas.view):
            self._still.start()

    def _gather(self) -> None:
        if not self._gathering.isActive():
            self._gathering.start()

    def _ask(self) -> None:
        scene, view = self._asked = self.canvas.scene, self.canvas.view
        if self.source and scene and len(scene.parts):
            self.source.want(list(dict.fromkeys(map(wrapped, tiles_in(scene.projection, view, self.source.zooms)))))
