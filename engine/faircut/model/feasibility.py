"""Say why a goal cannot be met, before any solver runs."""

from __future__ import annotations

import numpy as np

from faircut.arrays import Ints
from faircut.errors import Infeasible, Shortfall
from faircut.model.evaluator import seal_off
from faircut.model.namesakes import region_names
from faircut.model.plan import Plan
from faircut.model.problem import Problem
from faircut.text import amount, listed, percent


def check_feasible(problem: Problem) -> Plan:
    """Return the plan that seals off the outbreak. It protects the most, so if it fails, raise `Infeasible`."""
    network = problem.network
    torn = np.flatnonzero(problem.keep_open & problem.already_closed).tolist()
    if torn:
        raise Infeasible(
            f"Locks conflict: {listed(map(network.link_name, torn))} cannot both stay open and be closed already.",
            links=tuple(torn),
        )
    sealed = seal_off(problem)
    _refuse_exposed(problem, np.flatnonzero(sealed.exposed & problem.must_protect), "must be protected")
    _refuse_exposed(problem, np.flatnonzero(sealed.exposed & (problem.chances > 0)), "must have a chance of protection")
    shortfalls = tuple(Shortfall(g.name, g.total, g.required, g.protected) for g in sealed.groups if not g.met)
    if shortfalls:
        rest = "in the outbreak" + (" or tied to it by links that must stay open" if problem.keep_open.any() else "")
        lines = [
            f"{short.group}: needs {amount(short.required)} of {amount(short.total)} protected, but can get at most "
            f"{amount(short.most)}" + (f" ({percent(short.best_target)})." if short.total else ".")
            for short in shortfalls
        ]
        advice = f"The rest is {rest}. Lower the demand to go on."
        raise Infeasible("\n".join(["No plan can meet the goal.", *lines, advice]), shortfalls)
    return sealed


def _refuse_exposed(problem: Problem, regions: Ints, demand: str) -> None:
    if not len(regions):
        return
    import networkx as nx  # Slow to import, and needed only to explain a conflict.

    network = problem.network
    kept = nx.Graph()
    kept.add_nodes_from(np.flatnonzero(problem.outbreak).tolist())
    for link in np.flatnonzero(problem.keep_open).tolist():
        kept.add_edge(int(network.tails[link]), int(network.heads[link]), link=link)
    _, path = nx.multi_source_dijkstra(kept, set(np.flatnonzero(problem.outbreak).tolist()), int(regions[0]))
    links = tuple(kept.edges[step]["link"] for step in nx.utils.pairwise(path))
    cause = (
        f"the outbreak reaches it by links that must stay open: {listed(map(network.link_name, links))}"
        if links
        else "it is in the outbreak"
    )
    others = (
        f" Nor can {listed(region_names(network)[at] for at in regions[1:])} be protected." if len(regions) > 1 else ""
    )
    raise Infeasible(
        f"Locks conflict: {region_names(network)[regions[0]]} {demand}, but {cause}.{others}",
        regions=tuple(network.ids[at] for at in regions),
        links=links,
    )
