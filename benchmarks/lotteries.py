"""The time to a proved lottery, with and without the tabu search that finds most of its cuts."""

from __future__ import annotations

import statistics
from argparse import Namespace
from unittest import mock

import numpy as np

import faircut
from benchmarks.cases import cases
from benchmarks.measuring import heading, line
from faircut.arrays import Floats, Ints, Mask
from faircut.solvers.compiling import warm_up
from faircut.solvers.lottery.walking import Walker


def _no_walk(walker: Walker, values: Floats, *rest: object) -> tuple[Mask, Ints]:
    return np.zeros((0, len(values)), bool), np.zeros(0, np.int64)


def run(args: Namespace) -> None:
    warm_up()
    heading("Case", "Budget", "Bound", "Sealing off", "Plans", "Status", "Seconds", "Without walks")
    ratios = []
    for name, network, goal in cases(args, "lottery"):
        found, plain = faircut.lottery(network, goal, time_limit=args.time_limit), None
        if args.rivals and found.status == "optimal":
            with mock.patch.object(Walker, "walk", _no_walk):
                plain = faircut.lottery(network, goal, time_limit=args.time_limit).seconds
            ratios.append(plain / found.seconds)
        figures = found.budget, found.lower_bound, found.seal_off_cost, len(found.plans)
        line(name, *figures, found.status, found.seconds, plain)
    if ratios:
        print(f"\nWalks make the proved cases {statistics.geometric_mean(ratios):.1f} times as fast (geometric mean).")
