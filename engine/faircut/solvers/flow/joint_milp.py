"""The cheapest links whose closure gives a feasible cut in each of several reductions of one network.

It is the textbook model once for each reduction, with the variables of the network's own links shared between them.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from faircut.arrays import Mask
from faircut.control import Control
from faircut.model import Network
from faircut.model.tolerances import Precision
from faircut.solvers.flow.milp import cut_rules, tame_costs, trusted_bound
from faircut.solvers.shared.instance import Instance
from faircut.solvers.shared.lp import Program, solve_program


def joint_cuts(
    network: Network, priced: Mask, instances: Sequence[Instance], ceiling: float, control: Control
) -> tuple[list[Mask] | None, float]:
    """Return a cut of each instance, if any were found, and a lower bound on the cost of the links that they close.

    Only the `priced` links cost anything. Some solution must cost no more than `ceiling`.
    """
    tails, heads = network.tails[priced], network.heads[priced]
    rules = [cut_rules(instance, instance.node_of[tails], instance.node_of[heads]) for instance in instances]
    on_nodes, on_links, limits = zip(*rules, strict=True)
    rows = sparse.hstack([sparse.block_diag(on_nodes), sparse.vstack(on_links)])
    firsts = np.cumsum([0, *(instance.size for instance in instances)])
    costs, unit = tame_costs(network.costs[priced], ceiling)
    columns = np.arange(rows.shape[1])
    upper, objective = np.where(np.isin(columns, firsts[:-1]), 0.0, 1.0), np.append(np.zeros(firsts[-1]), costs)
    solution = solve_program(Program.of(objective, upper, columns < firsts[-1], rows, np.concatenate(limits)), control)
    bound = trusted_bound(solution, unit, Precision.of(network.costs[priced], ceiling))
    if solution.values is None:
        return None, bound
    return np.split(solution.values[: firsts[-1]] < 0.5, firsts[1:-1]), bound
