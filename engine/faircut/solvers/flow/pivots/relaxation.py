"""A relaxation that knows that a plan must divide the map.

The bound from one flow lets a plan protect half of everything by half-closing every way out of the outbreak. Pivots
rule that out. Let y(u) be 1 if u is conceded, and for a pivot v let p = y(v). If v is conceded then so much of each
group is protected, and closed links part all of that from v. With d(u) = 1 where y(u) differs from p, the product
z(u) = y(u) p is (y(u) + p - d(u)) / 2, and multiplying a demand by p leaves constraints that are all linear:

    demands   the sum of mass(u) z(u) <= room p
    floors    z(u) >= 0
    anchor    d(v) = 0, while d(outbreak) = 1 - p

A link is closed by at least the difference across it of y, and of each pivot's d. This is part of the first level of
Sherali and Adams's hierarchy. In its dual each pivot sends a flow to everyone, and the flows share the links' costs.
The steps work in e = d - 1 + p, which is 0 at the outbreak.
"""

from __future__ import annotations

import numpy as np

from faircut.arrays import Floats, Ints
from faircut.solvers.flow.pivots.certificate import Certificate, certify
from faircut.solvers.flow.pivots.pacing import pace
from faircut.solvers.flow.pivots.state import State
from faircut.solvers.kernels.charging import balance
from faircut.solvers.kernels.elimination import solve_vectors
from faircut.solvers.kernels.graph import HALT, WORK, Graph
from faircut.solvers.kernels.pivoting import Potentials, step
from faircut.solvers.kernels.vectors import table

# A link is as stiff as it is dear, between this share of the typical link's cost and this share of a plan's.
_SOFTEST, _STIFFEST = 0.01, 0.02
# A link with this much of its cost to spare is unlikely to close, and is made this many times stiffer.
_AMPLE_SPARE, _STIFFENING = 1 / 3, 12.0
# What a certificate and new step sizes cost, in steps.
_CHECK_STEPS, _CHECK_OVERHEAD_WORK = 8, 250_000


class Relaxation:
    """Improves a `State` in place."""

    def __init__(self, graph: Graph, state: State, meter: Ints) -> None:
        self.graph, self.state, self.meter = graph, state, meter
        chart, costs = state.chart, state.chart.layout.cost
        size, sites = len(chart.place), len(chart.layout.node_of)
        self.step_work = 6 * (len(costs) + sites) + len(chart.sites.later) + len(chart.nodes.later) // 2 + 3000
        self._ahead, self._loads = (Potentials(np.zeros(size), table(sites + 1)) for _ in range(2))
        self._ahead.nodes[-1] = 1
        self._trims, self._balanced = np.zeros(len(costs)), table(len(costs))
        typical = float(np.median(costs[costs > 0])) if costs.any() else 1.0
        self._natural = np.minimum(np.maximum(costs, _SOFTEST * typical), _STIFFEST)
        self._set_stiffness(self._natural)

    def advance(self, count: int) -> None:
        layout, now, duals = self.state.chart.layout, self.state.potentials, self.state.duals
        for _ in range(count):
            if not self.meter[HALT]:
                step(layout, self._metric, self._steps, now, self._ahead, self._loads, duals, self._trims)
                self.meter[WORK] += self.step_work

    def check(self) -> Certificate | None:
        """Prove what the flows are worth so far, and fit the next steps to how they use the links."""
        chart, duals, moves = self.state.chart, self.state.duals, self._ahead.sites
        moves[:-1] = self._loads.sites[:-1]
        solve_vectors(self._metric.sites, moves)
        balance(chart.layout, self._stiffness, moves, duals.pivot_flows, self._balanced)
        certificate = certify(self.graph, chart, duals._replace(pivot_flows=self._balanced), self.meter)
        self.meter[WORK] += _CHECK_STEPS * self.step_work + _CHECK_OVERHEAD_WORK
        if certificate:
            spare = 1 - (certificate.use + abs(duals.flow)) / np.maximum(chart.layout.cost, self._natural)
            wanted = self._natural * (1 + (_STIFFENING - 1) * np.clip(spare / _AMPLE_SPARE, 0, 1))
            self._set_stiffness(np.sqrt(self._stiffness * wanted))
        return certificate

    def _set_stiffness(self, stiffness: Floats) -> None:
        self._stiffness = stiffness
        self._metric, self._steps = pace(self.state.chart, stiffness, self.meter)
