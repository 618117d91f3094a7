"""Work out a layer again, from other settings or from its file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any, TypeVar

from faircut.atlas.atlas import Atlas
from faircut.atlas.layers import ColumnLayer, FileRows, LinkLayer
from faircut.control import Control
from faircut.errors import InputError
from faircut.linking.assembly import assembled, with_layer
from faircut.linking.columns import add_raster, with_cell_edits, without_table
from faircut.linking.file_rows import anchored, decoded_again, stamp_of
from faircut.linking.joins import joined, read_join_rows
from faircut.linking.link_layers import BuiltLayer, built_borders, built_layer, read_link_rows
from faircut.linking.map_check import checked
from faircut.linking.traffic import feature_traffic, with_estimated_costs
from faircut.reading.encodings import decodes
from faircut.sources import LinkSource, RasterSource, Source
from faircut.text import listed

_AnySource = TypeVar("_AnySource", bound=Source | RasterSource)

# The settings that bear on how a file is read, and not only on what is made of its rows.
_READING = {"path", "layer", "encoding", "decimal", "header_row", "layout"}
# The settings that leave a layer's links and costs as they are.
_LABELS = {"cost_unit", "traffic_column", "traffic_factor"}
_WAYS_TO_COST = ("cost_column", "cost_by", "estimate_from")


def changed_source(source: _AnySource, settings: Mapping[str, Any]) -> _AnySource:
    """Apply settings. A new way to cost or to link takes the place of the old."""
    known = [field.name for field in fields(source)]
    if unknown := [name for name in settings if name not in known]:
        raise InputError(f"The layer has no setting {listed(map(repr, unknown))}. It has {listed(known, 40)}.")
    if settings.get("encoding"):
        decodes(b"a", settings["encoding"])
    cleared: dict[str, Any] = {}
    if isinstance(source, LinkSource):
        if any(settings.get(way) for way in _WAYS_TO_COST):
            cleared |= dict.fromkeys(_WAYS_TO_COST)
        if (cleared | dict(settings)).get("cost_by", source.cost_by) != source.cost_by:
            cleared["cost_for"] = {}
        if settings.get("kind"):
            cleared |= {"from_column": None, "to_column": None}
    source = replace(source, **cleared | dict(settings))
    return anchored(source) if settings.get("path") else source


def differences(one: Source | RasterSource, other: Source | RasterSource) -> set[str]:
    return {name for name, value in vars(one).items() if value != getattr(other, name)}


def need_file(name: str, source: Source | RasterSource | None) -> None:
    if source is None or not source.path:
        raise InputError(
            f"That needs the file that {name} came from, and the project does not know it. Choose the file."
        )
    if not stamp_of(source.path):
        raise InputError(f"That needs the file of {name}, but {source.path} is gone. Put it back, or choose another.")


def _kept_rows(name: str, rows: FileRows, was: Source, source: Source, reload: bool) -> FileRows | None:
    """The stored rows if they will do, or None if the file must be read."""
    changes = differences(was, source) & _READING
    if not reload and not changes:
        return rows
    if not reload and changes == {"encoding"} and not stamp_of(source.path):
        return decoded_again(rows, was.encoding, source.encoding)
    need_file(name, source)
    return None


def rebuilt_layer(atlas: Atlas, layer: LinkLayer, control: Control) -> BuiltLayer:
    """A layer as its rows and settings make it on these regions."""
    if layer.rows is None:
        built = built_borders(atlas, layer.name, layer.source, control)
    else:
        built = built_layer(atlas, layer.name, layer.rows, layer.source)
    return replace(built, layer=replace(built.layer, on=layer.on))


def changed_links(atlas: Atlas, layer: LinkLayer, source: LinkSource, control: Control, reload: bool = False) -> Atlas:
    old, fresh = atlas, replace(layer, source=source)
    if not reload and differences(layer.source, source) <= _LABELS:
        feature_traffic(fresh)
        return checked(replace(atlas, layers=tuple(fresh if other is layer else other for other in atlas.layers)))
    if layer.rows is None:
        if source.path:
            raise InputError(f"{layer.name} come from the regions, and not from a file.")
    elif rows := _kept_rows(layer.name, layer.rows, layer.source, source, reload):
        fresh = replace(fresh, rows=rows)
    else:
        atlas, rows, _ = read_link_rows(atlas, source, control)
        atlas, fresh = atlas.with_input(source.path), replace(fresh, rows=rows)
    return assembled(old, with_layer(atlas, rebuilt_layer(atlas, fresh, control)), [layer.name], control)


def switched(atlas: Atlas, layer: LinkLayer, on: bool, control: Control) -> Atlas:
    fresh = replace(layer, on=on)
    built = rebuilt_layer(atlas, fresh, control) if on else BuiltLayer(fresh, None, [])
    return assembled(atlas, with_layer(atlas, built), [layer.name], control)


def changed_table(atlas: Atlas, layer: ColumnLayer, source: Any, control: Control, reload: bool = False) -> Atlas:
    bare = without_table(atlas, layer)
    if layer.rows is None or isinstance(layer.source, RasterSource):
        need_file(layer.name, source)
        new = add_raster(bare, source, control, layer.name)
    else:
        rows = _kept_rows(layer.name, layer.rows, layer.source, source, reload)
        if rows is None:
            bare, rows = read_join_rows(bare, source, control)
        new = joined(bare, layer.name, rows, source).with_input(source.path)
    tables = tuple(new.tables[-1] if table is layer else table for table in atlas.tables)
    return with_estimated_costs(with_cell_edits(atlas, replace(new, tables=tables), {}))
