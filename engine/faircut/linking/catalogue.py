"""Questions about a map's layers, which go by name whatever their kind."""

from __future__ import annotations

from typing import Literal

import pandas as pd

from faircut.atlas.atlas import Atlas
from faircut.atlas.layers import REGIONS, ColumnLayer, LinkLayer, ReferenceLayer
from faircut.errors import InputError
from faircut.linking.file_rows import stamp_of
from faircut.linking.row_filters import class_counts, column_of
from faircut.reading.rows import Sheet
from faircut.sources import RasterSource, Source
from faircut.text import listed


def layer_names(atlas: Atlas) -> list[str]:
    """The regions, then the tables and grids, the link layers and the reference layers."""
    return [REGIONS, *(layer.name for layer in atlas.named_layers)]


def layer_called(atlas: Atlas, name: str) -> ColumnLayer | LinkLayer | ReferenceLayer | None:
    """None stands for the regions."""
    for layer in atlas.named_layers:
        if layer.name == name:
            return layer
    if name != REGIONS:
        raise InputError(f"The map has no layer {name!r}. Its layers are {listed(layer_names(atlas), 30)}.")
    return None


def source_of(atlas: Atlas, name: str) -> Source | RasterSource | None:
    """None for regions whose file is not known."""
    layer = layer_called(atlas, name)
    return atlas.region_source if layer is None else layer.source


def file_state(atlas: Atlas, name: str) -> Literal["none", "missing", "changed", "same"]:
    """Whether a layer has a file, and whether that is as it was when it was read."""
    layer, source = layer_called(atlas, name), source_of(atlas, name)
    if source is None or not source.path:
        return "none"
    if not (stamp := stamp_of(source.path)):
        return "missing"
    return "same" if stamp == (atlas.region_stamp if layer is None else layer.stamp) else "changed"


def columns_of(atlas: Atlas, name: str) -> list[str]:
    return [str(column) for column in _table(atlas, name).columns]


def classes_of(atlas: Atlas, name: str, column: str) -> dict[str, int]:
    """Each value with its number of rows, the commonest first. A link layer or table counts rows left out too."""
    table = _table(atlas, name)
    return class_counts(table[column_of(Sheet(name, table), column, "of classes")])


def _table(atlas: Atlas, name: str) -> pd.DataFrame:
    layer = layer_called(atlas, name)
    if layer is None:
        joined = [column for table in atlas.tables for column in table.columns]
        return atlas.network.attributes.drop(columns=joined, errors="ignore")
    if not isinstance(layer, ReferenceLayer) and layer.rows:
        return layer.rows.table
    if isinstance(layer, ColumnLayer):
        return pd.DataFrame()
    return pd.DataFrame(layer.features.drop(columns=layer.features.geometry.name))
