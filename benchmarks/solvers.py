"""`auto` beside the textbook MILP on other solvers, one after another in fresh processes."""

from __future__ import annotations

import math
import statistics
from argparse import Namespace
from dataclasses import dataclass

from benchmarks import contenders
from benchmarks.cases import cases
from benchmarks.measuring import heading, line, measured
from faircut import Goal, Network
from faircut.model.plan import relative_gap

# A rival that is still running this long after its limit is ended.
_GRACE_SECONDS = 8
# Clocks say little below this.
_LEAST_SECONDS = 0.005


@dataclass(frozen=True)
class Attempt:
    """One solver on one case. A report is (seconds, cost, bound)."""

    solver: str
    limit: float
    reports: list[tuple[float, float, float]]
    megabytes: float = 0.0

    @property
    def cost(self) -> float:
        return min((cost for _, cost, _ in self.reports if cost < 1e19), default=math.inf)

    @property
    def bound(self) -> float:
        return max((bound for _, _, bound in self.reports), default=0.0)

    @property
    def proof(self) -> float | None:
        """The seconds that a proof took, if there is one."""
        return self.reports[-1][0] if self.reports and self.cost <= self.bound * (1 + 2e-6) else None

    @property
    def gap(self) -> float:
        return relative_gap(self.cost, self.bound)


def run(args: Namespace) -> None:
    rivals = [rival for rival in args.rivals if contenders.is_installed(rival)]
    for rival in sorted({*args.rivals} - {*rivals}):
        print(f"{rival} is not installed, so it is skipped. In FairCut's folder: pip install '.[rivals]'")
    heading("Case", "Solver", "Limit (s)", "Cost", "Bound", "Within 1% (s)", "Proof (s)", "Peak MB")
    results = {}
    for name, network, goal in cases(args):
        attempts = results[name] = _attempts(network, goal, rivals, args)
        best = min(attempt.cost for attempt in attempts)
        for attempt in attempts:
            solver, cost, bound = attempt.solver, attempt.cost, attempt.bound
            if bound > best * (1 + 1e-5):
                raise RuntimeError(f"{solver} claims a bound of {bound} on {name}, where a plan costs {best}.")
            near = next((when for when, found, _ in attempt.reports if found <= best * 1.01), None)
            found = cost if cost < math.inf else None
            line(name, solver, attempt.limit, found, bound, near, attempt.proof, attempt.megabytes)
    if rivals:
        heading("Case", "auto", "Best rival", "Its result", "auto is this many times as fast")
        for name, (ours, *theirs) in results.items():
            rival, ratio = best_rival(theirs), speed_up(ours, theirs)
            times = ratio and f"{'' if rival.proof else 'over '}{ratio:,.1f}"
            line(name, _result(ours), rival.solver if rival.cost < math.inf else None, _result(rival), times)
    print("", *summary(list(results.values())), sep="\n")


def _attempts(network: Network, goal: Goal, rivals: list[str], args: Namespace) -> list[Attempt]:
    def attempt(solver: str, limit: float) -> Attempt:
        work, arguments = contenders.entry(solver, network, goal)
        return Attempt(solver, limit, *measured(work, *arguments, limit, patience=limit + _GRACE_SECONDS))

    attempts = [attempt("auto", float(args.time_limit))]
    limit = attempts[0].limit
    if args.rival_limit and (ours := attempts[0].proof) is not None:
        limit = min(limit, max(args.rival_limit, 2 * ours))
    for rival in rivals:
        attempts.append(attempt(rival, limit))
        if args.rival_limit and (theirs := attempts[-1].proof) is not None:
            limit = min(limit, theirs)  # No later proof could be the best.
    return attempts


def best_rival(attempts: list[Attempt]) -> Attempt:
    """The first to a proof, or else the one with the cheapest plan."""
    return min(attempts, key=lambda attempt: (attempt.proof or math.inf, attempt.cost, attempt.gap))


def speed_up(ours: Attempt, theirs: list[Attempt]) -> float | None:
    """Against the best rival. If none has a proof, the time that they had counts, which understates it."""
    if ours.proof is None:
        return None
    seconds = best_rival(theirs).proof or min(attempt.limit for attempt in theirs)
    return max(seconds, _LEAST_SECONDS) / max(ours.proof, _LEAST_SECONDS)


def _result(attempt: Attempt) -> str:
    if attempt.proof is not None:
        return f"proof in {attempt.proof:.3g} s"
    return f"{attempt.cost:,.0f}, gap {attempt.gap:.1%}" if attempt.cost < math.inf else "no plan"


def summary(results: list[list[Attempt]]) -> list[str]:
    """Each case's attempts have `auto` first."""
    lines = [f"auto proved {sum(ours.proof is not None for ours, *_ in results)} of {len(results)}."]
    contests = [(ours, theirs) for ours, *theirs in results if theirs]
    if not contests:
        return lines
    lines.append(f"Some rival proved {sum(best_rival(theirs).proof is not None for _, theirs in contests)}.")
    if ratios := [(ratio, best_rival(theirs).proof) for ours, theirs in contests if (ratio := speed_up(ours, theirs))]:
        mean, least = statistics.geometric_mean(ratio for ratio, _ in ratios), min(ratio for ratio, _ in ratios)
        lines.append(
            f"Where auto proves, it is {'' if all(proof for _, proof in ratios) else 'at least '}{mean:.1f} times as "
            f"fast as the best rival on each case (geometric mean), and {least:.1f} times at worst."
        )
    if unproved := [(ours, theirs) for ours, theirs in contests if ours.proof is None]:
        costs = [(ours.cost, min(attempt.cost for attempt in theirs)) for ours, theirs in unproved]
        cheaper, dearer = sum(a < b * (1 - 1e-6) for a, b in costs), sum(b < a * (1 - 1e-6) for a, b in costs)
        tighter = sum(ours.gap < min(attempt.gap for attempt in theirs) for ours, theirs in unproved)
        lines.append(
            f"Of the {len(unproved)} that it does not prove, its plan is cheaper than every rival's on {cheaper} "
            f"and dearer than the best on {dearer}, and its gap is the smallest on {tighter}."
        )
    return lines
