"""Build a map from layers. Each step returns a new `Atlas`, so a failed import changes nothing."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TypeVar

from faircut.atlas.atlas import Atlas
from faircut.control import Control
from faircut.errors import InputError
from faircut.linking.assembly import assembled, with_layer, without_layer
from faircut.linking.columns import add_raster
from faircut.linking.file_rows import anchored
from faircut.linking.geometry.borders import BORDERS, BorderCost
from faircut.linking.joins import join_table
from faircut.linking.link_layers import built_borders, built_layer, read_link_rows
from faircut.linking.references import add_reference
from faircut.linking.regions import read_regions
from faircut.linking.unlinked_rows import ask_about_unlinked
from faircut.reading.limits import within_memory
from faircut.sources import AddedSource, JoinSource, LinkSource, RasterSource, RegionSource, Source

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
    rasters: Iterable[RasterSource] = (),
) -> Atlas:
    """Read regions, tables to join to them, grids to sum into them, and any number of link layers.

    A bare path has its columns guessed.
    Raises `InputError`, or its subclass `Undecided` where a field of the source can settle the matter.
    """
    control = control or Control()
    regions = _source(regions, RegionSource)
    atlas = read_regions(regions, control)
    for table in (_source(table, JoinSource) for table in joins):
        atlas = join_table(atlas, table, control)
    for grid in rasters:
        atlas = add_raster(atlas, grid, control)
    layers = [links] if isinstance(links, LinkSource | str | Path) else list(links)
    for layer in layers:
        atlas = _with_layer(atlas, _source(layer, LinkSource), control)
    if borders:
        atlas = _with_borders(atlas, border_cost, control)
    if layers or borders:
        atlas = assembled(atlas, atlas, [layer.name for layer in atlas.layers], control)
        ask_about_unlinked(atlas, regions)
    return atlas


@within_memory("build the map")
def add_links(atlas: Atlas, source: LinkSource, control: Control | None = None) -> Atlas:
    """Return the map with one more layer of links."""
    control = control or Control()
    grown = _with_layer(atlas, source, control)
    return assembled(atlas, grown, [grown.layers[-1].name], control)


@within_memory("build the map")
def add_borders(atlas: Atlas, cost: BorderCost = "one", control: Control | None = None) -> Atlas:
    """Return the map with a link across each shared border, costing 1 or its length in km."""
    control = control or Control()
    grown = _with_borders(atlas, cost, control)
    return assembled(atlas, grown, [grown.layers[-1].name], control)


def add_source(atlas: Atlas, source: AddedSource, control: Control | None = None) -> Atlas:
    """Return the map with one more layer of any kind."""
    if isinstance(source, LinkSource):
        return add_links(atlas, source, control)
    if isinstance(source, JoinSource):
        return join_table(atlas, source, control)
    if isinstance(source, RasterSource):
        return add_raster(atlas, source, control)
    return add_reference(atlas, source, control or Control())


def remove_layer(atlas: Atlas, position: int, control: Control | None = None) -> Atlas:
    """Return the map without one of its link layers."""
    return assembled(atlas, without_layer(atlas, position), [atlas.layers[position].name], control or Control())


def _source(given: _AnySource | str | Path, kind: type[_AnySource]) -> _AnySource:
    return kind(given) if isinstance(given, str | Path) else given


def _with_borders(atlas: Atlas, cost: BorderCost, control: Control) -> Atlas:
    if any(layer.kind == "borders" for layer in atlas.layers):
        raise InputError(f"{BORDERS} are links on this map already.")
    source = LinkSource("", cost_column="length_km" if cost == "km" else None)
    return with_layer(atlas, built_borders(atlas, atlas.free_name(BORDERS), source, control))


def _with_layer(atlas: Atlas, source: LinkSource, control: Control) -> Atlas:
    source = anchored(source)
    atlas, rows, name = read_link_rows(atlas, source, control)
    return with_layer(atlas, built_layer(atlas, atlas.free_name(name), rows, source)).with_input(source.path)
