"""The lottery of least budget, by column generation.

The upper side. At a trial budget, the master LP finds odds that keep every promise and overspend the least on average.
Their dearest cut is a budget. The least overspend is convex in the trial, and Newton's method finds where it reaches 0:
the next trial is the mean cost of the cuts that overspend.

The lower side. Take any values y >= 0 of the nodes, and let q be the promised chances. A lottery that keeps its
promises concedes at most y . (1 - q) on average, so one of its plans concedes no more than that. Hence

    least budget >= min { c(S) : S is feasible, and y(S) <= y . (1 - q) },

and any lower bound from the search for that cut (pricing) is a bound on the budget. This holds for every y, so
smoothing y is free.

The two meet. If the odds overspend, their duals y make every known cut within the trial concede more than y . (1 - q).
Pricing then either finds a new cut within the trial, of which there are finitely many, or lifts the bound past it.

One lane works down to the least budget, and then at its proof. If that takes long, a second works up from the bound.
They exchange results only between rounds of counted work, so a search that ends in a proof always ends in the same
lottery.
"""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from faircut.control import Progress
from faircut.solvers.kernels.graph import HALT, WORK
from faircut.solvers.lottery.lane import LotteryLane
from faircut.solvers.lottery.trials import Descent, ascend
from faircut.solvers.shared.instance import Instance
from faircut.solvers.shared.meter import halting
from faircut.solvers.shared.outcome import Mixture, Run

_LEAST_WORK, _WORK_A_LINK = 1e6, 200
# On a smaller map the kernels return so soon that two threads spend more on passing the GIL than they gain.
_LINKS_FOR_TWO_CORES = 2000
# In units of a quick search's work.
_SOLO_WORK, _ROUND_WORK = 100, 10


def solve_lottery(instance: Instance, run: Run) -> Mixture:
    """Find the lottery of least budget, or the best one and a bound when `run.control` is over."""
    quick, control = max(_LEAST_WORK, _WORK_A_LINK * len(instance.costs)), run.control
    down = LotteryLane(instance, 2 * run.seed)
    descent = Descent(down, quick).steps()
    with halting([down.meter], control):
        while not down.proved and not control.over and down.meter[WORK] < _SOLO_WORK * quick:
            control.report(Progress("Searching", None, down.best.budget, down.lower))
            _advance(down, descent, quick)
        if down.proved or control.over:
            return down.mixture(control)
        up = LotteryLane(instance, 2 * run.seed + 1)
        ascent, work = ascend(up, quick), _ROUND_WORK * quick
        with ThreadPoolExecutor(1) as other_core, halting([up.meter], control):
            while not down.proved and not control.over:
                control.report(Progress("Searching", None, down.best.budget, down.lower))
                up.learn_from(down)
                if len(instance.costs) >= _LINKS_FOR_TWO_CORES:
                    task = other_core.submit(_advance, up, ascent, work)
                    _advance(down, descent, work)
                    task.result()
                else:
                    _advance(down, descent, work)
                    _advance(up, ascent, work)
                down.learn_from(up)
    return down.mixture(control)


def _advance(lane: LotteryLane, steps: Iterator[None], work: float) -> None:
    end = lane.meter[WORK] + work
    while lane.meter[WORK] < end and not lane.proved and not lane.meter[HALT]:
        next(steps)
