"""Turn GeoJSON features into rows and shapes. Each one is used, or is refused by its number."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely

from faircut.arrays import Floats
from faircut.errors import InputError
from faircut.numeric import decimal_evidence
from faircut.reading.layers import OpenFile
from faircut.reading.limits import check_size


class BadFeature(Exception):
    """The message ends the sentence "row 3: ..."."""


class Features:
    """`problem` is the first fault, which matters only if this layer is the one that is read."""

    def __init__(self, file: OpenFile) -> None:
        self.file, self.problem = file, ""
        self.properties: list[dict[str, Any]] = []
        self.ids: list[Any] = []
        self.shapes: list[shapely.Geometry | None] = []
        self.nulls: list[int] = []
        self.is_esri = False
        self._vertices = 0

    def add(self, feature: Any, geometry_of: Callable[[Any], Any] = lambda geometry: geometry) -> None:
        row = len(self.ids) + 1
        if row % 2000 == 0:
            self.file.control.check()
        properties, key, shape = dict[str, Any](), None, None
        try:
            properties, key, geometry = self._parts(feature)
            shape = self._shape(geometry_of(geometry))
        except BadFeature as error:
            self.problem = self.problem or f"row {row}: {error}"
        self.properties.append(properties)
        self.ids.append(key)
        self.shapes.append(shape)
        check_size(self.file.name, "features", row)
        check_size(self.file.name, "vertices", self._vertices)

    def _parts(self, feature: Any) -> tuple[dict[str, Any], Any, Any]:
        if feature is None:
            self.nulls.append(len(self.ids))
            return {}, None, None
        if not isinstance(feature, dict):
            raise BadFeature(f"{_shown(feature)} is not a feature")
        feature = {key.lower(): value for key, value in feature.items()}
        if "attributes" in feature and "properties" not in feature:
            self.is_esri = True
            return {}, None, None
        properties = feature.get("properties") or {}
        if not isinstance(properties, dict):
            raise BadFeature(f"the feature's properties are {_shown(properties)}, not names with values")
        bare = "geometry" not in feature and feature.keys() & {"coordinates", "geometries", "arcs"}
        if "features" in feature:
            raise BadFeature("it is a collection of features, not one feature")
        return properties, feature.get("id"), feature if bare else feature.get("geometry")

    def _shape(self, geometry: Any) -> shapely.Geometry | None:
        if not geometry:
            return None
        if not isinstance(geometry, dict):
            raise BadFeature(f"the geometry is {_shown(geometry)}, not a GeoJSON shape")
        geometry = {key.lower(): value for key, value in geometry.items()}
        kind, coordinates = str(geometry.get("type")).lower(), geometry.get("coordinates")
        if kind == "geometrycollection":
            return shapely.GeometryCollection([self._shape(part) for part in as_list(geometry.get("geometries"))])
        makers: dict[str, tuple[Callable[[Any], Any], Any]] = {
            "point": (lambda position: shapely.points(self._positions([position])[0]), shapely.multipoints),
            "linestring": (self._line, shapely.multilinestrings),
            "polygon": (self._polygon, shapely.multipolygons),
        }
        if kind.removeprefix("multi") not in makers:
            raise BadFeature(f"the feature has a geometry of the unknown type {_shown(geometry.get('type'))}")
        make, gather = makers[kind.removeprefix("multi")]
        if not coordinates:
            return None
        if not kind.startswith("multi"):
            return make(coordinates)
        parts = [make(part) for part in as_list(coordinates) if part != []]
        return gather(parts) if parts else None

    def _positions(self, given: Any) -> Floats:
        try:
            points = np.array([position[:2] for position in as_list(given)])
            points = points.astype(float) if points.dtype.kind == "U" else points
            usable = points.ndim == 2 and points.shape[1] == 2 and points.dtype.kind in "iuf"
        except (KeyError, TypeError, ValueError):
            usable = False
        if not usable or not np.isfinite(points).all():
            raise BadFeature(f"the geometry has a coordinate that is not a number, in {_shown(given)}")
        self._vertices += len(points)
        return points.astype(float)

    def _line(self, given: Any) -> shapely.Geometry:
        points = self._positions(given)
        return shapely.linestrings(points if len(points) > 1 else points[[0, 0]])

    def _polygon(self, given: Any) -> shapely.Geometry:
        rings = [self._positions(ring) for at, ring in enumerate(as_list(given)) if ring != [] or not at]
        # A ring that has collapsed is padded, so that it is reported as an invalid shape.
        shell, *holes = (
            shapely.linearrings(ring if len(ring) > 3 else ring[[0, *range(len(ring)), 0, 0]]) for ring in rings
        )
        return shapely.polygons(shell, holes or None)

    def table(self, name: str, wanted: Sequence[str]) -> pd.DataFrame:
        if self.problem:
            raise InputError(f"{name}, {self.problem}. Mend it, or export the layer again.")
        names = list(dict.fromkeys(key for properties in self.properties for key in properties))
        check_size(name, "columns", len(names))
        rows = np.setdiff1d(np.arange(len(self.ids)), self.nulls).tolist()
        columns, ids = (
            {key: [self.properties[at].get(key) for at in rows] for key in names},
            [self.ids[at] for at in rows],
        )
        # Ids that only count the features are no attribute, unless the user asks for them.
        counting = ids == rows and "id" not in map(str.lower, wanted)
        if any(key is not None for key in ids) and not counting and "id" not in map(str.lower, names):
            columns["id"] = ids
        return pd.DataFrame({_text(key): _column(cells) for key, cells in columns.items()}, index=range(len(rows)))


def as_list(given: Any) -> list[Any]:
    if not isinstance(given, list):
        raise BadFeature(f"the geometry has {_shown(given)} where a list belongs")
    return given


def _column(cells: list[Any]) -> pd.Series:
    """Numbers where every cell is one and none would be rounded, and otherwise text."""
    kinds = set(map(type, cells))
    if kinds == {bool}:
        return pd.Series(cells)
    if kinds - {type(None)} and kinds <= {int, float, type(None)}:
        longest = max((abs(cell) for cell in cells if isinstance(cell, int)), default=0)
        if longest < (2**63 if kinds == {int} else 2**53):
            return pd.Series(cells, dtype=np.int64 if kinds == {int} else float)
    if float in kinds and "," in decimal_evidence(cell for cell in cells if isinstance(cell, str)):
        # As text beside "2,5", the number 1.125 would be read as 1125. As 1.1250 it cannot be.
        cells = [f"{cell}0" if isinstance(cell, float) and str(cell)[-4:-3] == "." else cell for cell in cells]
    return pd.Series([None if cell is None else _text(cell) for cell in cells], dtype=object)


def _text(cell: Any) -> str:
    text = cell if isinstance(cell, str) else json.dumps(cell, ensure_ascii=False)
    # JSON can spell half of a character, which no file could then hold.
    return text if text.isascii() else text.encode(errors="replace").decode()


def _shown(value: Any) -> str:
    text = json.dumps(value)
    return text if len(text) <= 60 else f"{text[:28]} … {text[-28:]}"
