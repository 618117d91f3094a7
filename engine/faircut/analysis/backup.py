"""A backup line: further closures, so that the goal still holds when any one closure fails.

If a backup closure fails, the plan itself is whole, so only the plan's own closures need thought. Each failure is the
same goal again with that link open and the plan's other closures free, and a backup line must hold a cut for each.
"""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from faircut.analysis.weak_points import Failures
from faircut.arrays import Ints, Mask
from faircut.control import Control, Progress
from faircut.errors import FairCutError, InputError
from faircut.model import Goal, Plan
from faircut.model.evaluator import judge
from faircut.model.plan import Status, standing
from faircut.model.problem import Problem, compile_goal
from faircut.model.settings import DEFAULT_EPSILON, DEFAULT_TIME_LIMIT
from faircut.solvers.api import cheapest_cut, prepare_run
from faircut.solvers.methods import SOLVE_METHODS
from faircut.solvers.shared.instance import Instance, reduce_problem
from faircut.solvers.shared.outcome import Run
from faircut.text import json_number

# Past this many links over all failures, the joint MILP would not get as far as a bound.
_MOST_MILP_LINKS = 40_000


@dataclass(frozen=True)
class Backup:
    """Closing `links` as well as the plan's own keeps the goal through any one failure, but for what is `beyond_help`.

    That maps a group, or a region that must be protected, to the closures whose failure no backup can make up for.
    `lower_bound` and `status` speak of the cost of `links`. `combined` closes both lines.
    """

    links: tuple[int, ...]
    cost: float
    lower_bound: float
    status: Status
    beyond_help: dict[str, tuple[int, ...]]
    combined: Plan

    @property
    def alone(self) -> Plan:
        """The backup closures by themselves, to list or export. Who is exposed is as under both lines."""
        return replace(self.combined, closed=self.links, cost=self.cost)

    def to_json(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "cost": json_number(self.cost),
            "lower_bound": json_number(self.lower_bound),
            "closed": self.alone.closures_json()["closed"],
            "beyond_help": {name: list(links) for name, links in self.beyond_help.items()},
        }


def backup_line(
    goal: Goal,
    plan: Plan,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    control: Control | None = None,
) -> Backup:
    """Find the cheapest backup line for a plan that meets its goal. It is valid whenever the search ends."""
    network, problem = plan.network, compile_goal(plan.network, goal)
    first_line = network.link_mask(plan.closed)
    if judge(problem, first_line).status == "short":
        raise InputError("A backup line needs a plan that meets the goal, and these closures fall short of it.")
    run, _ = prepare_run(SOLVE_METHODS, "auto", time_limit, seed, DEFAULT_EPSILON, control)
    search = _BackupSearch(problem, first_line, run)
    line = search.solve()
    cost, combined = search.cost(line), replace(judge(problem, first_line | line), seal_off_cost=plan.seal_off_cost)
    status, bound = standing(network, cost, search.bound)
    return Backup(tuple(np.flatnonzero(line).tolist()), cost, bound, status, search.beyond_help(), combined)


class _BackupSearch:
    """A line is a mask of links. A failure goes by its position in `closures`."""

    def __init__(self, problem: Problem, first_line: Mask, run: Run) -> None:
        self.problem, self.network, self.run, self.control = problem, problem.network, run, run.control
        self.closures, self.shut = np.flatnonzero(first_line), first_line | problem.already_closed
        # With every link closed that may be, a failure does the least harm that it can. That much is excused.
        self.least_harm = Failures(problem, self.closures, problem.keep_open)
        self.bound = 0.0

    def beyond_help(self) -> dict[str, tuple[int, ...]]:
        harm, names = self.least_harm, self.network.names
        failing = dict(zip(self.problem.group_names, harm.short.T, strict=True))
        for region in np.flatnonzero(self.problem.must_protect):
            failing[f"{names[region]} (locked)"] = harm.leads_out & (harm.beyond == harm.piece[region])
        return {name: tuple(self.closures[mask].tolist()) for name, mask in failing.items() if mask.any()}

    def cost(self, line: Mask) -> float:
        return math.fsum(self.network.costs[line])

    def solve(self) -> Mask:
        nothing = np.zeros(self.network.link_count, dtype=bool)
        if not len(self._uncovered(nothing)):
            return nothing
        self.control.report(Progress("Looking for a backup line"))
        lines = [self._completed(start, self._part(0.2)) for start in (nothing, self._second_cordon())]
        best = min((self._trimmed(line, self._part(0.1)) for line in lines), key=self.cost)
        # The heuristic's line stands if HiGHS fails.
        with contextlib.suppress(FairCutError):
            best = self._proved(best)
        return best

    def _part(self, share: float) -> Control:
        return self.control.within(self.control.remaining * share, quiet=True)

    def _uncovered(self, line: Mask) -> Ints:
        """The failures that do more harm than they must, the worst first."""
        harm, least = Failures(self.problem, self.closures, ~self.shut & ~line), self.least_harm
        broken = (harm.short & ~least.short).any(axis=1)
        for at in np.flatnonzero(harm.breaks_lock).tolist():
            broken[at] |= (self.problem.must_protect & harm.newly_exposed(at) & ~least.newly_exposed(at)).any()
        failures = np.flatnonzero(broken)
        return failures[np.argsort(-harm.lost_weight[failures], kind="stable")]

    def _after(self, failure: int, line: Mask) -> Instance:
        """The goal after one failure, with a line already paid for."""
        problem, least = self.problem, self.least_harm
        failed = np.arange(self.network.link_count) == self.closures[failure]
        excused = replace(
            problem,
            least=np.where(least.short[failure], 0, problem.least),
            must_protect=problem.must_protect & ~least.newly_exposed(failure),
            keep_open=problem.keep_open | failed,
            already_closed=(self.shut | line) & ~failed,
        )
        return reduce_problem(excused)

    def _links_of(self, instance: Instance, cut: Mask) -> Mask:
        conceded = instance.expand(cut)
        return (conceded[self.network.tails] != conceded[self.network.heads]) & ~self.shut

    def _second_cordon(self) -> Mask:
        """One cut that covers at once every failure away from the outbreak's own edge, if there is such a cut."""
        problem, away = self.problem, np.zeros(self.network.link_count, dtype=bool)
        away[self.closures[~self.least_harm.leads_out]] = True
        instance = reduce_problem(
            replace(problem, keep_open=problem.keep_open | away, already_closed=self.shut & ~away)
        )
        return self._links_of(instance, cheapest_cut(instance, "auto", replace(self.run, control=self._part(0.1))).cut)

    def _completed(self, line: Mask, control: Control) -> Mask:
        """Cover the worst failure as cheaply as the line so far allows, and repeat."""
        while len(failures := self._uncovered(line)):
            if control.over:
                return line | self._rings(failures)
            instance = self._after(int(failures[0]), line)
            outcome = cheapest_cut(instance, "auto", replace(self.run, control=control.within(control.remaining / 3)))
            self.bound = max(self.bound, outcome.lower_bound)
            line = line | self._links_of(instance, outcome.cut)
        return line

    def _rings(self, failures: Ints) -> Mask:
        """Seal off the outbreak, and each place that one of these failures would let it reach all the same."""
        least, tails, heads = self.least_harm, self.network.tails, self.network.heads
        ringed = least.exposed | np.isin(least.piece, least.beyond[failures[least.leads_out[failures]]])
        return (least.piece[tails] != least.piece[heads]) & (ringed[tails] | ringed[heads]) & ~self.shut

    def _trimmed(self, line: Mask, control: Control) -> Mask:
        """Drop the closures that no failure needs, the dearest first."""
        line, links = line.copy(), np.flatnonzero(line)
        for link in links[np.argsort(-self.network.costs[links], kind="stable")]:
            if control.over:
                break
            line[link] = False
            line[link] = len(self._uncovered(line)) > 0
        return line

    def _proved(self, best: Mask) -> Mask:
        """Solve some failures together exactly, which bounds them all. Add those that the answer leaves uncovered."""
        from faircut.solvers.flow.joint_milp import joint_cuts

        line = nothing = np.zeros_like(best)
        priced, failures = ~self.shut & (self.network.costs > 0), list[int]()
        while standing(self.network, self.cost(best), self.bound)[0] != "optimal" and not self.control.over:
            fresh = self._distinct([at for at in self._uncovered(line).tolist() if at not in failures])
            # A few failures give a bound soon, and covering them often covers the rest.
            failures += fresh[: max(len(failures), 2)]
            if not fresh or len(failures) * priced.sum() > _MOST_MILP_LINKS:
                break
            self.control.report(Progress("Looking for a cheaper backup line", None, self.cost(best), self.bound))
            instances = [self._after(failure, nothing) for failure in failures]
            cuts, bound = joint_cuts(self.network, priced, instances, self.cost(best), self.control)
            self.bound = max(self.bound, bound)
            if cuts is None:
                break
            line = np.any([self._links_of(*pair) for pair in zip(instances, cuts, strict=True)], axis=0)
            best = min(best, self._trimmed(self._completed(line, self._part(0.2)), self._part(0.2)), key=self.cost)
        return best

    def _distinct(self, failures: list[int]) -> list[int]:
        """The failures of parallel links are one and the same."""
        tails, heads = self.network.tails[self.closures], self.network.heads[self.closures]
        return list({frozenset((tails[at], heads[at])): at for at in failures}.values())
