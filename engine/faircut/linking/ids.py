"""Ids are text. Match them despite what spreadsheets do to them, but only where one region fits."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from faircut.arrays import Ints
from faircut.model import Network

_WHOLE_NUMBER = re.compile(r"0*(\d+?)([.,]0+)?")
_GROUPED_NUMBER = re.compile(r"[1-9]\d{0,2}([, ]\d{3})+")


def id_text(cell: object) -> str:
    if isinstance(cell, str):
        return cell.strip() if cell.isascii() else unicodedata.normalize("NFC", cell).strip()
    if pd.isna(cell):
        return ""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def id_texts(cells: pd.Series) -> list[str]:
    return [id_text(cell) for cell in cells.tolist()]


def loose_key(text: str) -> str:
    """An id without its letter case, extra spaces, leading zeros or a trailing .0."""
    text = unicodedata.normalize("NFKC", text).casefold().replace("’", "'").replace("–", "-")
    text = " ".join(text.split()).removeprefix("'")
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


def resolve_ids(network: Network, texts: Sequence[str]) -> tuple[str, ...]:
    """Turn what a user typed into region ids. What fits no region is passed on, to be refused by name."""
    loose = match_regions(network, texts).loose
    return tuple(loose.get(text, text) for text in texts)
