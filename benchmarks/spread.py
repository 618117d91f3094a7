"""Simulating four plans, beside the very same runs through SciPy's Dijkstra; and the memory of a whole simulation."""

from __future__ import annotations

import time
from argparse import Namespace
from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from benchmarks.cases import cases
from benchmarks.measuring import Send, heading, line, measured
from faircut import Goal, Network, Settings
from faircut.analysis.answer import answer
from faircut.arrays import Floats
from faircut.spread.assumptions import Assumptions
from faircut.spread.model import Case, Model, Stage
from faircut.spread.simulation import simulate, usual_plans

RUNS = 1000
# SciPy would take minutes over the runs of a larger map.
_MOST_REGIONS_COMPARED = 20_000
_SOLVING_SECONDS = 10


def run(args: Namespace) -> None:
    heading(
        *("Case", "Regions", "Links", "FairCut s", "SciPy s", "Times as fast", "In processor time"),
        *("Largest difference, days", "Whole simulation s", "Peak MB"),
    )
    for name, network, goal in cases(args):
        found = answer(network, goal, Settings(time_limit=min(args.time_limit, _SOLVING_SECONDS)))
        plans = {key: getattr(plan, "closed", ()) for key, plan in usual_plans(found).items()}
        compared = compare(network, goal, plans) if network.region_count <= _MOST_REGIONS_COMPARED else [None] * 5
        (seconds,), megabytes = measured(_whole, network, goal, plans)
        line(name, network.region_count, network.link_count, *compared, seconds, megabytes)


def compare(network: Network, goal: Goal, plans: dict[str, tuple[int, ...]], runs: int = RUNS) -> Sequence[float]:
    """Both sides draw the same numbers, and add up each region's arrival days under each plan."""
    traffic, assumptions = _figures(network, goal)
    model = Model(network, goal, traffic, assumptions)
    closures = [Case.of(network, closed, assumptions.effectiveness) for closed in ((), *plans.values())]
    ours, our_wall, our_cpu = _timed(lambda: _by_faircut(model, closures, runs))
    theirs, their_wall, their_cpu = _timed(lambda: _by_scipy(model, closures, runs))
    reached = np.isfinite(theirs)
    difference = np.abs(ours[reached] - theirs[reached]).max() if (np.isfinite(ours) == reached).all() else np.inf
    return our_wall, their_wall, their_wall / our_wall, their_cpu / our_cpu, float(difference)


def _figures(network: Network, goal: Goal) -> tuple[Floats, Assumptions]:
    """These maps have no traffic of their own. Costs that vary are taken for it: on the US counties, commuters."""
    traffic = network.costs if np.ptp(network.costs) else np.full(network.link_count, 1000.0)
    people = "population" if "population" in network.attributes else goal.weight or 10_000
    return traffic, Assumptions(population=people, missing_population=1000, runs=RUNS)


def _by_faircut(model: Model, closures: list[Case], runs: int) -> Floats:
    totals = np.zeros((len(closures), model.network.region_count))

    def take(_: slice, days: Floats) -> None:
        totals[:] += days.sum(axis=1)

    model.run(closures, runs, take, Stage(""))
    return totals / runs


def _by_scipy(model: Model, closures: list[Case], runs: int) -> Floats:
    """As quick as NumPy and SciPy allow: one graph, and a run's delays worked out again only on closed links."""
    routes, growth, size = model.routes, model.assumptions.growth, model.network.region_count
    paces = [model.slowed(case.choices[0], case.effectiveness).slowness for case in closures]
    spare = routes.odds[routes.origin] - 1
    changed = [np.flatnonzero(pace != paces[0]) for pace in paces]
    layout = routes.destination.astype(np.int32), routes.first.astype(np.int32)
    graph, totals = (
        sparse.csr_array((np.ones(model.journey_count), *layout), shape=(size, size)),
        np.zeros((len(paces), size)),
    )

    def delays(scaled: Floats, spare: Floats) -> Floats:
        return scaled + np.log1p(-spare * np.expm1(-scaled))

    for number in range(runs):
        draws = model.draws(number)
        unhindered = delays(draws * paces[0], spare)
        for total, pace, closed in zip(totals, paces, changed, strict=True):
            graph.data[:] = unhindered
            graph.data[closed] = delays(draws[closed] * pace[closed], spare[closed])
            total += csgraph.dijkstra(graph, indices=routes.outbreak, min_only=True)
    return totals / runs / growth


def _timed(work: Callable[[], Floats]) -> tuple[Floats, float, float]:
    wall, processor = time.perf_counter(), time.process_time()
    return work(), time.perf_counter() - wall, time.process_time() - processor


def _whole(send: Send, network: Network, goal: Goal, plans: dict[str, tuple[int, ...]]) -> None:
    """All that the command does after solving: percentiles, both curves and the leaks."""
    began = time.perf_counter()
    simulate(network, goal, plans, *_figures(network, goal))
    send(time.perf_counter() - began)
