"""Find the links of one map in another that was built from changed files or settings."""

from __future__ import annotations

import zlib
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence

import numpy as np

from faircut.arrays import Ints
from faircut.atlas.atlas import Atlas
from faircut.atlas.edits import LinkKey
from faircut.atlas.map_plane import METRES_A_DEGREE
from faircut.linking.ids import id_text

# How far a crossing may move and still be the same one, as a share of a typical region's width.
_NEAR = 0.1
# What two links between the same regions must share to be one, the surest first.
_LIKENESSES: tuple[Callable[[LinkKey], Hashable], ...] = (
    lambda key: (key.layer, key.row, key.mark, key.place),
    lambda key: (key.layer, key.mark, key.place),
    lambda key: (key.layer, key.row, key.mark),
    lambda key: (key.layer, key.row, key.place),
    lambda key: (key.layer, key.place),
)


def link_keys(atlas: Atlas, links: Sequence[int] | Ints) -> list[LinkKey]:
    links = np.asarray(links, dtype=np.int64)
    network, table = atlas.network, atlas.links.iloc[links]
    ids = (*network.region_ids, *[""] * network.transit_count)
    places = np.round(atlas.plane.lon_lat(table[["x", "y"]].to_numpy(dtype=float)), 6)
    keys = {}
    for at, layer in enumerate(atlas.layers):
        mine = np.flatnonzero(table["layer"] == at)
        features = layer.features.iloc[table["feature"].to_numpy(np.int64)[mine]]
        cells = features.drop(columns=features.geometry.name).to_numpy(dtype=object).tolist()
        for position, row, values in zip(mine.tolist(), features.index.tolist(), cells, strict=True):
            ends = ids[network.tails[links[position]]], ids[network.heads[links[position]]]
            mark = zlib.crc32("\n".join(map(id_text, values)).encode(errors="replace"))
            place = places[position].tolist() if np.isfinite(places[position]).all() else []
            keys[position] = LinkKey(layer.name, ends, row, layer.stamp, mark, tuple(place))
    return [keys[position] for position in range(len(links))]


def carried_links(old: Atlas, new: Atlas, links: Iterable[int], ids: Mapping[str, str]) -> dict[int, int]:
    """The numbers in `new` of those of these links that it still has. `ids` has the regions that changed id."""
    links = list(links)
    found = find_links(link_keys(old, links), old, new, ids) if links else []
    return {link: now for link, now in zip(links, found, strict=True) if now is not None}


def find_links(keys: Sequence[LinkKey], old: Atlas, new: Atlas, ids: Mapping[str, str]) -> list[int | None]:
    """Find each key's link in `new`.

    The other links of `old` between the same regions look for theirs too, so that a link which has gone is not taken
    for its neighbour. Where likeness leaves a doubt there is no match.
    """
    rivals = _between(old, {key.ends for key in keys})
    asked = set(keys)
    everyone = [key.renamed(ids) for key in (*keys, *(key for key in link_keys(old, rivals) if key not in asked))]
    candidates = _between(new, {key.ends for key in everyone})
    matcher = _Matcher(
        new, dict(enumerate(everyone)), dict(zip(candidates.tolist(), link_keys(new, candidates), strict=True))
    )
    for likeness in _LIKENESSES:
        matcher.match(likeness, anywhere=True)
    kinds = {layer.name: layer.kind for layer in new.layers}
    matcher.match(lambda key: (key.layer, key.mark), anywhere=False)
    # Lines that meet at a border make one link, of the cheapest, so a change of costs may pass it to another line.
    matcher.match(lambda key: "" if kinds[key.layer] == "surface" else key.layer, anywhere=False)
    return [matcher.found.get(at) for at in range(len(keys))]


def _between(atlas: Atlas, pairs: set[tuple[str, ...]]) -> Ints:
    network, size = atlas.network, atlas.network.region_count
    numbers = {key: at for at, key in enumerate(network.region_ids)} | {"": size}
    known = (sorted(numbers[end] for end in pair) for pair in pairs if numbers.keys() >= set(pair))
    tails, heads = np.minimum(network.tails, size), np.minimum(network.heads, size)
    wanted = [low * (size + 1) + high for low, high in known]
    return np.flatnonzero(np.isin(np.minimum(tails, heads) * (size + 1) + np.maximum(tails, heads), wanted))


class _Matcher:
    """Pairs off `seeking` keys with the `free` links of a map. Each match takes both out of the running."""

    def __init__(self, atlas: Atlas, seeking: dict[int, LinkKey], free: dict[int, LinkKey]) -> None:
        self.layers = {layer.name: layer for layer in atlas.layers if layer.on}
        self.seeking = {at: key for at, key in seeking.items() if self._may_be_there(key)}
        self.free, self.found = free, dict[int, int]()
        width = atlas.plane.region_size * atlas.plane.metres_a_unit / METRES_A_DEGREE
        self.reach = _NEAR * width

    def _may_be_there(self, key: LinkKey) -> bool:
        """A row that the settings now leave out has no link, however like it another may be."""
        layer = self.layers.get(key.layer)
        if layer is None:
            return False
        return layer.kind == "borders" or layer.stamp != key.stamp or key.row in layer.features.index

    def match(self, likeness: Callable[[LinkKey], Hashable], anywhere: bool) -> None:
        groups: dict[Hashable, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        for side, keys in enumerate((self.seeking, self.free)):
            for at, key in keys.items():
                groups[key.ends, likeness(key)][side].append(at)
        from scipy.optimize import linear_sum_assignment  # Slow to import, and seldom needed.

        for seekers, links in groups.values():
            if not seekers or not links:
                continue
            placeless = self.layers[self.seeking[seekers[0]].layer].kind in ("table", "borders")
            here = np.array([self.seeking[at].place or (0, 0) for at in seekers])
            there = np.array([self.free[link].place or (0, 0) for link in links])
            apart = np.linalg.norm(here[:, None] - there[None], axis=2)
            if len(seekers) != len(links) and not (np.ptp(here, axis=0).any() or np.ptp(there, axis=0).any()):
                continue
            if placeless and not anywhere and len(links) > 1:
                continue
            for one, other in zip(*linear_sum_assignment(apart), strict=True):
                if anywhere or placeless or apart[one, other] <= self.reach:
                    self.found[seekers[one]] = links[other]
                    del self.seeking[seekers[one]], self.free[links[other]]
