"""Get the kernels ready before the clock starts."""

from __future__ import annotations

import contextlib
import platform
import threading
from collections.abc import Callable
from importlib.metadata import version

from faircut.control import Control, Progress
from faircut.solvers.kernels.jit import cache_folder
from faircut.solvers.shared.child import stream_from_child

_loaded: set[str] = set()
_loading = threading.Lock()


def warm_up(control: Control | None = None, *, trees: bool = False) -> None:
    """Load the default method's compiled kernels, or the tree methods'. Raises `Cancelled` if stopped first.

    The first time ever they are compiled in a child process, which leaves this one's GIL free.
    """
    control = control or Control()
    name, exercise = ("trees", _exercise_trees) if trees else ("flows", _exercise_flows)
    if name in _loaded:
        return
    while not _loading.acquire(timeout=0.1):
        control.check()
        control.report(Progress("Preparing the solver. The first time, this takes half a minute or so."))
    try:
        marker = cache_folder() / f"{name}-{platform.python_version()}-{version('numba')}-{platform.machine()}"
        if _clear_empty_files() or not marker.exists():
            control.report(_progress(0.0))
            stream_from_child(exercise, (), lambda fraction: control.report(_progress(fraction)), control)
            control.check()
            marker.touch()
        exercise(lambda fraction: control.check())
        _loaded.add(name)
    finally:
        _loading.release()


def _clear_empty_files() -> bool:
    """A power cut leaves empty files. Finding them first lets a child rebuild them, with progress and Stop."""
    found = False
    for file in cache_folder().rglob("*.nb[ic]"):
        with contextlib.suppress(OSError):
            if not file.stat().st_size:
                file.unlink()
                found = True
    return found


def _progress(fraction: float) -> Progress:
    return Progress("Preparing the solver for this computer. This happens only once.", fraction)


def _exercise_trees(send: Callable[[float], None]) -> None:
    from faircut.solvers.trees.methods import rehearse

    rehearse()
    send(1.0)


def _exercise_flows(send: Callable[[float], None]) -> None:
    """Call every kernel once, with the types that the solvers use."""
    import numpy as np

    from faircut.solvers.flow.search import terminals
    from faircut.solvers.kernels import bound, branching, fixing, flow, neighbourhood
    from faircut.solvers.kernels.graph import Graph, arcs_of, contract, measure
    from faircut.solvers.shared.meter import new_meter

    small, meter, one = np.int32, new_meter(), np.ones(1)
    first, head, twin, _ = arcs_of(3, np.array([0, 2], small), np.array([2, 1], small))
    graph = Graph(first, head, twin, np.ones(4, np.int64), np.array([0, 0, 0, 1], small), np.zeros(1, small), one)
    side, residual, cut = terminals(graph), graph.cost.copy(), np.arange(3) == 0
    dual = bound.Dual(residual, one.copy())
    calls: list[Callable[[], object]] = [
        lambda: measure(graph, cut, one.copy()),
        lambda: bound.inflows(graph, residual),
        lambda: flow.min_cut(graph, residual, bound.prices_of(graph, side, one), cut.copy(), meter),
        lambda: fixing.close_in(graph, one, side.copy(), meter),
        lambda: bound.climb(graph, one, side, dual, 1.0, bound.Effort(2, 0.1), meter),
        lambda: bound.blend(cut[None, :].copy(), one),
        lambda: fixing.inseparable(graph, side.copy(), dual, 1.0, meter),
        lambda: fixing.agreeing(graph, side, np.zeros(3, np.int64)),
        lambda: contract(graph, residual, np.arange(3, dtype=small), 3, 1),
        lambda: branching.choose_node(graph, side, np.zeros(3), 1, meter),
        lambda: neighbourhood.outwards(graph, cut, 1),
        lambda: neighbourhood.frontier(graph, side, cut),
    ]
    for done, call in enumerate(calls, start=1):
        call()
        send(done / len(calls))
