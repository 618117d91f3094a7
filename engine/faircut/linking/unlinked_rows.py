"""Once the links are known: a row with no links, no place and a sum for its value is no region."""

from __future__ import annotations

import numpy as np
import shapely

from faircut.atlas.atlas import Atlas, Finding
from faircut.linking.odd_rows import adds_up, number_table, which_rows
from faircut.numeric import is_blank, is_number
from faircut.reading.margins import starts_like_a_note
from faircut.sources import RegionSource

# One of three regions is often the sum of the other two, so that is only reported.
_PARTS_TO_ASK = 3
_WORDS_IN_A_NAME = 4
_NEARLY = 0.002
_SUMMARIES = {"average", "mean", "median", "mittelwert", "durchschnitt", "moyenne", "promedio", "média", "среднее"}


def ask_about_unlinked(atlas: Atlas, source: RegionSource) -> None:
    if source.leave_out is None and (doubts := _doubts(atlas, _PARTS_TO_ASK)):
        raise which_rows("; ".join(list(doubts.values())[:3]), list(doubts))


def unlinked_findings(atlas: Atlas) -> list[Finding]:
    advice = "If it is not a region, open the regions again without it (--leave-out)."
    return [Finding("notice", f"{doubt}. {advice}", (key,)) for key, doubt in list(_doubts(atlas, 2).items())[:20]]


def _doubts(atlas: Atlas, fewest_parts: int) -> dict[str, str]:
    network = atlas.network
    ids, linked = network.region_ids, np.isin(np.arange(network.region_count), [network.tails, network.heads])
    alone = np.flatnonzero(~linked & shapely.is_missing(atlas.region_shapes)).tolist()
    if not alone or not linked.any():
        return {}
    doubts: dict[int, str] = {}
    table = network.attributes.loc[:, [network.attributes[name].tolist() != list(ids) for name in network.attributes]]
    # A subtotal stands at one end of the run of linked rows that it adds up.
    edges = np.array([-1, *np.flatnonzero(~linked), len(ids)])
    here = np.searchsorted(edges, alone)
    numbers = number_table(table)
    for column, values in numbers.items():
        sums, counts = (np.concatenate([[0], np.cumsum(part)]) for part in (values * linked, linked & (values > 0)))
        spans = [(edges[:1] + 1, edges[-1:]), (edges[here - 1] + 1, edges[here]), (edges[here] + 1, edges[here + 1])]
        totals = [(sums[end] - sums[start], counts[end] - counts[start]) for start, end in spans]
        totals.append((values.sum() - values[alone], np.count_nonzero(values) - 1))
        for total, count in totals:
            for at in np.array(alone)[adds_up(values[alone], total, len(ids)) & (count >= fewest_parts)].tolist():
                doubts.setdefault(at, f"the total of other rows for its {column!r}")
        # A published total may include a few people of no known region.
        whole = sums[-1]
        if counts[-1] >= _PARTS_TO_ASK and whole > 100:
            for at in np.array(alone)[np.abs(values[alone] - whole) <= _NEARLY * whole].tolist():
                doubts.setdefault(at, f"nearly the total of other rows for its {column!r}")
    usual = [key for key, has_links in zip(ids, linked, strict=True) if has_links]
    words, lengths = max(len(key.split()) for key in usual), set(map(len, usual))
    coded = all(any(map(str.isdigit, key)) for key in usual)
    for at in alone:
        key, cells = ids[at], table.iloc[at]
        unlike = (len(lengths) == 1 and len(key) > max(lengths) + 1) or (coded and not any(map(str.isdigit, key)))
        if key.casefold().rstrip(":") in _SUMMARIES:
            doubts.setdefault(at, "the name of an average")
        elif _reads_as_a_note(key, words) and all(map(is_blank, cells.tolist())):
            doubts.setdefault(at, "the look of a note")
        elif unlike and numbers and not any(is_number(cells[column]) for column in numbers):
            doubts.setdefault(at, "no numbers, like a heading or a note")
    return {ids[at]: f"{ids[at]!r} has no links, no place, and {doubts[at]}" for at in sorted(doubts)}


def _reads_as_a_note(key: str, usual_words: int) -> bool:
    """A name may be longer than the others, but then it ends in a capitalised word, as "Isle of Man" does."""
    words = key.split()
    like_a_name = len(words) <= _WORDS_IN_A_NAME and words[0].istitle() and words[-1].istitle()
    return starts_like_a_note(key) or (len(words) > usual_words + 1 and not like_a_name)
