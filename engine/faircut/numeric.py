"""Read numbers as people write them, and refuse to guess where 1,234 could mean two things."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable

import numpy as np
import pandas as pd

from faircut.arrays import Floats
from faircut.errors import InputError, Undecided

# Stands in a workbook's cell whose formula was never worked out.
UNSTORED = "formula with no stored result"

_NO_VALUE = frozenset(
    ("", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none", "-", "–", "—", "?", ".", "..", "...", ":")
)
_PERCENTAGE = re.compile(r"-?[0-9]+\.[0-9]+ ?%")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_DECORATION = re.compile(r"^[\s'$€£¥₹]+|[\s$€£¥₹%]+$")
# Unicode's normal form would make a last digit of a footnote's mark, such as ¹ or ①.
_FOOTNOTE_DIGIT = re.compile("[¹²³\u2070-\u2089\u2460-\u24ff]")
_PLAIN = re.compile(r"[+-]?\d+([eE][+-]?\d+)?")
_POINTED = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_WRITTEN = {
    ".": re.compile(r"[+-]?(\d*|[1-9]\d{0,2}(,\d{3})+|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?([eE][+-]?\d+)?"),
    ",": re.compile(r"[+-]?(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?([eE][+-]?\d+)?"),
}


def is_blank(cell: object) -> bool:
    return not cell.strip() if isinstance(cell, str) else bool(pd.isna(cell))


def is_missing(cell: object) -> bool:
    """Whether a cell is blank, or has one of the usual marks for no value."""
    return cell.strip().casefold() in _NO_VALUE if isinstance(cell, str) else bool(pd.isna(cell))


def is_number(cell: object) -> bool:
    """Whether a cell is a number with either decimal mark."""
    if isinstance(cell, str):
        text = _bare(cell)
        return any(not math.isnan(_read(text, mark)) for mark in ".,")
    return isinstance(cell, int | float | np.number)


def _bare(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", _FOOTNOTE_DIGIT.sub("*", text)).replace("−", "-")
    return _SPACED_THOUSANDS.sub("", _DECORATION.sub("", text))


def _read(text: str, decimal: str) -> float:
    if not _WRITTEN[decimal].fullmatch(text):
        return math.nan
    try:
        return float(text.replace("," if decimal == "." else ".", "").replace(",", "."))
    except ValueError:
        return math.nan


def decimal_evidence(cells: Iterable[object]) -> dict[str, str]:
    """Map '.' and ',' to a cell that is a number only with that decimal mark, and '?' to one that reads both ways."""
    evidence: dict[str, str] = {}
    for cell in dict.fromkeys(cells):
        if isinstance(cell, str) and ("." in cell or "," in cell) and not _PERCENTAGE.fullmatch(cell):
            # Most cells are like 2.5, and need no closer look.
            if cell[-4:-3] != "." and _POINTED.fullmatch(cell):
                evidence.setdefault(".", cell)
                continue
            text = _bare(cell)
            marks = [mark for mark in ".," if not math.isnan(_read(text, mark))]
            if marks:
                evidence.setdefault("?" if len(marks) == 2 else marks[0], cell)
    return evidence


def ambiguous_number(cell: str) -> Undecided:
    point, comma = (f"{_read(_bare(cell), mark):.12g}" for mark in ".,")
    return Undecided(
        f"{cell!r} could mean {point} or {comma}.",
        "decimal",
        "Say which with --decimal point or --decimal comma.",
        ((f"It means {point}", "."), (f"It means {comma}", ",")),
    )


def parse_numbers(values: pd.Series, decimal: str | None = None, likely: str | None = None) -> Floats:
    """Return a column as floats, with NaN wherever a cell is blank or is not a number.

    Unless `decimal` fixes the decimal mark, the column's own cells show it. Where they do not, `likely` decides:
    '.' or ',', or '?' to ask. With no word on it, 1.234 has a decimal point and 1,234 is asked about.
    """
    if pd.api.types.is_numeric_dtype(values):
        return values.to_numpy(dtype=np.float64, na_value=np.nan)
    cells = values.tolist()
    if (plain := _plain_numbers(cells, decimal, likely)) is not None:
        return plain
    mark = decimal or _decimal_mark(decimal_evidence(cells), likely)

    def number(cell: object) -> float:
        if isinstance(cell, str):
            if _PLAIN.fullmatch(cell):
                return float(cell)
            # A percentage does not run to thousands.
            return _read(_bare(cell), "." if _PERCENTAGE.fullmatch(cell) else mark)
        return float(cell) if isinstance(cell, int | float | np.number) else math.nan

    return np.array([number(cell) for cell in cells], dtype=np.float64)


def parse_shares(values: pd.Series) -> Floats:
    """Return a column of shares, in which 25% is 0.25."""
    percentages = [isinstance(cell, str) and cell.rstrip().endswith("%") for cell in values.tolist()]
    return parse_numbers(values) / np.where(percentages, 100, 1)


def _plain_numbers(cells: list[object], decimal: str | None, likely: str | None) -> Floats | None:
    """The quick way for the usual column, in which every cell is digits with at most a decimal point."""
    if (decimal or likely) in (".", None) and all(isinstance(cell, str) and _POINTED.fullmatch(cell) for cell in cells):
        return np.array(cells, dtype=np.float64)
    return None


def _decimal_mark(evidence: dict[str, str], likely: str | None) -> str:
    if "." in evidence and "," in evidence:
        raise InputError(
            f"it has both a decimal point ({evidence['.']!r}) and a decimal comma ({evidence[',']!r}). "
            "Write all of its numbers one way."
        )
    for mark in ".,":
        if mark in evidence:
            return mark
    if "?" in evidence and (likely == "?" or (likely is None and "," in evidence["?"])):
        raise ambiguous_number(evidence["?"])
    return "," if likely == "," else "."
