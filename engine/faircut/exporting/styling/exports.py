"""The style of each kind of export, worked from its own fields so that it follows a user's edits."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import shapely

from faircut.atlas.closure_list import MANY_CLOSURES
from faircut.exporting.styling.qml import Category, Style
from faircut.reporting import palette
from faircut.text import amount

OUTBREAK = Category("outbreak", "Outbreak", palette.OUTBREAK, 0.9, bold=True)
EXPOSED = Category("exposed", "Exposed", palette.EXPOSED)
PROTECTED = Category("protected", "Protected", palette.PROTECTED)
UNLINKED = Category("unlinked", "No link reaches it", palette.UNLINKED, hatched=True)
CLOSED = Category("closed", "Closed link", palette.INK, 0.9, bold=True)

# A chance above zero and below one falls in the band that starts at or below it.
CHANCE_STARTS = (0, 0.25, 0.5, 0.75)
BY_CHANCE = (
    Category("exposed", "Never protected", palette.CHANCES[0]),
    *(
        Category(f"from {start}", f"{start:.0%} to {start + 0.25:.0%} chance of protection", colour)
        for start, colour in zip(CHANCE_STARTS, palette.CHANCES[1:], strict=False)
    ),
    Category("protected", "Always protected", palette.PROTECTED),
)


def dimensions_of(shapes: np.ndarray, otherwise: int) -> int:
    """What most of the shapes are."""
    kinds = shapely.get_dimensions(shapes)
    return int(np.bincount(kinds[kinds >= 0]).argmax()) if (kinds >= 0).any() else otherwise


def status_style(table: gpd.GeoDataFrame, lottery: bool) -> Style:
    bands = "".join(f"WHEN round(\"chance\", 6) >= {start} THEN 'from {start}' " for start in CHANCE_STARTS[::-1])
    rest = f'WHEN "status" <> \'by chance\' THEN "status" {bands}' if lottery else 'ELSE "status" '
    categories = (OUTBREAK, *(BY_CHANCE if lottery else (EXPOSED, PROTECTED)), UNLINKED)
    return _regions(table, f"CASE WHEN \"unlinked\" = 1 THEN 'unlinked' {rest}END", categories)


def graded_style(table: gpd.GeoDataFrame, field: str, wording: str, blank: str) -> Style:
    """Shade regions in fifths by a field. `wording` has a {} for each class's range."""
    values = table[field].dropna().to_numpy()
    tops = np.unique(np.quantile(values, [0.2, 0.4, 0.6, 0.8, 1], method="lower")) if len(values) else values
    categories, cases = [], ["WHEN 0 THEN ''"]
    for at, (top, colour) in enumerate(zip(tops, palette.COSTS[-len(tops) :], strict=False)):
        least = values[values > tops[at - 1]].min() if at else values.min()
        span = " to ".join(dict.fromkeys(map(amount, (least, top))))
        categories.append(Category(str(at), wording.format(span), colour))
        cases.append(f"WHEN \"{field}\" <= {float(top)!r} THEN '{at}'")
    categories.append(Category("", blank, palette.UNASSIGNED, hatched=True))
    return _regions(table, f"CASE {' '.join(cases[1:] or cases)} END", tuple(categories))


def _regions(table: gpd.GeoDataFrame, expression: str, categories: tuple[Category, ...]) -> Style:
    labels = 'if("status" = \'outbreak\', "name", NULL)' if OUTBREAK in categories else ""
    return Style(dimensions_of(np.asarray(table.geometry.array), 2), expression, categories, labels)


def one_of_many(count: int) -> Category:
    """Closed links that are too many to draw boldly. The more there are, the fainter, so that the map shows through."""
    opacity = min(max(255 * MANY_CLOSURES // count, 24), 255)
    return Category("closed", "Closed link", f"{palette.INK}{opacity:02x}", 0.18)


def closures_style(table: gpd.GeoDataFrame, lottery: bool) -> Style:
    """Closures carry their numbers, once each, while there are few enough to read."""
    few = table["closure_no"].nunique() <= MANY_CLOSURES
    first = '$id = minimum($id, group_by := "closure_no")'
    labels = f'if({first}, "closure_no", NULL)' if few else ""
    if not lottery:
        return Style(1, "'closed'", (CLOSED if few else one_of_many(len(table)),), labels)
    scale = 1 if few else 0.3
    categories = (
        Category("always", "Always closed", palette.INK, 1.1 * scale, bold=few),
        Category("likely", "50% chance of closure or more", palette.INK, 0.6 * scale, bold=few),
        Category("unlikely", "Under 50% chance of closure", palette.ALREADY_CLOSED, 0.4 * scale),
    )
    chance = 'round("closure_chance", 6)'
    cases = f"CASE WHEN {chance} >= 1 THEN 'always' WHEN {chance} >= 0.5 THEN 'likely' ELSE 'unlikely' END"
    return Style(1, cases, categories, labels)
