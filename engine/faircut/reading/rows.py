"""The rows of one layer, sheet or table, as read from a file."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import pyproj

from faircut.arrays import Floats, Mask
from faircut.atlas.atlas import Finding, FindingKind
from faircut.errors import InputError, Undecided
from faircut.numeric import decimal_evidence, parse_numbers
from faircut.reading.encodings import recode
from faircut.text import listed


def header_key(name: object) -> str:
    """A column name without its letter case, spacing and punctuation."""
    text = unicodedata.normalize("NFKC", str(name)).casefold()
    return re.sub(r"[\W_]+", "", text) or text.strip()


def distinct_names(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """Number the repeats, ignoring letter case as file formats do: cost, cost (2)."""
    seen, result = {name.casefold() for name in taken}, []
    for name in names:
        unique, number = name, 1
        while unique.casefold() in seen:
            number += 1
            unique = f"{name} ({number})"
        seen.add(unique.casefold())
        result.append(unique)
    return result


def recoded(table: pd.DataFrame, was: str, encoding: str) -> pd.DataFrame:
    """Read a table's text again in another encoding."""

    def again(cell: Any) -> Any:
        return recode(cell, was, encoding) if isinstance(cell, str) else cell

    result = table.copy()
    for name in table.select_dtypes(exclude=["number", "bool"]):
        result[name] = table[name].map(again)
    return result.rename(columns=again)


@dataclass
class Sheet:
    """`table` is indexed by row number as the user sees it. `likely_decimal` is as in `parse_numbers`."""

    name: str
    table: pd.DataFrame
    shapes: np.ndarray | None = None
    crs: pyproj.CRS | None = None
    layer: str | None = None
    guessed_encoding: str | None = None
    decimal: str | None = None
    likely_decimal: str | None = None
    findings: list[Finding] = field(default_factory=list)

    def note(self, kind: FindingKind, message: str, **where: Any) -> None:
        self.findings.append(Finding(kind, f"{self.name}: {message}", **where))

    def note_encoding(self) -> None:
        """Own up to a guessed encoding. Call this once the guess is final."""
        if self.guessed_encoding:
            self.note("assumed", encoding_note(self.guessed_encoding))

    def rows(self, chosen: Mask) -> str:
        """Name some rows for a message."""
        numbers = list(dict.fromkeys(self.table.index[chosen]))
        return f"{'row' if len(numbers) == 1 else 'rows'} {listed(numbers)}"

    def keep(self, chosen: Mask) -> None:
        self.table = self.table[chosen]
        self.shapes = None if self.shapes is None else self.shapes[chosen]

    def find(self, name: str, option: str) -> str:
        """Return the column that the user means, for the source's field `option`."""
        columns = list(self.table.columns)
        alike = [name] if name in columns else [column for column in columns if header_key(column) == header_key(name)]
        if len(alike) == 1 and f"{alike[0]} (2)" not in columns:
            return str(alike[0])
        if len(alike) == 1 and self.table[alike[0]].equals(self.table[f"{alike[0]} (2)"]):
            return str(alike[0])
        raise self.which_column(f"has {'several columns called' if alike else 'no column'} {name!r}", option)

    def which_column(self, problem: str, option: str, among: Sequence[str] = ()) -> InputError:
        columns = list(among or self.table.columns)
        if not columns:
            return InputError(f"{self.name} {problem}: it has no columns at all. A shapefile keeps them in its .dbf.")
        flag = {"key_column": "join-on"}.get(option, option.removesuffix("_column"))
        return Undecided(
            f"{self.name} {problem}. Its columns are {listed(self.table.columns, 30)}.",
            option,
            f"Name one with --{flag}.",
            tuple((column, column) for column in columns),
        )

    def guess(self, names: Sequence[str]) -> str | None:
        """Return the column that has the earliest of these names."""
        keys = {header_key(column): str(column) for column in reversed(self.table.columns)}
        return next((keys[name] for name in names if name in keys), None)

    def numbers(self, cells: pd.Series) -> Floats:
        """Parse a column, saying so if a separator had to be read as the rest of the file suggests."""
        try:
            values = parse_numbers(cells, self.decimal, self.likely_decimal)
        except Undecided as error:
            raise error.within(f"{self.name}, column {cells.name!r}") from None
        except InputError as error:
            raise InputError(f"{self.name}, column {cells.name!r}: {error}") from None
        evidence = {} if self.decimal or pd.api.types.is_numeric_dtype(cells) else decimal_evidence(cells.tolist())
        if evidence.keys() == {"?"} and ("," in evidence["?"] or self.likely_decimal == ","):
            value = values[cells.tolist().index(evidence["?"])]
            self.note("assumed", f"in column {cells.name!r}, {evidence['?']!r} was read as {value:g}.")
        return values

    def settle_numbers(self, spare: Iterable[str]) -> None:
        """Convert the columns whose numbers could not be read later, away from the rest of this file."""
        for name in self.table.columns.difference(list(spare)):
            cells = self.table[name]
            if pd.api.types.is_numeric_dtype(cells):
                continue
            evidence = decimal_evidence(cells.tolist())
            plain = "," not in evidence.get("?", ",") and (self.decimal or self.likely_decimal) in (".", None)
            if evidence.keys() == {"?"} and not plain:
                numeric = np.isfinite(parse_numbers(cells, ".")) | (cells.fillna("") == "")
                if numeric.all():
                    self.table[name] = self.numbers(cells)


def encoding_note(encoding: str) -> str:
    return f"it names no encoding, so its text was read as {encoding}. If names look wrong, choose another encoding."
