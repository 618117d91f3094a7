"""Settle a layer's CRS, and bring its shapes into the map's plane."""

from __future__ import annotations

import numpy as np
import pyproj
import shapely

from faircut.arrays import only_where
from faircut.atlas.antimeridian import cut_at_antimeridian
from faircut.atlas.map_plane import LON_LAT, transformer
from faircut.errors import InputError, Undecided
from faircut.reading.rows import Sheet
from faircut.text import counted


def which_crs(problem: str, suggestion: pyproj.CRS | None = None) -> Undecided:
    choices = ((f"The same as the regions: {suggestion.name}", suggestion.to_string()),) if suggestion else ()
    return Undecided(problem, "crs", "Give its CRS, such as --crs EPSG:32629.", choices, "CRS, such as EPSG:32629")


def parts_of(shapes: np.ndarray, dimensions: int) -> np.ndarray:
    """Keep only the points (0), lines (1) or polygons (2) of each shape. None where it has none."""
    result = only_where((shapely.get_dimensions(shapes) == dimensions) & ~shapely.is_empty(shapes), shapes)
    gather = (shapely.MultiPoint, shapely.MultiLineString, shapely.MultiPolygon)[dimensions]
    for at in np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION):
        parts = shapely.get_parts(shapely.get_parts(shapely.get_parts(shapes[at])))
        parts = parts[(shapely.get_dimensions(parts) == dimensions) & ~shapely.is_empty(parts)]
        result[at] = gather(list(parts)) if len(parts) else None
    return result


def _source_crs(sheet: Sheet, shapes: np.ndarray, given: str | None, regions_crs: pyproj.CRS | None) -> pyproj.CRS:
    try:
        crs = pyproj.CRS.from_user_input(given) if given else sheet.crs
    except pyproj.exceptions.CRSError:
        raise which_crs(f"{given!r} is not a known CRS, so {sheet.name} cannot be placed.") from None
    if crs is not None and not (crs.is_geographic or crs.is_projected):
        raise which_crs(f"The CRS of {sheet.name} ({crs.name}) does not place it on the Earth.")
    west, south, east, north = shapely.bounds(shapes).T
    beyond = np.flatnonzero((west < -360) | (east > 360.001) | (south < -90.001) | (north > 90.001))
    if len(beyond) and (crs is None or crs.is_geographic):
        at = beyond[0]
        claim = "names no CRS (a shapefile keeps it in a .prj file)" if crs is None else "claims to be in lon/lat"
        raise which_crs(
            f"{sheet.name} {claim}, but row {sheet.table.index[at]} reaches ({east[at]:.7g}, {north[at]:.7g}), "
            "which is not a longitude and a latitude.",
            regions_crs if regions_crs is not None and regions_crs.is_projected else None,
        )
    if crs is None:
        sheet.note("assumed", "it names no CRS. Its coordinates fit longitude and latitude, and were read so.")
    elif crs.is_projected and not given and not len(beyond):
        sheet.note(
            "notice", f"its CRS is {crs.name}, yet its coordinates look like degrees. If they are, set EPSG:4326."
        )
    return crs or LON_LAT


def _transformed(shapes: np.ndarray, source: pyproj.CRS, target: pyproj.CRS) -> np.ndarray:
    if source.equals(target, ignore_axis_order=True):
        return shapes
    return shapely.transform(shapes, lambda xy: np.column_stack(transformer(source, target).transform(*xy.T.tolist())))


def _check_finite(sheet: Sheet, shapes: np.ndarray, crs: pyproj.CRS | None) -> None:
    if np.isfinite(shapely.get_coordinates(shapes)).all():
        return
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    lost = np.isin(np.arange(len(shapes)), owner[~np.isfinite(points).all(axis=1)])
    if crs is None:
        raise InputError(f"{sheet.name}, {sheet.rows(lost)}: the geometry has a coordinate that is not a number.")
    raise which_crs(
        f"{sheet.name}, {sheet.rows(lost)}: read as {crs.name}, the geometry lies where the map cannot reach. "
        "Its CRS may be wrong; if not, clip the layer to the study area."
    )


def replaced_crs(sheet: Sheet) -> str | None:
    """The WKT of a placed sheet's own CRS, if that is a lon/lat system other than WGS 84."""
    crs = sheet.crs
    return crs.to_wkt() if crs and crs.is_geographic and not crs.equals(LON_LAT, ignore_axis_order=True) else None


def place(
    sheet: Sheet, shapes: np.ndarray, given_crs: str | None, target: pyproj.CRS | None = None
) -> tuple[np.ndarray, pyproj.CRS]:
    """Return the shapes in `target`. With no target they stay in their own CRS, or lon/lat if that is geographic."""
    _check_finite(sheet, shapes, None)
    crs = sheet.crs = _source_crs(sheet, shapes, given_crs, target)
    if target is None and crs.is_projected:
        _check_finite(sheet, _transformed(shapely.centroid(shapes), crs, LON_LAT), crs)
    target = target or (crs if crs.is_projected else LON_LAT)
    shapes = _transformed(shapes, crs, target)
    _check_finite(sheet, shapes, crs)
    if target.is_geographic:
        shapes, cut = cut_at_antimeridian(shapes)
        if cut.any():
            count = counted(int(cut.sum()), "shape")
            sheet.note("repaired", f"{count} crossed or lay beyond 180°, and now take the short way round.")
    return shapes, target
