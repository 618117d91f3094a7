"""Sweeps: many scenarios, and what they have in common."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from faircut.analysis.journal import Journal
from faircut.analysis.runners import run_locally, run_on_dask
from faircut.analysis.scenarios import Scenario, ScenarioResult, SweepJob
from faircut.arrays import Floats, Ints
from faircut.control import Control, Progress
from faircut.errors import InputError
from faircut.model import Goal, Network, Settings
from faircut.model.problem import compile_goal
from faircut.model.settings import DEFAULT_EPSILON, DEFAULT_TIME_LIMIT
from faircut.solvers.api import check_gap, check_method, check_settings
from faircut.solvers.methods import SOLVE_METHODS


@dataclass(frozen=True)
class Sweep:
    """The results so far, in the order asked, of `asked` scenarios."""

    network: Network
    results: tuple[ScenarioResult, ...]
    asked: int

    @property
    def complete(self) -> bool:
        return len(self.results) == self.asked

    @property
    def solved(self) -> list[ScenarioResult]:
        """The scenarios that have a plan."""
        return [result for result in self.results if result.cost is not None]

    def closure_counts(self) -> Ints:
        """How many of the plans close each link."""
        links = np.fromiter((link for result in self.results for link in result.closed), dtype=np.int64)
        return np.bincount(links, minlength=self.network.link_count)

    def closure_shares(self) -> Floats:
        """The share of the plans that close each link."""
        return self.closure_counts() / max(len(self.solved), 1)

    def region_costs(self) -> Floats:
        """For each region, the mean cost of the plans whose outbreak includes it; NaN where there is none."""
        sums, counts = np.zeros((2, self.network.region_count))
        for result in self.solved:
            regions = self.network.positions(result.scenario.outbreak)
            sums[regions] += result.cost or 0.0
            counts[regions] += 1
        return np.divide(sums, counts, out=np.full(len(sums), np.nan), where=counts > 0)

    def scenario_table(self) -> pd.DataFrame:
        """One row a scenario."""
        columns = ["outbreak", "target", "status", "cost", "lower_bound", "closed_count", "protected_count", "reason"]
        rows = [
            result.to_json() | {"outbreak": ", ".join(result.scenario.outbreak), "closed_count": len(result.closed)}
            for result in self.results
        ]
        return pd.DataFrame(rows, columns=columns)

    def to_json(self) -> dict[str, Any]:
        """Return what `faircut sweep --json` prints."""
        network, counts, shares = self.network, self.closure_counts(), self.closure_shares()
        links = [
            {"link": link, "from": network.ids[network.tails[link]], "to": network.ids[network.heads[link]]}
            | {"times_closed": int(counts[link]), "share_closed": float(shares[link])}
            for link in sorted(np.flatnonzero(counts).tolist(), key=lambda link: -counts[link])
        ]
        return {"complete": self.complete, "scenarios": [result.to_json() for result in self.results], "links": links}


def sweep(
    network: Network,
    goal: Goal,
    scenarios: Iterable[Scenario],
    *,
    journal: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    on_result: Callable[[ScenarioResult], None] = lambda result: None,
    method: str = "auto",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    epsilon: float = DEFAULT_EPSILON,
    control: Control | None = None,
    gap: float = 0.0,
) -> Sweep:
    """Solve each scenario, in `workers` local processes or on the Dask `scheduler`. Limit and gap are for each.

    Results go to `journal` as they come, and those already in it are not solved again. Stopping returns what is done.
    """
    control, asked = control or Control(), list(dict.fromkeys(scenarios))
    check_method(SOLVE_METHODS, method)
    check_settings(time_limit, seed, epsilon)
    check_gap(gap)
    _check_scenarios(network, goal, asked, workers)
    job = SweepJob(network, goal, Settings(method=method, time_limit=time_limit, seed=seed, epsilon=epsilon, gap=gap))
    record = None if journal is None else Journal(journal, job.fingerprint())
    earlier = {result.scenario: result for result in record.resume()} if record else {}
    done = {scenario: earlier[scenario] for scenario in asked if scenario in earlier}

    def report() -> None:
        control.report(Progress(f"Solved {len(done):,} of {len(asked):,} scenarios", len(done) / len(asked)))

    def receive(result: ScenarioResult) -> None:
        done[result.scenario] = result
        if record:
            record.append(result)
        on_result(result)
        report()

    for result in done.values():
        on_result(result)
    if remaining := [scenario for scenario in asked if scenario not in done]:
        report()
        if scheduler:
            run_on_dask(job, remaining, receive, control, scheduler)
        else:
            run_locally(job, remaining, receive, control, workers)
    return Sweep(network, tuple(done[scenario] for scenario in asked if scenario in done), len(asked))


def _check_scenarios(network: Network, goal: Goal, asked: list[Scenario], workers: int | None) -> None:
    """Find every fault now, not hours into the sweep."""
    if workers is not None and workers < 1:
        raise InputError(f"A sweep needs at least one worker, not {workers}.")
    if not asked:
        raise InputError("The sweep has no scenarios.")
    if not all(scenario.outbreak for scenario in asked):
        raise InputError("A scenario has no outbreak. Mark one, or sweep over outbreaks.")
    regions = tuple({region for scenario in asked for region in scenario.outbreak})
    for target in {scenario.target for scenario in asked}:
        compile_goal(network, replace(goal, outbreak=regions, target=target))
