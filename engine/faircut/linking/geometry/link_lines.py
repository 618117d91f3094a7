"""Read a layer of lines: place it on the map, and account for every feature that cannot be."""

from __future__ import annotations

import numpy as np
import shapely

from faircut.arrays import Floats, Mask
from faircut.atlas.atlas import Atlas
from faircut.errors import InputError, Undecided
from faircut.linking import guessing
from faircut.linking.link_costs import read_costs
from faircut.linking.reprojection import parts_of, place, which_crs
from faircut.numeric import is_blank
from faircut.reading.rows import Sheet
from faircut.reading.wkt import NO_POSITIONS
from faircut.sources import LinkSource
from faircut.text import counted


def read_lines(atlas: Atlas, sheet: Sheet, source: LinkSource) -> Floats:
    """Leave in the sheet only usable lines, in the map's CRS, and return their costs."""
    assert sheet.shapes is not None
    if shapely.is_missing(atlas.region_shapes).all():
        causes = "".join(f"{finding.message} " for finding in atlas.findings if NO_POSITIONS in finding.message)
        raise InputError(
            f"The regions have no positions, so the lines of {sheet.name} cannot be laid over them. {causes}"
            "Give the regions lon and lat columns, or list the links in a from/to table."
        )
    shapes, sheet.shapes = sheet.shapes, parts_of(sheet.shapes, 1)
    unplaced = shapely.is_missing(sheet.shapes)
    if unplaced.all():
        raise InputError(f"{sheet.name} has no line geometry. Links are lines, or a from/to table.")
    if unplaced.any():
        first = shapes[unplaced.argmax()]
        found = "is missing or empty" if first is None or first.is_empty else f"is a {first.geom_type}, not a line"
        ask_to_drop(sheet, source, unplaced, f"the geometry {found}, so the link cannot be placed")
        sheet.keep(~unplaced)
    costs = read_costs(sheet, source, lambda at: feature_name(sheet, at))
    sheet.keep(~np.isnan(costs))
    sheet.shapes, _ = place(sheet, sheet.shapes, source.crs, atlas.shapes.crs)
    _check_overlap(atlas, sheet, sheet.shapes)
    return costs[~np.isnan(costs)]


def feature_name(sheet: Sheet, at: int) -> str:
    column = guessing.name_column(sheet)
    return "" if column is None or is_blank(sheet.table[column].iloc[at]) else f" ({sheet.table[column].iloc[at]})"


def ask_to_drop(sheet: Sheet, source: LinkSource, rows: Mask, problem: str, advice: str = "Mend it") -> None:
    """Refuse lines that cannot be placed, unless the user has chosen to leave them out."""
    name = feature_name(sheet, int(rows.argmax())) if rows.sum() == 1 else ""
    if not source.drop_unplaced:
        raise Undecided(
            f"{sheet.name}, {sheet.rows(rows)}{name}: {problem}.",
            "drop_unplaced",
            f"{advice}, or leave such features out with --drop-unplaced.",
            ((f"Leave {counted(int(rows.sum()), 'feature')} out", True),),
        )
    sheet.note("left out", f"{sheet.rows(rows)}{name}, as you chose: {problem}.")


def _check_overlap(atlas: Atlas, sheet: Sheet, lines: np.ndarray) -> None:
    """A layer that lies wholly elsewhere has the wrong CRS, or its axes swapped."""
    if not len(lines):
        return
    area = shapely.box(*shapely.total_bounds(atlas.region_shapes)).buffer(atlas.plane.length(25_000), 1)
    west, south, east, north = area.bounds
    bounds = shapely.bounds(lines)
    if not ((bounds[:, 0] <= east) & (bounds[:, 2] >= west) & (bounds[:, 1] <= north) & (bounds[:, 3] >= south)).any():
        centres = [shapely.total_bounds(lines).reshape(2, 2).mean(axis=0), area.centroid.coords[0]]
        there, here = (f"({lon:.4g}, {lat:.4g})" for lon, lat in atlas.plane.lon_lat(np.array(centres)))
        raise which_crs(
            f"The lines of {sheet.name} lie around lon/lat {there}, nowhere near the regions around {here}. "
            "One of the two has the wrong CRS or .prj file, or has longitude and latitude swapped.",
            atlas.shapes.crs,
        )
