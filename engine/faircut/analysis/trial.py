"""Try closures that were chosen by hand, against those that they started from."""

from __future__ import annotations

from collections.abc import Set
from dataclasses import dataclass

import numpy as np

from faircut.analysis.sentences import closures_sentence
from faircut.analysis.whatif import Route, exposure_route
from faircut.model import Goal, Network, Plan, evaluate
from faircut.model.namesakes import region_names
from faircut.text import counted, listed

_MOST_STEPS_NAMED = 12


@dataclass(frozen=True)
class Trial:
    """`change` says who fares differently than at the start, and `route_words` how the outbreak reaches a region."""

    goal: Goal
    plan: Plan
    sentence: str
    change: str
    route: Route | None
    route_words: str


def try_closures(network: Network, goal: Goal, closed: Set[int], start: Set[int], traced: str = "") -> Trial:
    """The route leads to the region `traced` or, with none given, to one that is newly exposed."""
    plan, size = evaluate(network, goal, closed), network.region_count
    before, after = evaluate(network, goal, start).exposed[:size], plan.exposed[:size]
    worse, better = np.flatnonzero(after & ~before).tolist(), np.flatnonzero(before & ~after).tolist()
    changes = [
        f"{counted(len(regions), 'more region')} {word}: {listed((region_names(network)[at] for at in regions), 4)}."
        for word, regions in (("exposed", worse), ("protected", better))
        if regions
    ]
    if not traced and worse:
        # The end of a link that was just opened shows where the outbreak gets out.
        ends = [int(end[link]) for link in sorted(start - closed) for end in (network.tails, network.heads)]
        traced = network.ids[next((end for end in ends if end < size and after[end] and not before[end]), worse[0])]
    route = exposure_route(goal, plan, traced) if traced else None
    words = _route_words(network, traced, route) if traced else ""
    return Trial(goal, plan, closures_sentence(goal, plan), " ".join(changes), route, words)


def _route_words(network: Network, region: str, route: Route | None) -> str:
    name = dict(zip(network.ids, region_names(network), strict=True))
    steps = [name[node] for node in route.nodes] if route else []
    if len(steps) < 2:
        return f"{name[region]} is {'in the outbreak' if route else 'protected'}."
    if len(steps) > _MOST_STEPS_NAMED:
        steps[_MOST_STEPS_NAMED // 2 : -_MOST_STEPS_NAMED // 2] = ["…"]
    return f"Route: {' → '.join(steps)}"
