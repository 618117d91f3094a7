"""A simulation's arrival days as a table with geometry, ready to be written."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np

from faircut.arrays import Floats
from faircut.atlas.atlas import Atlas
from faircut.errors import InputError
from faircut.exporting.formats import Warn, write_table
from faircut.exporting.results import in_own_crs, regions_beside
from faircut.exporting.styling.exports import graded_style
from faircut.spread.results import BACKUP, BLIND, NONE, PLAN, SEAL_OFF, Spread

LAYER = "arrivals"
# Short, because a shapefile cuts a field's name at ten letters.
_PREFIXES = {NONE: "none", PLAN: "plan", BLIND: "blind", SEAL_OFF: "seal", BACKUP: "back"}


def export_arrivals(atlas: Atlas, spread: Spread, path: str | Path, warn: Warn | None = None) -> None:
    """Write one feature a region, with its median, low and high arrival day under each plan. Never is left empty."""
    table = arrivals_table(atlas, spread)
    style = graded_style(table, f"{_prefix(spread, spread.subject)}_day", "Reached on day {}", "Never reached")
    write_table(in_own_crs(atlas, table, path), path, LAYER, atlas.input_files, style, warn)


def arrivals_table(atlas: Atlas, spread: Spread) -> gpd.GeoDataFrame:
    network, goal = atlas.network, spread.goal
    if not network.same_links(spread.network):
        raise InputError("The simulation belongs to a map with other links. Simulate again, then export.")
    size, tested, unhindered = network.region_count, spread.plans[spread.subject], spread.plans[NONE]
    cases = [network.node_mask(goal.outbreak)[:size], np.isinf(unhindered.median), np.isinf(tested.median)]
    own: dict[str, Any] = {
        "groups": ["; ".join(g.name for g in goal.groups if key in g.members) for key in network.region_ids],
        "status": np.select(cases, ["outbreak", "unlinked", "never reached"], "reached"),
    }
    with np.errstate(invalid="ignore"):
        own["gained"] = _written(tested.median - unhindered.median)
    for name, outcome in spread.plans.items():
        prefix = _prefix(spread, name)
        if name not in _PREFIXES:
            own[f"{prefix}_name"] = name
        for suffix, days in (("day", outcome.median), ("low", outcome.low), ("high", outcome.high)):
            own[f"{prefix}_{suffix}"] = _written(days)
    return regions_beside(atlas, own)


def _prefix(spread: Spread, name: str) -> str:
    return _PREFIXES.get(name) or f"alt{[other for other in spread.plans if other not in _PREFIXES].index(name) + 1}"


def _written(days: Floats) -> Floats:
    return np.where(np.isfinite(days), days.round(2), np.nan)
