"""The same column generation with two pricers: flows, and the textbook MILP."""

from __future__ import annotations

import time
from argparse import Namespace
from dataclasses import replace

import numpy as np
from scipy import sparse

from benchmarks.cases import cases
from benchmarks.measuring import heading, line
from faircut import Control
from faircut.arrays import Floats, Mask
from faircut.model.plan import standing
from faircut.model.problem import compile_lottery_goal
from faircut.solvers.compiling import warm_up
from faircut.solvers.flow.milp import solve_milp
from faircut.solvers.lottery.least_budget import solve_lottery
from faircut.solvers.lottery.pricing import Priced, value_slack
from faircut.solvers.shared import lp
from faircut.solvers.shared.instance import Instance, reduce_problem
from faircut.solvers.shared.outcome import Run


class MilpPricer:
    """Ends each solve at the first cut that is cheap enough, as the flow pricer does."""

    def __init__(self, instance: Instance, control: Control) -> None:
        self.instance, self.control = instance, control

    def price(
        self, values: Floats, margin: float, enough: float, ceiling: float, work: float, hints: list[Mask]
    ) -> Priced:
        mass = np.vstack([self.instance.mass.toarray(), values])
        slack = np.append(self.instance.slack, (1 - margin) * value_slack(self.instance, values))
        demanding, part = (
            replace(self.instance, mass=sparse.csr_array(mass), slack=slack, required=np.zeros(len(slack))),
            self.control.within(None),
        )
        outcome = solve_milp(
            demanding, Run(part, announce=lambda cut, _: part.stop() if demanding.cut_cost(cut) <= enough else None)
        )
        return Priced([outcome.cut], outcome.lower_bound)


def run(args: Namespace) -> None:
    warm_up()
    # Starting a process for each of hundreds of small solves would be unfair to the MILP.
    lp._TINY_MILP_NONZEROS = 20_000
    heading("Case", "Pricing", "Budget", "Bound", "Sealing off", "Plans", "Status", "Seconds")
    for name, network, goal in cases(args, "lottery"):
        instance = reduce_problem(compile_lottery_goal(network, goal))
        for pricing in ("flows", "MILP")[: 1 + bool(args.rivals)]:
            began, control = time.perf_counter(), Control().within(args.time_limit)
            found = solve_lottery(instance, Run(control), MilpPricer(instance, control) if pricing == "MILP" else None)
            seconds, budget = time.perf_counter() - began, max(map(instance.cut_cost, found.cuts))
            sealed = instance.cut_cost(instance.sealed())
            status, bound = standing(network, budget, found.lower_bound)
            line(name, pricing, budget, bound, sealed, len(found.cuts), status, seconds)
