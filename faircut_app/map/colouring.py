"""Regions shaded by one of their columns, or by a demographic group's share of them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from faircut.arrays import Floats
from faircut.errors import InputError
from faircut.model import Goal, Group, Network
from faircut.numeric import is_missing, parse_numbers
from faircut.text import amount, percent
from faircut_app.columns import cell_text
from faircut_app.map import colours
from faircut_app.map.results import span
from faircut_app.overlay import Shade, Shading

MOST_NAMED_CLASSES = 10
_NO_VALUE = Shade("No value", colours.UNASSIGNED, hatched=True)


@dataclass(frozen=True)
class ColourBy:
    """A column of the regions or, with `group`, a demographic group."""

    name: str
    group: bool = False


@dataclass(frozen=True)
class Colouring:
    title: str
    shading: Shading


def demographic_groups(goal: Goal) -> dict[str, Group]:
    return {group.name: group for group in goal.groups if group.count_column or group.percent_column}


def colouring_of(network: Network, goal: Goal, by: ColourBy) -> Colouring | None:
    """None if the column or group has gone."""
    try:
        if not by.group:
            return Colouring(by.name, _by_column(by.name, network.column(by.name)))
        group = demographic_groups(goal).get(by.name)
        return _by_share(network, goal, group) if group else None
    except InputError:
        return None


def _by_share(network: Network, goal: Goal, group: Group) -> Colouring:
    if group.percent_column:
        shares = parse_numbers(network.column(group.percent_column)) / 100
    else:
        counts = parse_numbers(network.column(group.count_column or ""))
        if not goal.weight:
            return Colouring(group.name, _by_size(group.name, counts))
        people = parse_numbers(network.column(goal.weight))
        shares = counts / np.where(people > 0, people, np.nan)
    return Colouring(f"{group.name}, share of each region", _by_size(group.name, shares, share=True))


def _by_column(name: str, cells: pd.Series) -> Shading:
    texts = cells.map(cell_text)
    blank = np.array([is_missing(text) for text in texts], dtype=bool)
    try:
        numbers = parse_numbers(cells if pd.api.types.is_numeric_dtype(cells) else texts.mask(blank))
    except InputError:
        numbers = np.full(len(cells), np.nan)
    if cells.dtype != bool and np.isfinite(numbers[~blank]).all():
        return _by_size(name, numbers)
    return _by_value(name, texts.mask(blank))


def _by_size(name: str, values: Floats, share: bool = False) -> Shading:
    """Up to five classes with about as many regions in each. A commonest least value, such as 0, is one class."""

    def written(value: float) -> str:
        return percent(round(value, 3)) if share else amount(round(value) if abs(value) >= 1000 else value)

    known, ramp = np.isfinite(values), colours.AMOUNTS
    edges = np.unique(values[known])
    if len(edges) > len(ramp):
        edges = np.quantile(values[known], np.linspace(0, 1, len(ramp) + 1)[1:], method="lower")
        if edges[0] == edges[1] == values[known].min():
            above = np.quantile(values[known & (values != edges[0])], np.linspace(0, 1, len(ramp))[1:], method="lower")
            edges = np.append(edges[0], above)
    edges = np.unique(edges)
    class_of = np.where(known, np.searchsorted(edges, values), len(edges))
    tints = np.linspace(0, len(ramp) - 1, len(edges)).round().astype(int)
    classes = [
        Shade(span(written(values[class_of == at].min()), written(edge)), ramp[tints[at]])
        for at, edge in enumerate(edges.tolist())
    ]
    return Shading(
        (*classes, _NO_VALUE), class_of, lambda at: f"{name}: {written(values[at]) if known[at] else 'no value'}"
    )


def _by_value(name: str, texts: pd.Series) -> Shading:
    codes, values = pd.factorize(texts, sort=True)
    # Too many to list share the palette in turn, and are told by the pointer.
    many, palette = len(values) > MOST_NAMED_CLASSES, min(len(values), 24)
    classes = [Shade("" if many else values[at], colours.default_colour(at)) for at in range(palette)]
    return Shading(
        (*classes, _NO_VALUE),
        np.where(codes < 0, palette, codes % max(palette, 1)),
        lambda at: f"{name}: {values[codes[at]] if codes[at] >= 0 else 'no value'}",
    )
