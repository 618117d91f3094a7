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
from faircut.errors import InputError, NoRows, Undecided
from faircut.numeric import decimal_evidence, is_blank, is_missing, is_number, parse_numbers
from faircut.reading.encodings import recode
from faircut.reading.grid import Grid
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
    """`table` is indexed by row number as the user sees it. `likely_decimal` is as in `parse_numbers`.

    `labels` are the columns of ids and names, which say nothing about numbers. A plain table keeps its `grid`, so
    that it can be laid out again; `header_at` is its header's place there, and `fault` what is wrong with this layout.
    """

    name: str
    table: pd.DataFrame
    shapes: np.ndarray | None = None
    crs: pyproj.CRS | None = None
    layer: str | None = None
    guessed_encoding: str | None = None
    decimal: str | None = None
    likely_decimal: str | None = None
    findings: list[Finding] = field(default_factory=list)
    labels: set[str] = field(default_factory=set)
    grid: Grid | None = None
    header_at: int | None = None
    unnamed: list[str] = field(default_factory=list)
    fault: InputError | None = None
    layout_findings: list[Finding] = field(default_factory=list)
    _marks: set[str] | None = None

    def note(self, kind: FindingKind, message: str, **where: Any) -> None:
        self.findings.append(Finding(kind, f"{self.name}: {message}", **where))

    def note_encoding(self) -> None:
        """Own up to a guessed encoding. Call this once the guess is final."""
        if self.guessed_encoding:
            self.note("assumed", encoding_note(self.guessed_encoding))

    def take_layout(self, other: Sheet) -> None:
        """Swap this layout of the grid, and what was said about it, for another."""
        others = [finding for finding in self.findings if finding not in self.layout_findings]
        self.table, self.header_at, self.unnamed, self.fault = other.table, other.header_at, other.unnamed, other.fault
        self.findings, self.layout_findings = [*other.findings, *others], other.layout_findings
        if not len(self.table):
            raise NoRows(f"{self.name} has no rows.")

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
        """Parse a column, saying so if its own cells do not show what a separator means."""
        evidence = {} if self.decimal or pd.api.types.is_numeric_dtype(cells) else decimal_evidence(cells.tolist())
        doubtful = evidence.keys() == {"?"}
        shown = self._shown_decimal() if doubtful else None
        try:
            values = parse_numbers(cells, self.decimal, shown or self.likely_decimal)
        except Undecided as error:
            raise error.within(f"{self.name}, column {cells.name!r}") from None
        except InputError as error:
            raise InputError(f"{self.name}, column {cells.name!r}: {error}") from None
        if doubtful:
            cell, mark = evidence["?"], "," if (shown or self.likely_decimal) == "," else "."
            # Beside 980, the 1.200 of a file with decimal points may still be a count.
            if mark == "," or "," in cell or not shown or any(str(other).isdigit() for other in cells.tolist()):
                other = "point" if mark == "," else "comma"
                self.note(
                    "assumed",
                    f"in column {cells.name!r}, {cell!r} was read as {values[cells.tolist().index(cell)]:.12g}. "
                    f"If that is wrong, choose a decimal {other} (--decimal {other}).",
                )
        return values

    def _shown_decimal(self) -> str | None:
        """The decimal mark that the file's numbers show, or '?' if they show both. It is settled once."""
        if self._marks is None:
            self._marks = set()
            for name in self.table.select_dtypes(exclude=["number", "bool"]).columns.difference(list(self.labels)):
                cells = list(dict.fromkeys(self.table[name].tolist()))
                if _mostly_numbers(cells):
                    self._marks |= decimal_evidence(cells).keys() - {"?"}
        return "?" if len(self._marks) > 1 else next(iter(self._marks), None)

    def settle_numbers(self) -> None:
        """Convert the numbers that could not be read later, away from the rest of this file. Other cells stay."""
        for name in self.table.select_dtypes(exclude=["number", "bool"]).columns.difference(list(self.labels)):
            cells = self.table[name]
            evidence = decimal_evidence(cells.tolist())
            if not evidence or not _mostly_numbers(cells.tolist()):
                continue
            if contrary := self.decimal and evidence.get("," if self.decimal == "." else "."):
                self.note("notice", f"in column {name!r}, {contrary!r} does not have the decimal mark that you chose.")
            if "?" not in evidence or (len(evidence) == 3 and not self.decimal):
                continue
            values = self.numbers(cells)
            read = np.isfinite(values)
            if "," not in "".join(map(str, cells[read])) and np.array_equal(values, parse_numbers(cells, "."), True):
                continue
            whole = all(is_blank(cell) for cell in cells[~read])
            self.table[name] = values if whole else cells.astype(object).mask(read, values)


def _mostly_numbers(cells: list[object]) -> bool:
    """Tells counts with a few words among them from names with a few numbers."""
    kinds = [is_number(cell) for cell in cells[:: len(cells) // 200 + 1] if not is_missing(cell)]
    return 4 * sum(kinds) >= len(kinds)


def encoding_note(encoding: str) -> str:
    return f"it names no encoding, so its text was read as {encoding}. If names look wrong, choose another encoding."
