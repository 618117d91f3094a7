"""What every workbook format has to say about a sheet."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache

from faircut.numeric import UNSTORED
from faircut.reading.grid import Row

_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')


@dataclass
class Page:
    """The other fields are complete once `rows` has been read to its end.

    `merged` has the top row, left column, bottom row and right column of each range; columns count from 0.
    `unstored` has the row of each formula with no result.
    """

    title: str
    rows: Iterable[Row] = ()
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    unstored: list[int] = field(default_factory=list)
    has_percentages: bool = False

    def percentage(self, share: float) -> str:
        self.has_percentages = True
        return f"{share * 100:.12f}".rstrip("0").rstrip(".") + "%"

    def formula(self, row: int) -> str:
        """Stands for a missing result. As a blank it would pass for no link, or no group."""
        self.unstored.append(row)
        return UNSTORED


@lru_cache(maxsize=256)
def shows_percent(number_format: str | None) -> bool:
    return "%" in _LITERALS.sub("", number_format or "")
