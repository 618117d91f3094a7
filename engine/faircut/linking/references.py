"""Layers that are only drawn, such as towns, clinics and rivers."""

from __future__ import annotations

from dataclasses import replace

import geopandas as gpd
import shapely

from faircut.atlas.atlas import Atlas
from faircut.atlas.findings import about_layer, of_layer
from faircut.atlas.layers import ReferenceLayer
from faircut.control import Control
from faircut.errors import InputError
from faircut.linking import guessing
from faircut.linking.file_rows import anchored, stamp_of
from faircut.linking.regions import from_coordinates
from faircut.linking.reprojection import place
from faircut.linking.row_filters import keep_chosen_rows
from faircut.reading.files import read_sheet, stem_of
from faircut.reading.rows import Sheet
from faircut.sources import ReferenceSource


def add_reference(atlas: Atlas, source: ReferenceSource, control: Control, name: str | None = None) -> Atlas:
    """Return the map with a layer to draw, in the place of the one called `name` if that is given."""
    source = anchored(source)
    sheet = read_sheet(source, "reference", [source.label_column], control)
    keep_chosen_rows(sheet, source)
    sheet.shapes = shapes = from_coordinates(sheet) if sheet.shapes is None else sheet.shapes
    unplaced = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    if unplaced.all() or shapely.is_missing(atlas.region_shapes).all():
        whose = f"{sheet.name} has no shapes" if unplaced.all() else "The regions have no shapes"
        raise InputError(f"{whose} and no lon and lat columns, so the layer cannot be drawn.")
    if unplaced.any():
        sheet.note("left out", f"{sheet.rows(unplaced)}, with no position.")
        sheet.keep(~unplaced)
    label = sheet.find(source.label_column, "label_column") if source.label_column else guessing.name_column(sheet)
    placed = place(sheet, shapes[~unplaced], source.crs, atlas.shapes.crs)[0]
    sheet.note_encoding()
    earlier = next((layer for layer in atlas.references if layer.name == name), None)
    layer = ReferenceLayer(
        name or atlas.free_name(sheet.layer or stem_of(source.path)),
        gpd.GeoDataFrame(sheet.table, geometry=gpd.array.from_shapely(placed, atlas.shapes.crs)),
        replace(source, label_column=label),
        stamp_of(source.path),
        on=earlier is None or earlier.on,
    )
    findings = of_layer((replace(finding, matters=False) for finding in sheet.findings), layer.name)
    others = tuple(finding for finding in atlas.findings if finding.about != about_layer(layer.name))
    return replace(with_reference(atlas, layer), findings=(*others, *findings)).with_input(source.path)


def with_reference(atlas: Atlas, layer: ReferenceLayer) -> Atlas:
    layers = {other.name: other for other in atlas.references} | {layer.name: layer}
    return replace(atlas, references=tuple(layers.values()))


def relabelled(layer: ReferenceLayer, column: str | None) -> ReferenceLayer:
    cells = layer.features.drop(columns=layer.features.geometry.name)
    label = Sheet(layer.name, cells).find(column, "label_column") if column else None
    return replace(layer, source=replace(layer.source, label_column=label))
