"""When the search by pivots gets a lane, or both. It runs beside the search by flows, and either can end the solve."""

from __future__ import annotations

import math
from concurrent.futures import Executor

from faircut.control import Control
from faircut.solvers.flow.lane import Lane
from faircut.solvers.flow.pivots.exercise import exercise_pivots
from faircut.solvers.flow.pivots.search import PivotSearch
from faircut.solvers.flow.scaling import Scaled
from faircut.solvers.flow.search import Search
from faircut.solvers.shared.preparation import preparation_of

# Pivots begin once flows have had this much work, and this much more for each arc.
_FIRST_WORK, _FIRST_WORK_AN_ARC = 4e7, 600
# Flows are the quicker to close a narrow gap, so under this one the wait grows, up to this many times.
_WIDE_GAP, _LONGEST_WAIT = 0.2, 40
# Whatever they achieve, pivots then have a lane for this much work an arc, and for this share of the rounds.
_TRIAL_WORK_AN_ARC, _LEAST_SHARE = 3000, 0.15
# They keep one lane while their gap is under the first share of the flows', and have both under the second.
_AHEAD, _FAR_AHEAD = 0.75, 0.5
# The first lane's share for recombining, while plans improve and once they have stalled.
_RECOMBINING, _RECOMBINING_STALLED = 0.6, 0.2


class PivotTurns:
    """Between them, the two lanes' `searches` hold every plan that is still of interest, once they have begun."""

    def __init__(self, scaled: Scaled, prover: Lane, improver: Lane) -> None:
        self.scaled, self.prover, self.improver = scaled, prover, improver
        self.searches: list[Search] = []
        self._work = 0.0

    @property
    def bound(self) -> float:
        return min((search.bound for search in self.searches), default=0.0)

    @property
    def done(self) -> bool:
        return bool(self.searches) and all(search.done for search in self.searches)

    @property
    def _flows_gap(self) -> float:
        return self.prover.search.cutoff - min(self.prover.search.bound, self.improver.search.bound)

    def _leads_by(self, share: float) -> bool:
        return self.prover.search.cutoff - self.bound < share * self._flows_gap

    def due(self, spent: float) -> bool:
        arcs, flows = len(self.scaled.graph.head), self.prover.search
        if self.searches:
            return self._work < _TRIAL_WORK_AN_ARC * arcs + _LEAST_SHARE * spent or self._leads_by(_AHEAD)
        narrowness = _WIDE_GAP * flows.cutoff / max(self._flows_gap, 1)
        wait = min(max(narrowness * narrowness, 1), _LONGEST_WAIT)
        return spent >= wait * (_FIRST_WORK + _FIRST_WORK_AN_ARC * arcs) and flows.root_multipliers is not None

    def begin(self, control: Control) -> None:
        """Raises `Cancelled` if `control` is over before the kernels are ready."""
        # They are far too slow as plain Python, and to go on without them would change the plan that is found.
        preparation_of(exercise_pivots).wait(control.within(None, quiet=True))
        multipliers = self.prover.search.root_multipliers
        assert multipliers is not None
        for lane in (self.prover, self.improver):
            lane.pivots = PivotSearch(self.scaled, multipliers, lane.cost, lane.meter)
            lane.pivots.limit = lane.search.limit
            self.searches.append(lane.pivots)
        self.searches[1].start(self.scaled.graph)

    def round(self, other_core: Executor, work: float, stalled: bool) -> None:
        """The second lane searches by pivots. The first goes on by flows, or joins it once flows are far behind."""
        prover, improver, (first, second) = self.prover, self.improver, self.searches
        for branch in improver.search.take(math.inf):
            prover.search.add(branch)
        # The best branch goes to a lane that has none in hand, if there is one.
        takers = [second, second] if not self._leads_by(_FAR_AHEAD) else [first, second]
        branches = sorted(first.take(math.inf) + second.take(math.inf), key=lambda branch: branch.bound)
        takers.sort(key=lambda search: (not search.done, search is first))
        for at, branch in enumerate(branch for branch in branches if branch.bound <= second.cutoff):
            takers[at % 2].add(branch)
        task = other_core.submit(improver.run, work, 0, search=second)
        prover.run(work, _RECOMBINING_STALLED if stalled else _RECOMBINING, search=None if first.done else first)
        task.result()
        prover.learn_from(second)
        self._work += work
