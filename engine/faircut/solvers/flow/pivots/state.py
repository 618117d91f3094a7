"""Where the steps stand, and how a branch takes that over from its parent."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from faircut.arrays import Floats, Ints, Mask
from faircut.solvers.flow.pivots.layout import Chart
from faircut.solvers.flow.pivots.territories import positions
from faircut.solvers.kernels.pivoting import Duals, Potentials
from faircut.solvers.kernels.vectors import table

# A pivot is moved if it sends less than this share of its territory's mean.
_IDLE = 0.3


@dataclass(frozen=True)
class State:
    chart: Chart
    potentials: Potentials
    duals: Duals

    @classmethod
    def fresh(cls, chart: Chart) -> State:
        """No flow, and the same share of every node conceded."""
        layout = chart.layout
        size, sites, links, groups = len(chart.place), len(layout.node_of), len(layout.cost), len(layout.room)
        conceded = np.full(size, layout.room[np.unique(layout.mass_group)].sum() / layout.mass.sum())
        conceded[-2:] = 0, 1
        duals = Duals(
            flow=np.zeros(links),
            pivot_flows=table(links),
            demand=np.zeros(groups),
            pivot_demands=table(groups),
            floor=np.zeros(size - 2),
            pivot_floors=table(sites),
            anchors=np.zeros(layout.pivots.shape),
        )
        return cls(chart, Potentials(conceded, table(sites + 1)), duals)

    @property
    def conceded(self) -> Floats:
        """The relaxed solution, by the graph's nodes."""
        return np.clip(self.potentials.nodes[self.chart.place], 0, 1)

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in (*self.chart.layout, *self.potentials, *self.duals))

    def carried(self, chart: Chart, label: Ints) -> State:
        """This state on the chart of a contraction. Pivots stay where they are, unless decided or idle."""
        old, new, size = self.chart.layout, chart.layout, len(chart.place)
        node_map = chart.place[label[np.argsort(self.chart.place)]]
        site_map = positions(
            self.chart.territories[old.territory_of] * size + node_map[old.node_of],
            chart.territories[new.territory_of] * size + new.node_of,
        )
        former = positions(chart.territories, self.chart.territories)
        pivots, stays = self._pivots_kept(chart, site_map, former)
        state = State.fresh(replace(chart, layout=new._replace(pivots=pivots)))
        potentials, duals = state.potentials, state.duals

        nodes, sites = _summing(node_map, size), _summing(site_map, len(new.node_of))
        potentials.nodes[:-2] = _mean(nodes, self.potentials.nodes)[:-2]
        potentials.sites[:-1] = _mean(sites, self.potentials.sites[:-1]) * stays[new.territory_of]
        duals.floor[:] = (nodes @ np.append(self.duals.floor, [0, 0]))[:-2]
        duals.pivot_floors[:] = (sites @ self.duals.pivot_floors) * stays[new.territory_of]
        duals.demand[:] = self.duals.demand * (np.bincount(new.mass_group, minlength=len(new.room)) > 0)
        duals.pivot_demands[:] = (
            self.duals.pivot_demands * stays[new.group_territory] * (new.group_mass > new.room)[:, None]
        )
        duals.anchors[:] = self.duals.anchors[former] * stays

        tails, heads, keys = node_map[old.tail], node_map[old.head], new.tail.astype(np.int64) * size + new.head
        along, against = (
            _summing(positions(ends, keys), len(keys)) for ends in (tails * size + heads, heads * size + tails)
        )
        duals.flow[:] = (along - against) @ self.duals.flow
        inside = np.flatnonzero(new.tail_site != new.head_site)
        territory = new.territory_of[np.minimum(new.tail_site, new.head_site)[inside]]
        duals.pivot_flows[inside] = ((along - against) @ self.duals.pivot_flows)[inside] * stays[territory]
        return state

    def _pivots_kept(self, chart: Chart, site_map: Ints, former: Ints) -> tuple[Ints, Mask]:
        """The old pivots that are still of use, with the chart's own in the other places, and which are which."""
        layout, sent = chart.layout, self.duals.anchors[former]
        sites = site_map[self.chart.layout.pivots[former]]
        stays = (sites >= 0) & (former >= 0)[:, None] & (layout.node_of[sites] < len(chart.place) - 2)
        stays &= sent >= _IDLE * sent.mean(axis=1, keepdims=True)
        unused_first = np.argsort(np.isin(layout.pivots, sites[stays]), axis=1, kind="stable")
        spare = np.take_along_axis(layout.pivots, unused_first, axis=1)
        fresh = np.take_along_axis(spare, np.cumsum(~stays, axis=1) - 1, axis=1)
        return np.where(stays, sites, fresh).astype(np.uint32), stays


def _summing(target: Ints, count: int) -> sparse.csr_array:
    """The matrix that adds each row to its target, and drops those whose target is -1."""
    kept = np.flatnonzero(target >= 0)
    return sparse.csr_array((np.ones(len(kept), np.float32), (target[kept], kept)), shape=(count, len(target)))


def _mean(summing: sparse.csr_array, values: Floats) -> Floats:
    return np.asarray(((summing @ values).T / np.maximum(np.diff(summing.indptr), 1)).T)
