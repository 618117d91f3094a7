"""Which columns suit which purpose."""

from __future__ import annotations

import numpy as np

from faircut.atlas.layers import LinkLayer
from faircut.linking.ids import id_text, loose_key
from faircut.model import Network
from faircut.numeric import parse_numbers

_SAMPLE_ROWS = 200
_CLASS_SAMPLE, _MOST_CLASSES = 2000, 40


def cell_text(cell: object) -> str:
    """GeoJSON's cells may be lists."""
    return ", ".join(map(id_text, cell)) if isinstance(cell, list | np.ndarray) else id_text(cell)


def number_columns(network: Network, most: float = np.inf) -> list[str]:
    """The columns that start with numbers from zero to `most`. A wrong cell further down is named when solving."""
    names = []
    for name, cells in network.attributes.head(_SAMPLE_ROWS).items():
        values = parse_numbers(cells, "." if any("." in str(cell) for cell in cells) else ",")
        known = values[np.isfinite(values)]
        is_id = tuple(cells) == network.ids[: len(cells)]
        if 2 * len(known) > len(values) and ((known >= 0) & (known <= most)).all() and not is_id:
            names.append(str(name))
    return names


def column_options(names: list[str], chosen: str | None, none: str) -> list[tuple[str, str | None]]:
    """Options for a drop-down, which always include the one that is chosen."""
    return [(none, None), *((name, name) for name in dict.fromkeys([*names, *filter(None, [chosen])]))]


def class_column(layer: LinkLayer) -> str | None:
    """The column that most likely holds kinds of link: the fullest one of text with a few different values."""
    if layer.source.cost_by or layer.kind == "borders" or layer.is_drawn or layer.rows is None:
        return layer.source.cost_by
    table = layer.rows.table
    filled = {}
    for name, cells in table.iloc[:: max(len(table) // _CLASS_SAMPLE, 1)].select_dtypes(exclude="number").items():
        texts = [text for text in map(cell_text, cells.tolist()) if text]
        values = set(map(loose_key, set(texts)))
        named = not all(value[:1].isdigit() for value in values)
        if named and 1 < len(values) <= min(_MOST_CLASSES, len(texts) - 1):
            filled[str(name)] = len(texts)
    ends = {layer.source.from_column, layer.source.to_column, *(table.columns[:2] if layer.kind == "table" else ())}
    return max((name for name in filled if name not in ends), key=filled.__getitem__, default=None)
