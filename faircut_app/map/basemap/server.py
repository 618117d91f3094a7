"""Tiles from an XYZ address, fetched as OpenStreetMap's tile usage policy asks of every client.

The client names itself, asks only for what is on screen and for two tiles at a time, keeps what it gets for as long as
the server says (a week if it does not), asks again conditionally, and stops when it is refused.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QDateTime, QTimer, QUrl
from PySide6.QtNetwork import QNetworkAccessManager, QNetworkDiskCache, QNetworkReply, QNetworkRequest

import faircut
from faircut.errors import InputError
from faircut_app.map.basemap.tiles import Tile, Tiles

_AT_ONCE, _DEEPEST, _DAYS_KEPT = 2, 19, 7
_CACHE_BYTES, _MOST_TILE_BYTES = 200 * 2**20, 4 * 2**20
_PATIENCE_MILLISECONDS, _RETRY_MILLISECONDS = 15_000, 30_000
_REFUSALS, _ABSENCES = (401, 403, 418, 429), (204, 404, 410)


def checked_address(address: str) -> str:
    address = address.strip()
    url = tile_url(address, Tile(0, 0, 0))
    if url.scheme() not in ("http", "https") or not url.host():
        raise InputError("A tile address starts with https:// or http://, and then names its server.")
    if not ("{z}" in address and "{x}" in address and ("{y}" in address or "{-y}" in address)):
        raise InputError("A tile address needs {z}, {x} and {y} in it, as in https://example.org/{z}/{x}/{y}.png.")
    if unknown := set(re.findall(r"{[^}]*}", address)) - {"{z}", "{x}", "{y}", "{-y}", "{s}", "{r}"}:
        raise InputError(f"Put its value in place of {min(unknown)} in the tile address.")
    return address


def tile_url(address: str, tile: Tile) -> QUrl:
    fields = {"z": tile.zoom, "x": tile.x, "y": tile.y, "-y": 2**tile.zoom - 1 - tile.y, "s": "a", "r": ""}
    return QUrl(re.sub(r"{([^}]*)}", lambda field: str(fields.get(field[1], "")), address))


class ServerTiles(Tiles):
    def __init__(self, address: str, attribution: str, cache_folder: Path) -> None:
        self.address = checked_address(address)
        super().__init__(attribution, range(_DEEPEST + 1))
        self.host = tile_url(self.address, Tile(0, 0, 0)).host()
        self._network = QNetworkAccessManager(self)
        self._cache = QNetworkDiskCache(self._network)
        self._cache.setCacheDirectory(str(cache_folder))
        self._cache.setMaximumCacheSize(_CACHE_BYTES)
        self._network.setCache(self._cache)
        self._wanted: list[Tile] = []
        self._asking: dict[Tile, QNetworkReply] = {}
        self._answered: set[Tile] = set()
        self._stopped = False
        self._resting = QTimer(self, singleShot=True, interval=_RETRY_MILLISECONDS)
        self._resting.timeout.connect(self._ask)

    @property
    def busy(self) -> bool:
        return bool(self._asking)

    def want(self, tiles: Sequence[Tile]) -> None:
        """Tiles that were wanted before, and not yet asked for, never are."""
        self._wanted = [tile for tile in tiles if tile not in self._answered and not self._is_fresh(tile)]
        self._ask()

    def close(self) -> None:
        self._stopped = True
        self._resting.stop()
        asking, self._asking = self._asking, {}
        for reply in asking.values():
            reply.abort()
        super().close()

    def _is_fresh(self, tile: Tile) -> bool:
        expiry = self._cache.metaData(tile_url(self.address, tile)).expirationDate()
        return expiry.isValid() and expiry > QDateTime.currentDateTimeUtc()

    def _stored(self, tile: Tile) -> bytes | None:
        """An old tile is better than none, until a new one comes."""
        if (device := self._cache.data(tile_url(self.address, tile))) is None:
            return None
        data = bytes(device.readAll().data())
        device.deleteLater()
        return data

    def _ask(self) -> None:
        while self._wanted and len(self._asking) < _AT_ONCE and not (self._stopped or self._resting.isActive()):
            tile = self._wanted.pop(0)
            if tile not in self._asking and tile not in self._answered:
                request = QNetworkRequest(tile_url(self.address, tile))
                agent = f"FairCut/{faircut.__version__} (desktop application for containment planning)"
                request.setHeader(QNetworkRequest.KnownHeaders.UserAgentHeader, agent)
                request.setTransferTimeout(_PATIENCE_MILLISECONDS)
                self._asking[tile] = reply = self._network.get(request)
                reply.downloadProgress.connect(partial(self._limit, tile))
                reply.finished.connect(partial(self._receive, tile))

    def _limit(self, tile: Tile, received: int, _: int) -> None:
        if received > _MOST_TILE_BYTES and tile in self._asking:
            self._asking[tile].abort()

    def _receive(self, tile: Tile) -> None:
        if (reply := self._asking.pop(tile, None)) is None:
            return
        reply.deleteLater()
        status = reply.attribute(QNetworkRequest.Attribute.HttpStatusCodeAttribute)
        if status in _REFUSALS:
            self._stopped = True
            self._report(f"{self.host} refused to send tiles (error {status}), so FairCut has stopped asking.")
        elif status in _ABSENCES:
            self._answered.add(tile)
            self._report(self.problem if self._kept else f"{self.host} has no tiles here. Check the address.")
        elif reply.error() != QNetworkReply.NetworkError.NoError:
            self._wanted.append(tile)
            self._resting.start()
            cause = f"{self.host} is not working (error {status})" if status else f"No connection to {self.host}"
            self._report(f"{cause}. The basemap shows only the tiles saved earlier.")
        else:
            self._accept(tile, reply)
        self._ask()

    def _accept(self, tile: Tile, reply: QNetworkReply) -> None:
        url = tile_url(self.address, tile)
        if not self._keep(tile, bytes(reply.readAll().data())):
            # Most likely a network's sign-in page, which must not be kept as a tile.
            self._cache.remove(url)
            self._wanted.append(tile)
            self._resting.start()
            self._report(f"{self.host} did not send pictures. Check the address, and that you are online.")
            return
        self._answered.add(tile)
        about, told = self._cache.metaData(url), reply.rawHeader("Cache-Control").contains(b"no-cache")
        if about.isValid() and not about.expirationDate().isValid() and not told:
            about.setExpirationDate(QDateTime.currentDateTimeUtc().addDays(_DAYS_KEPT))
            self._cache.updateMetaData(about)
        if not self._stopped:
            self.problem = ""
        self.changed.emit()
