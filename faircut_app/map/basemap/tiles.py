"""What every source of tiles has: Web Mercator's pyramid, and the tiles that are at hand."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QBuffer, QByteArray, QObject, Signal
from PySide6.QtGui import QImage, QImageReader

_MOST_KEPT, _MOST_PIXELS = 300, 1024


class Tile(NamedTuple):
    """`y` counts from the north."""

    zoom: int
    x: int
    y: int

    @property
    def parent(self) -> Tile:
        return Tile(self.zoom - 1, self.x // 2, self.y // 2)


class Tiles(QObject):
    """`changed` follows a new tile or a new `problem`, which is a sentence for the user."""

    changed = Signal()

    def __init__(self, attribution: str, zooms: range) -> None:
        super().__init__()
        self.attribution, self.zooms, self.problem = attribution, zooms, ""
        self._kept: OrderedDict[Tile, QImage] = OrderedDict()

    @property
    def busy(self) -> bool:
        return False

    def image(self, tile: Tile) -> QImage | None:
        """A tile, if it is at hand. This never asks a server, so a picture for export fetches nothing."""
        if tile in self._kept:
            self._kept.move_to_end(tile)
        elif (data := self._stored(tile)) is not None:
            self._keep(tile, data)
        return self._kept.get(tile)

    def want(self, tiles: Sequence[Tile]) -> None:
        """Say which tiles the user is looking at."""

    def close(self) -> None:
        self._kept.clear()

    def _stored(self, tile: Tile) -> bytes | None:
        raise NotImplementedError

    def _keep(self, tile: Tile, data: bytes) -> bool:
        if (image := decoded(data)) is not None:
            self._kept[tile] = image
            while len(self._kept) > _MOST_KEPT:
                self._kept.popitem(last=False)
        return image is not None

    def _report(self, problem: str) -> None:
        if problem != self.problem:
            self.problem = problem
            self.changed.emit()


def decoded(data: bytes) -> QImage | None:
    buffer = QBuffer()
    buffer.setData(QByteArray(data))
    reader = QImageReader(buffer)
    if bytes(reader.format().data()) not in (b"png", b"jpeg", b"jpg", b"webp"):
        return None
    if max(reader.size().width(), reader.size().height()) > _MOST_PIXELS or (image := reader.read()).isNull():
        return None
    return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
