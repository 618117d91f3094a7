"""The `milp` method: HiGHS on the textbook model, with a proof that keeps the contract for tolerances."""

from __future__ import annotations

from dataclasses import replace

from faircut.solvers.flow.auto import solve_auto
from faircut.solvers.flow.milp import solve_milp
from faircut.solvers.shared.instance import Instance
from faircut.solvers.shared.outcome import Outcome, Run

# HiGHS counts no work in the kernels' units. This much is a second or two, and little beside what HiGHS takes.
_NOMINAL_WORK = 3e8


def solve_textbook(instance: Instance, run: Run) -> Outcome:
    """Where the numbers are too fine for HiGHS to settle the question, the search on flows goes on from its answer."""
    outcome = replace(solve_milp(instance, run), work=_NOMINAL_WORK)
    return outcome if run.control.over else solve_auto(instance, run, outcome)
