"""Links from a from/to table or a square matrix."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from faircut.arrays import Floats, Ints, Mask
from faircut.atlas.atlas import Atlas, link_table
from faircut.errors import InputError, Undecided
from faircut.linking import guessing
from faircut.linking.geometry.twins import ONCE
from faircut.linking.ids import IdFinder, id_texts, match_regions
from faircut.linking.link_costs import read_costs
from faircut.linking.link_layout import settle_layout
from faircut.linking.matrices import unfold_matrix
from faircut.linking.recoding import agree_on_encoding
from faircut.numeric import is_number
from faircut.reading.rows import Sheet
from faircut.sources import LinkSource
from faircut.text import counted, listed


def lay_out_table(atlas: Atlas, sheet: Sheet, source: LinkSource) -> tuple[Atlas, bool]:
    """Give the sheet a row for each link. Return the map, perhaps decoded anew, and whether it was a matrix."""
    atlas = agree_on_encoding(atlas, sheet)
    if matrix := settle_layout(sheet, atlas.network, source):
        unfold_matrix(sheet, IdFinder(atlas.network))
    return atlas, matrix


def prefer_ids_to_wkt(atlas: Atlas, sheet: Sheet, source: LinkSource) -> None:
    """Drop a table's WKT if two of its columns plainly name each link's ends."""
    if sheet.grid is None or sheet.shapes is None or source.kind:
        return
    ends = guessing.columns_of_ids(sheet, atlas.network)
    # Any two counts may look like the numbers of zones.
    worded = not any(map(is_number, sheet.table[ends].head(20).to_numpy().ravel().tolist()))
    if len(ends) == 2 and (worded or shapely.is_missing(atlas.region_shapes).all()):
        sheet.shapes, sheet.crs = None, None
        sheet.note("assumed", "its links follow its ids, and not those shapes. To use the shapes, give --link-kind.")


def table_links(atlas: Atlas, sheet: Sheet, source: LinkSource) -> tuple[Floats, pd.DataFrame]:
    """Return a cost for each row that is left in the sheet, and the links."""
    columns = end_columns(atlas, sheet, source)
    sheet.labels.update(columns)
    texts = [id_texts(sheet.table[column]) for column in columns]
    tails, heads = _matched_ends(atlas, sheet, source, columns, texts)
    known = (tails >= 0) & (heads >= 0)
    sheet.keep(known)
    tails, heads, network = tails[known], heads[known], atlas.network

    def describe(at: int) -> str:
        ends = (
            name if (name := network.names[end]) == network.ids[end] else f"{name} [{network.ids[end]}]"
            for end in (tails[at], heads[at])
        )
        return f" ({' to '.join(ends)})"

    costs = read_costs(sheet, source, describe)
    inside = tails == heads
    if inside.any():
        regions = [network.ids[at] for at in tails[inside]]
        sheet.note(
            "notice",
            f"the same region is at both ends of {sheet.rows(inside)}: no link.",
            regions=regions,
            matters=False,
        )
    linking = ~inside & ~np.isnan(costs)
    rows = np.flatnonzero(linking & ~_second_directions(atlas, sheet, source, tails, heads, costs, linking))
    tails, heads = tails[rows], heads[rows]
    return costs, link_table(0, rows, tails, heads, costs[rows], midpoints(atlas, tails, heads))


def midpoints(atlas: Atlas, tails: Ints, heads: Ints) -> Floats:
    start, end = atlas.anchors[tails], atlas.anchors[heads]
    middle = (start + end) / 2
    if atlas.plane.wraps:
        across = np.abs(start[:, 0] - end[:, 0]) > 180
        middle[across, 0] -= np.copysign(180, middle[across, 0])
    return middle


def end_columns(atlas: Atlas, sheet: Sheet, source: LinkSource) -> tuple[str, str]:
    """The from and to columns: those that the source names, or else a guess that the sheet then reports."""
    guess = (None, None) if source.from_column and source.to_column else guessing.end_columns(sheet, atlas.network)
    columns = []
    for at, (given, option) in enumerate([(source.from_column, "from_column"), (source.to_column, "to_column")]):
        column = sheet.find(given, option) if given else guess and guess[at]
        if not column or column in columns:
            raise sheet.which_column(f"needs a column for the region that each link goes {option[:-7]}", option)
        columns.append(column)
    if not (source.from_column and source.to_column):
        sheet.note("assumed", f"links go from column {columns[0]!r} to column {columns[1]!r}.")
    return columns[0], columns[1]


def _matched_ends(
    atlas: Atlas, sheet: Sheet, source: LinkSource, columns: tuple[str, str], texts: list[list[str]]
) -> tuple[Ints, Ints]:
    matches = match_regions(atlas.network, texts[0] + texts[1])
    tails, heads = np.split(matches.positions, 2)
    if matches.loose:
        examples = listed((f"{text!r} as {key}" for text, key in matches.loose.items()), 4)
        message = f"{counted(len(matches.loose), 'id')} written differently from the regions' matched: {examples}."
        sheet.note("repaired", message, regions=list(matches.loose.values()))
    unknown = (tails < 0) | (heads < 0)
    if not unknown.any():
        return tails, heads
    strangers = dict.fromkeys(text for text, at in zip(texts[0] + texts[1], matches.positions, strict=True) if at < 0)
    first = int(unknown.argmax())
    end = int(tails[first] >= 0)
    found = f"{texts[end][first]!r} is not the id of one region" if texts[end][first] else "the region id is blank"
    problem = f"{sheet.name}, row {sheet.table.index[first]}, column {columns[end]!r}: {found}."
    if unknown.all():
        examples = listed(map(repr, atlas.network.region_ids[:3]))
        raise InputError(f"{problem} No row matches: the regions' ids look like {examples}. Check both id columns.")
    if not source.drop_unknown_ids:
        if unknown.sum() > 1:
            problem += f" In all, {unknown.sum():,} of {len(unknown):,} rows name {listed(map(repr, strangers))}."
        raise Undecided(
            problem,
            "drop_unknown_ids",
            "Correct the id, or leave such rows out with --drop-unknown-ids.",
            ((f"Leave {counted(int(unknown.sum()), 'row')} out", True),),
        )
    losers = [atlas.network.ids[at] for at in np.maximum(tails, heads)[unknown] if at >= 0]
    message = f"{sheet.rows(unknown)}, as you chose, for naming no region: {listed(map(repr, strangers))}."
    sheet.note("left out", message, regions=losers)
    return tails, heads


def _second_directions(
    atlas: Atlas, sheet: Sheet, source: LinkSource, tails: Ints, heads: Ints, costs: Floats, linking: Mask
) -> Mask:
    """Report pairs that are listed more than once, and mark the rows to skip if each is to count once."""
    pairs, pair = np.unique(
        np.minimum(tails, heads) * atlas.network.node_count + np.maximum(tails, heads), return_inverse=True
    )
    forward = tails < heads
    rows = [np.bincount(pair, linking & way, len(pairs)) for way in (forward, ~forward)]
    again = linking & (np.where(forward, rows[0][pair], rows[1][pair]) > 1)
    if again.any():
        sheet.note(
            "notice", f"{sheet.rows(again)} repeat a pair in the same direction. Each is a link; their costs add up."
        )
    both = (rows[0] > 0) & (rows[1] > 0)
    skipped = np.zeros(len(tails), dtype=bool)
    if not both.any():
        return skipped
    listing = (
        f"{counted(int(both.sum()), 'pair')} of regions {'is' if both.sum() == 1 else 'are'} listed in both directions"
    )
    places = atlas.plane.places(midpoints(atlas, tails[both[pair]], heads[both[pair]]))
    if source.both_directions == "sum":
        advice = "If the two rows describe one link, count it once instead (--both-directions once)."
        sheet.note("assumed", f"{listing}, and the two costs add up. {advice}", places=places, remedies=[ONCE])
        return skipped
    sheet.note("assumed", f"{listing}; as you chose, each counts once, at its dearer direction.", places=places)
    sums = [np.bincount(pair, np.where(linking & way, costs, 0), len(pairs)) for way in (forward, ~forward)]
    return both[pair] & (forward != (sums[0] >= sums[1])[pair])
