"""TopoJSON, in which shapes refer to shared arcs. GDAL would skip a feature or an arc that it cannot read."""

from __future__ import annotations

from typing import Any

import numpy as np

from faircut.arrays import Floats
from faircut.errors import InputError
from faircut.reading.json_features import BadFeature, Features, as_list
from faircut.reading.layers import OpenFile

# How deeply each type nests its lists of arcs.
_DEPTHS = {"linestring": 0, "multilinestring": 1, "polygon": 1, "multipolygon": 2}


def objects(file: OpenFile, document: dict[str, Any]) -> dict[str, Features]:
    """The features of each of the topology's objects."""
    try:
        topology, named = _Topology(document), document["objects"].items()
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        raise InputError(f"{file.name} is damaged: its arcs or objects are not TopoJSON. Export it again.") from None
    found = {}
    for name, whole in named:
        features = found[name] = Features(file)
        members = whole.get("geometries") if isinstance(whole, dict) else None
        for member in members if isinstance(members, list) else [whole]:
            features.add(member | {"geometry": member} if isinstance(member, dict) else member, topology.geometry)
    return found


class _Topology:
    def __init__(self, document: dict[str, Any]) -> None:
        transform = document.get("transform")
        self.scale = np.array(transform["scale"][:2] if transform else [1, 1], float).reshape(2)
        self.shift = np.array(transform["translate"][:2] if transform else [0, 0], float).reshape(2)
        arcs = [np.array([position[:2] for position in arc], float)[:, [0, 1]] for arc in document.get("arcs", [])]
        # With a transform, each position is a step from the one before.
        self.arcs = [self._placed(arc.cumsum(axis=0)) for arc in arcs] if transform else arcs

    def _placed(self, points: Floats) -> Floats:
        with np.errstate(all="ignore"):  # What overflows is refused with its feature's number.
            return points * self.scale + self.shift

    def geometry(self, given: Any) -> dict[str, Any] | None:
        if not isinstance(given, dict) or (given.get("type") is None and "arcs" not in given):
            return None
        kind = str(given.get("type")).lower()
        if kind == "geometrycollection":
            return {"type": kind, "geometries": [self.geometry(part) for part in as_list(given.get("geometries"))]}
        if kind in _DEPTHS:
            return {"type": kind, "coordinates": self._joined(given.get("arcs"), _DEPTHS[kind])}
        if kind not in ("point", "multipoint"):
            return {"type": given.get("type")}
        try:
            return {"type": kind, "coordinates": self._placed(np.array(given["coordinates"], float)[..., :2]).tolist()}
        except (ArithmeticError, LookupError, TypeError, ValueError):
            raise BadFeature("the geometry has a coordinate that is not a number") from None

    def _joined(self, numbers: Any, depth: int) -> list[Any]:
        if depth:
            return [self._joined(inner, depth - 1) for inner in as_list(numbers)]
        points: list[Any] = []
        for number in as_list(numbers):
            if not isinstance(number, int) or not -len(self.arcs) <= number < len(self.arcs):
                raise BadFeature(f"the geometry uses arc {number!r}, which the file does not have")
            arc = (self.arcs[number] if number >= 0 else self.arcs[~number][::-1]).tolist()
            points += arc[1:] if points and np.allclose(points[-1], arc[0], rtol=1e-12, atol=1e-12) else arc
        return points
