"""Look for a lottery's next cuts near those that it has."""

from __future__ import annotations

import numpy as np

from faircut.solvers.kernels.coarsening import coarsen
from faircut.solvers.kernels.jit import kernel
from faircut.solvers.kernels.odds import concedes
from faircut.solvers.kernels.splicing import splice
from faircut.solvers.kernels.wandering import Aim, Terrain, wander

# Coarsening ends when a level keeps more than this share of the nodes.
_STALLED = 0.85


@kernel
def explore(
    terrain: Terrain,
    bits: np.ndarray,
    starts: np.ndarray,
    donors: np.ndarray,
    coarse: bool,
    aim: Aim,
    random: np.ndarray,
    meter: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """From each of the cuts numbered `starts`, splice with its row of `donors` and walk. Return the cuts and costs.

    If `coarse`, the walks begin on a small terrain on which each start is still a cut, and go on over ever finer ones.
    """
    size, count = len(terrain.value), len(starts)
    cuts, costs, marks = np.empty((count, size), np.bool_), np.empty(count, np.int64), np.zeros(size, np.int64)
    for walk in range(count):
        cut = cuts[walk]
        for node in range(size):
            cut[node] = concedes(bits, starts[walk], node)
        if donors.shape[1]:
            splice(terrain, cut, bits, donors[walk], aim, meter)
        for node in range(size):
            marks[node] += cut[node] * (1 << walk)
    levels = [(terrain, marks, terrain.head)]
    while coarse:
        levels.append(coarsen(levels[-1][0], levels[-1][1], random, meter))
        coarse = len(levels[-1][1]) < _STALLED * len(levels[-1][2])
    for walk in range(count):
        marks = levels[-1][1]
        cut = np.empty(len(marks), np.bool_)
        for node in range(len(cut)):
            cut[node] = (marks[node] >> walk) & 1
        for depth in range(len(levels) - 1, -1, -1):
            level, _, label = levels[depth]
            costs[walk] = wander(level, cut, aim, random, meter)
            finer = np.empty(len(label), np.bool_) if depth else cuts[walk]
            for node in range(len(finer)):
                finer[node] = cut[label[node] if depth else node]
            cut = finer
    return cuts, costs
