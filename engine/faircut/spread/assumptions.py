"""What the planner assumes about the disaster, and the people that it spreads among."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from faircut.arrays import Floats
from faircut.errors import InputError, Undecided
from faircut.model import Goal, Network
from faircut.numeric import is_missing, parse_numbers
from faircut.text import counted, listed

MOST_RUNS = 100_000


@dataclass(frozen=True)
class Assumptions:
    """`effectiveness` is the share of travel that a closure stops.

    `population` is a column of the regions or one figure for each; None means the goal's weight. A region with a blank
    or zero there is taken to have `missing_population`. `cases` is a column with each outbreak region's cases today;
    None means the column that marked the outbreak, or else one case each.
    """

    doubling_days: float = 7.0
    effectiveness: float = 0.95
    population: str | float | None = None
    missing_population: float | None = None
    cases: str | None = None
    runs: int = 1000
    seed: int = 0

    def __post_init__(self) -> None:
        if not 0.01 <= self.doubling_days <= 10_000:
            raise InputError(f"The doubling time is {self.doubling_days:g} days; it must be from 0.01 to 10,000.")
        if not 0 <= self.effectiveness <= 1:
            raise InputError(f"The effectiveness is {self.effectiveness:g}; it must be from 0 to 1 (0% to 100%).")
        if not (1 <= self.runs <= MOST_RUNS and self.runs == int(self.runs)):
            raise InputError(f"The number of runs is {self.runs}; it must be a whole number from 1 to {MOST_RUNS:,}.")
        if not (0 <= self.seed < math.inf and self.seed == int(self.seed)):
            raise InputError(f"The seed is {self.seed}; it must be a whole number, zero or more.")
        for people in (self.population, self.missing_population):
            if people is not None and not isinstance(people, str) and not 1 <= people < math.inf:
                raise InputError(f"A region's population is given as {people:g}; it must be a number, 1 or more.")
        object.__setattr__(self, "runs", int(self.runs))
        object.__setattr__(self, "seed", int(self.seed))

    @property
    def growth(self) -> float:
        """The rate of growth a day."""
        return math.log(2) / self.doubling_days


def populations(network: Network, goal: Goal, assumptions: Assumptions) -> Floats:
    """Each region's people. Raises `Undecided` where the planner has yet to say."""
    source = assumptions.population or goal.weight
    if source is None:
        raise Undecided(
            "How many people live in each region? The simulation needs a column of populations, or one figure for all.",
            "population",
            "Give --population COLUMN, or --population-each N.",
        )
    if not isinstance(source, str):
        return np.full(network.region_count, float(source))
    people = _counts(network, source)
    empty = np.flatnonzero(people == 0)
    if len(empty) and assumptions.missing_population is None:
        raise Undecided(
            f"Column {source!r} is blank or zero for {counted(len(empty), 'region')}: "
            f"{listed((network.names[at] for at in empty), 4)}. How many people should such a region count as?",
            "missing_population",
            "Give --missing-population N, or mend the column.",
            prompt="People",
        )
    people[empty] = assumptions.missing_population or 0
    return people


def first_cases(network: Network, goal: Goal, assumptions: Assumptions) -> Floats:
    """The cases that each region starts from once it is reached: one, or the outbreak's own count."""
    cases, outbreak = np.ones(network.region_count), network.positions(goal.outbreak, "The outbreak")
    if column := assumptions.cases or goal.outbreak_column:
        cases[outbreak] = np.maximum(_counts(network, column)[outbreak], 1)
    return cases


def _counts(network: Network, name: str) -> Floats:
    """A column of head counts, in which a blank is zero."""
    column = network.column(name)
    try:
        counts = np.array(parse_numbers(column))
    except InputError as error:
        raise InputError(f"Column {name!r} of the regions: {error}") from error
    unread = np.flatnonzero(np.isnan(counts))
    counts[[at for at in unread if is_missing(column.iloc[at])]] = 0
    for at in np.flatnonzero(~np.isfinite(counts) | (counts < 0))[:1]:
        raise InputError(
            f"Column {name!r} is {str(column.iloc[at])!r} for region {network.ids[at]}. "
            "A count of people must be a number, zero or more."
        )
    return counts
