"""Tell regions of one name apart, by a column of their attributes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    from faircut.model.network import Network

_PARENT_COLUMNS = (
    *("state", "state_name", "stusps", "province", "country", "iso3", "iso_a3", "admin", "adm1_en", "adm0_en"),
    *("name_1", "name_0", "region", "county", "district", "borough"),
)

_region_names: WeakKeyDictionary[Network, tuple[str, ...]] = WeakKeyDictionary()


def region_names(network: Network) -> tuple[str, ...]:
    """A name for each node. Namesakes add their state or country, as in "Cook (Illinois)", or else their id."""
    if network not in _region_names:
        _region_names[network] = _told_apart(network)
    return _region_names[network]


def _told_apart(network: Network) -> tuple[str, ...]:
    if len(set(network.names)) == network.node_count:
        return network.names
    names, namesakes = list(network.names), defaultdict(list)
    for node, name in enumerate(names):
        namesakes[name].append(node)
    parents = [
        [*tidy_texts(cells), *[""] * network.transit_count]
        for cells in columns_called(network.attributes, _PARENT_COLUMNS)
    ]
    for name, nodes in namesakes.items():
        if len(nodes) > 1:
            choices = ([parent[node] for node in nodes] for parent in parents)
            telling = (words for words in choices if all(words) and len(set(words)) == len(nodes))
            for node, word in zip(nodes, next(telling, [network.ids[node] for node in nodes]), strict=True):
                names[node] = f"{name} ({word})".strip()
    return tuple(names)


def columns_called(table: pd.DataFrame, wanted: Iterable[str]) -> list[pd.Series]:
    present = {str(column).strip().casefold(): column for column in table.columns}
    return [table[present[key]] for name in wanted if (key := name.strip().casefold()) in present]


def tidy_texts(cells: pd.Series) -> np.ndarray:
    """Cells as tidy text. A road number that was stored as 66.0 reads 66."""
    try:
        codes, values = pd.factorize(cells)
    except TypeError:  # GeoJSON's cells may be lists.
        codes, values = pd.factorize(cells.map(str, na_action="ignore"))
    words = [f"{value:.15g}" if isinstance(value, float) else " ".join(str(value).split()) for value in values]
    return np.array([*words, ""], dtype=object)[codes]
