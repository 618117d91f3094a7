"""Run the pivots' kernels once, so that they are compiled away from any solve."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from faircut.solvers.flow.pivots.layout import chart_of
from faircut.solvers.flow.pivots.relaxation import Relaxation
from faircut.solvers.flow.pivots.state import State
from faircut.solvers.flow.pivots.territories import Masses
from faircut.solvers.kernels.exercise import smallest_graph
from faircut.solvers.shared.meter import new_meter


def exercise_pivots() -> Iterator[float]:
    """Yield the share that is done, now and then."""
    graph, meter = smallest_graph(), new_meter()
    chart = chart_of(graph, Masses.of(graph, np.zeros(1), np.ones(1)), False, 1.0, np.ones(3), meter)
    assert chart is not None
    yield 0.3
    relaxation = Relaxation(graph, State.fresh(chart), meter)
    yield 0.5
    relaxation.advance(1)
    yield 0.85
    relaxation.check()
    yield 1.0
