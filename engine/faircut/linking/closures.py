"""Read someone's closures, and find the links of this map that they mean."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from faircut.atlas.atlas import Atlas
from faircut.control import Control
from faircut.errors import InputError, NoRows
from faircut.linking.ids import id_texts, loose_key, match_regions
from faircut.linking.link_layout import settle_layout
from faircut.linking.link_tables import end_columns
from faircut.linking.row_filters import keep_chosen_rows
from faircut.numeric import parse_numbers
from faircut.reading.files import read_sheet
from faircut.reading.rows import Sheet
from faircut.sources import LinkSource

# An exported place is rounded to about a centimetre.
_SAME_PLACE_DEGREES = 1e-5


def read_closures(atlas: Atlas, source: LinkSource | str | Path) -> tuple[int, ...]:
    """Return link numbers for an exported file, or for a table of region pairs.

    A row closes every link between its two regions, unless it has an export's `layer` and `row` (and, for a road
    that crosses twice, `close_lon` and `close_lat`) to say which. A row that fits no link is an error.
    """
    source = LinkSource(source) if isinstance(source, str | Path) else source
    try:
        sheet = read_sheet(source, "closures", [source.from_column, source.to_column], Control())
    except NoRows:
        return ()
    if sheet.grid:
        settle_layout(sheet, atlas.network, replace(source, layout="list"))
    keep_chosen_rows(sheet, source)
    if {"plan", "plan_cost"} <= set(sheet.table.columns) and sheet.table["plan"].nunique() > 1:
        raise InputError(f"{sheet.name} holds several plans of a lottery. Export one plan, and judge that.")
    network, between = atlas.network, defaultdict(list)
    for link, ends in enumerate(zip(network.tails.tolist(), network.heads.tolist(), strict=True)):
        between[frozenset(ends)].append(link)
    tails, heads = (_nodes(atlas, sheet, column) for column in end_columns(atlas, sheet, source))
    details, closed = _Details(atlas, sheet), set[int]()
    for at, ends in enumerate(zip(tails, heads, strict=True)):
        links = between[frozenset(ends)]
        if not (chosen := details.narrow(at, links, closed)):
            pair = " and ".join(network.names[end] for end in ends)
            problem = f"no link between {pair} has its layer, row and place" if links else f"no link joins {pair}"
            advice = "Was it made from other layers? Keep only the from and to columns to close whole pairs."
            raise InputError(f"{sheet.name}, row {sheet.table.index[at]}: {problem} on this map. {advice}")
        closed.update(chosen)
    return tuple(sorted(closed))


def _nodes(atlas: Atlas, sheet: Sheet, column: str) -> list[int]:
    network, texts = atlas.network, id_texts(sheet.table[column])
    junctions = {network.ids[at]: at for at in range(network.region_count, network.node_count)}
    nodes = [
        junctions.get(text, at)
        for text, at in zip(texts, match_regions(network, texts).positions.tolist(), strict=True)
    ]
    if -1 in nodes:
        at = nodes.index(-1)
        raise InputError(
            f"{sheet.name}, row {sheet.table.index[at]}, column {column!r}: no region has the id {texts[at]!r}."
        )
    return nodes


class _Details:
    """The columns of an export that tell parallel links apart."""

    def __init__(self, atlas: Atlas, sheet: Sheet) -> None:
        self.atlas, table = atlas, sheet.table
        blank = pd.Series([None] * len(table), dtype=object)
        exported = {"layer", "row"} <= set(table.columns)
        self.layers, self.rows = (id_texts(table[name] if exported else blank) for name in ("layer", "row"))
        self.lon, self.lat, self.numbers = (
            parse_numbers(table.get(name, blank)) for name in ("close_lon", "close_lat", "link")
        )
        self.places = atlas.plane.lon_lat(atlas.links[["x", "y"]].to_numpy(dtype=float))
        self.origins = atlas.links[["layer", "feature"]].to_numpy(dtype=np.int64)

    def narrow(self, at: int, links: list[int], taken: set[int]) -> list[int]:
        if not self.layers[at]:
            return links
        links = [link for link in links if self._origin(link) == (loose_key(self.layers[at]), loose_key(self.rows[at]))]
        if len(links) > 1 and np.isfinite([self.lon[at], self.lat[at]]).all():
            off = np.abs(self.places[links] - [self.lon[at], self.lat[at]]).max(axis=1)
            links = [link for link, apart in zip(links, off, strict=True) if not apart > _SAME_PLACE_DEGREES]
            # A feature can cross twice at one spot; each row then closes one crossing.
            return sorted(links, key=lambda link: (link != self.numbers[at], link in taken))[:1]
        return links

    def _origin(self, link: int) -> tuple[str, str]:
        layer = self.atlas.layers[self.origins[link, 0]]
        return loose_key(layer.name), str(layer.features.index[self.origins[link, 1]])
