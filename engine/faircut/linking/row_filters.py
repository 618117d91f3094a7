"""Keep or leave out a file's rows by their values."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from faircut.arrays import Ints, Mask
from faircut.atlas.findings import change
from faircut.errors import InputError
from faircut.linking.ids import id_text, loose_key
from faircut.reading.rows import Sheet
from faircut.sources import Source
from faircut.text import counted, listed


def classes_in(cells: pd.Series) -> tuple[Ints, list[str]]:
    """Number each cell's class, and name the classes. Case, spaces and a trailing .0 make no difference."""
    codes, values = pd.factorize(cells, use_na_sentinel=False)
    texts = [id_text(value) for value in values.tolist()]
    merged, _ = pd.factorize(np.array([loose_key(text) for text in texts], dtype=object))
    return merged[codes], [texts[at] for at in np.unique(merged, return_index=True)[1]]


def class_counts(cells: pd.Series) -> dict[str, int]:
    """Each class with its number of rows, the commonest first. A blank is ""."""
    codes, names = classes_in(cells)
    return dict(Counter(dict(zip(names, np.bincount(codes).tolist(), strict=True))).most_common())


def class_name(value: str) -> str:
    return repr(value) if value else "blank"


def column_of(sheet: Sheet, name: str, purpose: str) -> str:
    """The column that the user means, where no other would do as an answer."""
    try:
        return sheet.find(name, "")
    except InputError:
        have = listed(sheet.table.columns, 30) or "none"
        raise InputError(f"{sheet.name} has no one column {name!r} {purpose}. Its columns are {have}.") from None


def keep_chosen_rows(sheet: Sheet, source: Source) -> None:
    """Keep the rows that fit every column of `only` and none of `leave`, and report the rest."""
    total = len(sheet.table)
    whole = sheet.table
    kept = np.ones(total, dtype=bool)
    for setting, rules in (("only", source.only), ("leave", source.leave)):
        for name, values in rules.items():
            column = column_of(sheet, name, "to choose rows by")
            going = kept & (_fitting(sheet, column, values) == (setting == "leave"))
            kept &= ~going
            if going.any():
                classes = (
                    f"{class_name(key)} ({count:,})" for key, count in class_counts(whole[column][going]).items()
                )
                others = {other: chosen for other, chosen in rules.items() if other != name}
                sheet.note(
                    "left out",
                    f"{int(going.sum()):,} of {counted(total, 'row')}, as you chose, whose {column!r} is "
                    f"{listed(classes)}.",
                    remedies=[change("Bring them back", "", **{setting: others})],
                )
    if not kept.any():
        columns = [column_of(sheet, name, "") for name in (*source.only, *source.leave)]
        have = "; ".join(f"{name!r} has {listed(map(class_name, class_counts(whole[name])), 12)}" for name in columns)
        raise InputError(f"That choice leaves no rows of {sheet.name}. Column {have}.")
    if not kept.all():
        sheet.keep(kept)


def _fitting(sheet: Sheet, column: str, values: Sequence[str]) -> Mask:
    codes, names = classes_in(sheet.table[column])
    keys, wanted = [loose_key(name) for name in names], {loose_key(value): value for value in values}
    if absent := [class_name(wanted[key]) for key in sorted(wanted.keys() - set(keys))]:
        have = listed(map(class_name, names), 12)
        sheet.note("notice", f"no row has {listed(absent)} in column {column!r}. Its values are {have}.")
    return np.array([key in wanted for key in keys], dtype=bool)[codes]
