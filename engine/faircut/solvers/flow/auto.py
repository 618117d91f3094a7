"""The default method: searches by flows and by pivots, recombination and the MILP, sharing one best cut on two cores.

The two lanes work in rounds of counted work and exchange results only between rounds. A search that ends in a proof
therefore ends in the same plan on any machine, however the threads were scheduled.
"""

from __future__ import annotations

import contextlib
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from faircut.arrays import Mask
from faircut.errors import Cancelled, FairCutError
from faircut.solvers.flow.lane import Lane
from faircut.solvers.flow.pivots.turns import PivotTurns
from faircut.solvers.flow.scaling import Scaled
from faircut.solvers.kernels.graph import HALT, WORK
from faircut.solvers.shared.instance import Instance
from faircut.solvers.shared.meter import halting, new_meter
from faircut.solvers.shared.outcome import Outcome, Run

# A unit of work is about one arc scanned; a core does some 200 million a second.
_SOLO_WORK, _SOLO_WORK_AN_ARC = 2e6, 250
_LEAST_ROUND_WORK = 2e6
_FIRST_MILP_WORK, _MILP_MOST_LINKS, _WORK_A_MILP_NODE = 2e8, 1000, 2e5
_SHARED_BRANCHES = 64
# Once the best cost is this many times below the ceiling that costs were scaled for, scale them again.
_RESCALE_RATIO = 2**10


def solve_auto(instance: Instance, run: Run, start: Outcome | None = None) -> Outcome:
    """Find the cheapest feasible cut, or the best one and a bound when `run.control` is over."""
    outcome = start or Outcome(run.first_cut(instance), run.lower_bound)
    while not run.settled(instance, outcome):
        before = instance.cut_cost(outcome.cut)
        found = _Portfolio(instance, outcome.cut, run).solve()
        outcome = Outcome(found.cut, max(found.lower_bound, outcome.lower_bound), work=outcome.work + found.work)
        # A search that ends unsettled was too coarse, and only a cheaper cut allows a finer scale.
        if run.control.over or run.budget is not None or instance.cut_cost(outcome.cut) >= before:
            break
    return outcome


class _Portfolio:
    def __init__(self, instance: Instance, cut: Mask, run: Run) -> None:
        self.instance, self.run = instance, run
        self.scaled = Scaled.of(instance, instance.cut_cost(cut) if run.budget is None else run.budget)
        self.prover, self.improver = (
            Lane(self.scaled, *self._lifted(cut), 2 * run.seed + lane, new_meter()) for lane in range(2)
        )
        if run.budget is not None:
            self.prover.search.limit = self.improver.search.limit = self.scaled.scale.limit(run.budget)
        self.prover.search.start(self.scaled.graph)
        self.rescale_at = self.prover.cost / _RESCALE_RATIO if run.budget is None else -1
        self.bound, self.settled_by_bound = run.lower_bound, False
        self.pivots = PivotTurns(self.scaled, self.prover, self.improver)
        self.prover.on_step = self.improver.on_step = self._announce

    def _lifted(self, cut: Mask) -> tuple[Mask, float]:
        lifted = self.scaled.lift(cut)
        return lifted, self.scaled.cost(lifted)

    @property
    def _done(self) -> bool:
        search = self.prover.search
        finished = (search.done and self.improver.search.done) or self.pivots.done
        return search.satisfied or finished or self.settled_by_bound

    def solve(self) -> Outcome:
        prover, improver, arcs = self.prover, self.improver, len(self.scaled.graph.head)
        with ThreadPoolExecutor(1) as other_core, halting([prover.meter, improver.meter], self.run.control):
            prover.run(min(_SOLO_WORK + _SOLO_WORK_AN_ARC * arcs, 10 * _SOLO_WORK) if arcs < 150_000 else 0, 0)
            self._exchange()
            improved_at, next_milp, spent = 0.0, _FIRST_MILP_WORK, 0.0
            while not self._done and not prover.meter[HALT] and prover.cost > self.rescale_at:
                cost, work = prover.cost, max(_LEAST_ROUND_WORK, 300 * arcs, min(spent / 8, 1e8))
                if spent > next_milp and len(self.instance.costs) <= _MILP_MOST_LINKS:
                    self._milp_round(other_core, spent)
                    next_milp = 4 * spent
                elif self.pivots.due(spent):
                    self._pivot_round(other_core, work, stalled=spent > 2 * improved_at)
                else:
                    self._round(other_core, work, stalled=spent > 2 * improved_at + 3 * work)
                self._exchange()
                spent += work
                improved_at = spent if prover.cost < cost else improved_at
        return Outcome(self._best_cut(), self.bound, work=prover.meter[WORK])

    def _round(self, other_core: Executor, work: float, stalled: bool) -> None:
        """The second lane recombines while that pays, and then mostly takes half of the branches."""
        prover, improver = self.prover, self.improver
        branches = prover.search.take(_SHARED_BRANCHES) + improver.search.take(_SHARED_BRANCHES if stalled else np.inf)
        branches = [branch for branch in branches if branch.bound <= prover.search.cutoff]
        for at, branch in enumerate(sorted(branches, key=lambda branch: branch.bound)):
            (improver if stalled and at % 2 else prover).search.add(branch)
        alone = improver.search.done
        standing = improver.cut, improver.cost
        task = other_core.submit(improver.run, work, 1 if alone else 0.25)
        prover.run(work, 0)
        if prover.search.satisfied or (alone and prover.search.done):
            # The answer is complete, so the other lane's unfinished round cannot count.
            improver.meter[HALT] = 1
            task.result()
            improver.cut, improver.cost = standing
        task.result()

    def _pivot_round(self, other_core: Executor, work: float, stalled: bool) -> None:
        try:
            if not self.pivots.searches:
                self.pivots.begin(self.run.control)
        except Cancelled:
            self.prover.meter[HALT] = 1
        else:
            self.pivots.round(other_core, work, stalled)

    def _milp_round(self, other_core: Executor, work: float) -> None:
        """Give HiGHS a turn: its cutting planes suit goals that are more knapsack or set cover than cut."""
        from faircut.solvers.flow.milp import solve_milp

        prover = self.prover
        for branch in self.improver.search.take(np.inf):
            prover.search.add(branch)
        start, control = prover.cut[self.scaled.node_of], self.run.control.within(None)
        run = replace(self.run, control=control, announce=lambda cut, bound: None, start=start)
        task = other_core.submit(solve_milp, self.instance, run, int(work / _WORK_A_MILP_NODE))
        try:
            prover.run(work, 0.1)
            if not self._done:
                # The search does not need HiGHS, and goes on if it fails.
                with contextlib.suppress(FairCutError):
                    self._take_from_milp(task.result())
        finally:
            run.control.stop()

    def _take_from_milp(self, outcome: Outcome) -> None:
        self.prover.adopt(*self._lifted(outcome.cut))
        self.bound = max(self.bound, outcome.lower_bound)

    def _exchange(self) -> None:
        prover, improver = self.prover, self.improver
        prover.adopt(improver.cut, improver.cost)
        improver.adopt(prover.cut, prover.cost)
        improver.learn_from(prover.search)
        searched = self.scaled.scale.bound(max(min(prover.search.bound, improver.search.bound), self.pivots.bound))
        self.bound = max(self.bound, searched)
        if self.bound > searched:
            self.settled_by_bound = self.run.settled(self.instance, Outcome(self._best_cut(), self.bound))
        self._announce()

    def _best_cut(self) -> Mask:
        return min(self.prover, self.improver, key=lambda lane: lane.cost).cut[self.scaled.node_of]

    def _announce(self) -> None:
        self.run.announce(self._best_cut(), self.bound)
