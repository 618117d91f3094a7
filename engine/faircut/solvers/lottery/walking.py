"""Quick guesses at a lottery's next cuts. `kernels/exploring.py` makes them."""

from __future__ import annotations

import numpy as np

from faircut.arrays import Floats, Ints, Mask
from faircut.solvers.flow.scaling import Scaled
from faircut.solvers.kernels.exploring import explore
from faircut.solvers.kernels.wandering import Aim, Terrain

WALKS = 3
_PATIENCE, _DONORS = 50, 4
_VALUE_NOISE = 1e-11


class Walker:
    """Cuts, values and costs are those of the scaled graph, which has at most one group: the least to protect."""

    def __init__(self, scaled: Scaled, random: np.random.Generator, meter: Ints) -> None:
        graph, size = scaled.graph, len(scaled.graph.first) - 1
        (self._slack,) = scaled.slack.tolist() or [0.0]
        weight = np.zeros(size)
        weight[np.diff(graph.mass_first) > 0] = graph.mass
        degree = np.diff(np.append(0, np.cumsum(graph.cost))[graph.first])
        self._fixed = graph.first, graph.head, graph.cost, degree, weight
        self._random, self._state, self._meter = random, random.integers(2**31, size=1), meter

    def walk(
        self, values: Floats, budget: int, record: float, bits: Ints, starts: Ints, donors: Ints | None, coarse: bool
    ) -> tuple[Mask, Ints]:
        """From each start, find a feasible cut of low burden, hoping to beat `record`. Return the cuts and costs.

        `starts` and `donors` are numbers of rows in `bits`.
        """
        picks = np.zeros((len(starts), 0), np.int64) if donors is None else self.pick(donors, len(starts), _DONORS)
        aim = Aim(budget, self._slack, record, _VALUE_NOISE * float(values.sum()), _PATIENCE)
        return explore(Terrain(*self._fixed, values), bits, starts, picks, coarse, aim, self._state, self._meter)

    def pick(self, numbers: Ints, *shape: int) -> Ints:
        return numbers[(self._random.random(shape) * len(numbers)).astype(np.int64)]
