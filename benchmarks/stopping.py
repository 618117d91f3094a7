"""How late each method returns after its time limit or Stop, and whether it leaves a process behind."""

from __future__ import annotations

import threading
import time
from argparse import Namespace

import psutil

import faircut
from benchmarks import generated
from benchmarks.cases import cases
from benchmarks.measuring import heading, line
from faircut import Control, Goal, MethodError, Network
from faircut.solvers.compiling import warm_up
from faircut.solvers.methods import LOTTERY_METHODS, SOLVE_METHODS

_MOMENTS = (0.5, 2.0, 6.0)


def _lateness(verb: str, method: str, network: Network, goal: Goal, seconds: float, by_stop: bool) -> float:
    control = Control()
    stopper = threading.Timer(seconds, control.stop if by_stop else lambda: None)
    began = time.perf_counter()
    stopper.start()
    try:
        getattr(faircut, verb)(network, goal, method=method, time_limit=None if by_stop else seconds, control=control)
    except MethodError:
        return 0.0
    finally:
        stopper.cancel()
    return max(time.perf_counter() - began - seconds, 0.0)


def run(args: Namespace) -> None:
    warm_up()
    warm_up(trees=True)
    heading("Case", "Method", "Worst past the limit (s)", "Worst after Stop (s)", "Processes left")
    for name, network, goal in cases(args) if args.cases else [("roads-100000", *generated.road_network(100_000, 200))]:
        for verb, method in [*(("solve", m) for m in SOLVE_METHODS), *(("lottery", m) for m in LOTTERY_METHODS)]:
            worst = [
                max(_lateness(verb, method, network, goal, moment, stop) for moment in _MOMENTS)
                for stop in (False, True)
            ]
            line(name, f"{verb} {method}", *worst, len(psutil.Process().children(recursive=True)))
