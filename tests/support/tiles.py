"""Basemap tiles made in code, in an MBTiles file or on a server on loopback."""

import math
import sqlite3
import threading
from contextlib import closing
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from PySide6.QtCore import QBuffer, QIODevice
from PySide6.QtGui import QColor, QImage


def png(colour):
    image, buffer = QImage(256, 256, QImage.Format.Format_RGB32), QBuffer()
    image.fill(QColor(colour))
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    image.save(buffer, "png")
    return bytes(buffer.data().data())


def tile_at(zoom, lon, lat):
    """The tile that holds a place, with the place's position in it."""
    up = math.log(math.tan(math.pi / 4 + math.radians(lat) / 2))
    return (lon + 180) % 360 / 360 * 2**zoom, (math.pi - up) / (2 * math.pi) * 2**zoom


def write_mbtiles(path, tiles, **about):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE metadata (name, value)")
        database.execute("CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data)")
        database.executemany("INSERT INTO metadata VALUES (?, ?)", about.items())
        rows = [(zoom, x, 2**zoom - 1 - y, data) for (zoom, x, y), data in tiles.items()]
        database.executemany("INSERT INTO tiles VALUES (?, ?, ?, ?)", rows)
    return path


class TileServer(ThreadingHTTPServer):
    """Answers every request with `status`, `headers` and `body`, and lists each one's path and headers."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.status, self.headers, self.body, self.requests = 200, {}, png("#00ff00"), []
        self.address = f"http://127.0.0.1:{self.server_port}/{{z}}/{{x}}/{{y}}.png"
        self._thread = threading.Thread(target=self.serve_forever, args=(0.02,))
        self._thread.start()

    def stop(self):
        self.shutdown()
        self._thread.join()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.requests.append((self.path, self.headers))
        unchanged = "ETag" in server.headers and self.headers["If-None-Match"] == server.headers["ETag"]
        body = b"" if unchanged else server.body
        self.send_response(304 if unchanged else server.status)
        for name, value in {**server.headers, "Content-Length": len(body)}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass
