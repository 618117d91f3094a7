"""How two kept results differ: in cost, for each group, in closures and regions, and in what was asked."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from faircut.arrays import Floats, Ints
from faircut.atlas.atlas import Atlas
from faircut.atlas.link_origins import matching_links
from faircut.errors import InputError
from faircut.model import Locks, Lottery, Plan
from faircut.model.problem import compile_goal
from faircut.project.input_changes import input_changes
from faircut.project.kept import KeptResult, same_cost
from faircut.text import counted

_CHANCE_DIGITS = 6


@dataclass(frozen=True)
class GroupDifference:
    """How much of a group each result protects; for a lottery, on average. `weight` is the column that is counted."""

    name: str
    total: float
    first: float
    second: float
    weight: str | None = None

    @property
    def shares(self) -> tuple[float, float]:
        return (self.first / self.total, self.second / self.total) if self.total else (1.0, 1.0)


@dataclass(frozen=True, repr=False)
class Difference:
    """Two results, each as it was when kept. Regions go by id, and links by their number on the map that was given.

    `closed_by_first` has the links that only the first closes or, with a lottery, that it is likelier to close; the
    other fields read alike. `off_the_map` counts closed links that the map has lost, which are in no list. `inputs`
    says how the two questions differ.
    """

    first: KeptResult
    second: KeptResult
    groups: tuple[GroupDifference, ...]
    closed_by_first: tuple[int, ...]
    closed_by_second: tuple[int, ...]
    closed_by_both: tuple[int, ...]
    protected_by_first: tuple[str, ...]
    protected_by_second: tuple[str, ...]
    protected_by_both: tuple[str, ...]
    off_the_map: int
    inputs: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Difference: {self.sentence}>"

    @property
    def extra_cost(self) -> float:
        """What the second costs beyond the first."""
        return self.second.cost - self.first.cost

    @property
    def by_chance(self) -> bool:
        """Whether either is a lottery that is yet to be drawn."""
        return any(isinstance(kept.result, Lottery) for kept in (self.first, self.second))

    @property
    def sentence(self) -> str:
        first, second = self.first, self.second
        if first.network.cost_unit != second.network.cost_unit:
            cost = f"The costs of “{second.name}” are in another unit than those of “{first.name}”."
        elif same_cost(first.result, second.result):
            cost = f"“{second.name}” costs the same as “{first.name}”."
        else:
            change = f"{second.network.cost_text(abs(self.extra_cost))} {'more' if self.extra_cost > 0 else 'less'}"
            cost = f"“{second.name}” costs {change} than “{first.name}”."
        gained, lost = len(self.protected_by_second), len(self.protected_by_first)
        if not gained and not lost:
            return f"{cost} Every region fares the same."
        better, worse = (
            ("gives {} a better chance", "gives {} a worse chance")
            if self.by_chance
            else ("protects {} that the other exposes", "exposes {} that the other protects")
        )
        parts = [words.format(counted(count, "region")) for words, count in ((better, gained), (worse, lost)) if count]
        return f"{cost} It {', and '.join(parts)}."


def compare_results(atlas: Atlas, first: KeptResult, second: KeptResult) -> Difference:
    """Compare two kept results, even if they were found on other links, costs or regions than `atlas` has now."""
    ones, others = _closure_chances(first.result), _closure_chances(second.result)
    first_links, second_links = first.link_numbers(atlas), second.link_numbers(atlas)
    count = atlas.network.link_count
    closed = _moved(ones, first_links, count), _moved(others, second_links, count)
    between = matching_links(first.network, first.origins, second.network, second.origins)
    lost_by_first = (ones > 0) & (first_links < 0)
    lost_by_second = (others > 0) & (second_links < 0) & (_moved(lost_by_first, between, len(others)) == 0)
    # A region that only one of the two maps has is in none of the lists.
    safe = _protection(first.result).align(_protection(second.result), join="inner")
    ids, (before, after) = safe[0].index.to_numpy(), (chances.to_numpy().round(_CHANCE_DIGITS) for chances in safe)
    return Difference(
        first,
        second,
        _group_differences(first, second),
        closed_by_first=tuple(np.flatnonzero(closed[0] > closed[1]).tolist()),
        closed_by_second=tuple(np.flatnonzero(closed[1] > closed[0]).tolist()),
        closed_by_both=tuple(np.flatnonzero((closed[0] == closed[1]) & (closed[0] > 0)).tolist()),
        protected_by_first=tuple(ids[before > after]),
        protected_by_second=tuple(ids[after > before]),
        protected_by_both=tuple(ids[(before == after) & (before > 0)]),
        off_the_map=int(lost_by_first.sum() + lost_by_second.sum()),
        inputs=input_changes(first, second, between),
    )


def _closure_chances(result: Plan | Lottery) -> Floats:
    if isinstance(result, Lottery):
        return result.closure_chances().round(_CHANCE_DIGITS)
    return result.network.link_mask(result.closed).astype(float)


def _moved(values: np.ndarray, numbers: Ints, count: int) -> Floats:
    """A value for each link, under the links' new numbers."""
    moved = np.zeros(count)
    moved[numbers[numbers >= 0]] = values[numbers >= 0]
    return moved


def _protection(result: Plan | Lottery) -> pd.Series:
    network = result.network
    chances = result.protection_chances() if isinstance(result, Lottery) else ~result.exposed[: network.region_count]
    return pd.Series(chances, pd.Index(network.region_ids, dtype=object), dtype=float)


def _group_differences(first: KeptResult, second: KeptResult) -> tuple[GroupDifference, ...]:
    """Measure both results by the groups of each, so that every row compares like with like."""
    rows: dict[GroupDifference, None] = {}
    for kept in (second, first):
        network, goal = kept.network, replace(kept.goal, locks=Locks())
        try:
            problem = compile_goal(network, goal)
        except InputError:  # A lottery does not read its goal's groups, so they may be unusable.
            problem = compile_goal(network, goal := replace(goal, groups=()))
        chances = np.zeros((network.node_count, 2))
        for side, each in enumerate((first, second)):
            chances[: network.region_count, side] = _protection(each.result).reindex(network.region_ids, fill_value=0)
        figures = zip(problem.group_names, problem.totals.tolist(), (problem.mass @ chances).tolist(), strict=True)
        for name, total, (one, other) in figures:
            rows.setdefault(GroupDifference(name, total, one, other, goal.weight))
    return tuple(rows)
