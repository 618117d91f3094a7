"""Columns of the regions that come from other files, and the cells that were edited by hand."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from faircut.atlas.atlas import Atlas
from faircut.atlas.findings import Finding, about_layer, of_layer
from faircut.atlas.layers import ColumnLayer
from faircut.control import Control
from faircut.errors import InputError
from faircut.linking.file_rows import anchored, stamp_of
from faircut.linking.raster_sums import sum_raster
from faircut.model.namesakes import region_names
from faircut.reading.rasters import opened_grid
from faircut.reading.rows import distinct_names
from faircut.sources import RasterSource
from faircut.text import listed

# Whole people are exact in the solvers and easier to read, and from here on rounding moves little.
_ROUNDED_FROM = 1000


def add_raster(atlas: Atlas, source: RasterSource, control: Control | None = None, name: str | None = None) -> Atlas:
    """Return the map with a new column of its regions, summed from a grid."""
    source, column = anchored(source), source.column.strip()
    if source.values not in ("counts", "density"):
        raise InputError(f"A grid holds 'counts' (people a cell) or 'density' (people a km²), not {source.values!r}.")
    if not column or distinct_names([column], map(str, atlas.network.attributes.columns)) != [column]:
        taken = f"The regions already have a column {column!r}" if column else "The new column needs a name"
        raise InputError(f"{taken}. Choose another name (--raster-as).")
    with opened_grid(source.path, source.band, source.crs) as grid:
        sums = sum_raster(atlas, grid, source.values == "density", control or Control())
    whole = np.nanmedian(sums.people) >= _ROUNDED_FROM
    people = np.round(sums.people, 0 if whole else 4)
    message = (
        f"{grid.name}: its cells hold people a {'km²' if source.values == 'density' else 'cell'}, as you chose. "
        f"Column {column!r} has {round(np.nansum(people)):,} in all{', in whole people' if whole else ''}."
    )
    layer = ColumnLayer(name or atlas.free_name(column), source, (column,), stamp_of(source.path))
    findings = [Finding("assumed", message), *sums.findings]
    return with_table(atlas, layer, pd.DataFrame({column: people}), findings).with_input(source.path)


def with_table(atlas: Atlas, layer: ColumnLayer, cells: pd.DataFrame, findings: list[Finding]) -> Atlas:
    attributes = atlas.network.attributes.reindex(range(atlas.network.region_count)).join(cells)
    return replace(
        atlas,
        network=replace(atlas.network, attributes=attributes),
        tables=(*atlas.tables, layer),
        findings=(*atlas.findings, *of_layer(findings, layer.name)),
    )


def without_table(atlas: Atlas, layer: ColumnLayer) -> Atlas:
    attributes = atlas.network.attributes.drop(columns=list(layer.columns), errors="ignore")
    return replace(
        atlas,
        network=replace(atlas.network, attributes=attributes),
        tables=tuple(table for table in atlas.tables if table is not layer),
        findings=tuple(finding for finding in atlas.findings if finding.about != about_layer(layer.name)),
        edited_cells=tuple(edit for edit in atlas.edited_cells if edit.column not in layer.columns),
    )


def without_cell_edits(atlas: Atlas) -> Atlas:
    for edit in atlas.edited_cells:
        atlas = atlas.with_cell(edit.region, edit.column, edit.was)
    return atlas


def with_cell_edits(old: Atlas, atlas: Atlas, ids: Mapping[str, str]) -> Atlas:
    """Make the edits of `old` again, wherever their region and column still are."""
    for edit in old.edited_cells:
        region = ids.get(edit.region, edit.region)
        if region in atlas.network and (edit.column is None or edit.column in atlas.network.attributes):
            atlas = atlas.with_cell(region, edit.column, old.cell(edit.region, edit.column))
    return atlas


def cells_by_id(old: Atlas, atlas: Atlas, columns: list[str], ids: Mapping[str, str]) -> pd.DataFrame:
    """Some columns of `old` for the regions of `atlas`, blank for those that are new."""
    cells = old.network.attributes[columns].set_axis([ids.get(key, key) for key in old.network.region_ids])
    return cells.reindex(list(atlas.network.region_ids)).reset_index(drop=True)


def names_of(atlas: Atlas, chosen: np.ndarray) -> str:
    return listed(region_names(atlas.network)[at] for at in np.flatnonzero(chosen))
