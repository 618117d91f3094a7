"""What each of the paper's methods costs on the samples, beside `auto`."""

from __future__ import annotations

from argparse import Namespace

import faircut
from benchmarks.measuring import heading, line, wanted
from faircut import Lottery, MethodError

_METHODS = [("solve", "auto"), ("solve", "tree-dp"), ("solve", "tree-lp"), ("lottery", "auto"), ("lottery", "tree")]


def run(args: Namespace) -> None:
    heading("Sample", "Method", "Cost or budget", "Status", "Guaranteed factor", "Seconds")
    for name in filter(lambda name: wanted(name, args.names), faircut.sample_titles()):
        project = faircut.load_sample(name)
        for verb, method in _METHODS:
            try:
                result = getattr(faircut, verb)(
                    project.network, project.goal, method=method, time_limit=args.time_limit
                )
            except MethodError:
                line(name, f"{verb} {method}", None, "refused", None, None)
                continue
            cost = result.budget if isinstance(result, Lottery) else result.cost
            line(
                name,
                f"{verb} {method}",
                cost,
                result.status,
                result.guarantee and result.guarantee.factor,
                result.seconds,
            )
