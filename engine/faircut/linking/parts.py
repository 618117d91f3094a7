"""Make one region of the rows that share an id."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from faircut.arrays import Floats
from faircut.errors import InputError, Undecided
from faircut.linking.ids import id_text
from faircut.linking.reprojection import parts_of
from faircut.numeric import is_blank, parse_numbers
from faircut.reading.names import ROW_COUNTERS
from faircut.reading.rows import Sheet, header_key
from faircut.text import listed

_WAYS = {"sum": "is added up", "mean": "is averaged by area", "largest": "is that of the largest part"}
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|%")
_AVERAGED = {
    *("%", "pct", "percent", "percentage", "pourcentage", "porcentaje", "percentual", "percentuale", "prozent"),
    *("density", "dens", "densite", "densidad", "densidade", "densita", "dichte", "bevolkerungsdichte", "dichtheid"),
    *("avg", "average", "median", "moyenne", "promedio", "durchschnitt", "latitude", "longitude"),
}
# These head counts too: rate_payers, long_term_ill.
_OFTEN_AVERAGED = {
    *("rate", "share", "ratio", "chance", "mean", "per", "prevalence", "incidence", "index", "lat", "lon", "lng"),
    *("proportion", "taux", "tasa", "taxa", "tasso", "anteil", "inzidenz", "incidencia", "prevalencia"),
}
_PEOPLE_AN_AREA = re.compile(r"(pop|hab|inh|ew|einw|people|pers)[a-z]*\d{0,4}(km2|sqkm|sqmi|qkm)")
_CODES = {"id", "code", "geoid", "fips", "gid", "pcode", "statefp", "countyfp", *ROW_COUNTERS}
_CLASSES = {"group", "class", "type", "zone", "region", "category", "level", "month", "state", "district", "province"}
_NO_DATA = re.compile(r"-((\d)\2+(\.\2*)?|32768|2147483648|.*e\+\d+)")


def merge_parts(sheet: Sheet, shapes: np.ndarray, id_column: str, combine: Mapping[str, str]) -> np.ndarray:
    """Merge the sheet's rows, and return the shapes of what is left. `combine` has the user's way for a column."""
    if wrong := set(combine.values()) - _WAYS.keys():
        raise InputError(f"Parts are combined by {listed(_WAYS)}, not by {listed(map(repr, wrong))}.")
    rows = defaultdict(list)
    for at, key in enumerate(sheet.table[id_column]):
        rows[key].append(at)
    repeated = {key: positions for key, positions in rows.items() if len(positions) > 1}
    if not repeated:
        return shapes
    columns = [_Column(sheet, str(name), combine) for name in sheet.table.columns]
    if absent := {header_key(name) for name in combine} - {header_key(column.name) for column in columns}:
        raise InputError(f"{sheet.name} has no column {listed(map(repr, absent))} to combine.")
    table, shapes = sheet.table.astype(object), shapes.copy()
    for key, positions in repeated.items():
        parts = _distinct_parts(sheet, key, positions, shapes, columns)
        areas = np.nan_to_num(shapely.area(shapes[parts]))
        for at, column in enumerate(columns):
            table.iloc[positions[0], at] = column.merged(key, parts, areas)
        union = np.array([shapely.union_all(shapes[parts])])
        shapes[positions[0]] = parts_of(union, 2 if areas.any() else 0)[0]
    first = [positions[0] for positions in rows.values()]
    sheet.table = table.iloc[first].infer_objects()
    message = f"rows that share an id were merged into one region: {listed(repeated)}. Equal values count once."
    if details := "; ".join(f"{column.name!r} {_WAYS[column.way]}" for column in columns if column.differed):
        message += f" Where they differ, {details} (--combine)."
    sheet.note("repaired", message, regions=list(repeated))
    if gappy := [column for column in columns if column.partly_blank]:
        keys = list(dict.fromkeys(key for column in gappy for key in column.partly_blank))
        names = listed(repr(column.name) for column in gappy)
        problem = f"a part of {listed(keys)} is blank in {names}, so the other parts stand for the whole region."
        sheet.note("notice", problem, regions=keys)
    return shapes[first]


def _distinct_parts(sheet: Sheet, key: str, rows: list[int], shapes: np.ndarray, columns: list[_Column]) -> list[int]:
    """Drop plain copies, and refuse rows that cover the same ground with other numbers, such as one for each year."""
    telling = [column for column in columns if header_key(column.name) not in ROW_COUNTERS]
    copies = {(shapely.to_wkb(shapes[at]), *(id_text(c.cells[at]) for c in telling)): at for at in reversed(rows)}
    parts = sorted(copies.values())
    differing = [column for column in telling if len({id_text(column.cells[at]) for at in parts}) > 1]
    areas = np.nan_to_num(shapely.area(shapes[parts]))
    where = f"has the id {key!r} in {sheet.rows(np.isin(np.arange(len(shapes)), rows))}"
    names = listed(repr(column.name) for column in differing)
    if not areas.any():
        if differing:
            raise sheet.which_column(f"{where}, which differ in {names}. Ids must be unique", "id_column")
        return parts
    shared = areas.sum() - shapely.area(shapely.union_all(shapes[parts]))
    if shared > max(areas[areas > 0].min() / 2, areas.sum() / 10) and any(
        column.is_numeric and column.way != "largest" and not column.chosen for column in differing
    ):
        raise InputError(
            f"{sheet.name} {where}, which cover the same ground but differ in {names}. Adding them up would count "
            "people twice. Keep one row a region, such as those of one year."
        )
    return parts


class _Column:
    """One column, and the way in which the values of a region's parts combine in it."""

    def __init__(self, sheet: Sheet, name: str, combine: Mapping[str, str]) -> None:
        self.sheet, self.name, self.combine = sheet, name, combine
        self.cells = sheet.table[name].tolist()
        self.chosen = next((way for other, way in combine.items() if header_key(other) == header_key(name)), None)
        self.differed = False
        self.partly_blank: list[str] = []

    @cached_property
    def numbers(self) -> Floats:
        try:
            return parse_numbers(self.sheet.table[self.name], likely=".")
        except InputError:
            return np.full(len(self.cells), np.nan)

    @cached_property
    def is_numeric(self) -> bool:
        filled = sum(not is_blank(cell) for cell in self.cells)
        return self.name not in self.sheet.labels and 2 * np.isfinite(self.numbers).sum() >= max(filled, 1)

    @cached_property
    def way(self) -> str:
        """Judge by the whole words of the name and by the values, and ask where they leave a doubt."""
        if not self.is_numeric:
            return "largest"
        if self.chosen:
            return self.chosen
        unaccented = unicodedata.normalize("NFKD", self.name).encode("ascii", "ignore").decode()
        words, key = [word.lower() for word in _WORD.findall(unaccented)] or [""], header_key(self.name)
        values = self.numbers[np.isfinite(self.numbers)]
        whole, texts = bool((values % 1 == 0).all()), [cell for cell in self.cells if isinstance(cell, str)]
        years = whole and ((values >= 1800) & (values <= 2100)).all() and bool({"year", "yr"} & set(words))
        classes = whole and words[-1] in _CLASSES and (len(words) == 1 or values.max() < 20)
        if years or classes or {key, words[-1]} & _CODES or any(re.fullmatch(r"0\d+", text) for text in texts):
            return "largest"
        if _AVERAGED & set(words) or key in ("x", "y", "lat", "lon", "long") or any("%" in text for text in texts):
            return "mean"
        if _PEOPLE_AN_AREA.fullmatch(key) or (_OFTEN_AVERAGED & set(words) and not whole):
            return "mean"
        if words[-2:] == ["index", "cases"]:
            return "sum"
        run_together = re.search(
            r"pct|percent|dens|median" if whole else r"pct|perc|dens|rate|share|avg|me(di)?an", key
        )
        if _OFTEN_AVERAGED & set(words) or run_together:
            raise self._question()
        return "sum"

    def _question(self) -> Undecided:
        labels = {
            "sum": "Add them up: it is a count",
            "mean": "Average them by area",
            "largest": "Use the largest part's",
        }
        return Undecided(
            f"{self.sheet.name}: some regions are in several parts, with different values in column {self.name!r}.",
            "combine",
            f'Say how they combine with --combine "{self.name}=sum", or =mean, or =largest.',
            tuple((label, {**self.combine, self.name: way}) for way, label in labels.items()),
        )

    def merged(self, key: str, parts: list[int], areas: Floats) -> object:
        filled = np.array([not is_blank(self.cells[at]) for at in parts])
        rows, areas = np.array(parts)[filled], areas[filled]
        if self.is_numeric and filled.any() and not filled.all():
            self.partly_blank.append(key)
        if len({id_text(self.cells[at]) for at in rows}) <= 1 and not (self.chosen == "sum" and len(rows) > 1):
            return self.cells[rows[0] if len(rows) else parts[0]]
        self.differed = True
        if self.way == "largest":
            return self.cells[rows[int(areas.argmax())]]
        values = self.numbers[rows]
        for at in rows:
            if self._is_unknown(self.numbers[at]):
                # The region keeps the mark, so that it is refused by name if the column is ever used.
                problem = f"a part of {key} has {id_text(self.cells[at])!r} in column {self.name!r}"
                self.sheet.note("notice", f"{problem}, so the region's value is unknown.", regions=[key])
                return self.cells[at]
        if self.way == "mean":
            return float(np.average(values, weights=areas if areas.any() else None))
        return float(values.sum())

    def _is_unknown(self, value: float) -> bool:
        """Text, or a mark for no data: a number such as -9999, or a count's only negative value."""
        if not np.isfinite(value):
            return True
        lone = value < 0 and self.way == "sum" and len(pd.unique(self.numbers[self.numbers < 0])) == 1
        return lone or bool(_NO_DATA.fullmatch(id_text(float(value))))
