"""Where travellers who enter a junction come out.

A junction delays nobody. It shares those who arrive among its other ways out, in proportion to their traffic with
nothing closed, so nobody goes round a closure. With x the travellers on each way into a junction, x = s + Px, where s
comes straight from regions and P holds the shares. One sparse factorisation solves this for every region of origin.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from faircut.arrays import Floats, Ints, Mask, chunks
from faircut.control import Control
from faircut.errors import InputError
from faircut.model import Network
from faircut.model.evaluator import reached
from faircut.model.network import components

_CELLS_AT_ONCE = 1_000_000
# Every two regions beside one web of junctions exchange travellers, so the work grows as their number squared.
_MOST_REGIONS_AT_A_WEB = 1000


class Ways:
    """Each link that carries anyone, as two ways: way `w` and way `w ^ 1` are the directions of link `link[w]`."""

    def __init__(self, network: Network, traffic: Floats, control: Control) -> None:
        self._control = control
        self.region_count = regions = network.region_count
        links = np.flatnonzero(_through_links(network, (traffic > 0) & (network.tails != network.heads)))
        self.link = np.repeat(links, 2)
        self.tail = np.column_stack([network.tails[links], network.heads[links]]).ravel()
        self.head = np.column_stack([network.heads[links], network.tails[links]]).ravel()
        self.traffic = traffic[self.link]
        self._inward = np.flatnonzero(self.head >= regions)
        self._shares = self._share_out(network.node_count)
        inner = (self.tail >= regions) & (self.head >= regions)
        self._web = components(network.node_count, self.tail[inner], self.head[inner])

    def _share_out(self, node_count: int) -> sparse.csr_array:
        """The share of those on each way into a junction (columns) who leave it by each way (rows)."""
        ways, inward = np.arange(len(self.link)), self._inward
        leaves = sparse.csr_array((self.traffic, (ways, self.tail)), shape=(len(ways), node_count))
        enters = sparse.csr_array(
            (np.ones(len(inward)), (self.head[inward], np.arange(len(inward)))), shape=(node_count, len(inward))
        )
        turns = (leaves @ enters).tocoo()
        onward = turns.row != inward[turns.col] ^ 1
        way, entry, weight = turns.row[onward], turns.col[onward], turns.data[onward]
        shares = weight / np.bincount(entry, weight, len(inward))[entry]
        return sparse.csr_array((shares, (way, entry)), shape=turns.shape)

    def loads(self, passing: Floats, leaving: Floats) -> Floats:
        """How many get along each way, if each region sends `leaving` times its links' traffic.

        `passing` is the share of its travellers that each link lets through.
        """
        sent = np.zeros(len(self.link))
        start = self.tail < self.region_count
        sent[start] = (self.traffic * passing[self.link])[start] * leaving[self.tail[start]]
        if not len(self._inward):
            return sent
        onward = self._onward(passing)
        return sent + onward @ self._factorised(onward).solve(sent[self._inward])

    def journeys(self, passing: Floats) -> tuple[Ints, Ints, Floats]:
        """Origins, destinations and travellers a day between regions. A pair may come several times."""
        sent, start = self.traffic * passing[self.link], self.tail < self.region_count
        direct = start & (self.head < self.region_count)
        found = [(self.tail[direct], self.head[direct], sent[direct])]
        if len(self._inward):
            found += self._through_junctions(sent, self._onward(passing))
        origin, destination, travellers = map(np.concatenate, zip(*found, strict=True))
        real = (origin != destination) & (travellers > 0)
        return origin[real], destination[real], travellers[real]

    def _through_junctions(self, sent: Floats, onward: sparse.csr_array) -> list[tuple[Ints, Ints, Floats]]:
        """Separate webs of junctions never mix, so one column serves the k-th region beside each of them."""
        regions, inward = self.region_count, self._inward
        entries = np.flatnonzero(self.tail[inward] < regions)
        keys = self._web[self.head[inward[entries]]].astype(np.int64) * regions + self.tail[inward[entries]]
        gates, gate = np.unique(keys, return_inverse=True)
        gate_web, gate_region = np.divmod(gates, regions)
        column = gate - np.searchsorted(gate_web, gate_web[gate])
        if column.max() >= _MOST_REGIONS_AT_A_WEB:
            raise InputError(
                f"{column.max() + 1:,} regions are joined through one web of junctions outside every region, and the "
                f"simulation can follow {_MOST_REGIONS_AT_A_WEB:,}. Add regions that cover those roads, or use fewer."
            )
        sources = sparse.csc_array((sent[inward[entries]], (entries, column)), shape=(len(inward), column.max() + 1))
        exits = inward[entries] ^ 1
        first_gate = np.searchsorted(gate_web, self._web[self.tail[exits]])
        solver, leaving, found = self._factorised(onward), onward[exits], []
        for part in chunks(sources.shape[1], max(1, _CELLS_AT_ONCE // len(inward))):
            self._control.check()
            arrived = leaving @ solver.solve(sources[:, part].toarray())
            row, place = np.nonzero(arrived > 0)
            origin = gate_region[first_gate[row] + part.start + place]
            found.append((origin, self.head[exits[row]], arrived[row, place]))
        return found

    def _onward(self, passing: Floats) -> sparse.csr_array:
        return sparse.diags_array(passing[self.link]).tocsr() @ self._shares

    def _factorised(self, onward: sparse.csr_array) -> sparse.linalg.SuperLU:
        # With pivots on the diagonal no terms cancel, so a journey that cannot be made gets exactly zero.
        matrix = sparse.eye_array(len(self._inward)) - onward[self._inward]
        return splu(sparse.csc_array(matrix), diag_pivot_thresh=0.0)


def _through_links(network: Network, used: Mask) -> Mask:
    """Leave out dead ends, which are no way out, and junctions that no region leads to."""
    if not network.transit_count:
        return used
    tails, heads = network.tails, network.heads
    junction = np.arange(network.node_count) >= network.region_count
    used = used & reached(network, ~junction, used)[tails]
    ends, links = np.concatenate([tails[used], heads[used]]), np.tile(np.flatnonzero(used), 2)
    degree = np.bincount(ends, minlength=network.node_count)
    # Once a junction has one link left, the sum of its links' numbers is that link.
    link_sum = np.bincount(ends, links, network.node_count).astype(np.int64)
    for node in np.flatnonzero(junction & (degree == 1)).tolist():
        while junction[node] and degree[node] == 1:
            link = link_sum[node]
            used[link] = False
            degree[[tails[link], heads[link]]] -= 1
            link_sum[[tails[link], heads[link]]] -= link
            node = tails[link] + heads[link] - node
    return used
