"""Find two-way roads that are stored twice, once in each direction."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.spatial import KDTree

from faircut.arrays import Floats, Ints, Mask
from faircut.atlas.findings import change
from faircut.atlas.map_plane import Plane
from faircut.linking.geometry.segments import Segments, single_parts
from faircut.model.network import components
from faircut.reading.rows import Sheet
from faircut.sources import LinkSource
from faircut.text import counted

ADD_UP = "and the two costs add up. If the two describe one link, count it once instead (--both-directions once)."
ONCE = change("Count each once", both_directions="once")
COUNT_ONCE = "and as you chose each counts once, at its dearer direction."
# Up to this size, comparing every segment takes no time that a user would notice.
_FEW_VERTICES = 50_000


def lesser_directions(tails: Ints, heads: Ints, costs: Floats) -> tuple[Mask, Mask]:
    """Mark the steps whose pair of ends occurs both ways, and those among them that go the cheaper way."""
    keys = np.minimum(tails, heads) * (max(tails.max(initial=0), heads.max(initial=0)) + 1) + np.maximum(tails, heads)
    _, first, pair = np.unique(keys, return_index=True, return_inverse=True)
    # A tie goes to the direction that comes first, so that a line keeps or loses its whole length.
    as_first = tails == tails[first][pair]
    both = np.bincount(pair, ~as_first, len(first)) > 0
    first_wins = np.bincount(pair, costs * as_first, len(first)) >= np.bincount(pair, costs * ~as_first, len(first))
    return both[pair], both[pair] & (as_first != first_wins[pair])


def settle_twins(sheet: Sheet, source: LinkSource, costs: Floats, plane: Plane) -> Floats:
    """Report surface lines that retrace each other, keep one direction if asked to, and return the costs left."""
    assert sheet.shapes is not None
    once = source.both_directions == "once"
    small = len(costs) <= _FEW_VERTICES and shapely.get_num_coordinates(sheet.shapes).sum() <= _FEW_VERTICES
    chosen = np.arange(len(costs)) if once or small else _alike(sheet.shapes, plane)
    parts, owners = single_parts(sheet.shapes[chosen])
    segments = Segments.of(parts)
    tails, heads = _vertex_numbers(segments, plane)
    real = np.flatnonzero(tails != heads)
    features = chosen[owners[segments.owners]]
    both, lesser = np.zeros((2, len(segments)), dtype=bool)
    both[real], lesser[real] = lesser_directions(tails[real], heads[real], costs[features[real]])
    if not once:
        # Two routes that merely share a stretch are no cause for a note.
        both &= ~np.isin(features, features[real][~both[real]])
    if not both.any():
        if once:
            sheet.note(
                "notice",
                "no line retraces another backwards, so counting each link once changed nothing.",
                matters=False,
            )
        return costs
    twins, first = np.unique(features[both], return_index=True)
    message = f"{counted(len(twins), 'line')} ({sheet.rows(np.isin(np.arange(len(costs)), twins))})"
    places = plane.places(segments.at(np.flatnonzero(both)[first], np.full(len(first), 0.5)))
    sheet.note(
        "assumed",
        f"{message} run in both directions, {COUNT_ONCE if once else ADD_UP}",
        places=places,
        remedies=[] if once else [ONCE],
    )
    if not once:
        return costs
    shapes = sheet.shapes.copy()
    shapes[features[lesser]] = None
    partly = np.intersect1d(features[lesser], features[real][~lesser[real]])
    rest = np.flatnonzero(np.isin(features, partly) & ~lesser)
    if len(rest):
        pieces = shapely.linestrings(np.stack([segments.starts[rest], segments.ends[rest]], axis=1))
        gathered = shapely.multilinestrings(pieces, indices=np.searchsorted(partly, features[rest]))
        shapes[partly] = shapely.line_merge(gathered, directed=True)
    sheet.shapes, kept = shapes, ~shapely.is_missing(shapes)
    sheet.keep(kept)
    return costs[kept]


def _alike(lines: np.ndarray, plane: Plane) -> Ints:
    """The lines whose bounds are those of another. In most layers there are none, which spares the full search."""
    corners = np.round(shapely.bounds(lines) / plane.touch)
    keys = corners @ np.sqrt([1, 2, 3, 5])
    ordered = np.sort(keys)
    return np.flatnonzero(np.isin(keys, ordered[1:][ordered[1:] == ordered[:-1]]))


def _vertex_numbers(segments: Segments, plane: Plane) -> tuple[Ints, Ints]:
    """Number the segments' starts and ends, alike where they all but coincide."""
    if not len(segments):
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    spots, spot = np.unique(np.vstack([segments.starts, segments.ends]) @ [1, 1j], return_inverse=True)
    close = KDTree(np.column_stack([spots.real, spots.imag])).query_pairs(plane.touch / 4, output_type="ndarray")
    tails, heads = components(len(spots), *close.T)[spot].astype(np.int64).reshape(2, -1)
    return tails, heads
