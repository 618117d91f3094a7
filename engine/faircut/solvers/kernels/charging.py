"""What the pivots' flows charge every feasible plan. `flow/pivots/certificate.py` has the proof."""

from __future__ import annotations

import numpy as np

from faircut.solvers.kernels.jit import kernel
from faircut.solvers.kernels.pivoting import Layout
from faircut.solvers.kernels.vectors import WIDTH, every, put, row


@kernel
def balance(layout: Layout, stiffness: np.ndarray, moves: np.ndarray, flows: np.ndarray, balanced: np.ndarray) -> None:
    """Write the flows as they would be with their loads carried away, given the `moves` that the loads cause."""
    for link in range(len(stiffness)):
        drop = row(moves, layout.tail_site[link]) - row(moves, layout.head_site[link])
        put(balanced, link, row(flows, link) - drop * every(stiffness[link]))


@kernel
def charge(
    layout: Layout, flows: np.ndarray, demands: np.ndarray, size: int
) -> tuple[np.ndarray, np.ndarray, float, float]:
    """Return each link's use, each node's price, a constant, and the size of all the terms that were summed.

    For every feasible plan, the use of the links that it closes is at least the constant plus the price of the nodes
    that it concedes. `demands` must not be negative.
    """
    tail_site, head_site, node_of, pivots = layout.tail_site, layout.head_site, layout.node_of, layout.pivots
    first, groups, masses = layout.site_first, layout.site_group, layout.site_mass
    use, prices, gains = np.zeros(len(flows)), np.zeros(size), np.zeros((len(node_of) + 1, WIDTH))
    magnitude = 0.0
    for link in range(len(flows)):
        one, other, used = tail_site[link], head_site[link], 0.0
        for pivot in range(WIDTH):
            gains[one, pivot] += flows[link, pivot]
        for pivot in range(WIDTH):
            gains[other, pivot] -= flows[link, pivot]
        for pivot in range(WIDTH):
            used += abs(np.float64(flows[link, pivot]))
        use[link] = used
        magnitude += 8 * used
    sent, pivot_prices, caps = np.zeros(pivots.shape), np.zeros(pivots.shape), np.empty(WIDTH)
    for site in range(len(node_of)):
        node, territory, price = node_of[site], layout.territory_of[site], 0.0
        for pivot in range(WIDTH):
            caps[pivot] = np.inf if node == size - 2 else 0.0
        for entry in range(first[site], first[site + 1]):
            for pivot in range(WIDTH):
                caps[pivot] += demands[groups[entry], pivot] * masses[entry]
        for pivot in range(WIDTH):
            counted = caps[pivot] if pivots[territory, pivot] == site else min(gains[site, pivot], caps[pivot])
            sent[territory, pivot] += gains[site, pivot]
            pivot_prices[territory, pivot] += counted
            price += counted
        prices[node] += price
    for group in range(len(demands)):
        for pivot in range(WIDTH):
            demand = np.float64(demands[group, pivot])
            pivot_prices[layout.group_territory[group], pivot] -= 2 * demand * layout.room[group]
            magnitude += 2 * demand * (layout.room[group] + layout.group_mass[group])
    constant = 0.0
    for territory in range(len(pivots)):
        for pivot in range(WIDTH):
            prices[node_of[pivots[territory, pivot]]] += pivot_prices[territory, pivot] + sent[territory, pivot]
            constant -= sent[territory, pivot]
    return use, prices, constant, magnitude
