"""`auto` beside the textbook MILP on HiGHS and on CBC, one after another in fresh processes."""

from __future__ import annotations

import math
import statistics
from argparse import Namespace

from benchmarks import contenders
from benchmarks.cases import cases
from benchmarks.measuring import heading, line, measured

# A rival that is still running this long after its limit is ended.
_GRACE_SECONDS = 8


def run(args: Namespace) -> None:
    proofs: dict[str, dict[str, float]] = {solver: {} for solver in ("auto", *args.rivals)}
    heading("Case", "Solver", "Cost", "Bound", "Within 1% (s)", "Proof (s)", "Peak MB")
    count = 0
    for name, network, goal in cases(args):
        count += 1
        runs = {
            solver: measured(
                getattr(contenders, solver), network, goal, args.time_limit, patience=args.time_limit + _GRACE_SECONDS
            )
            for solver in proofs
        }
        best = min(cost for reports, _ in runs.values() for _, cost, _ in reports)
        for solver, (reports, megabytes) in runs.items():
            seconds, cost, bound = reports[-1] if reports else (None, math.inf, 0.0)
            if bound > best * (1 + 1e-5):
                raise RuntimeError(f"{solver} claims a bound of {bound} on {name}, where a plan costs {best}.")
            if seconds is not None and cost <= bound * (1 + 2e-6):
                proofs[solver][name] = seconds
            near = next((when for when, found, _ in reports if found <= best * 1.01), None)
            line(name, solver, cost if cost < 1e40 else None, bound, near, proofs[solver].get(name), megabytes)
    print(f"\nauto proved {len(proofs['auto'])} of {count}.")
    for rival in args.rivals:
        pairs = [(proofs["auto"][name], seconds) for name, seconds in proofs[rival].items() if name in proofs["auto"]]
        print(f"{rival} proved {len(proofs[rival])}.", end=" ")
        if pairs:
            ratio = statistics.geometric_mean(max(theirs, 0.005) / ours for ours, theirs in pairs)
            worst = max(ours - theirs for ours, theirs in pairs)
            print(f"Where both prove, auto is {ratio:.1f} times as fast (geometric mean),", end=" ")
            print(f"and at worst {max(worst, 0):.2f} s slower.", end="")
        print()
