"""Which families of kernels to get ready, and when to wait for them."""

from __future__ import annotations

import os
from collections.abc import Iterator

from faircut.control import Control
from faircut.solvers.flow.pivots.exercise import exercise_pivots
from faircut.solvers.kernels.exercise import exercise_flows
from faircut.solvers.shared.preparation import is_compiled, preparation_of


def prepare(control: Control | None = None) -> None:
    """Load the default method's kernels if they are compiled. If not, begin to compile them, and return at once."""
    if os.environ.get("FAIRCUT_WAIT_FOR_COMPILER"):
        warm_up(control)
    elif (preparation := preparation_of(exercise_flows, exercise_pivots)).cached:
        preparation.wait(control or Control())


def warm_up(control: Control | None = None, *, trees: bool = False) -> None:
    """Wait for the default method's machine code, or the tree methods'. Raises `Cancelled` if stopped first."""
    control = control or Control()
    if trees:
        preparation_of(exercise_trees).wait(control)
        return
    preparation_of(exercise_flows, exercise_pivots).wait(control)
    # Few solves need the pivots, so they are not loaded ahead.
    if not is_compiled(exercise_pivots):
        preparation_of(exercise_pivots).wait(control)


def exercise_trees() -> Iterator[float]:
    from faircut.solvers.trees.methods import rehearse

    rehearse()
    yield 1.0
