"""How the first useful plan's time, and memory, grow with the map."""

from __future__ import annotations

import statistics
from argparse import Namespace

import psutil

import faircut
from benchmarks import generated
from benchmarks.cases import cases
from benchmarks.measuring import Send, heading, line, measured
from faircut import Control, Goal, Network, Progress
from faircut.solvers.compiling import warm_up

_SIZES, _SEEDS, _OUTBREAKS = (10_000, 20_000, 50_000, 100_000), 3, 200


def first_plan(send: Send, network: Network, goal: Goal, limit: float) -> None:
    """Send the megabytes in use at the start, then the seconds to a plan that is cheaper than sealing off."""
    warm_up()
    send(psutil.Process().memory_info().rss / 1e6)

    def watch(progress: Progress) -> None:
        if progress.plan and progress.plan.cost < progress.plan.seal_off_cost:
            send(progress.plan.seconds)
            control.stop()

    control = Control(watch)
    plan = faircut.solve(network, goal, time_limit=limit, control=control)
    send(plan.seconds if plan.cost < plan.seal_off_cost else float("inf"))


def run(args: Namespace) -> None:
    heading("Map", "Regions", "First plan below sealing off (s)", "Peak MB", "Of which the search")
    if args.cases:
        rows = ((name, [(network, goal)]) for name, network, goal in cases(args))
    else:
        rows = (
            ("roads, median of 3", [generated.road_network(size, _OUTBREAKS, seed) for seed in range(_SEEDS)])
            for size in _SIZES
        )
    for name, questions in rows:
        runs = [measured(first_plan, *question, args.time_limit) for question in questions]
        figures = [(sent[1], peak, max(peak - sent[0], 0.0)) for sent, peak in runs]
        line(name, questions[0][0].region_count, *map(statistics.median, zip(*figures, strict=True)))
