"""The lottery of least budget, by column generation.

The upper side. For a trial budget, the master LP finds the best odds over the known cuts within it. If they keep every
promise, their dearest cut is the new `upper`.

The lower side. Take any values y >= 0 of the nodes, and let q be the promised chances. A lottery that keeps its
promises concedes at most y . (1 - q) on average, so one of its plans concedes no more than that. Hence

    least budget >= min { c(S) : S is feasible, and y(S) <= y . (1 - q) },

and any lower bound from the search for that cut (pricing) is a `lower`. This holds for every y, so smoothing y is
free. It does not hold where a margin tightens the demand, so those searches give cuts but no bound.

The two meet. If the master misses a promise, its duals y make every known cut within the trial concede more than
y . (1 - q). Pricing then either finds a new cut within the trial, of which there are finitely many, or lifts `lower`
past the trial.

One lane works down from `upper`. If that takes long, a second works up from `lower`. They count work, not time, and
exchange results only between rounds, so a search that ends in a proof always ends in the same lottery.
"""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from faircut.control import Progress
from faircut.solvers.kernels.graph import HALT, WORK
from faircut.solvers.lottery.master import CutPool, finish_lottery
from faircut.solvers.lottery.pricing import Pricer
from faircut.solvers.lottery.trial import Standing, Trials
from faircut.solvers.shared.instance import Instance
from faircut.solvers.shared.meter import halting, new_meter
from faircut.solvers.shared.outcome import Mixture, Run

_LEAST_WORK, _WORK_A_LINK = 1e6, 300
# On a smaller map the kernels return so soon that two threads spend more on passing the GIL than they gain.
_LINKS_FOR_TWO_CORES = 2000
# In units of a quick search's work.
_SOLO_WORK, _ROUND_WORK, _FIRST_PROOF_WORK = 250, 5, 15
# The share of the first lane's work that goes on raising the first bound.
_FIRST_BOUND_SHARE = 0.25
# A trial lies at most this share of the gap below `upper`. One nearer than the second share of it aims at a proof.
_WIDEST_STEP, _NARROWEST_STEP = 0.3, 0.002


def solve_lottery(instance: Instance, run: Run) -> Mixture:
    """Find the lottery of least budget, or the best one and a bound when `run.control` is over."""
    down, up = (_Lane(instance, run, 2 * run.seed + lane) for lane in range(2))
    descent, ascent, standing = down.descend(), up.ascend(), down.standing
    with ThreadPoolExecutor(1) as other_core, halting([down.meter, up.meter], run.control):
        while not down.ended:
            run.control.report(Progress("Searching", None, standing.upper, standing.lower))
            if down.meter[WORK] < _SOLO_WORK * down.quick:
                down.advance(descent)
                continue
            up.learn_from(down)
            task = other_core.submit(up.advance, ascent) if len(instance.costs) >= _LINKS_FOR_TWO_CORES else None
            down.advance(descent)
            if task:
                task.result()
            else:
                up.advance(ascent)
            down.learn_from(up)
    return finish_lottery(standing.pool, standing.best, standing.lower)


class _Lane:
    def __init__(self, instance: Instance, run: Run, seed: int) -> None:
        self.instance, self.meter, self.control, pool = instance, new_meter(), run.control, CutPool(instance)
        # A neighbour of the outbreak is protected only if its links to it are closed, so those are the first values.
        direct = instance.tails == 0
        ties = np.bincount(instance.heads[direct], instance.costs[direct], instance.size) * (instance.chances > 0)
        self.standing = Standing(pool, {0: 1.0}, pool.costs[0], 0.0, ties / (ties.sum() or 1))
        self.quick = max(_LEAST_WORK, _WORK_A_LINK * len(instance.costs))
        self.pricer = Pricer(instance, seed, self.meter)
        self.trials = Trials(self.standing, self.pricer, self.quick, run.control)
        self._learnt = 0

    @property
    def ended(self) -> bool:
        lower, upper = self.standing.lower, self.standing.upper
        if self.meter[HALT] or self.control.over:
            return True
        return lower >= upper * (1 - _NARROWEST_STEP) and self.instance.precision(upper).proves(lower, upper)

    def advance(self, steps: Iterator[None]) -> None:
        end = self.meter[WORK] + _ROUND_WORK * self.quick
        while self.meter[WORK] < end and not self.ended:
            next(steps)

    def learn_from(self, other: _Lane) -> None:
        mine, theirs = self.standing, other.standing
        for cut in theirs.pool.cuts[self._learnt :]:
            mine.pool.add(cut)
        self._learnt = len(theirs.pool.cuts)
        mine.adopt({mine.pool.add(theirs.pool.cuts[number]): share for number, share in theirs.best.items()})
        mine.raise_bound(theirs.lower, theirs.centre)

    def descend(self) -> Iterator[None]:
        """Lower the budget, and meanwhile raise the first values' bound, which is often the last word."""
        standing, values, trials = self.standing, self.standing.centre, self._lower_trials()
        first, spent = self.pricer.search(values, 0, None, []), -self.quick
        while True:
            if not first.ended and spent < _FIRST_BOUND_SHARE * self.meter[WORK]:
                began = self.meter[WORK]
                for cut in first.run(self.quick, 0 if began else 0.4):
                    standing.pool.add(cut)
                standing.raise_bound(first.bound, values)
                spent += self.meter[WORK] - began
            else:
                next(trials)
            yield

    def _lower_trials(self) -> Iterator[None]:
        """Take longer steps after a success and shorter after a failure, down to the least saving that counts."""
        standing, step, work = self.standing, np.inf, _FIRST_PROOF_WORK * self.quick
        while True:
            just_under = self.instance.precision(standing.upper).just_under(standing.upper)
            step = min(step, _WIDEST_STEP * (standing.upper - standing.lower))
            if step > _NARROWEST_STEP * standing.upper and standing.upper - step < just_under:
                step *= 1.5 if (yield from self.trials.attempt(standing.upper - step, None)) else 0.25
            elif (yield from self.trials.attempt(just_under, work)):
                step = 2 * max(step, just_under - standing.upper)
            else:
                work *= 3
            yield

    def ascend(self) -> Iterator[None]:
        """Try budgets inside the gap. Where that settles nothing, try lower and work harder."""
        standing, share, work = self.standing, 0.5, _FIRST_PROOF_WORK * self.quick
        while True:
            just_under = self.instance.precision(standing.upper).just_under(standing.upper)
            budget = max(min(standing.lower + share * (standing.upper - standing.lower), just_under), standing.lower)
            found = yield from self.trials.attempt(budget, work)
            share, work = (0.5, work) if found or standing.lower > budget else (0.7 * share, 2 * work)
            yield
