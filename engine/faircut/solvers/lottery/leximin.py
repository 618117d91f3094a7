"""The leximin lottery for a budget: raise the least chance as far as it goes, then the next least, and so on.

Each round solves, over all cuts S within the budget and with x their probabilities,

    maximise t, where chance(v) >= t for each rising node v, and chance(v) >= floor(v) for each settled one.

Let y be the duals over the known cuts. A cut improves that LP only if it concedes less of y than every known cut does.
If the search proves that none does, t is the best possible, and by complementary slackness a rising node with y > 0
has chance exactly t in every best lottery. Those nodes are settled at t. Mixtures of lotteries are lotteries, so no
choice is lost by that, and each round settles at least one node.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from faircut.arrays import Floats, Mask
from faircut.control import Control, Progress
from faircut.model.tolerances import CHANCE_TOLERANCE
from faircut.solvers.flow.free_ground import nearest_cut
from faircut.solvers.flow.most_valuable import ValueSearch
from faircut.solvers.flow.scaling import Scaled
from faircut.solvers.kernels.graph import WORK
from faircut.solvers.lottery.finishing import finished, pool_for
from faircut.solvers.lottery.master import dot, packed
from faircut.solvers.lottery.walking import WALKS, Walker
from faircut.solvers.shared.instance import Instance
from faircut.solvers.shared.lp import GrowingProgram
from faircut.solvers.shared.meter import halting, new_meter
from faircut.solvers.shared.outcome import Mixture, Run
from faircut.text import percent

_LEAST_WORK, _WORK_A_LINK = 1e6, 300
# A much smaller dual than the greatest is too near the LP's noise to show that its node cannot rise.
_TELLING_DUAL = 1e-3
_FINISHING_SECONDS, _MOST_SHARED = 0.3, 12


@dataclass(frozen=True)
class _Round:
    """The LP's answer: the rising nodes' common chance, each cut's probability, and the nodes' duals."""

    level: float
    probabilities: dict[int, float]
    duals: Floats


def leximin_lottery(instance: Instance, regions: Mask, first: Mask, run: Run) -> tuple[Mixture, bool]:
    """Return the lottery within `run.budget`, and whether its chances for the nodes in `regions` are proved leximin.

    `first` is any feasible cut within the budget. A pass that lacks a proof is repeated with more work.
    """
    search = _Leximin(instance, regions, first, run)
    with halting([search.meter], run.control):
        while not (proved := search.climb(run.control)) and not run.control.over:
            search.work *= 4
    if not proved:
        search.work = 0
        search.climb(Control().within(_FINISHING_SECONDS))
        search.share_out()
    search.pool.chances = np.where(regions, search.chances(search.best), 0)
    return Mixture(*finished(search.pool, search.best, 0.0, run.control), 0.0), proved


class _Leximin:
    def __init__(self, instance: Instance, regions: Mask, first: Mask, run: Run) -> None:
        assert run.budget is not None
        self.instance, self.regions, self.budget, self.seed = instance, regions, run.budget, run.seed
        self.pool, self.meter = pool_for(instance), new_meter()
        self.scaled = Scaled.of(instance, min(run.budget or math.inf, self.pool.costs[0]))
        self.walker = Walker(self.scaled, np.random.default_rng(run.seed), self.meter)
        self.numbers = [self._add(first)]
        self.best = {self.numbers[0]: 1.0}
        self.work = max(_LEAST_WORK, _WORK_A_LINK * len(instance.costs))

    def chances(self, probabilities: dict[int, float]) -> Floats:
        conceded = dot(self.pool.cuts(np.array(list(probabilities))).T, np.array(list(probabilities.values())))
        return np.clip(1 - conceded, 0, 1)

    def climb(self, control: Control) -> bool:
        """Settle every node, from the least chance up. Return whether every round was proved."""
        floors, rising, proved = np.zeros(self.instance.size), self.regions.copy(), True
        latest = self.best
        while rising.any():
            if (best := self._best_round(floors, rising, control)) is None:
                return False
            self._keep(latest := best.probabilities)
            if best.level >= 1 - CHANCE_TOLERANCE:
                break
            settled = 1 - rising.sum() / self.regions.sum()
            control.report(Progress(f"Raising the chances that are at {percent(max(best.level, 0))}", settled))
            added, exhausted = self._price(best) if self.work else (False, False)
            if not added:
                proved &= exhausted
                stuck = rising & (best.duals >= _TELLING_DUAL * best.duals[rising].max())
                floors[stuck], rising[stuck] = best.level, False
                # A floor that the present odds miss by the LP's tolerance could make the next LP infeasible.
                floors = np.minimum(floors, self.chances(best.probabilities))
        # A proved pass ends on the best odds, whatever rounding makes of earlier ones.
        self.best = latest if proved else self.best
        return proved

    def share_out(self) -> None:
        """While the least chance is 0 the LP is indifferent, so try equal odds for a few cuts that protect the most."""
        protected, chosen = ~self.pool.cuts(np.array(self.numbers)) & self.regions, list[int]()
        while protected.any() and len(chosen) < _MOST_SHARED:
            at = int(protected.sum(axis=1).argmax())
            chosen.append(self.numbers[at])
            protected &= ~protected[at]
        if chosen:
            self._keep(dict.fromkeys(chosen, 1 / len(chosen)))

    def _keep(self, probabilities: dict[int, float]) -> None:
        """Hold on to the better lottery in the leximin order, for when the time runs out."""
        new, old = (np.sort(self.chances(odds)[self.regions]) for odds in (probabilities, self.best))
        differing = np.flatnonzero(np.abs(new - old) > 100 * CHANCE_TOLERANCE)
        if not len(differing) or new[differing[0]] > old[differing[0]]:
            self.best = probabilities

    def _best_round(self, floors: Floats, rising: Mask, control: Control) -> _Round | None:
        """Nodes that the known cuts treat alike share one row, and its dual, so that they can settle together."""
        nodes = np.flatnonzero(rising | (floors > 0))
        conceded = self.pool.cuts(np.array(self.numbers))[:, nodes].T
        traits = np.column_stack([np.packbits(conceded, axis=1), rising[nodes], floors[nodes, None].view(np.uint8)])
        rows = np.ascontiguousarray(traits).view(f"V{traits.shape[1]}").ravel()
        _, leaders, kind, sizes = np.unique(rows, return_index=True, return_inverse=True, return_counts=True)
        program = GrowingProgram()
        program.add_row(np.zeros(0), 1, 1)
        for floor in floors[nodes[leaders]]:
            program.add_row(np.zeros(0), -math.inf, 1 - floor)
        program.add_column(-1, np.append(0.0, rising[nodes[leaders]]), -math.inf)
        for column in conceded[leaders].T:
            program.add_column(0, np.append(1.0, column))
        if (solution := program.solve(control)) is None:
            return None
        shares, duals = np.maximum(solution[0][1:], 0), np.zeros(self.instance.size)
        duals[nodes] = (np.maximum(-solution[1][1:], 0) / sizes)[kind]
        used = np.flatnonzero(shares > CHANCE_TOLERANCE / 1000)
        odds = {self.numbers[at]: float(shares[at] / shares[used].sum()) for at in used}
        return _Round(float(solution[0][0]), odds, duals / duals.sum())

    def _price(self, best: _Round) -> tuple[bool, bool]:
        """Add cuts that improve the LP. Return whether there were any, and if not, whether that is proved."""
        start = self.pool.cuts(self.numbers[self.pool.conceded(np.array(self.numbers), best.duals).argmin()])
        least, began, found = best.duals[start].sum(), self.meter[WORK], None
        if least < CHANCE_TOLERANCE or not self.budget:
            return False, True
        walked = self._walk(best, least, coarse=False) or self._walk(best, least, coarse=True)
        precision = self.instance.precision(self.budget)
        if fresh := sorted(n for n in walked - set(self.numbers) if precision.within(self.pool.costs[n], self.budget)):
            self.numbers += fresh
            return True, False
        search = ValueSearch(self.instance, best.duals, self.budget, start, self.seed + len(self.numbers), self.meter)
        end = began + self.work
        while least >= CHANCE_TOLERANCE and self.meter[WORK] < end:
            if (cut := search.find(least - CHANCE_TOLERANCE / 10, end - self.meter[WORK])) is None:
                break
            # The first such cut is often barely better, so look on for a while.
            end = min(end, began + 4 * (self.meter[WORK] - began)) if found is None else end
            found, least = cut, best.duals[cut].sum()
        if found is not None:
            self.numbers.append(self._add(found))
        return found is not None, search.exhausted

    def _walk(self, best: _Round, least: float, coarse: bool) -> set[int]:
        """The numbers of any cuts that walks find, which seem within the budget and concede less than `least`."""
        scaled, used = self.scaled, self.pool.cuts(np.array(list(best.probabilities)))
        if best.level < CHANCE_TOLERANCE:
            # Walks keep to a cut's border, so open one around a node that no plan protects yet.
            used[:, self.walker.pick(np.flatnonzero(best.duals), 1)] = False
        bits, numbers = packed(np.array([scaled.lift(cut) for cut in used])), np.arange(len(used))
        # The values add up to 1, which is the least scaled cost, so no value is worth going over the budget for.
        values = np.bincount(scaled.node_of, best.duals, len(scaled.graph.first) - 1).astype(float)
        limit, starts = scaled.scale.limit(min(self.budget, self.pool.costs[0])), self.walker.pick(numbers, WALKS)
        cuts, costs = self.walker.walk(values, limit, least, bits, starts, numbers if coarse else None, coarse)
        better = cuts[(costs <= limit) & (dot(cuts, values) < least - 10 * CHANCE_TOLERANCE)]
        return {self._add(nearest_cut(scaled, cut)[scaled.node_of]) for cut in better}

    def _add(self, cut: Mask) -> int:
        return self.pool.add(cut, self.instance.cut_cost(cut))
