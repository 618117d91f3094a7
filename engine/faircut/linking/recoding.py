"""Let two files correct each other's guessed encoding: the right one is that under which their ids match."""

from __future__ import annotations

from dataclasses import replace
from itertools import product

from faircut.atlas.atlas import Atlas
from faircut.reading.encodings import LEGACY_ENCODINGS, recode
from faircut.reading.rows import Sheet, encoding_note, recoded


def agree_on_encoding(atlas: Atlas, sheet: Sheet) -> Atlas:
    """Decode the sheet again in place, and return the map, decoded again if that makes more ids match."""
    ours, theirs = atlas.guessed_encoding, sheet.guessed_encoding
    if not ours and not theirs:
        return atlas
    cells = [*sheet.table.columns, *sheet.table.head(2000).to_numpy().ravel()]
    texts = {cell for cell in cells if isinstance(cell, str) and not cell.isascii()}
    keys = {key for key in (*atlas.network.ids, *atlas.network.names) if not key.isascii()}

    def readings(words: set[str], was: str | None) -> dict[str | None, set[str]]:
        others = LEGACY_ENCODINGS if was else ()
        return {was: words} | {other: {recode(word, was or "", other) for word in words} for other in others}

    choices = product(readings(keys, ours).items(), readings(texts, theirs).items())
    # Among equals, the reading that changes least wins.
    (regions, _), (table, _) = max(
        choices, key=lambda pair: (len(pair[0][1] & pair[1][1]), pair[0][0] == ours, pair[1][0] == theirs)
    )
    if theirs and table and table != theirs:
        sheet.table, sheet.guessed_encoding = recoded(sheet.table, theirs, table), table
        if sheet.grid:
            sheet.grid.recode(table)
    return recoded_atlas(atlas, ours, regions) if ours and regions and regions != ours else atlas


def recoded_atlas(atlas: Atlas, was: str, encoding: str) -> Atlas:
    def again(texts: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(recode(text, was, encoding) for text in texts)

    network = atlas.network
    network = replace(
        network,
        ids=again(network.ids),
        names=again(network.names),
        attributes=recoded(network.attributes, was, encoding),
    )
    findings = tuple(
        replace(
            item, message=item.message.replace(encoding_note(was), encoding_note(encoding)), regions=again(item.regions)
        )
        if item.about == ""
        else item
        for item in atlas.findings
    )
    return replace(atlas, network=network, findings=findings, guessed_encoding=encoding)
