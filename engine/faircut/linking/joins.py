"""Add the columns of a separate table to the regions."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from faircut.atlas.atlas import Atlas
from faircut.control import Control
from faircut.errors import InputError
from faircut.linking import guessing
from faircut.linking.ids import id_texts, match_regions
from faircut.linking.odd_rows import drop_second_header
from faircut.linking.recoding import agree_on_encoding
from faircut.model import Network
from faircut.reading.files import read_sheet
from faircut.reading.layout import header_question
from faircut.reading.rows import Sheet, distinct_names
from faircut.reading.sources import JoinSource
from faircut.text import counted, listed


def join_table(atlas: Atlas, source: JoinSource, control: Control | None = None) -> Atlas:
    """Return the map with the table's columns on its regions, and findings for whatever did not match."""
    sheet = read_sheet(source, "join", [source.key_column], control or Control())
    atlas = agree_on_encoding(atlas, sheet)
    network = atlas.network
    _check_header(sheet, network, source)
    key = _key_column(atlas, sheet, source)
    sheet.labels.update([key, guessing.name_column(sheet) or key])
    drop_second_header(sheet, key)
    sheet.settle_numbers()
    sheet.keep(~sheet.table.duplicated().to_numpy())
    texts = id_texts(sheet.table[key])
    matches = match_regions(network, texts)
    known = matches.positions >= 0
    if not known.any():
        examples = listed(map(repr, network.region_ids[:3]))
        problem = f"has nothing in column {key!r} (such as {texts[0]!r}) that matches a region id (such as {examples})"
        raise sheet.which_column(problem, "key_column")
    for region in np.flatnonzero(np.bincount(matches.positions[known]) > 1)[:1]:
        raise InputError(
            f"{sheet.name}, {sheet.rows(matches.positions == region)}, column {key!r}: region {network.ids[region]} "
            "is listed more than once, with different values. Keep one row a region."
        )
    if matches.loose:
        count = counted(len(matches.loose), "id")
        sheet.note(
            "repaired", f"{count} written differently from the regions' matched.", regions=list(matches.loose.values())
        )
    if not known.all():
        strangers = listed(repr(text) for text, found in zip(texts, known, strict=True) if not found)
        sheet.note("notice", f"no region matches {sheet.rows(~known)}: {strangers}.")
    if lacking := [network.ids[at] for at in np.setdiff1d(np.arange(network.region_count), matches.positions)]:
        sheet.note("notice", f"it has no row for {listed(lacking)}, whose new columns are blank.", regions=lacking)
    added = sheet.table[known].drop(columns=key).set_axis(matches.positions[known])
    # A blank would turn whole numbers into floats, which round long codes.
    added = added.astype(dict.fromkeys(added.select_dtypes("integer") if lacking else (), object))
    added = added.reindex(range(network.region_count))
    names = distinct_names(added.columns, network.attributes.columns)
    if renamed := [f"{old!r} as {new!r}" for old, new in zip(added.columns, names, strict=True) if old != new]:
        sheet.note("assumed", f"the regions already had such columns, so it adds {listed(renamed)}.")
    added.columns = names
    sheet.note_encoding()
    network = replace(network, attributes=network.attributes.join(added))
    unnamed = network.names[: network.region_count] == network.region_ids
    if unnamed and (column := guessing.name_column(Sheet(sheet.name, added))):
        given = [name or key for name, key in zip(id_texts(added[column]), network.region_ids, strict=True)]
        network = replace(network, names=(*given, *network.names[network.region_count :]))
    return replace(atlas, network=network, findings=(*atlas.findings, *sheet.findings)).with_input(source.path)


def _check_header(sheet: Sheet, network: Network, source: JoinSource) -> None:
    """A "header" with the id of a region that the table otherwise lacks may be that region's row."""
    if sheet.grid is None or sheet.header_at is None or source.header_row is not None:
        return
    ids = set(network.region_ids)
    for column in filter(ids.__contains__, sheet.table.columns):
        cells = id_texts(sheet.table[column])
        if column not in cells and len(ids.intersection(cells)) > len(cells) / 2:
            raise header_question(sheet.grid, sheet.header_at)


def _key_column(atlas: Atlas, sheet: Sheet, source: JoinSource) -> str:
    if source.key_column:
        return sheet.find(source.key_column, "key_column")
    key = guessing.key_column(sheet, atlas.network)
    if key is None:
        raise sheet.which_column("has no one column that clearly holds the region ids", "key_column")
    sheet.note("assumed", f"it is joined to the regions on column {key!r}.")
    return key
