"""The one judge of every plan. It walks the user's own links and trusts no solver."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from faircut.arrays import Mask, frozen
from faircut.model.goal import Goal
from faircut.model.network import Network, components
from faircut.model.plan import GroupOutcome, Plan
from faircut.model.problem import Problem, compile_goal


def reached(network: Network, start: Mask, open_links: Mask) -> Mask:
    """Mark the nodes that can be reached from `start` along the open links."""
    piece = components(network.node_count, network.tails[open_links], network.heads[open_links])
    hit = np.zeros(network.node_count, dtype=bool)
    hit[piece[start]] = True
    return hit[piece]


def judge(problem: Problem, closed: Mask) -> Plan:
    """Work out what closing these links costs and protects. The status is `short` if a demand or a lock is broken."""
    network = problem.network
    closed = closed & ~problem.already_closed
    exposed = reached(network, problem.outbreak, ~closed & ~problem.already_closed)
    protected = problem.mass @ (~exposed).astype(float)
    met = protected >= problem.least
    columns = (problem.totals, problem.required, protected, problem.targets, met)
    groups = tuple(map(GroupOutcome, problem.group_names, *(column.tolist() for column in columns)))
    holds = met.all() and not (exposed & problem.must_protect).any() and not (closed & problem.keep_open).any()
    return Plan(
        network=network,
        closed=tuple(np.flatnonzero(closed).tolist()),
        cost=math.fsum(network.costs[closed]),
        exposed=frozen(exposed, np.bool_),
        groups=groups,
        status="feasible" if holds else "short",
    )


def contain(problem: Problem, conceded: Mask) -> Plan:
    """Judge the plan that keeps the outbreak inside `conceded`, closing only the links that protect a region."""
    network = problem.network
    tails, heads, usable = network.tails, network.heads, ~problem.already_closed
    exposed = reached(network, problem.outbreak, usable & conceded[tails] & conceded[heads])
    if network.transit_count:
        regions = np.arange(network.node_count) < network.region_count
        exposed = ~reached(network, regions & ~exposed, usable & ~exposed[tails] & ~exposed[heads])
    return judge(problem, exposed[tails] != exposed[heads])


def seal_off(problem: Problem) -> Plan:
    """Judge the plan that closes every way out of the outbreak. No plan protects more."""
    return contain(problem, reached(problem.network, problem.outbreak, problem.keep_open))


def evaluate(network: Network, goal: Goal, closed: Iterable[int]) -> Plan:
    """Judge any closures, given by link number, against a goal's groups and locks. No solver is involved."""
    problem = compile_goal(network, goal)
    return replace(judge(problem, network.link_mask(closed)), seal_off_cost=seal_off(problem).cost)
