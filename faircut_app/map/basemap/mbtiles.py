"""Tiles from an MBTiles file, which needs no network."""

from __future__ import annotations

import html
import re
import sqlite3
from collections.abc import Sequence
from pathlib import Path

from faircut.errors import InputError
from faircut_app.map.basemap.tiles import Tile, Tiles, decoded

_DEEPEST = 24


class FileTiles(Tiles):
    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            # An immutable database gets no journal or lock file beside it.
            self._database = sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro&immutable=1", uri=True)
        except sqlite3.Error as error:
            raise InputError(f"Cannot open {path.name}: {error}.") from error
        try:
            super().__init__(*self._described())
        except InputError:
            self._database.close()
            raise

    def _described(self) -> tuple[str, range]:
        name, ask = self.path.name, self._database.execute
        try:
            first = ask("SELECT tile_data FROM tiles LIMIT 1").fetchone()
            least, most = (ask(f"SELECT {end}(zoom_level) FROM tiles").fetchone()[0] for end in ("MIN", "MAX"))
            described = ask("SELECT 1 FROM sqlite_master WHERE name = 'metadata'").fetchone()
            about = dict(ask("SELECT name, value FROM metadata")) if described else {}
        except sqlite3.Error as error:
            raise InputError(f"{name} is not an MBTiles file: {error}.") from error
        if first is None or not isinstance(least, int) or not isinstance(most, int) or not 0 <= least <= _DEEPEST:
            raise InputError(f"{name} has no tiles.")
        if about.get("format") in ("pbf", "mvt"):
            raise InputError(f"{name} has vector tiles. FairCut draws picture tiles: export it as PNG or JPEG.")
        if not isinstance(first[0], bytes) or decoded(first[0]) is None:
            raise InputError(f"The tiles in {name} are not PNG, JPEG or WebP pictures.")
        credit = html.unescape(re.sub(r"<[^>]*>", "", str(about.get("attribution") or "")))
        return " ".join(credit.split()), range(least, min(most, _DEEPEST) + 1)

    def want(self, tiles: Sequence[Tile]) -> None:
        if not tiles:
            self._report(f"Zoom in to see the basemap: {self.path.name} has no tiles at this scale.")
        elif any(self._covers(tile) for tile in tiles):
            self._report("")
        else:
            self._report(f"{self.path.name} has no tiles here.")

    def close(self) -> None:
        super().close()
        self._database.close()

    def _covers(self, tile: Tile) -> bool:
        return tile.zoom >= self.zooms.start and (self._stored(tile) is not None or self._covers(tile.parent))

    def _stored(self, tile: Tile) -> bytes | None:
        query = "SELECT tile_data FROM tiles WHERE zoom_level = ? AND tile_column = ? AND tile_row = ?"
        try:
            # The file counts rows from the south.
            row = self._database.execute(query, (tile.zoom, tile.x, 2**tile.zoom - 1 - tile.y)).fetchone()
        except sqlite3.Error:
            return None
        return row[0] if row and isinstance(row[0], bytes) else None
