"""Say what was changed by hand, and so is in none of the map's files."""

from __future__ import annotations

import numpy as np

from faircut.atlas.atlas import Atlas
from faircut.numeric import is_blank, is_number
from faircut.text import amount


def hand_edits(atlas: Atlas) -> list[str]:
    """Return a sentence for each edit that bears on the present map."""
    network, links, sentences = atlas.network, atlas.links, []
    for at, layer in enumerate(atlas.layers):
        if layer.is_drawn:
            for link in np.flatnonzero(links["layer"] == at).tolist():
                sentences.append(f"Drew the link {network.link_name(link)}, at cost {amount(network.costs[link])}.")
        for lon, lat in layer.source.joined_gaps if layer.on else ():
            sentences.append(f"Joined the gap in {layer.name} at lon/lat ({lon:.5f}, {lat:.5f}).")
    sentences += [f"Deleted the link {gone.name} from {gone.key.layer}." for gone in atlas.deleted if gone.in_effect]
    for link in atlas.edited_links.tolist():
        layer, was = atlas.layers[links["layer"].iloc[link]], links["was"].iloc[link]
        if not layer.is_drawn:
            costs = f"from {amount(was)} to {amount(network.costs[link])}"
            sentences.append(f"Changed the cost of {network.link_name(link)} in {layer.name} {costs}.")
    for edit in atlas.edited_cells:
        what = "the name" if edit.column is None else repr(edit.column)
        values = f"from {shown(edit.was)} to {shown(atlas.cell(edit.region, edit.column))}"
        sentences.append(f"Changed {what} of region {edit.region} {values}.")
    return sentences


def shown(cell: object) -> str:
    if is_blank(cell):
        return "blank"
    if isinstance(cell, int | float | np.number):
        return amount(float(cell))
    return str(cell) if is_number(cell) else repr(str(cell))
