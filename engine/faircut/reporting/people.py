"""How many regions and people a result protects."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from faircut.arrays import Floats
from faircut.errors import InputError
from faircut.model import Goal, Lottery, Network, Plan
from faircut.numeric import parse_numbers
from faircut.text import amount, counted

_PEOPLE = frozenset(
    {"population", "pop", "popn", "popul", "populatio", "people", "persons", "inhabitants", "residents"}
    | {"totpop", "poptot", "totalpop", "popest", "einwohner", "habitants", "poblacion", "población", "populacao"}
)
# Any other word in a column's name makes it a part of the people, a density or a rank.
_HARMLESS = frozenset({"total", "tot", "all", "est", "estimate", "estimated", "count", "sum", "census", "town"})


@dataclass(frozen=True)
class Share:
    """Some regions, and the people in them. In a lottery both are averages."""

    regions: float
    people: float


@dataclass(frozen=True)
class HeadCount:
    """`unlinked` is a part of `protected`, and `outbreak` of `exposed`.

    `column` is where the people were counted, or None if no column has them. `blanks` regions have no figure there.
    """

    column: str | None
    blanks: int
    protected: Share
    exposed: Share
    unlinked: Share
    outbreak: Share


@lru_cache(maxsize=2)
def population_column(network: Network) -> str | None:
    """The column whose name plainly says that it counts all the people. Of several, the latest year's."""
    plain = {}
    for column in map(str, network.attributes.columns):
        words = set(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column).casefold()))
        numbers = re.findall(r"\d+", column)
        dated = all(re.fullmatch(r"(19|20)\d\d", number) for number in numbers)
        if words & _PEOPLE and words <= _PEOPLE | _HARMLESS and dated and np.nansum(_figures(network, column)) > 0:
            plain[column] = (not numbers, numbers, -len(words))
    return max(plain, key=plain.__getitem__, default=None)


def _figures(network: Network, column: str) -> Floats:
    """NaN stands for a blank, for text, and for the negative numbers that some sources use for "unknown"."""
    try:
        values = parse_numbers(network.column(column))
    except InputError:
        return np.full(network.region_count, np.nan)
    return np.where(np.isfinite(values) & (values >= 0), values, np.nan)


def people_by_region(goal: Goal, network: Network) -> tuple[str | None, Floats]:
    """The goal's weight, or else a plain population column, and its figures. With neither, they are zeros."""
    column = goal.weight or population_column(network)
    return column, _figures(network, column) if column else np.zeros(network.region_count)


def head_count(goal: Goal, result: Plan | Lottery) -> HeadCount:
    network, size = result.network, result.network.region_count
    column, people = people_by_region(goal, network)
    protected = result.protection_chances() if isinstance(result, Lottery) else 1.0 - result.exposed[:size]

    def share(weights: np.ndarray) -> Share:
        return Share(float(weights.sum()), float(np.nan_to_num(people) @ weights))

    unlinked = (result.plans[0] if isinstance(result, Lottery) else result).out_of_reach[:size]
    outbreak = network.node_mask(goal.outbreak)[:size]
    return HeadCount(column, int(np.isnan(people).sum()), *map(share, (protected, 1 - protected, unlinked, outbreak)))


def people_text(people: float) -> str:
    return counted(round(people), "person", "people")


def people_sentence(goal: Goal, result: Plan | Lottery) -> str:
    """Say how many are protected and exposed, and which column the people are from."""
    count = head_count(goal, result)

    def words(share: Share) -> str:
        regions = f"{amount(round(share.regions, 1))} region{'' if round(share.regions, 1) == 1 else 's'}"
        return f"{people_text(share.people)} in {regions}" if count.column else regions

    average = " on average" if isinstance(result, Lottery) and len(result.plans) > 1 else ""
    text = f"Protected{average}: {words(count.protected)}. Exposed, with the outbreak: {words(count.exposed)}."
    if not count.column:
        return text
    blanks = f", which has no figure for {counted(count.blanks, 'region')}" if count.blanks else ""
    return f"{text} People are from the column {count.column}{blanks}."
