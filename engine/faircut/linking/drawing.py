"""Draw a missing link, and delete a wrong one."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from faircut.atlas.atlas import Atlas
from faircut.atlas.edits import DeletedLink
from faircut.atlas.layers import DRAWN, FileRows
from faircut.control import Control
from faircut.errors import InputError
from faircut.linking.assembly import assembled, links_of, with_layer, with_links, without_layer
from faircut.linking.following import link_keys
from faircut.linking.link_layers import built_layer
from faircut.linking.rebuilding import rebuilt_layer
from faircut.sources import LinkSource

_SOURCE = LinkSource("", from_column="from", to_column="to", cost_column="cost")


def with_drawn_link(atlas: Atlas, one: str, other: str, cost: float) -> Atlas:
    atlas.network.positions([one, other], "The link")
    if one == other:
        raise InputError("A link joins two different regions.")
    if not 0 <= cost < math.inf:
        raise InputError(f"The link would cost {cost:g}. A cost must be a number, zero or more.")
    earlier = [layer.rows.table for layer in atlas.layers if layer.is_drawn and layer.rows]
    number = max((table.index.max() for table in earlier), default=0) + 1
    row = pd.DataFrame({"from": [one], "to": [other], "cost": [float(cost)]}, index=[number])
    atlas = _with_drawn_rows(atlas, pd.concat([*earlier, row]))
    # The cost that was given holds even if the other drawn links are estimated.
    at = [layer.name for layer in atlas.layers].index(DRAWN)
    return atlas.with_costs({int(np.flatnonzero(atlas.links["layer"] == at)[-1]): cost})


def _with_drawn_rows(atlas: Atlas, table: pd.DataFrame) -> Atlas:
    at = next((at for at, layer in enumerate(atlas.layers) if layer.is_drawn), None)
    if table.empty and at is not None:
        return assembled(atlas, without_layer(atlas, at), [DRAWN], Control())
    source = replace(_SOURCE, cost_unit=atlas.network.cost_unit) if at is None else atlas.layers[at].source
    built = built_layer(atlas, DRAWN, FileRows(DRAWN, table), source)
    return assembled(atlas, with_layer(atlas, built), [DRAWN], Control())


def without_links(atlas: Atlas, links: Iterable[int]) -> Atlas:
    """A drawn link is simply gone. Any other is remembered, so that it stays deleted when its layer is rebuilt."""
    chosen = np.flatnonzero(atlas.network.link_mask(links)).tolist()
    drawn = next((layer for layer in atlas.layers if layer.is_drawn), None)
    keys = dict(zip(chosen, link_keys(atlas, chosen), strict=True))
    rows = [key.row for key in keys.values() if drawn and key.layer == DRAWN]
    records = (
        DeletedLink(key, atlas.network.link_name(link))
        for link, key in keys.items()
        if not (drawn and key.layer == DRAWN)
    )
    smaller = replace(with_links(atlas, links_of(atlas).drop(index=chosen)), deleted=(*atlas.deleted, *records))
    if rows and drawn and drawn.rows:
        return _with_drawn_rows(smaller, drawn.rows.table.drop(index=rows))
    return assembled(smaller, smaller, [], Control())


def with_links_restored(atlas: Atlas, control: Control) -> Atlas:
    names, whole = {link.key.layer for link in atlas.deleted}, replace(atlas, deleted=())
    for layer in atlas.layers:
        if layer.name in names and layer.kind != "surface":
            whole = with_layer(whole, rebuilt_layer(whole, layer, control))
    return assembled(atlas, whole, names, control)
