"""Set aside the rows under a header that are not data: tags, a second line of names, and notes."""

from __future__ import annotations

import re
from typing import Any

from faircut.numeric import is_missing, is_number
from faircut.reading.grid import Row, cell_at, filled
from faircut.reading.rows import Sheet
from faircut.text import counted, listed

_HXL_TAG = re.compile(r"#[a-z]\w*(\s*\+\w+)*", re.IGNORECASE)
_NOTE = re.compile(
    r"(?P<worded>(data )?(sources?|(foot)?notes?|n\.?b|fuentes?|fontes?|notas?|quellen?|anmerkung(en)?|bron"
    r"|источник|资料来源)(\(s\))?\s*\d?\s*([:：]|\.\s)|©|copyright\b)|([*†‡]+\s*|#+\s+|[(\[]?\w[)\]]\s+)\S+\s+\S",
    re.IGNORECASE,
)
_RULE = re.compile(r"[`=_*~+-]{3,}|\(\d+ rows?\)")
YEAR = re.compile(r"(19|20)\d\d")
_MOST_NOTES = 60


def without_margins(sheet: Sheet, header: list[Any], body: list[Row]) -> tuple[list[Any], list[Row]]:
    """Return the header and the rows of data. The sheet's findings account for every other row."""
    data = [row for row in body if row[1] != header]
    if len(data) < len(body):
        sheet.note("repaired", f"the header is repeated in {counted(len(body) - len(data), 'row')}, now skipped.")
    while len(data) > 1 and _is_plain_note(data[0][1]):
        sheet.note("assumed", f"row {data.pop(0)[0]} is a note, not data.")
    if header and len(data) > 1 and _continues(header, data[0][1], data[1][1]):
        sheet.note("assumed", f"row {data[0][0]} is the second line of the header.")
        header, data = _joined(header, data[0][1]), data[1:]
    for at, (number, cells) in enumerate(data[:2]):
        if all(_HXL_TAG.fullmatch(str(cell)) for cell in cells if cell != "") and _rest_differs(data[at + 1 :]):
            sheet.note("assumed", f"row {number} holds HXL tags, and is not data.")
            del data[at]
            break
    if len(data) > 2 and _numbers_columns(data[0][1], [cells for _, cells in data[1:21]]):
        sheet.note("assumed", f"row {data.pop(0)[0]} numbers the columns, and is not data.")
    if notes := data[(end := _end_of_data(data)) :]:
        first = str(notes[0][1][0])[:40]
        sheet.note("assumed", f"row {listed(n for n, _ in notes)} ({first!r}) under the table is a note, not data.")
    return header, data[:end]


def _numbers_columns(cells: list[Any], below: list[list[Any]]) -> bool:
    """Printed tables count their columns under the header: 1, 2, 3. It shows where a column holds only words."""
    if len(cells) < 3 or [str(cell).strip("()[]") for cell in cells] != [str(at + 1) for at in range(len(cells))]:
        return False
    columns = ([cell_at(row, at) for row in below] for at in range(len(cells)))
    return any(not any(is_number(cell) or is_missing(cell) for cell in column) for column in columns)


def _rest_differs(rows: list[Row]) -> bool:
    return bool(rows) and not all(str(cell).startswith("#") for cell in rows[0][1] if cell != "")


def _continues(upper: list[Any], lower: list[Any], data: list[Any]) -> bool:
    """Whether a heading spans columns that the next row names, as "People" does over "Men" and "Women"."""
    shared = [at for at in range(1, len(lower)) if cell_at(upper, at) in ("", cell_at(upper, at - 1))]
    named = [at for at in shared if not is_missing(lower[at]) and is_number(cell_at(data, at))]
    words = not any(is_number(cell) and not YEAR.fullmatch(str(cell)) for cell in lower)
    return bool(named) and words and lower[0] in ("", upper[0])


def _joined(upper: list[Any], lower: list[Any]) -> list[Any]:
    names, heading = [], ""
    for at in range(max(len(upper), len(lower))):
        heading, own = cell_at(upper, at) or heading, cell_at(lower, at)
        if own == "":
            names.append(cell_at(upper, at))
        else:
            names.append(own if lower.count(own) == 1 else f"{heading} {own}")
    return names


def starts_like_a_note(text: str) -> bool:
    return bool(_NOTE.match(text))


def _is_plain_note(cells: list[Any]) -> bool:
    """A line that is no data wherever it stands: "Source: ..." on its own, or a rule of dashes."""
    marked = _NOTE.match(str(cells[0]))
    ruled = [bool(_RULE.fullmatch(str(cell))) for cell in cells if cell not in ("-", "--")]
    return bool(marked and marked["worded"] and filled(cells) == 1) or (bool(ruled) and all(ruled))


def _is_announced(marked: re.Match[str]) -> bool:
    """After "Source:" a note is sure to follow, but "N.B. South" may be in New Brunswick."""
    return bool(marked["worded"]) and not marked["worded"].rstrip().endswith(".")


def _end_of_data(rows: list[Row]) -> int:
    """Where the notes under a table begin: at a row such as "Source: ...", or a lone phrase after a gap."""
    end = len(rows)
    if end < 2 or _NOTE.match(str(rows[0][1][0])):
        return end
    start = [cells for _, cells in rows[: min(max(end // 2, 1), 200)]]
    words, usual = max(len(str(cells[0]).split()) for cells in start), min(map(filled, start))
    for at in range(end - 1, max(end - _MOST_NOTES, 0), -1):
        number, cells = rows[at]
        first, short = str(cells[0]), filled(cells) < usual
        marked, lone, more_words = _NOTE.match(first), filled(cells) == 1, len(first.split()) - words
        after_gap = number > rows[at - 1][0] + 1
        # A name may start with an asterisk, but then it follows the others, and has a full row or capitals.
        unlike_a_name = (lone and after_gap) or (short and (after_gap or not first.istitle()))
        if _is_plain_note(cells) or (marked and (unlike_a_name or _is_announced(marked))):
            end = at
        elif (more_words > 0 and lone and short) or (more_words > 2 and (lone or not any(map(is_number, cells)))):
            end = at if after_gap else end
        elif not lone:
            break
    return end
