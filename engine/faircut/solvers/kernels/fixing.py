"""Decide nodes without branching: by mass, by dominance, and by what the flow leaves unused.

A rule may discard a plan only if that plan breaks a demand, costs more than the cutoff, or is matched by one that is
kept, costs no more and concedes no more. The notation is that of `bound.py`.
"""

from __future__ import annotations

import numpy as np

from faircut.solvers.kernels.bound import Dual, inflows, prices_of
from faircut.solvers.kernels.flow import min_cut
from faircut.solvers.kernels.graph import CONCEDED, DEFENDED, FREE, LARGEST_PRICE, WORK, Graph, fits, measure
from faircut.solvers.kernels.jit import kernel


@kernel
def close_in(graph: Graph, slack: np.ndarray, side: np.ndarray, meter: np.ndarray) -> tuple[int, bool]:
    """Defend each node too heavy to concede, and everything beyond the nearest minimum cut.

    Mass: with C conceded already, a node v with m_h(C) + m_h(v) > slack_h for some group h is in no feasible plan.

    Dominance: let M be the smallest minimum cut that agrees with `side`, and S any plan that does. Cuts are
    submodular, so c(S & M) + c(S | M) <= c(S) + c(M), and c(S | M) >= c(M) as M is a minimum. Hence
    c(S & M) <= c(S), and S & M concedes no more than S. Nodes outside M can therefore be defended.

    Return c(M), which bounds the branch (-1 if the branch is infeasible), and whether M is feasible, and so best.
    """
    size, used = len(side), np.empty(len(slack))
    cut = np.empty(size, np.bool_)
    for node in range(size):
        cut[node] = side[node] == CONCEDED
    measure(graph, cut, used)
    if not fits(used, slack):
        return -1, False
    for node in range(size):
        if side[node] == FREE:
            for entry in range(graph.mass_first[node], graph.mass_first[node + 1]):
                group = graph.mass_group[entry]
                if used[group] + graph.mass[entry] > slack[group]:
                    side[node] = DEFENDED
    meter[WORK] += 2 * len(graph.cost) + 2000
    if not min_cut(graph, graph.cost.copy(), prices_of(graph, side, np.zeros(len(slack))), cut, meter):
        return 0, False
    for node in range(size):
        if not cut[node]:
            side[node] = DEFENDED
    return measure(graph, cut, used), fits(used, slack)


@kernel
def _root(parent: np.ndarray, node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@kernel
def _join(parent: np.ndarray, one: int, other: int) -> None:
    one, other = _root(parent, one), _root(parent, other)
    parent[max(one, other)] = min(one, other)


@kernel
def _labels(parent: np.ndarray) -> tuple[np.ndarray, int]:
    label, count = np.empty(len(parent), np.int32), 0
    for node in range(len(parent)):
        if parent[node] == node:
            label[node] = count
            count += 1
        else:
            label[node] = label[parent[node]]
    return label, count


@kernel
def _joined_to_terminals(side: np.ndarray) -> np.ndarray:
    parent = np.empty(len(side), np.int64)
    for node in range(len(side)):
        parent[node] = node if side[node] == FREE else side[node] - CONCEDED
    return parent


@kernel
def inseparable(graph: Graph, side: np.ndarray, dual: Dual, gap: float, meter: np.ndarray) -> tuple[np.ndarray, int]:
    """Label the nodes that no plan within `gap` of the bound can part, and fix in `side` those tied to a side.

    Let need(v) = price(v) - inflow(v), and r(S) be the residual capacity of the arcs that leave S. A cut's cost is
    the flow that crosses it plus r(S). Putting that into the bound's inequality gives, for every feasible S,

        c(S) >= bound + r(S) + (the positive needs inside S) + (the negative needs outside S, negated).

    No term is negative, so a choice that alone adds more than `gap` = cutoff - bound is ruled out:

    - conceding v adds its positive need, and the residual of its arcs to defended nodes;
    - defending v adds its negative need, and the residual of the arcs to it from conceded nodes;
    - parting a link's ends adds the lesser of its two residuals.

    This holds after a contraction too, as merging nodes only raises the bound that the same flow gives.
    Return the labels and their count, which is 0 if the rules join the two terminals: then no such plan exists.
    """
    residual, multipliers = dual
    first, head, cost = graph.first, graph.head, graph.cost
    size = len(side)
    prices, inflow = prices_of(graph, side, multipliers), inflows(graph, residual)
    to_concede, to_defend = np.empty(size, np.int64), np.empty(size, np.int64)
    stack, top = np.empty(size, np.int32), 0
    meter[WORK] += 3 * len(head) + 2000
    for node in range(size):
        need = prices[node] - inflow[node]
        if prices[node] == LARGEST_PRICE:
            need = max(need, 0)  # The price was capped, so the true need is greater.
        to_concede[node], to_defend[node] = max(need, 0), max(-need, 0)
        if side[node] == FREE and abs(need) > gap:
            side[node] = DEFENDED if need > 0 else CONCEDED
        if side[node] != FREE:
            stack[top] = node
            top += 1
    while top:
        top -= 1
        node = stack[top]
        for arc in range(first[node], first[node + 1]):
            other = head[arc]
            if side[other] == FREE:
                if side[node] == CONCEDED:
                    to_defend[other] += residual[arc]
                else:
                    to_concede[other] += 2 * cost[arc] - residual[arc]
                if max(to_defend[other], to_concede[other]) > gap:
                    side[other], stack[top] = side[node], other
                    top += 1
    parent = _joined_to_terminals(side)
    for node in range(size):
        for arc in range(first[node], first[node + 1]):
            if head[arc] > node and min(residual[arc], 2 * cost[arc] - residual[arc]) > gap:
                _join(parent, node, head[arc])
    label, count = _labels(parent)
    return label, count if label[1] == 1 else 0


@kernel
def agreeing(graph: Graph, side: np.ndarray, signature: np.ndarray) -> tuple[np.ndarray, int]:
    """Label the connected pieces of free nodes that share a signature."""
    parent = _joined_to_terminals(side)
    for node in range(len(side)):
        if side[node] == FREE:
            for arc in range(graph.first[node], graph.first[node + 1]):
                other = graph.head[arc]
                if other > node and side[other] == FREE and signature[other] == signature[node]:
                    _join(parent, node, other)
    return _labels(parent)
