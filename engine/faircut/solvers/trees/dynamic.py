"""The dynamic program on a tree behind both Theorem 3.1 (DemFairCut) and Corollary 4.1 (AuxCut).

A state is a vector of sums over a subtree: what its still-connected nodes add, and what its cut edges add. The first
entry is minimised and the others have limits. Children are merged one at a time, keeping only undominated states.
The answer is exact. In the worst case a table has a state for each vector within the limits, O(n^gamma) for counts.

To keep tables small, states are also dropped when a Lagrangian bound shows that they cannot be within an allowance of
the best; the allowance doubles until the answer falls inside it, which proves that nothing was lost.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from faircut.arrays import Floats, Ints, Mask
from faircut.control import Control
from faircut.solvers.kernels.tables import pair_up, relax, undominated
from faircut.solvers.shared.lp import GrowingProgram
from faircut.solvers.trees.racke import CutTree

_MOST_STATES, _MOST_CELLS = 10_000, 50_000
_MOST_CANDIDATE_CELLS, _MOST_STORED_STATES = 6_000_000, 30_000_000
_MOST_MULTIPLIER_STEPS = 200


class TableTooLarge(Exception):
    """A table would outgrow the room set aside for it."""


def most_states(sums: int) -> int:
    """The most states in one table. With many sums hardly any state dominates another, so give up sooner."""
    return min(_MOST_STATES, max(_MOST_CELLS // sums, 200))


@dataclass(frozen=True)
class TreeProblem:
    """Row v of `keep` is added if node v stays connected, and row v of `cut` if the edge above it is cut.

    `limits[0]` is the dearest objective of interest. A `forced` node may not stay connected.
    """

    tree: CutTree
    keep: Floats
    cut: Floats
    limits: Floats
    forced: Mask

    def sums(self, connected: Mask) -> Floats:
        return connected @ self.keep + (connected[self.tree.parent] & ~connected) @ self.cut

    def relaxed(self, prices: Floats) -> tuple[Floats, Mask]:
        keep = np.where(self.forced, np.inf, self.keep @ prices)
        return relax(self.tree.parent, self.tree.order, keep, self.cut @ prices)


def solve_tree(problem: TreeProblem, control: Control, meter: Ints) -> Mask | None:
    """Return the nodes left connected by a best cut, or None if no cut keeps to the limits.

    Raises `TableTooLarge`, or `Cancelled` once `control` is over.
    """
    prices = _prices(problem, control)
    bound = problem.relaxed(prices)[0][0] - prices[1:] @ problem.limits[1:]
    rounding = 1e-9 * float(prices @ np.abs(problem.limits))
    widest = problem.limits[0] - bound + rounding
    allowance = widest / 256
    while widest >= 0:
        connected = _Tables(problem, prices, allowance + rounding, control, meter).best()
        reached = math.inf if connected is None else problem.sums(connected)[0] - bound
        if reached <= allowance or allowance >= widest:
            return connected
        widest = min(widest, reached)
        allowance = min(2 * allowance, widest)
    return None


def _prices(problem: TreeProblem, control: Control) -> Floats:
    """Prices for the limits that maximise the Lagrangian bound, by cutting planes. Any prices would be valid."""
    limits = problem.limits
    units = np.maximum(np.abs(limits), 1e-6 * (problem.keep + problem.cut).sum(axis=0)) + 1e-300
    program = GrowingProgram()
    program.add_row(np.zeros(0), 1, 1)
    for limit in limits[1:] / units[1:]:
        program.add_row(np.zeros(0), -math.inf, limit)
    for overdraft in -np.eye(len(limits))[1:]:
        program.add_column(1e3, overdraft)
    prices = best = np.eye(len(limits))[0]
    best_bound, seen = -math.inf, set()
    for _ in range(_MOST_MULTIPLIER_STEPS):
        values, connected = problem.relaxed(prices)
        if (bound := values[0] - prices[1:] @ limits[1:]) > best_bound:
            best, best_bound = prices, bound
        if connected.tobytes() in seen or best_bound > limits[0]:
            break
        seen.add(connected.tobytes())
        sums = problem.sums(connected) / units
        program.add_column(min(sums[0], 1e9), np.append(1.0, sums[1:]))
        if (solution := program.solve(control)) is None:
            break
        prices = np.append(1.0, np.maximum(-solution[1][1:], 0) * units[0] / units[1:])
    return best


class _Tables:
    """One pass up the tree. A state's excess is its price above the least that its part of the tree can have."""

    def __init__(self, problem: TreeProblem, prices: Floats, allowance: float, control: Control, meter: Ints) -> None:
        self.problem, self.prices, self.allowance, self.control, self.meter = problem, prices, allowance, control, meter
        tree, size = problem.tree, len(problem.keep)
        connected, cut = problem.relaxed(prices)[0], problem.cut @ prices
        least = np.minimum(connected, cut)
        self.keep_excess, self.cut_excess = connected - least, cut - least
        # `approach` is the excess of having a node connected at all. A node that the allowance does not let us cut
        # from its parent shares the parent's table, whose node is its `owner`.
        self.approach, self.owner = np.zeros(size), np.arange(size)
        for level in tree.levels():
            above = tree.parent[level]
            self.approach[level] = self.approach[above] + self.keep_excess[level]
            tied = level[self.approach[above] + self.cut_excess[level] > allowance]
            self.owner[tied] = self.owner[tree.parent[tied]]
        self.possible = self.approach <= allowance
        severed = ~self.possible & self.possible[tree.parent]
        self.base = np.zeros_like(problem.keep)
        np.add.at(self.base, self.owner[self.possible], problem.keep[self.possible])
        np.add.at(self.base, self.owner[tree.parent[severed]], problem.cut[severed])
        self.choices = [node for node in tree.order[:0:-1].tolist() if self.possible[node] and self.owner[node] == node]
        # The most that each table's part of the tree can add to each sum.
        self.most = self.base.copy()
        total = self.base.sum(axis=0) + problem.cut[self.choices].sum(axis=0)
        self.harmless = np.minimum(problem.limits - total, 0) - 1e-9 * total
        self.harmless[0] = -np.inf
        self.states: dict[int, tuple[Floats, Floats]] = {}
        self.merges: dict[int, list[tuple[int, Ints, Ints]]] = {}
        self.stored = 0

    def best(self) -> Mask | None:
        for child in self.choices:
            self._merge(int(self.owner[self.problem.tree.parent[child]]), child)
        states, _ = self._table(0)
        if not len(states) or (states > self.problem.limits).any():
            return None
        return self._trace(int(states[:, 0].argmin()))

    def _table(self, node: int) -> tuple[Floats, Floats]:
        return self.states.pop(node, None) or (self.base[node : node + 1], np.zeros(1))

    def _merge(self, node: int, child: int) -> None:
        problem, meter = self.problem, self.meter
        left, left_excess = self._table(node)
        right, right_excess = self._table(child)
        # The child's last option is to be cut off.
        cut_option = len(right)
        right = np.concatenate([right, problem.cut[child : child + 1]])
        right_excess = np.concatenate([right_excess + self.keep_excess[child], self.cut_excess[child : child + 1]])
        by_excess = right_excess.argsort(kind="stable")
        allowance, most = self.allowance - self.approach[node], _MOST_CANDIDATE_CELLS // len(problem.limits)
        right, right_excess = right[by_excess], right_excess[by_excess]
        ones, others = pair_up(left, left_excess, right, right_excess, problem.limits, allowance, most, meter)
        if len(ones) >= most:
            raise TableTooLarge
        sums = left[ones] + right[others]
        # Sums so low that the rest of the tree cannot take them over a limit are all alike, and waste that much slack.
        self.most[node] += self.most[child] + problem.cut[child]
        states = np.maximum(sums, self.harmless + self.most[node])
        excess = left_excess[ones] + right_excess[others] + (states - sums) @ self.prices
        order = np.lexsort((excess, states[:, 0]))
        order = order[excess[order] <= allowance]
        kept = order[undominated(states[order], most_states(len(problem.limits)), meter)]
        self.control.check()
        self.stored += len(kept)
        if len(kept) >= most_states(len(problem.limits)) or self.stored > _MOST_STORED_STATES:
            raise TableTooLarge
        self.states[node], option = (states[kept], excess[kept]), by_excess[others[kept]]
        self.merges.setdefault(node, []).append((child, ones[kept], np.where(option == cut_option, -1, option)))

    def _trace(self, state: int) -> Mask:
        connected = np.zeros(len(self.approach), dtype=bool)
        waiting = [(0, state)]
        while waiting:
            node, state = waiting.pop()
            connected[node] = True
            for child, ones, others in reversed(self.merges.get(node, [])):
                if others[state] >= 0:
                    waiting.append((child, int(others[state])))
                state = int(ones[state])
        return connected[self.owner] & self.possible
