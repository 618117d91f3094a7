"""The styles of a project's layers.

The layers hold the map and no result, so each style carries the result itself: a text with one letter a feature.
"""

from __future__ import annotations

import sqlite3
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from faircut.arrays import Ints
from faircut.atlas.atlas import Atlas
from faircut.atlas.closure_list import MANY_CLOSURES, closures_of
from faircut.exporting.styling import exports
from faircut.exporting.styling.qml import Category, Style
from faircut.exporting.styling.table import write_styles
from faircut.model import Goal, Lottery, Plan
from faircut.reporting import palette

_LINES, _LAND = "#a3abb4", "#eceee9"
_REFERENCE = ("#1d5f8f", "#1d5f8f", "#1d5f8f20")


def style_project(database: sqlite3.Connection, atlas: Atlas, goal: Goal, result: Plan | Lottery | None) -> None:
    """Show the outbreak and the locks, and the result if one is given. Call it after the layers are written."""
    styles = {
        "regions": _regions(atlas, goal, result),
        "links": _links(atlas, goal, result),
        "junctions": _single(0, "Junction", _LINES, 0.2),
        "backdrop": _single(2, "Land", _LAND, 0.2),
    }
    styles |= {f"layer_{at}": _routes(atlas, at, result) for at in range(len(atlas.layers))}
    # These hold the files' rows as they were read, and would only be drawn over the same lines again.
    styles |= {f"source_{at}": _single(1, "As read", _LINES, 0) for at in range(len(atlas.layers))}
    for at, reference in enumerate(atlas.references):
        dimensions = exports.dimensions_of(np.asarray(reference.features.geometry.array), 0)
        styles[f"reference_{at}"] = _single(dimensions, "For reference", _REFERENCE[dimensions], 0.4)
    write_styles(database, styles)


def _single(dimensions: int, label: str, colour: str, size: float) -> Style:
    return Style(dimensions, "'all'", (Category("all", label, colour, size),))


def _lettered(dimensions: int, position: str, categories: Sequence[Category], classes: Ints, labels: str) -> Style:
    """Feature i is in `categories[classes[i]]`. The first category also takes any that a user adds."""
    letters = "".join(chr(ord("a") + at) for at in classes.tolist())
    used = [replace(categories[at], value=chr(ord("a") + at)) for at in np.unique(classes).tolist() if at]
    expression = f"substr('{letters}', {position}, 1)"
    return Style(dimensions, expression, (*used, replace(categories[0], value="")), labels)


def _regions(atlas: Atlas, goal: Goal, result: Plan | Lottery | None) -> Style:
    network, size = atlas.network, atlas.network.region_count
    categories, classes = [Category("", "Region", palette.PLAIN)], np.zeros(size, np.int64)
    if isinstance(result, Plan):
        categories, classes = [exports.PROTECTED, exports.EXPOSED], result.exposed[:size].astype(np.int64)
    elif result is not None:
        categories, chances = list(exports.BY_CHANCE[::-1]), result.protection_chances().round(6)
        classes = len(categories) - 1 - np.digitize(chances, [1e-6, *exports.CHANCE_STARTS[1:], 1])
    for category, regions in ((exports.UNLINKED, result.unlinked if result else ()), (exports.OUTBREAK, goal.outbreak)):
        classes[network.positions(key for key in regions if key in network)] = len(categories)
        categories.append(category)
    named = ", ".join(str(at + 1) for at in np.flatnonzero(classes == len(categories) - 1)[:MANY_CLOSURES])
    labels = f'if($id IN ({named}), "region_name", NULL)' if named else ""
    return _lettered(exports.dimensions_of(atlas.region_shapes, 2), "$id", categories, classes, labels)


def _routes(atlas: Atlas, at: int, result: Plan | Lottery | None) -> Style:
    """A direct route or a border is one link, and closes whole. A road is closed only at points."""
    layer = atlas.layers[at]
    colour = f"{_LINES}30" if layer.kind == "direct" and len(layer.features) > MANY_CLOSURES else _LINES
    plain = Category("", "Shared border" if layer.kind == "borders" else "Route", colour, 0.15)
    if result is None or layer.kind not in ("direct", "borders"):
        return _single(1, plain.label, plain.colour, plain.size)
    closures, classes = closures_of(atlas, result), np.zeros(len(layer.features), np.int64)
    closed = atlas.links.iloc[closures.links]
    classes[closed["feature"][closed["layer"] == at].to_numpy(np.int64)] = 1
    few = len(closures) <= MANY_CLOSURES
    ink = Category("", "", palette.INK, 0.6) if few else exports.one_of_many(len(closures))
    return _lettered(1, '"source_feature" + 1', [plain, replace(ink, label=_closed(result))], classes, "")


def _closed(result: Plan | Lottery | None) -> str:
    return "May be closed" if isinstance(result, Lottery) else "Closed link"


def _links(atlas: Atlas, goal: Goal, result: Plan | Lottery | None) -> Style:
    closures = None if result is None else closures_of(atlas, result)
    few = closures is None or len(closures) <= MANY_CLOSURES
    marked = {
        Category("", "Open link", _LINES, 0): [],
        Category("", "Must stay open", palette.KEPT_OPEN, bold=True): list(goal.locks.keep_open),
        Category("", "Already closed", palette.ALREADY_CLOSED, bold=True): list(goal.locks.already_closed),
    }
    labels = ""
    if closures:
        # Many dots halfway between regions would only hide the map, so those start switched off.
        crossings = any(layer.kind == "surface" for layer in atlas.layers)
        size = 0.6 if few else 0.25 if crossings else 0
        marked[Category("", _closed(result), palette.INK, size, bold=True)] = closures.links.tolist()
        cases = (f'WHEN "link" = {closure.links[0]} THEN {closure.number}' for closure in closures)
        labels = f"CASE {' '.join(cases)} END" if few else ""
    classes = np.zeros(atlas.network.link_count, np.int64)
    for at, links in enumerate(marked.values()):
        classes[links] = at
    return _lettered(0, '"link" + 1', list(marked), classes, labels)
