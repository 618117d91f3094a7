"""Travellers a day on each link: as a layer gives them, or estimated from people and distance."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from pyproj import Geod

from faircut.arrays import Floats, Mask
from faircut.atlas.atlas import Atlas
from faircut.atlas.layers import LinkLayer
from faircut.errors import InputError
from faircut.linking.file_rows import sheet_of
from faircut.model import Network
from faircut.model.network import components
from faircut.numeric import is_missing
from faircut.reading.rows import Sheet
from faircut.sources import LinkSource

ESTIMATE_UNIT = "estimated travellers a day"
ESTIMATE_NOTE = (
    "Traffic is an estimate from the regions' populations and the distance between them, not a count. "
    "It is a rough guide to which links are busier."
)
# Round figures that give traffic of a likely size. They are not fitted to any data.
_SHARE_TRAVELLING, _HALVING_KM = 0.1, 25.0


@dataclass(frozen=True)
class Traffic:
    """Travellers a day in each direction of each link, and which of those figures are estimates."""

    travellers: Floats
    estimated: Mask


def link_traffic(atlas: Atlas, population: str) -> Traffic:
    """Return the layers' own figures where they have any, and the estimate elsewhere."""
    travellers = np.full(atlas.network.link_count, np.nan)
    for at, layer in enumerate(atlas.layers):
        mine = (atlas.links["layer"] == at).to_numpy()
        travellers[mine] = feature_traffic(layer)[atlas.links["feature"].to_numpy(np.int64)[mine]]
    unknown = np.isnan(travellers)
    if unknown.any():
        travellers[unknown] = estimated_traffic(atlas, population)[unknown]
    return Traffic(travellers, unknown)


def feature_traffic(layer: LinkLayer) -> Floats:
    """Travellers a day on each feature, NaN where the layer does not say."""
    if not layer.source.traffic_column:
        return np.full(len(layer.features), np.nan)
    sheet = sheet_of(layer.rows) if layer.rows else Sheet(layer.name, pd.DataFrame())
    sheet.table = pd.DataFrame(layer.features.drop(columns=layer.features.geometry.name))
    return _travellers(sheet, layer.source)


def note_traffic(sheet: Sheet, source: LinkSource) -> None:
    if source.traffic_column and (blank := np.isnan(_travellers(sheet, source))).any():
        sheet.note("assumed", f"the traffic is blank in {sheet.rows(blank)}, and will be estimated there.")


def _travellers(sheet: Sheet, source: LinkSource) -> Floats:
    if not 0 < source.traffic_factor < np.inf:
        raise InputError(f"Traffic is multiplied by {source.traffic_factor:g}; that must be a number above zero.")
    cells = sheet.table[sheet.find(str(source.traffic_column), "traffic_column")]
    values = sheet.numbers(cells)
    for at in np.flatnonzero(~np.isfinite(values) | (values < 0)).tolist():
        if not is_missing(cells.iloc[at]):
            raise InputError(
                f"{sheet.name}, row {cells.index[at]}, column {cells.name!r}: the traffic {str(cells.iloc[at])!r} "
                "is not a number, zero or more."
            )
    return values * source.traffic_factor


def with_estimated_costs(atlas: Atlas) -> Atlas:
    """Price the layers that cost their estimated traffic, in whole travellers. No link is free, and edits stay."""
    for at, layer in enumerate(atlas.layers):
        if layer.on and layer.source.estimate_from:
            try:
                estimate = np.maximum(np.round(estimated_traffic(atlas, layer.source.estimate_from)), 1)
            except InputError as error:
                raise InputError(f"The costs of {layer.name} are estimated from a population. {error}") from error
            mine, edited = (atlas.links["layer"] == at).to_numpy(), atlas.links["was"].notna().to_numpy()
            network = replace(atlas.network, costs=np.where(mine & ~edited, estimate, atlas.network.costs))
            links = atlas.links.assign(was=np.where(mine & edited, estimate, atlas.links["was"]))
            atlas = replace(atlas, network=network, links=links)
    return atlas


def estimated_traffic(atlas: Atlas, population: str) -> Floats:
    """Estimate each link's travellers a day by a gravity model, from a column of the regions.

    Places of P and Q people that lie d km apart exchange `0.1 * PQ / (P + Q) / (1 + (d / 25)^2)`, which is never more
    than a tenth of the smaller. The links between two places share that equally.
    """
    network = atlas.network
    people = _with_junctions(network, network.numbers(population))
    tails, heads = network.tails, network.heads
    one, other = people[tails], people[heads]
    mass = np.divide(one * other, one + other, out=np.zeros(len(one)), where=one + other > 0)
    pairs = np.minimum(tails, heads) * network.node_count + np.maximum(tails, heads)
    _, pair, parallel = np.unique(pairs, return_inverse=True, return_counts=True)
    return _SHARE_TRAVELLING * mass / (1 + (_distances_km(atlas) / _HALVING_KM) ** 2) / parallel[pair]


def _with_junctions(network: Network, people: Floats) -> Floats:
    """Nobody lives at a junction, so it stands for the average of the regions that it leads to."""
    size, nodes = network.region_count, network.node_count
    low, high = np.minimum(network.tails, network.heads), np.maximum(network.tails, network.heads)
    tangle = components(nodes, low[low >= size], high[low >= size])
    entries = (low < size) & (high >= size)
    tangles, regions = np.unique(np.stack([tangle[high[entries]], low[entries]]), axis=1)
    means = np.bincount(tangles, people[regions], nodes) / np.maximum(np.bincount(tangles, minlength=nodes), 1)
    return np.concatenate([people, means[tangle[size:]]])


def _distances_km(atlas: Atlas) -> Floats:
    """A link to a region with no position is taken to be of the map's usual length."""
    ends = (atlas.plane.lon_lat(atlas.anchors[nodes]) for nodes in (atlas.network.tails, atlas.network.heads))
    (lon, lat), (other_lon, other_lat) = (points.T for points in ends)
    km = np.asarray(Geod(ellps="WGS84").inv(lon, lat, other_lon, other_lat)[2]) / 1000
    known = np.isfinite(km)
    return np.where(known, km, np.median(km[known]) if known.any() else _HALVING_KM)
