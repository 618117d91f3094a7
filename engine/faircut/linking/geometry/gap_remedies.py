"""What a user can do about lines that stop short."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from faircut.arrays import Floats, Mask
from faircut.atlas.findings import Remedy, change
from faircut.atlas.layers import LinkLayer
from faircut.atlas.map_plane import Plane
from faircut.text import amount

Remedies = Callable[[LinkLayer, Mask], list[Remedy]]

_MOST_OFFERED = 5
# About a metre.
_SAME_DEGREES = 1e-5


def no_remedy(layer: LinkLayer, mine: Mask) -> list[Remedy]:
    """For a doubt that only the user can settle, by drawing or deleting a link."""
    return []


def allow_more(layer: LinkLayer, mine: Mask) -> list[Remedy]:
    return [change("Allow more distance…", "How far outside a region a line may end, in km", snap_km=None)]


def gap_remedies(
    pairs: list[str], places: Floats, metres: Floats, usual_metres: float, layer: LinkLayer, mine: Mask
) -> list[Remedy]:
    """Join one of the narrowest gaps, or allow a distance that joins them all and is no less than the usual."""
    gaps = np.flatnonzero(mine)[np.argsort(metres[mine], kind="stable")]
    joins = [
        change(f"Join {pairs[gap]}", joined_gaps=[*map(list, layer.source.joined_gaps), places[gap].tolist()])
        for gap in gaps[:_MOST_OFFERED].tolist()
    ]
    km = math.ceil(max(metres[mine].max(), usual_metres) / 10) / 100
    return [*joins, change(f"Allow {amount(km)} km", snap_km=km)]


def chosen_gaps(plane: Plane, ends: Floats, layers: Sequence[LinkLayer]) -> Mask:
    """Which of some gaps, each given by its two ends, the user has joined."""
    chosen = np.array([place for layer in layers for place in layer.source.joined_gaps]).reshape(-1, 2)
    if not len(chosen) or not len(ends):
        return np.zeros(len(ends), dtype=bool)
    apart = np.abs(plane.lon_lat(ends)[:, None] - chosen[None]).max(axis=2)
    return np.asarray((apart.min(axis=1) < _SAME_DEGREES).reshape(-1, 2).any(axis=1))
