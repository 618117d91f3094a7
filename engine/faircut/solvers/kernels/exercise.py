"""Call each kernel of the search by flows and of the lottery once, so that it is compiled ahead of any solve."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from faircut.solvers.kernels import bound, branching, exploring, fixing, flow, neighbourhood, odds
from faircut.solvers.kernels.graph import CONCEDED, DEFENDED, FREE, Graph, arcs_of, contract, measure
from faircut.solvers.kernels.simplex import Tableau
from faircut.solvers.kernels.wandering import Aim, Terrain


def smallest_graph() -> Graph:
    """The path 0 - 2 - 1, with all the mass on its middle node."""
    first, head, twin, mass_first = (
        np.array(ids, np.int32) for ids in ([0, 1, 2, 4], [2, 2, 0, 1], [2, 3, 0, 1], [0, 0, 0, 1])
    )
    return Graph(first, head, twin, np.ones(4, np.int64), mass_first, np.zeros(1, np.int32), np.ones(1))


def exercise_flows() -> Iterator[float]:
    """Yield the share that is done after each call.

    Each kernel that Python calls has one line here, with the types that the solvers use. The busiest come first.
    """
    graph, small, meter, one = smallest_graph(), np.int32, np.zeros(2, np.int64), np.ones(1)
    side, residual, cut = np.array([CONCEDED, DEFENDED, FREE], np.int8), graph.cost.copy(), np.arange(3) == 0
    dual = bound.Dual(residual, one.copy())
    bits, zero, nothing = np.ones((1, 1), np.uint8), np.zeros(1, np.int64), np.zeros(3)
    tableau = Tableau(np.zeros((1, 1)), zero, zero, np.array([1, 1, 0, 0], np.int64))
    terrain, aim = (
        Terrain(graph.first, graph.head, graph.cost, np.array([1, 1, 2], np.int64), nothing, nothing),
        Aim(1, 1.0, 1.0, 0.0, 1),
    )
    calls: list[Callable[[], object]] = [
        lambda: flow.min_cut(graph, residual, np.array([-flow.ENDLESS, flow.ENDLESS, 1]), cut.copy(), meter),
        lambda: measure(graph, cut, one.copy()),
        lambda: bound.prices_of(graph, side, one),
        lambda: bound.inflows(graph, residual),
        lambda: arcs_of(3, np.array([0, 2], small), np.array([2, 1], small)),
        lambda: bound.climb(graph, one, side, dual, 1.0, bound.Effort(2, 0.1), meter),
        lambda: fixing.close_in(graph, one, side.copy(), meter),
        lambda: fixing.inseparable(graph, side.copy(), dual, 1.0, meter),
        lambda: contract(graph, residual, np.arange(3, dtype=small), 3, 1),
        lambda: bound.blend(cut[None, :].copy(), one),
        lambda: fixing.agreeing(graph, side, np.zeros(3, np.int64)),
        lambda: branching.choose_node(graph, side, np.zeros(3), 1, False, meter),
        lambda: neighbourhood.outwards(graph, cut, 1),
        lambda: neighbourhood.frontier(graph, side, cut),
        lambda: odds.conceded(bits, zero, nothing),
        lambda: odds.best_odds(tableau, odds.Known(bits, one, nothing, zero), 0, nothing.copy(), meter),
        lambda: exploring.explore(terrain, bits, zero, zero[None, :].copy(), False, aim, zero.copy(), meter),
    ]
    for done, call in enumerate(calls, start=1):
        call()
        yield done / len(calls)
