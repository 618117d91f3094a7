"""Pieces of a graph near a cut."""

from __future__ import annotations

import numpy as np

from faircut.solvers.kernels.graph import FREE, Graph
from faircut.solvers.kernels.jit import kernel


@kernel
def outwards(graph: Graph, start: np.ndarray, most: int) -> np.ndarray:
    """List up to `most` nodes outside `start`, nearest first, never passing through the two terminals."""
    seen, order, count = start.copy(), np.empty(len(start), np.int32), 0
    for node in range(len(start)):
        if start[node]:
            order[count] = node
            count += 1
    inside, at = count, 0
    while at < count < inside + most:
        for arc in range(graph.first[order[at]], graph.first[order[at] + 1]):
            other = graph.head[arc]
            if not seen[other] and other > 1:
                seen[other], order[count] = True, other
                count += 1
        at += 1
    return order[inside : min(count, inside + most)]


@kernel
def frontier(graph: Graph, side: np.ndarray, cut: np.ndarray) -> np.ndarray:
    """For each free node, the share of its links' cost that the cut closes."""
    shares = np.zeros(len(cut))
    for node in range(len(cut)):
        if side[node] == FREE:
            closed, total = 0.0, 1.0
            for arc in range(graph.first[node], graph.first[node + 1]):
                total += graph.cost[arc]
                closed += graph.cost[arc] * (cut[graph.head[arc]] != cut[node])
            shares[node] = closed / total
    return shares


@kernel
def fill_in(graph: Graph, labels: np.ndarray) -> None:
    """Give each node labelled -1 the label of the nearest that has one, never passing through the two terminals."""
    order, count = np.empty(len(labels), np.int32), 0
    for node in range(2, len(labels)):
        if labels[node] >= 0:
            order[count] = node
            count += 1
    at = 0
    while at < count:
        for arc in range(graph.first[order[at]], graph.first[order[at] + 1]):
            other = graph.head[arc]
            if labels[other] < 0 and other > 1:
                labels[other], order[count] = labels[order[at]], other
                count += 1
        at += 1
