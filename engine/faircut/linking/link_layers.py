"""Read a layer of links, and work it out from its rows and its settings."""

from __future__ import annotations

from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from faircut.atlas.atlas import Atlas
from faircut.atlas.findings import Finding
from faircut.atlas.layers import FileRows, LinkKind, LinkLayer
from faircut.control import Control
from faircut.errors import InputError
from faircut.linking.file_rows import rows_of, sheet_of
from faircut.linking.geometry.borders import BORDERS, border_links
from faircut.linking.geometry.line_kinds import line_links
from faircut.linking.link_costs import read_costs
from faircut.linking.link_tables import lay_out_table, prefer_ids_to_wkt, table_links
from faircut.linking.row_filters import keep_chosen_rows
from faircut.linking.traffic import note_traffic
from faircut.reading.files import read_sheet, stem_of
from faircut.reading.rows import Sheet
from faircut.sources import LinkSource


@dataclass(frozen=True)
class BuiltLayer:
    """Surface lines over polygons have no `links` yet, since all such layers are joined up together."""

    layer: LinkLayer
    links: pd.DataFrame | None
    findings: list[Finding]


def read_link_rows(atlas: Atlas, source: LinkSource, control: Control) -> tuple[Atlas, FileRows, str]:
    """Return the map (its text may have been decoded anew), the file's rows, and a name for the layer."""
    _check(source)
    wanted = [source.from_column, source.to_column, source.cost_column, source.cost_by, source.traffic_column]
    sheet, matrix = read_sheet(source, "links", wanted, control), False
    prefer_ids_to_wkt(atlas, sheet, source)
    if sheet.shapes is None or source.from_column or source.to_column:
        atlas, matrix = lay_out_table(atlas, sheet, source)
    return atlas, rows_of(sheet, source, matrix=matrix), sheet.layer or stem_of(source.path)


def built_layer(atlas: Atlas, name: str, rows: FileRows, source: LinkSource) -> BuiltLayer:
    _check(source)
    sheet, settled = sheet_of(rows), _with_known_columns(atlas, rows, source)
    keep_chosen_rows(sheet, source)
    kind: LinkKind
    if sheet.shapes is None or settled.from_column or settled.to_column:
        kind, sheet.shapes = "table", None
        costs, links = table_links(atlas, sheet, settled)
    else:
        kind, costs, links = line_links(atlas, sheet, source)
    note_traffic(sheet, source)
    sheet.note_encoding()
    shapes = np.full(len(sheet.table), None) if sheet.shapes is None else sheet.shapes
    features = gpd.GeoDataFrame(sheet.table, geometry=gpd.array.from_shapely(shapes, atlas.shapes.crs))
    layer = LinkLayer(name, kind, features, costs, source.snap_km, source, rows)
    return BuiltLayer(layer, links, [] if layer.is_drawn else sheet.findings)


def built_borders(atlas: Atlas, name: str, source: LinkSource, control: Control) -> BuiltLayer:
    _check(source)
    plain, links, findings = border_links(atlas, "one", control)
    features = plain.features
    sheet = Sheet(BORDERS, pd.DataFrame(features[["length_km"]]), findings=findings)
    if len(features):
        keep_chosen_rows(sheet, source)
    priced = source.cost_column or source.cost_by
    costs = read_costs(sheet, source, lambda _: "") if priced else np.ones(len(sheet.table))
    note_traffic(sheet, source)
    kept = features.index.get_indexer(sheet.table.index)
    links = links.iloc[kept].assign(feature=np.arange(len(kept)), cost=costs)
    return BuiltLayer(LinkLayer(name, "borders", features.iloc[kept], costs, source=source), links, sheet.findings)


def _check(source: LinkSource) -> None:
    if source.snap_km is not None and not source.snap_km >= 0:
        raise InputError(f"The snapping distance is {source.snap_km:g} km; it must be zero or more.")
    if source.kind not in (None, "surface", "direct") or source.both_directions not in ("sum", "once"):
        raise InputError("A link kind is 'surface' or 'direct', and both directions count as 'sum' or 'once'.")
    if sum(map(bool, (source.cost_column, source.cost_by, source.estimate_from))) > 1:
        raise InputError("Costs come from one of a column (--cost), classes (--cost-by) or an estimate; give only one.")
    if source.cost_for and not source.cost_by:
        raise InputError("Costs by class (--cost-for) need the column that holds the classes (--cost-by).")


def _with_known_columns(atlas: Atlas, rows: FileRows, source: LinkSource) -> LinkSource:
    """A matrix's columns, and those of a timetable among regions with no positions, are not the user's to name."""
    if rows.matrix:
        cost = None if source.cost_by or source.estimate_from else "cost"
        return replace(source, from_column="from", to_column="to", cost_column=cost)
    if rows.stop_columns and shapely.is_missing(atlas.region_shapes).all():
        return replace(source, from_column=rows.stop_columns[0], to_column=rows.stop_columns[1])
    return source
