"""Read a column's cells as the names of groups."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter, defaultdict

import pandas as pd

from faircut.errors import InputError
from faircut.model.network import Network
from faircut.numeric import UNSTORED
from faircut.text import counted, listed

_SPREADSHEET_ERROR = re.compile(r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NULL!|NUM!)")
_LOOKALIKES = str.maketrans("’‘ʼ‐‑–", "'''---", "\u200b\u200e\u200f\u00ad\ufeff")


def region_labels(network: Network, column: str) -> list[str]:
    """Each region's label, or "" for none. The spellings of one name all become the commonest."""
    texts = _texts(network, column)
    usual = {text: spellings[0] for spellings in _spellings(texts) for text in spellings}
    return [usual.get(text, "") for text in texts]


def label_warnings(network: Network, column: str) -> list[str]:
    """What the planner should know about the groups that a column makes."""
    texts, warnings = _texts(network, column), []
    if blank := [network.names[at] for at, text in enumerate(texts) if not text]:
        warnings.append(
            f"Column {column!r} is blank for {counted(len(blank), 'region')}, left in no group of that column, so a "
            f"plan need not protect {'it' if len(blank) == 1 else 'them'}: {listed(blank)}."
        )
    groups = _spellings(texts)
    if merged := [" = ".join(map(repr, spellings)) for spellings in groups if len(spellings) > 1]:
        warnings.append(f"In column {column!r}, spellings of one name make one group: {listed(merged)}.")
    alike = defaultdict(list)
    for name, *_ in groups:
        alike[_skeleton(name)].append(name)
    if close := [" and ".join(map(repr, names)) for key, names in alike.items() if key and len(names) > 1]:
        warnings.append(f"In column {column!r}, these look alike but are separate groups: {'; '.join(close[:6])}.")
    return warnings


def _texts(network: Network, column: str) -> list[str]:
    texts = [_text(cell) for cell in network.column(column).tolist()]
    if UNSTORED in texts:
        raise InputError(
            f"Column {column!r} has a {UNSTORED} for region {network.ids[texts.index(UNSTORED)]}. "
            "Recalculate and save its workbook in a spreadsheet, and open it again."
        )
    return texts


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = "" if pd.isna(cell) else unicodedata.normalize("NFC", str(cell)).strip()
    return "" if _SPREADSHEET_ERROR.fullmatch(text) else text


def _spellings(texts: list[str]) -> list[list[str]]:
    """The spellings of each name, the commonest first."""
    names = defaultdict(list)
    uses = Counter(filter(None, texts))
    for text in sorted(uses, key=lambda text: (-uses[text], text.isupper(), not text.isascii(), len(text))):
        key = " ".join(unicodedata.normalize("NFKC", text.translate(_LOOKALIKES)).casefold().split())
        names[re.sub(r"^(\d+)\.0$", r"\1", key.rstrip(".") or key)].append(text)
    return list(names.values())


def _skeleton(name: str) -> str:
    """A name without its accents, punctuation and leading zeros."""
    plain = unicodedata.normalize("NFKD", name).casefold()
    return re.sub(r"[\u0300-\u036f]|(?<!\d)[\s.,'_-]+(?!\d)", "", plain).lstrip("0")
