"""What happens if one closure fails: whom that exposes, and whose targets it breaks."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from faircut.arrays import Ints, Mask
from faircut.model import Goal, Plan
from faircut.model.network import components
from faircut.model.problem import Problem, compile_goal
from faircut.text import json_number


class Failures:
    """The single failures of some closures, while only `open_links` are open.

    The open links part the map into pieces. A failure lets the outbreak into the one piece beyond that link, if any.
    """

    def __init__(self, problem: Problem, closures: Ints, open_links: Mask) -> None:
        network = problem.network
        self.problem, self.closures = problem, closures
        self.piece = piece = components(network.node_count, network.tails[open_links], network.heads[open_links])
        self.exposed = np.isin(piece, piece[problem.outbreak])
        tails, heads = network.tails[closures], network.heads[closures]
        self.leads_out = self.exposed[tails] != self.exposed[heads]
        self.beyond = piece[np.where(self.exposed[tails], heads, tails)]
        gather = sparse.csr_array((np.ones(len(piece)), (np.arange(len(piece)), piece)))
        spare = problem.mass @ (~self.exposed).astype(float) - problem.least
        lost = (problem.mass @ gather).tocsc()[:, self.beyond].toarray().T * self.leads_out[:, None]
        # One row a closure, and one column a group.
        self.short = lost > spare
        self.lost_weight = (problem.weights @ gather)[self.beyond] * self.leads_out
        self.breaks_lock = np.isin(self.beyond, piece[problem.must_protect]) & self.leads_out

    def newly_exposed(self, at: int) -> Mask:
        return (self.piece == self.beyond[at]) & self.leads_out[at]


@dataclass(frozen=True)
class WeakPoint:
    """If `link` alone fails, it `exposes` these regions, of this much `weight`, and leaves these groups `short`."""

    link: int
    exposes: tuple[str, ...]
    weight: float
    short: tuple[str, ...]
    breaks_lock: bool

    @property
    def breaks_goal(self) -> bool:
        return bool(self.short) or self.breaks_lock

    def to_json(self) -> dict[str, Any]:
        return {
            "link": self.link,
            "exposed_count": len(self.exposes),
            "exposed_weight": json_number(self.weight),
            "short": list(self.short),
            "breaks_goal": self.breaks_goal,
        }


def weak_points(goal: Goal, plan: Plan) -> tuple[WeakPoint, ...]:
    """Rank a plan's closures by how many regions, or people, their failure would expose."""
    network, closures = plan.network, np.array(plan.closed, dtype=np.int64)
    problem = compile_goal(network, goal)
    failures = Failures(problem, closures, ~network.link_mask(plan.closed) & ~problem.already_closed)
    by_piece: dict[int, tuple[str, ...]] = {}
    points = []
    for at, link in enumerate(plan.closed):
        piece = int(failures.beyond[at]) if failures.leads_out[at] else -1
        if piece not in by_piece:
            by_piece[piece] = network.regions_in(failures.newly_exposed(at))
        short = tuple(problem.group_names[group] for group in np.flatnonzero(failures.short[at]))
        weight, breaks_lock = float(failures.lost_weight[at]), bool(failures.breaks_lock[at])
        points.append(WeakPoint(link, by_piece[piece], weight, short, breaks_lock))
    return tuple(sorted(points, key=lambda point: (-point.weight, -len(point.exposes), point.link)))
