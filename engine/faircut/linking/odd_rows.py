"""Find the rows of a table of regions that are not regions. Having no links, each would count as protected."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from faircut.arrays import Floats, Mask
from faircut.errors import InputError, Undecided
from faircut.linking.ids import id_texts, loose_key
from faircut.numeric import is_missing, is_number, parse_numbers
from faircut.reading.margins import YEAR
from faircut.reading.names import has_heading
from faircut.reading.rows import Sheet
from faircut.sources import RegionSource
from faircut.text import counted, listed

_TOTAL = re.compile(
    r"\b((sub|grand)?totals?|totale|(eind|sub)?totaal|totalt|totalsumma|(ins)?gesamt|gesamt(ergebnis|summe)|summe"
    r"|итого?|всего|всього|σύνολο|yhteensä|összesen|végösszeg|ukupno|celkový součet|suma końcowa|genel toplam)\b"
)
# These are parts of real names too, so they count only on their own.
_TOTAL_NAMES = {
    *("sum", "all", "all regions", "all areas", "all districts", "all zones", "overall", "ensemble", "razem", "ogółem"),
    *(
        "celkem",
        "toplam",
        "jumlah",
        "i alt",
        "tổng",
        "tổng số",
        "合计",
        "总计",
        "合計",
        "総計",
        "総数",
        "합계",
        "المجموع",
    ),
}
_WITHHELD = re.compile(
    r"unknown|missing|suppressed|withheld|pending|confidential|redacted|unavailable|nil|tb[acd]|n\.?d\.?|k\.?a\.?"
    r"|no data|not \w+|#.*|.*formula.*|\W*\w?\W*",
    re.IGNORECASE,
)
# Among fewer rows, one is too often the sum of the others by chance.
_ROWS_TO_TRUST_A_SUM = 6


def names_a_total(cell: object) -> bool:
    text = str(cell).lower().rstrip(":")
    return text in _TOTAL_NAMES or bool(_TOTAL.search(text))


def which_rows(problem: str, ids: list[str]) -> Undecided:
    those = "that row" if len(ids) == 1 else f"those {len(ids):,} rows"
    flags = " ".join(f'--leave-out "{key}"' for key in ids[:6])
    return Undecided(
        f"{problem}. If kept, {those} would count as protected.",
        "leave_out",
        f"Leave {those} out with {flags}, or keep every row with --keep-all-rows.",
        ((f"Leave {those} out", tuple(ids)), ("Every row is a region", ())),
    )


def number_table(table: pd.DataFrame) -> Mapping[str, Floats]:
    """The columns that hold mostly numbers, with 0 for any other cell."""
    columns = {}
    for name in table.columns:
        if 2 * sum(map(is_number, sample := table[name].head(20).tolist())) > len(sample):
            try:
                columns[str(name)] = np.nan_to_num(parse_numbers(table[name], likely="."), posinf=0, neginf=0)
            except InputError:
                continue
    return columns


def adds_up(total: float | Floats, parts: float | Floats, count: int) -> Mask:
    """Published totals may be rounded apart from their parts."""
    slack = np.where(np.asarray(total) > 10_000 * count, count / 2, 1e-9 * np.abs(total))
    return (np.asarray(total) > 0) & (np.abs(total - parts) <= slack)


def set_aside_odd_rows(sheet: Sheet, id_column: str, source: RegionSource) -> None:
    """Leave out what the user chose to, and ask about any other row that is likely no region."""
    ids = id_texts(sheet.table[id_column])
    if source.leave_out is not None:
        _leave_out(sheet, ids, [source.leave_out] if isinstance(source.leave_out, str) else list(source.leave_out))
        return
    placeless = np.ones(len(ids), bool) if sheet.shapes is None else pd.isna(sheet.shapes)
    if len(ids) < 2 or not (placeless.any() or sheet.grid):
        return
    named = _named_totals(sheet, placeless)
    doubts = dict(named)
    if len(ids) > _ROWS_TO_TRUST_A_SUM and placeless.any():
        for at, column in _sums_of_the_rest(sheet).items():
            doubts.setdefault(at, f"column {column!r}: {ids[at]!r} has the sum of the other rows")
    if sheet.grid and heads_columns(sheet, id_column):
        doubts.setdefault(0, f"column {id_column!r}: {ids[0]!r} has words where others have numbers, like a header")
    if rows := [at for at in sorted(doubts) if (placeless[at] or at in named) and ids[at]]:
        more = f" (with {counted(len(rows) - 1, 'more such row')})" if len(rows) > 1 else ""
        problem = f"{sheet.name}, row {sheet.table.index[rows[0]]}, {doubts[rows[0]]}{more}"
        raise which_rows(problem, [ids[at] for at in rows])


def _sums_of_the_rest(sheet: Sheet) -> dict[int, str]:
    """Rows that add up the others, each with such a column. As many counts that are too small show it to be chance."""
    numbers = number_table(sheet.table.drop(columns=list(sheet.labels)))
    sums: dict[int, list[str]] = {}
    for column, values in numbers.items():
        if np.count_nonzero(values) > _ROWS_TO_TRUST_A_SUM and values.min() >= 0 and len(set(values)) > 3:
            for at in np.flatnonzero(adds_up(values, values.sum() - values, len(values))).tolist():
                sums.setdefault(at, []).append(column)
    counts = [values for values in numbers.values() if sums and not (values % 1).any()]
    return {
        at: columns[0]
        for at, columns in sums.items()
        if len(columns) > sum(0 < values[at] < values.max() for values in counts)
    }


def _named_totals(sheet: Sheet, placeless: Mask) -> dict[int, str]:
    """The rows that are named like a total, unless their numbers show them to be regions, as ALL is an airport."""
    named = [
        (column, at, str(cell))
        for column in sorted(sheet.labels)
        for at, cell in enumerate(sheet.table[column].tolist())
        if names_a_total(cell)
    ]
    numbers = list(number_table(sheet.table.drop(columns=list(sheet.labels))).values()) if named else []
    doubts = {}
    for column, at, name in named:
        given = [values for values in numbers if values[at] > 0]
        is_code = name.isupper() and len(name) <= 3 and sheet.table[column].map(str).str.len().nunique() == 1
        if is_code or not placeless[at]:
            likely = any(adds_up(values[at], values.sum() - values[at], len(values)) for values in given)
        elif _TOTAL.fullmatch(name.lower().rstrip(":")) or not given:
            likely = True
        else:
            # Even a subtotal is as great as the row before it, or the row after.
            beside = [row for row in (at - 1, at + 1) if 0 <= row < len(placeless)]
            likely = any(values[at] >= values[beside].min() for values in given)
        if likely:
            doubts[at] = f"column {column!r}: {name!r} looks like a sum of other rows"
    return doubts


def _leave_out(sheet: Sheet, ids: list[str], chosen: list[str]) -> None:
    present = set(ids)
    if absent := [key for key in chosen if key not in present]:
        raise InputError(f"{sheet.name} has no row with the id {listed(map(repr, absent))} to leave out.")
    if (rows := np.isin(np.array(ids, dtype=object), chosen)).all():
        raise InputError(f"That would leave out every row of {sheet.name}.")
    if rows.any():
        sheet.note("left out", f"{sheet.rows(rows)} ({listed(map(repr, chosen))}), as you chose.")
        sheet.keep(~rows)


def heads_columns(sheet: Sheet, id_column: str) -> bool:
    """Whether the first row has words above every column of numbers, of which there are at least two."""
    cells = _cells_above_numbers(sheet, [id_column])
    return len(cells) > 1 and all(map(_is_word, cells))


def _is_word(cell: object) -> bool:
    return isinstance(cell, str) and not (is_missing(cell) or is_number(cell) or _WITHHELD.fullmatch(cell))


def _cells_above_numbers(sheet: Sheet, spare: list[str]) -> list[object]:
    table = sheet.table.head(21).drop(columns=spare)
    columns = table.to_numpy(dtype=object).T.tolist()
    return [first for first, *rest in columns if any(map(is_number, rest)) and not any(map(_is_word, rest))]


def drop_second_header(sheet: Sheet, id_column: str) -> None:
    """Set aside a first row of descriptions or units, where its id is plainly unlike the others too."""
    if sheet.grid is None or len(sheet.table) < 3:
        return
    first, *others = id_texts(sheet.table[id_column].head(200))
    above = _cells_above_numbers(sheet, [id_column])
    # Among codes of its own length, ID is Idaho or Indonesia.
    heading = has_heading([first]) and not all(len(key) == len(first) for key in others)
    # Under "Population" may stand its year.
    dated = heading and all(YEAR.fullmatch(str(cell)) for cell in above if is_number(cell))
    if (any(map(is_number, above)) and not dated) or (sheet.shapes is not None and sheet.shapes[0] is not None):
        return
    unlike = (
        loose_key(first) == loose_key(id_column)
        or (all(re.search(r"\d", key) for key in others) and not re.search(r"\d", first))
        or len(first) > max(map(len, others)) + 1 == min(map(len, others)) + 1
    )
    worded = any(map(_is_word, above)) or (dated and any(map(is_number, above))) or (not above and heading)
    # Zone and Key are places too, so a usual heading needs a second sign.
    seconded = heading and (bool(above) or has_heading(sheet.table.drop(columns=id_column).iloc[0].tolist()))
    if worded and (unlike or seconded or not first) and not names_a_total(first):
        sheet.note("assumed", f"row {sheet.table.index[0]} ({first!r}) describes the columns, and is not data.")
        sheet.keep(np.arange(len(sheet.table)) > 0)
