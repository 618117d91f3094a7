"""Boil many runs down to exact percentiles and averages, in bounded memory."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from faircut.arrays import Floats, chunks
from faircut.spread.model import Case, Model, Stage

# Percentiles need every run. Where all of them would not fit, the same runs are repeated for a part at a time.
KEPT_DAYS = 60_000_000
PERCENTILES = (0.05, 0.5, 0.95)
_ROWS_AT_ONCE = 4096
_LATEST = float(np.finfo(np.float32).max)


def percentiles(ordered: np.ndarray) -> np.ndarray:
    """Low, median and high along the last axis of sorted values: always values that occurred, so never stays never."""
    return ordered[..., [math.ceil(round(share * ordered.shape[-1], 6)) - 1 for share in PERCENTILES]]


@dataclass(frozen=True)
class Tally:
    """By case: each region's `spans` (low, median, high), and each group's `reached` share and `average` day.

    `reached` has a column for each day asked for, and a last one for ever. `average` has a column for each run.
    """

    spans: Floats
    reached: Floats
    average: Floats


@dataclass(frozen=True)
class Audience:
    """Each group's share in each region: of the `whole` group, and of its part that is `at_stake`."""

    whole: sparse.csr_array
    at_stake: sparse.csr_array

    @classmethod
    def of(cls, model: Model, unhindered: Floats) -> Audience:
        """At stake is whoever lives outside the outbreak, and is reached if nothing is closed."""
        mass = model.problem.mass[:, : model.network.region_count]
        open_to = np.isfinite(unhindered) & ~model.outbreak
        return cls(_shares(mass), _shares(mass @ sparse.diags_array(open_to.astype(float))))

    def average(self, days: Floats) -> Floats:
        """The day on which a group's average member at stake is reached, by case, group and run."""
        return np.stack([self.at_stake @ of_case.T for of_case in days])


def tally(model: Model, cases: Sequence[Case], audience: Audience, days: Floats, stage: Stage) -> Tally:
    """Make all the runs of each case."""
    regions, runs, groups = model.network.region_count, model.assumptions.runs, audience.whole.shape[0]
    found = Tally(
        np.empty((len(cases), regions, len(PERCENTILES))),
        np.zeros((len(cases), groups, len(days) + 1)),
        np.empty((len(cases), groups, runs)),
    )
    rows, marks = max(1, KEPT_DAYS // runs), np.append(days, _LATEST).astype(np.float32)
    passes = [(some, part) for some in chunks(len(cases), max(1, rows // regions)) for part in chunks(regions, rows)]

    def one_pass(some: slice, part: slice, stage: Stage) -> None:
        kept = np.empty((len(cases[some]), len(range(regions)[part]), runs), np.float32)

        def take(batch: slice, arrivals: Floats) -> None:
            with np.errstate(over="ignore"):
                kept[:, :, batch] = arrivals[:, :, part].transpose(0, 2, 1)
            found.average[some, :, batch] = audience.average(arrivals)

        model.run(cases[some], runs, take, stage)
        shares = audience.whole[:, part].tocsc()
        for of_case, spans, reached in zip(kept, found.spans[some, part], found.reached[some], strict=True):
            for few in chunks(len(of_case), _ROWS_AT_ONCE):
                model.control.check()
                of_case[few].sort()
                spans[few] = percentiles(of_case[few])
                reached += shares[:, few] @ np.array([row.searchsorted(marks, "right") for row in of_case[few]]) / runs

    for number, (some, part) in enumerate(passes):
        one_pass(some, part, stage.part(number, len(passes)))
    return found


def _shares(mass: sparse.csr_array) -> sparse.csr_array:
    totals = mass.sum(axis=1)
    shares = sparse.csr_array(sparse.diags_array(1 / np.where(totals > 0, totals, 1)) @ mass)
    # A stored zero times "never" would not be a number.
    shares.eliminate_zeros()
    return shares
