"""Build a map from layers. Each step returns a new `Atlas`, so a failed import changes nothing."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from faircut.atlas.atlas import Atlas, Finding, LinkKind, LinkLayer
from faircut.control import Control
from faircut.errors import InputError
from faircut.linking.geometry.borders import BORDERS, BorderCost, border_links
from faircut.linking.geometry.line_kinds import line_links
from faircut.linking.geometry.surface import ABOUT_SURFACE, surface_links
from faircut.linking.joins import join_table
from faircut.linking.link_tables import table_links
from faircut.linking.regions import read_regions
from faircut.linking.unlinked_rows import ask_about_unlinked, unlinked_findings
from faircut.reading.files import main_file, read_sheet, stem_of
from faircut.reading.layers import StopSheet
from faircut.reading.limits import within_memory
from faircut.reading.rows import distinct_names
from faircut.reading.sources import JoinSource, LinkSource, RegionSource, Source
from faircut.text import counted, listed

_ABOUT_NETWORK = "the whole map"
_AnySource = TypeVar("_AnySource", bound=Source)


@within_memory("build the map")
def load_map(
    regions: RegionSource | str | Path,
    links: Iterable[LinkSource | str | Path] | LinkSource | str | Path = (),
    *,
    borders: bool = False,
    border_cost: BorderCost = "one",
    joins: Iterable[JoinSource | str | Path] = (),
    control: Control | None = None,
) -> Atlas:
    """Read regions, tables to join to them, and any number of link layers. A bare path has its columns guessed.

    Raises `InputError`, or its subclass `Undecided` where a field of the source can settle the matter.
    """
    control = control or Control()
    regions = _source(regions, RegionSource)
    atlas = read_regions(regions, control).with_input(main_file(regions.path))
    for table in (_source(table, JoinSource) for table in joins):
        atlas = join_table(atlas, table, control).with_input(main_file(table.path))
    layers = [links] if isinstance(links, LinkSource | str | Path) else list(links)
    for layer in layers:
        atlas = _with_layer(atlas, _source(layer, LinkSource), control)
    if borders:
        atlas = _with_borders(atlas, border_cost, control)
    if layers or borders:
        atlas = _completed(atlas, control, relink=True)
        ask_about_unlinked(atlas, regions)
    return atlas


@within_memory("build the map")
def add_links(atlas: Atlas, source: LinkSource, control: Control | None = None) -> Atlas:
    """Return the map with one more layer of links."""
    control = control or Control()
    grown = _with_layer(atlas, source, control)
    return _keeping_costs(atlas, _completed(grown, control, relink=grown.layers[-1].kind == "surface"))


@within_memory("build the map")
def add_borders(atlas: Atlas, cost: BorderCost = "one", control: Control | None = None) -> Atlas:
    """Return the map with a link across each shared border, costing 1 or its length in km."""
    control = control or Control()
    return _completed(_with_borders(atlas, cost, control), control, relink=False)


def remove_layer(atlas: Atlas, position: int, control: Control | None = None) -> Atlas:
    """Return the map without one of its link layers."""
    gone, links = atlas.layers[position], _links_of(atlas)
    links = links[links["layer"] != position]
    smaller = replace(
        _with_links(atlas, links.assign(layer=links["layer"] - (links["layer"] > position))),
        layers=tuple(layer for layer in atlas.layers if layer is not gone),
        findings=tuple(finding for finding in atlas.findings if finding.about != _about(gone)),
    )
    return _keeping_costs(atlas, _completed(smaller, control or Control(), relink=gone.kind == "surface"))


def carried_links(old: Atlas, new: Atlas) -> dict[int, int]:
    """Map the link numbers of one map to those of the same links after layers were added or removed."""

    def numbers(atlas: Atlas) -> dict[tuple[object, ...], int]:
        names = [atlas.layers[at].name for at in atlas.links["layer"].tolist()]
        places = (atlas.links[axis].fillna(0).tolist() for axis in "xy")
        return {key: link for link, key in enumerate(zip(names, atlas.links["feature"].tolist(), *places, strict=True))}

    now = numbers(new)
    return {link: now[key] for key, link in numbers(old).items() if key in now}


def _source(given: _AnySource | str | Path, kind: type[_AnySource]) -> _AnySource:
    return kind(given) if isinstance(given, str | Path) else given


def _about(layer: LinkLayer) -> str:
    return f"layer {layer.name}"


def _links_of(atlas: Atlas) -> pd.DataFrame:
    network = atlas.network
    return atlas.links.assign(tail=network.tails, head=network.heads, cost=network.costs)


def _with_links(atlas: Atlas, links: pd.DataFrame) -> Atlas:
    network = replace(atlas.network, tails=links["tail"], heads=links["head"], costs=links["cost"])
    kept = links[["layer", "feature", "x", "y"]].astype(
        {"layer": np.int64, "feature": np.int64, "x": float, "y": float}
    )
    return replace(atlas, network=network, links=kept.reset_index(drop=True))


def _appended(atlas: Atlas, layer: LinkLayer, links: pd.DataFrame | None, findings: Sequence[Finding]) -> Atlas:
    layer = replace(layer, name=distinct_names([layer.name], [other.name for other in atlas.layers])[0])
    if links is not None:
        atlas = _with_links(atlas, pd.concat([_links_of(atlas), links.assign(layer=len(atlas.layers))]))
    findings = [replace(finding, about=_about(layer)) for finding in findings]
    return replace(atlas, layers=(*atlas.layers, layer), findings=(*atlas.findings, *findings))


def _with_borders(atlas: Atlas, cost: BorderCost, control: Control) -> Atlas:
    if any(layer.kind == "borders" for layer in atlas.layers):
        raise InputError(f"{BORDERS} are links on this map already.")
    return _appended(atlas, *border_links(atlas, cost, control))


def _with_layer(atlas: Atlas, source: LinkSource, control: Control) -> Atlas:
    if source.snap_km is not None and not source.snap_km >= 0:
        raise InputError(f"The snapping distance is {source.snap_km:g} km; it must be zero or more.")
    if source.kind not in (None, "surface", "direct") or source.both_directions not in ("sum", "once"):
        raise InputError("A link kind is 'surface' or 'direct', and both directions count as 'sum' or 'once'.")
    sheet = read_sheet(source, "links", [source.from_column, source.to_column, source.cost_column], control)
    kind: LinkKind
    if isinstance(sheet, StopSheet) and shapely.is_missing(atlas.region_shapes).all():
        source = replace(source, from_column=sheet.stop_columns[0], to_column=sheet.stop_columns[1])
    if sheet.shapes is None or source.from_column or source.to_column:
        kind, sheet.shapes = "table", None
        atlas, costs, links = table_links(atlas, sheet, source)
    else:
        kind, costs, links = line_links(atlas, sheet, source)
    sheet.note_encoding()
    shapes = np.full(len(sheet.table), None) if sheet.shapes is None else sheet.shapes
    features = gpd.GeoDataFrame(sheet.table, geometry=gpd.array.from_shapely(shapes, atlas.shapes.crs))
    layer = LinkLayer(sheet.layer or stem_of(source.path), kind, features, costs, source.snap_km)
    return _appended(atlas, layer, links, sheet.findings).with_input(main_file(source.path))


def _completed(atlas: Atlas, control: Control, relink: bool) -> Atlas:
    """Join up the surface lines again if they changed, and check the map as a whole."""
    control.check()
    if relink:
        atlas = _relinked(atlas, control)
    network = atlas.network
    findings = [finding for finding in atlas.findings if finding.about != _ABOUT_NETWORK]
    alone = np.setdiff1d(np.arange(network.region_count), np.concatenate([network.tails, network.heads]))
    if len(alone) and atlas.layers:
        message = (
            f"{counted(len(alone), 'region has', 'regions have')} no links, and will count as protected whatever is "
            f"closed: {listed(network.names[at] for at in alone)}. Check that no route is missing."
        )
        findings.append(Finding("notice", message, tuple(network.ids[at] for at in alone), about=_ABOUT_NETWORK))
    findings += [replace(finding, about=_ABOUT_NETWORK) for finding in unlinked_findings(atlas)]
    return replace(atlas, findings=tuple(findings))


def _relinked(atlas: Atlas, control: Control) -> Atlas:
    surface, network = surface_links(atlas, atlas.layers, control), atlas.network
    links = _links_of(atlas)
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
    return _with_links(atlas, pd.concat([others, surface.links]).sort_values("layer", kind="stable"))


def _keeping_costs(old: Atlas, new: Atlas) -> Atlas:
    """Joining up again starts from the files' costs, so carry over the ones that were edited."""
    edited = [
        link
        for at, layer in enumerate(old.layers)
        for link, feature in old.links["feature"][old.links["layer"] == at].items()
        if layer.kind == "surface" and old.network.costs[link] != layer.costs[feature]
    ]
    carried = carried_links(old, new) if edited else {}
    return new.with_costs({carried[link]: old.network.costs[link] for link in edited if link in carried})
