"""Which of the regions' columns suit which purpose."""

from __future__ import annotations

import numpy as np

from faircut.model import Network
from faircut.numeric import parse_numbers

_SAMPLE_ROWS = 200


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
