"""The inner loops of the dynamic programs on trees."""

from __future__ import annotations

import numpy as np

from faircut.solvers.kernels.graph import HALT
from faircut.solvers.kernels.jit import kernel


@kernel
def relax(parent: np.ndarray, order: np.ndarray, keep: np.ndarray, cut: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """With one price a node and an edge: each subtree's least price if connected, and who is connected at the best."""
    connected_price = keep.copy()
    for at in range(len(order) - 1, 0, -1):
        node = order[at]
        connected_price[parent[node]] += min(connected_price[node], cut[node])
    connected = np.ones(len(order), np.bool_)
    for node in order[1:]:
        connected[node] = connected[parent[node]] and connected_price[node] < cut[node]
    return connected_price, connected


@kernel
def pair_up(
    left: np.ndarray,
    left_excess: np.ndarray,
    right: np.ndarray,
    right_excess: np.ndarray,
    limits: np.ndarray,
    allowance: float,
    most: int,
    meter: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """List the pairs of states whose sums keep to `limits` and `allowance`, up to `most`. `right` is by excess."""
    ones, others = [0][:0], [0][:0]
    for one in range(len(left)):
        for other in range(len(right)):
            if left_excess[one] + right_excess[other] > allowance:
                break
            fits = True
            for column in range(len(limits)):
                if left[one, column] + right[other, column] > limits[column]:
                    fits = False
                    break
            if fits:
                ones.append(one)
                others.append(other)
        if len(ones) >= most or meter[HALT]:
            break
    return np.array(ones), np.array(others)


@kernel
def undominated(states: np.ndarray, most: int, meter: np.ndarray) -> np.ndarray:
    """The positions of the states, sorted by their first column, that no earlier one matches or beats in all."""
    kept, count = np.empty(min(most, len(states)), np.int64), 0
    columns = states.shape[1]
    for at in range(len(states)):
        beaten = False
        # With two columns the latest state kept is the best in the second, so it alone needs a look.
        for earlier in range(count - 1, max(count - 2, -1) if columns <= 2 else -1, -1):
            beaten = True
            for column in range(1, columns):
                if states[kept[earlier], column] > states[at, column]:
                    beaten = False
                    break
            if beaten:
                break
        if not beaten:
            kept[count] = at
            count += 1
        if count == len(kept) or meter[HALT]:
            break
    return kept[:count]
