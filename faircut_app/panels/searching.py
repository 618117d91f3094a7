"""Find regions and links by the words in their names and attributes, whatever the case or the accents."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from faircut.arrays import Ints, Mask
from faircut.atlas.atlas import Atlas, LinkLayer
from faircut.model import Network
from faircut_app.columns import cell_text

# Unicode does not take these apart into a letter and an accent.
_PLAIN = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe", "’": "'"})


def folded(text: str) -> str:
    """Without case or accents, so that "nzere" finds Nzérékoré."""
    if text.isascii():
        return text.lower()
    marks = unicodedata.normalize("NFKD", text).casefold().translate(_PLAIN)
    return "".join(mark for mark in marks if not unicodedata.combining(mark))


def attributes_of(layer: LinkLayer) -> pd.DataFrame:
    return pd.DataFrame(layer.features.drop(columns=layer.features.geometry.name))


@dataclass(frozen=True)
class _Searchable:
    """A column, as its different `texts` and the number of each row's."""

    codes: Ints
    texts: list[str]

    @classmethod
    def of(cls, cells: pd.Series) -> _Searchable:
        try:
            codes, values = pd.factorize(cells, use_na_sentinel=False)
        except TypeError:  # Lists cannot be hashed.
            codes, values = pd.factorize(cells.map(cell_text))
        return cls(codes, [folded(cell_text(value)) for value in values.tolist()])

    def rows_with(self, word: str) -> Mask:
        return np.array([word in text for text in self.texts], dtype=bool)[self.codes]


_names: WeakKeyDictionary[Network, list[_Searchable]] = WeakKeyDictionary()
_labels: WeakKeyDictionary[Network, list[_Searchable]] = WeakKeyDictionary()
_features: WeakKeyDictionary[LinkLayer, list[_Searchable]] = WeakKeyDictionary()


def matching_regions(network: Network, wanted: str) -> Ints:
    """The regions that have every word in their name, their id or a column of text."""
    if network not in _labels:
        _labels[network] = [
            _Searchable.of(cells) for _, cells in network.attributes.select_dtypes(exclude="number").items()
        ]
    size = network.region_count
    fits = np.ones(size, dtype=bool)
    for word in folded(wanted).split():
        fits &= _nodes_with(network, word)[:size] | _any_with(_labels[network], word, size)
    return np.flatnonzero(fits)


def matching_links(atlas: Atlas, wanted: str) -> Ints:
    """The links that have every word at one of their ends, in their layer's name, or in their source's attributes."""
    network = atlas.network
    layers, features = (atlas.links[column].to_numpy(np.int64) for column in ("layer", "feature"))
    fits = np.ones(network.link_count, dtype=bool)
    for word in folded(wanted).split():
        nodes = _nodes_with(network, word)
        found = nodes[network.tails] | nodes[network.heads]
        for at, layer in enumerate(atlas.layers):
            if (mine := layers == at).any():
                found[mine] |= word in folded(layer.name) or _features_with(layer, word)[features[mine]]
        fits &= found
    return np.flatnonzero(fits)


def _nodes_with(network: Network, word: str) -> Mask:
    if network not in _names:
        _names[network] = [_Searchable.of(pd.Series(texts)) for texts in (network.names, network.ids)]
    return _any_with(_names[network], word, network.node_count)


def _features_with(layer: LinkLayer, word: str) -> Mask:
    if layer not in _features:
        _features[layer] = [_Searchable.of(cells) for _, cells in attributes_of(layer).items()]
    return _any_with(_features[layer], word, len(layer.features))


def _any_with(columns: Iterable[_Searchable], word: str, size: int) -> Mask:
    found = np.zeros(size, dtype=bool)
    for column in columns:
        found |= column.rows_with(word)
    return found
