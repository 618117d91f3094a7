"""Add the columns of a separate table to the regions."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from faircut.atlas.atlas import Atlas
from faircut.atlas.findings import change
from faircut.atlas.layers import ColumnLayer, FileRows
from faircut.control import Control
from faircut.errors import InputError
from faircut.linking import guessing
from faircut.linking.columns import with_table
from faircut.linking.file_rows import anchored, rows_of, sheet_of
from faircut.linking.ids import id_texts, match_regions
from faircut.linking.odd_rows import drop_second_header
from faircut.linking.recoding import agree_on_encoding
from faircut.linking.row_filters import keep_chosen_rows
from faircut.model import Network
from faircut.numeric import is_missing, is_number
from faircut.reading.files import read_sheet, stem_of
from faircut.reading.layout import header_question
from faircut.reading.rows import Sheet, distinct_names
from faircut.sources import JoinSource
from faircut.text import amount, counted, listed

_FILLS = (change("Fill with 0", fill_blanks=0), change("Fill with…", "Value for blank cells", fill_blanks=None))


def join_table(atlas: Atlas, source: JoinSource, control: Control | None = None) -> Atlas:
    """Return the map with the table's columns on its regions, and findings for whatever did not match."""
    source = anchored(source)
    atlas, rows = read_join_rows(atlas, source, control or Control())
    return joined(atlas, atlas.free_name(source.layer or stem_of(source.path)), rows, source).with_input(source.path)


def read_join_rows(atlas: Atlas, source: JoinSource, control: Control) -> tuple[Atlas, FileRows]:
    """Return the map (its text may have been decoded anew) and the table's rows."""
    sheet = read_sheet(source, "join", [source.key_column], control)
    atlas = agree_on_encoding(atlas, sheet)
    _check_header(sheet, atlas.network, source)
    key = (
        sheet.find(source.key_column, "key_column") if source.key_column else guessing.key_column(sheet, atlas.network)
    )
    if key:
        sheet.labels.update([key, guessing.name_column(sheet) or key])
        drop_second_header(sheet, key)
    sheet.shapes = sheet.crs = None
    return atlas, rows_of(sheet, source)


def joined(atlas: Atlas, name: str, rows: FileRows, source: JoinSource) -> Atlas:
    sheet, network = sheet_of(rows), atlas.network
    keep_chosen_rows(sheet, source)
    key = _key_column(atlas, sheet, source)
    sheet.labels.update([key, guessing.name_column(sheet) or key])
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
    lacking = [network.ids[at] for at in np.setdiff1d(np.arange(network.region_count), matches.positions)]
    numbers = _number_columns(sheet, key)
    if lacking and (source.fill_blanks is None or not numbers):
        message = f"it has no row for {listed(lacking)}, whose new columns are blank."
        sheet.note("notice", message, regions=lacking, remedies=_FILLS if numbers else ())
    added = sheet.table[known].drop(columns=key).set_axis(matches.positions[known])
    # A blank would turn whole numbers into floats, which round long codes.
    added = added.astype(dict.fromkeys(added.select_dtypes("integer") if lacking else (), object))
    added = added.reindex(range(network.region_count))
    _settle_blanks(sheet, added, numbers, network, source.fill_blanks, reported=bool(lacking))
    names = distinct_names(added.columns, network.attributes.columns)
    if renamed := [f"{old!r} as {new!r}" for old, new in zip(added.columns, names, strict=True) if old != new]:
        sheet.note("assumed", f"the regions already had such columns, so it adds {listed(renamed)}.")
    added.columns = names
    sheet.note_encoding()
    unnamed = network.names[: network.region_count] == network.region_ids
    if unnamed and (column := guessing.name_column(Sheet(sheet.name, added))):
        given = [name or key for name, key in zip(id_texts(added[column]), network.region_ids, strict=True)]
        network = replace(network, names=(*given, *network.names[network.region_count :]))
    layer = ColumnLayer(name, source, tuple(names), rows.stamp, rows)
    return with_table(replace(atlas, network=network), layer, added, sheet.findings)


def _number_columns(sheet: Sheet, key: str) -> list[str]:
    def holds_numbers(cells: pd.Series) -> bool:
        filled = [] if cells.dtype.kind in "if" else [cell for cell in cells.tolist() if not is_missing(cell)]
        return all(map(is_number, filled)) and (bool(filled) or cells.dtype.kind in "if")

    return [
        name for name in sheet.table.columns if name not in sheet.labels | {key} and holds_numbers(sheet.table[name])
    ]


def _settle_blanks(
    sheet: Sheet, added: pd.DataFrame, columns: list[str], network: Network, fill: float | None, reported: bool
) -> None:
    """Fill the blanks in columns of numbers if the user gave a value, or else offer to."""
    blank = added[columns].map(is_missing).astype(bool)
    if not blank.any(axis=None) or (fill is None and reported):
        return
    regions = [network.ids[at] for at in np.flatnonzero(blank.any(axis=1))]
    where = f"{listed(map(repr, blank.columns[blank.any()]))} for {listed(regions)}"
    if fill is None:
        sheet.note("notice", f"it has blanks in {where}.", regions=regions, remedies=_FILLS)
        return
    if not 0 <= fill < math.inf:
        raise InputError(f"The value for blank cells is {fill:g}; it must be a number, zero or more.")
    for column in columns:
        added[column] = added[column].astype(object).mask(blank[column], fill).infer_objects()
    message = f"the blanks in {where} are {amount(fill)}, as you chose."
    sheet.note("assumed", message, regions=regions, remedies=[change("Leave them blank", fill_blanks=None)])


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
