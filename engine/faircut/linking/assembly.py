"""Put a map's link layers together, and lay the user's edits over them again."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from faircut.atlas.atlas import LINK_COLUMNS, Atlas
from faircut.atlas.findings import about_layer, of_layer
from faircut.control import Control
from faircut.linking.following import carried_links, find_links, link_keys
from faircut.linking.geometry.surface import ABOUT_SURFACE, surface_links
from faircut.linking.link_layers import BuiltLayer
from faircut.linking.map_check import checked
from faircut.linking.traffic import with_estimated_costs
from faircut.reading.rows import distinct_names


def links_of(atlas: Atlas) -> pd.DataFrame:
    network = atlas.network
    return atlas.links.assign(tail=network.tails, head=network.heads, cost=network.costs)


def with_links(atlas: Atlas, links: pd.DataFrame) -> Atlas:
    links = links.sort_values("layer", kind="stable", ignore_index=True)
    network = replace(atlas.network, tails=links["tail"], heads=links["head"], costs=links["cost"])
    kept = {name: links[name].to_numpy(kind) for name, kind in LINK_COLUMNS.items() if name in links}
    return replace(atlas, network=network, links=pd.DataFrame(kept))


def with_layer(atlas: Atlas, built: BuiltLayer) -> Atlas:
    """Put a layer in the place of its namesake, or after the others. Surface lines wait for `assembled`."""
    layer, names, links = built.layer, [layer.name for layer in atlas.layers], links_of(atlas)
    at = names.index(layer.name) if layer.name in names else len(names)
    links = links[links["layer"] != at]
    if layer.on and built.links is not None:
        links = pd.concat([links, built.links.assign(layer=at)])
    findings = of_layer(built.findings, layer.name) if layer.on else ()
    return replace(
        with_links(atlas, links),
        layers=(*atlas.layers[:at], layer, *atlas.layers[at + 1 :]),
        findings=(*(finding for finding in atlas.findings if finding.about != about_layer(layer.name)), *findings),
    )


def without_layer(atlas: Atlas, position: int) -> Atlas:
    gone, links = atlas.layers[position], links_of(atlas)
    links = links[links["layer"] != position]
    return replace(
        with_links(atlas, links.assign(layer=links["layer"] - (links["layer"] > position))),
        layers=tuple(layer for layer in atlas.layers if layer is not gone),
        findings=tuple(finding for finding in atlas.findings if finding.about != about_layer(gone.name)),
        deleted=tuple(link for link in atlas.deleted if link.key.layer != gone.name),
    )


def assembled(
    old: Atlas, atlas: Atlas, changed: Collection[str], control: Control, ids: Mapping[str, str] | None = None
) -> Atlas:
    """Finish a map in which the `changed` layers of `old` were added, rebuilt or removed.

    Surface lines are joined up again if need be, the fresh links get their edits, and the whole map is checked.
    `ids` has the regions that changed id.
    """
    control.check()
    surface = {layer.name for layer in (*old.layers, *atlas.layers) if layer.kind == "surface"}
    fresh = set(changed)
    if fresh & surface:
        atlas, fresh = _relinked(atlas, control), fresh | surface
    atlas = with_estimated_costs(_without_deleted(old, atlas, fresh, ids or {}))
    edited = [link for link in old.edited_links.tolist() if old.layers[old.links["layer"].iloc[link]].name in fresh]
    carried = carried_links(old, atlas, edited, ids or {})
    return checked(atlas.with_costs({now: old.network.costs[link] for link, now in carried.items()}))


def _relinked(atlas: Atlas, control: Control) -> Atlas:
    surface, network = surface_links(atlas, atlas.layers, control), atlas.network
    links = links_of(atlas)
    others = links[links["layer"].isin([at for at, layer in enumerate(atlas.layers) if layer.kind != "surface"])]
    junctions = distinct_names((f"junction {at + 1}" for at in range(len(surface.transit_points))), network.region_ids)
    nothing = np.zeros(0, np.int64)
    bare = replace(
        network,
        ids=(*network.region_ids, *junctions),
        names=(*network.names[: network.region_count], *junctions),
        transit_count=len(junctions),
        tails=nothing,
        heads=nothing,
        costs=np.zeros(0),
    )
    shapes = np.concatenate([atlas.region_shapes, shapely.points(surface.transit_points)])
    findings = (*(finding for finding in atlas.findings if finding.about != ABOUT_SURFACE), *surface.findings)
    atlas = replace(atlas, network=bare, shapes=gpd.GeoSeries(shapes, crs=atlas.shapes.crs), findings=findings)
    return with_links(atlas, pd.concat([others, surface.links]))


def _without_deleted(old: Atlas, atlas: Atlas, fresh: set[str], ids: Mapping[str, str]) -> Atlas:
    """A deletion whose link is not there is remembered, in case other settings bring that link back."""
    due = [link for link in atlas.deleted if link.key.layer in fresh]
    if not due:
        return atlas
    found = find_links([link.key for link in due], old, atlas, ids)
    gone = [link for link in found if link is not None]
    keys = dict(zip(gone, link_keys(atlas, gone), strict=True))
    records = [
        replace(link, key=link.key.renamed(ids) if now is None else keys[now], in_effect=now is not None)
        for link, now in zip(due, found, strict=True)
    ]
    deleted = (*(link for link in atlas.deleted if link.key.layer not in fresh), *records)
    return replace(with_links(atlas, links_of(atlas).drop(index=gone)), deleted=deleted)
