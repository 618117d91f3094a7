"""Question a plan: how the outbreak reaches a region, and what one closure is worth."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from faircut.control import Control
from faircut.errors import Infeasible
from faircut.model import Goal, Plan
from faircut.model.settings import DEFAULT_TIME_LIMIT
from faircut.model.tolerances import Precision
from faircut.solvers.api import solve
from faircut.text import json_number


@dataclass(frozen=True)
class Route:
    """A way from the outbreak to a region: the nodes in order, by id, and the open links between them."""

    nodes: tuple[str, ...]
    links: tuple[int, ...]


def exposure_route(goal: Goal, plan: Plan, region: str) -> Route | None:
    """Return a route of fewest links by which the outbreak reaches a region, or None if it is protected."""
    network = plan.network
    node = int(network.positions([region], "The route")[0])
    if not plan.exposed[node]:
        return None
    usable = np.flatnonzero(~network.link_mask([*plan.closed, *goal.locks.already_closed]))
    tails, heads = network.tails[usable].astype(np.int32), network.heads[usable].astype(np.int32)
    graph = sparse.csr_array((np.ones(len(usable)), (tails, heads)), shape=(network.node_count,) * 2)
    order, onward = csgraph.breadth_first_order(graph, node, directed=False)
    nodes = [int(order[network.node_mask(goal.outbreak)[order].argmax()])]
    while nodes[-1] != node:
        nodes.append(int(onward[nodes[-1]]))
    place = np.full(network.node_count, -2)
    place[nodes] = np.arange(len(nodes))
    steps = np.flatnonzero(np.abs(place[tails] - place[heads]) == 1)
    first = np.unique(np.minimum(place[tails], place[heads])[steps], return_index=True)[1]
    return Route(tuple(network.ids[at] for at in nodes), tuple(usable[steps[first]].tolist()))


@dataclass(frozen=True)
class Replacement:
    """The best plan that keeps `link` open, or the `reason` that there is none. `original` may close it."""

    link: int
    original: Plan
    plan: Plan | None
    reason: str = ""

    @property
    def extra_cost(self) -> float | None:
        """Negative only where the original was not proved optimal, and this plan turned out cheaper."""
        if self.plan is None:
            return None
        cost, original = self.plan.cost, self.original.cost
        precision = Precision.of(self.plan.network.costs, max(cost, original))
        cheaper = self.original.status != "optimal" and not precision.within(original, cost)
        return cost - original if cheaper or not precision.within(cost, original) else 0.0

    @property
    def proved(self) -> bool:
        return self.plan is None or self.plan.status == self.original.status == "optimal"

    def to_json(self) -> dict[str, Any]:
        extra = None if self.extra_cost is None else json_number(self.extra_cost)
        plan = self.plan.to_json() if self.plan else None
        return {"link": self.link, "extra_cost": extra, "proved": self.proved, "reason": self.reason, "plan": plan}


def replacement_cost(
    goal: Goal,
    plan: Plan,
    link: int,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    control: Control | None = None,
) -> Replacement:
    """Solve again with one link kept open, to see what that adds to the plan's cost."""
    kept = replace(goal, locks=replace(goal.locks, keep_open=goal.locks.keep_open | {link}))
    try:
        return Replacement(link, plan, solve(plan.network, kept, time_limit=time_limit, seed=seed, control=control))
    except Infeasible as error:
        return Replacement(link, plan, None, str(error))
