"""Ids are text. Match them despite what spreadsheets do to them, but only where one region fits."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from faircut.arrays import Ints
from faircut.model import Network

_WHOLE_NUMBER = re.compile(r"0*(\d+?)([.,]0+)?")
_GROUPED_NUMBER = re.compile(r"[1-9]\d{0,2}([, ]\d{3})+")
# R writes 100000 so, and loses no digit. A spreadsheet's capital E does round.
_R_NUMBER = re.compile(r"[1-9](\.\d{1,3})?e\+0[5-9]")
_CENSUS_PREFIX = re.compile(r"^\d{3}[0-9a-z]{2,4}us(?=\d+$)")


def id_text(cell: object) -> str:
    if isinstance(cell, str):
        return cell.strip() if cell.isascii() else unicodedata.normalize("NFC", cell).strip()
    if pd.isna(cell):
        return ""
    if isinstance(cell, float) and cell.is_integer():
        # Past this size a float has lost its last digits, and must not pass for the id that it was rounded to.
        return str(int(cell)) if abs(cell) < 2**53 else f"{cell:.15e}"
    return str(cell)


def id_texts(cells: pd.Series) -> list[str]:
    return [id_text(cell) for cell in cells.tolist()]


def loose_key(text: str) -> str:
    """An id without its letter case, extra spaces, leading zeros, a trailing .0 or the US census's 0500000US."""
    if text.isascii() and text.isdigit():
        return text.lstrip("0") or "0"
    if _R_NUMBER.fullmatch(text):
        return f"{float(text):.0f}"
    text = unicodedata.normalize("NFKC", text).casefold().replace("’", "'").replace("–", "-")
    text = " ".join(text.split()).removeprefix("'")
    text = _CENSUS_PREFIX.sub("", text)
    if _GROUPED_NUMBER.fullmatch(text):
        text = re.sub("[, ]", "", text)
    return number[1] if (number := _WHOLE_NUMBER.fullmatch(text)) else text


@dataclass(frozen=True)
class Matches:
    """Each text's region, or -1; and the texts that matched only loosely or by name, with the id of each."""

    positions: Ints
    loose: dict[str, str]


def _unique_keys(texts: Iterable[str]) -> dict[str, int]:
    keys: dict[str, int] = {}
    for at, text in enumerate(texts):
        key = loose_key(text)
        keys[key] = -1 if key in keys else at
    return keys


def match_regions(network: Network, texts: Sequence[str]) -> Matches:
    known = {key: at for at, key in enumerate(network.region_ids)}
    loose: dict[str, str] = {}
    if strange := [text for text in dict.fromkeys(texts) if text not in known]:
        keys = _unique_keys(network.names[: network.region_count]) | _unique_keys(network.region_ids)
        for text in strange:
            known[text] = keys.get(loose_key(text), -1) if text else -1
            if known[text] >= 0:
                loose[text] = network.ids[known[text]]
    return Matches(np.array([known[text] for text in texts], dtype=np.int64), loose)


class IdFinder:
    """Looks up single cells, as evidence of a table's layout."""

    def __init__(self, network: Network) -> None:
        self.ids, self.region_count = network.region_ids, network.region_count
        self._names = network.names[: network.region_count]
        self._exact = {key: at for at, key in enumerate(self.ids)}

    @cached_property
    def _loose(self) -> dict[str, int]:
        return _unique_keys(self._names) | _unique_keys(self.ids)

    @cached_property
    def _as_headings(self) -> dict[str, int]:
        return _unique_keys(map(_dotted, self._names)) | _unique_keys(map(_dotted, self.ids))

    def is_exact(self, cell: object) -> bool:
        return id_text(cell) in self._exact

    def find(self, cell: object) -> int:
        """The cell's region, or -1."""
        text = id_text(cell)
        return self._exact[text] if text in self._exact else self._loose.get(loose_key(text), -1) if text else -1

    def find_heading(self, cell: object) -> int:
        """Also undo what R and SAS do to a column's name: X101 or _101 for 101, and dots for spaces."""
        if (region := self.find(cell)) >= 0 or not isinstance(cell, str) or not cell:
            return region
        return self._as_headings.get(loose_key(_dotted(re.sub(r"^[X_](?=\d)", "", cell))), -1)


def _dotted(text: str) -> str:
    return re.sub(r"[\W_]", ".", text)


def resolve_ids(network: Network, texts: Sequence[str]) -> tuple[str, ...]:
    """Turn what a user typed into region ids. What fits no region is passed on, to be refused by name."""
    loose = match_regions(network, texts).loose
    return tuple(loose.get(text, text) for text in texts)
