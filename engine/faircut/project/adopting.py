"""Give settings to a link layer that was saved without any, so that it can be changed like the others.

Format 1 kept a layer's rows in use and their costs, but not how they were chosen. The settings found here make the
same links of those rows.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from faircut.arrays import Ints
from faircut.atlas.atlas import Atlas
from faircut.atlas.findings import about_layer
from faircut.atlas.layers import FileRows, LinkLayer
from faircut.errors import InputError
from faircut.linking.ids import id_texts, match_regions
from faircut.numeric import parse_numbers
from faircut.reading.encodings import LEGACY_ENCODINGS
from faircut.reading.rows import distinct_names, encoding_note
from faircut.sources import LinkSource


def with_settings(atlas: Atlas) -> Atlas:
    layers = (_adopted(atlas, at, layer) if layer.rows is None else layer for at, layer in enumerate(atlas.layers))
    return replace(atlas, layers=tuple(layers))


def _adopted(atlas: Atlas, at: int, layer: LinkLayer) -> LinkLayer:
    features = layer.features
    if layer.kind == "borders":
        by_length = layer.source == LinkSource("") and (layer.costs != 1).any()
        return replace(layer, source=LinkSource("", cost_column="length_km")) if by_length else layer
    table = pd.DataFrame(features.drop(columns=features.geometry.name))
    source = LinkSource("", cost_column=_cost_column(table, layer), snap_km=layer.snap_km)
    if layer.kind == "table":
        links = np.flatnonzero(atlas.links["layer"] == at)
        source, shapes = _with_ends(atlas, links, table, source), None
    else:
        source, shapes = replace(source, kind=layer.kind, drop_unplaced=True), np.asarray(features.geometry.array)
    own = [finding for finding in atlas.findings if finding.about == about_layer(layer.name)]
    guessed = (name for name in LEGACY_ENCODINGS if any(encoding_note(name) in finding.message for finding in own))
    # Rows that were left out are not in the file, so the notes on them must outlast any change.
    left_out = tuple(finding for finding in own if finding.kind == "left out")
    rows = FileRows(layer.name, table, shapes, atlas.shapes.crs, left_out, next(guessed, None))
    return replace(layer, source=source, rows=rows)


def _new_column(table: pd.DataFrame, name: str, cells: object) -> str:
    name = distinct_names([name], map(str, table.columns))[0]
    table[name] = cells
    return name


def _cost_column(table: pd.DataFrame, layer: LinkLayer) -> str | None:
    """The column that holds the costs. If none does as it stands, the table gets one."""
    if (layer.costs == 1).all():
        return None
    for name in table.columns:
        with suppress(InputError):
            if np.array_equal(parse_numbers(table[name]), layer.costs):
                return str(name)
    return _new_column(table, "saved cost", layer.costs)


def _with_ends(atlas: Atlas, links: Ints, table: pd.DataFrame, source: LinkSource) -> LinkSource:
    network, used = atlas.network, atlas.links["feature"].to_numpy(np.int64)[links]
    regions = {str(name): match_regions(network, id_texts(table[name])).positions for name in table.columns}
    columns: list[str] = []
    for label, ends in (("from", network.tails[links]), ("to", network.heads[links])):
        fitting = (name for name in regions if name not in columns and np.array_equal(regions[name][used], ends))
        if (name := next(fitting, None)) is None:
            cells = np.full(len(table), "", dtype=object)
            cells[used] = [network.ids[end] for end in ends]
            name = _new_column(table, f"saved {label}", cells)
            regions[name] = match_regions(network, cells.tolist()).positions
        columns.append(name)
    tails, heads = (regions[name] for name in columns)
    costed = np.ones(len(table), bool) if source.cost_column is None else table[source.cost_column].notna().to_numpy()
    unused = np.delete((tails >= 0) & (heads >= 0) & (tails != heads) & costed, used).any()
    return replace(
        source,
        from_column=columns[0],
        to_column=columns[1],
        both_directions="once" if unused else "sum",
        blank_cost=None if costed.all() else "drop",
        drop_unknown_ids=True,
    )
