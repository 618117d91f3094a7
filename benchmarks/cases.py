"""The questions that the benchmarks ask.

A folder of cases has `maps/NAME/regions.csv` (id, group, population) and `maps/NAME/links.csv` (from, to, cost), with
`solve.json` and `lottery.json`, which map each case's name to its map, outbreak and goal.
"""

from __future__ import annotations

import json
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import faircut
from benchmarks import generated
from benchmarks.measuring import wanted
from faircut import Goal, Infeasible, LinkSource, Network, RegionSource
from faircut.model.feasibility import check_feasible
from faircut.model.problem import compile_goal

Case = tuple[str, Network, Goal]

_GENERATED = {
    "roads-500": (generated.road_network, 500, 15),
    "roads-5000": (generated.road_network, 5000, 40),
    "airline-1000": (generated.airline_network, 1000, 10),
}
# These run only when asked for by name: (regions, outbreaks, whether there are groups), for plans and for lotteries.
_HARD = {
    "solve": [(1000, 60, True), (3000, 80, True), (6000, 150, True), (20_000, 150, False)],
    "lottery": [(150, 8, False), (400, 12, False), (1000, 20, False), (3000, 30, False)],
}


def cases(args: Namespace, kind: str = "solve") -> Iterator[Case]:
    found = _from_folder(args.cases, kind, args.names) if args.cases else _built_in(kind, args.names)
    for name, network, goal in found:
        if not args.fresh:
            yield name, network, goal
        for seed in range(1, args.fresh + 1):
            yield f"{name}/{seed}", network, _fresh(network, goal, np.random.default_rng([seed, *name.encode()]))


def _built_in(kind: str, names: list[str]) -> Iterator[Case]:
    for name in filter(lambda name: wanted(name, names), faircut.sample_titles()):
        project = faircut.load_sample(name)
        yield name, project.network, project.goal
    for name, (make, size, outbreaks) in _GENERATED.items():
        if wanted(name, names):
            yield name, *make(size, outbreaks)
    for size, outbreaks, grouped in _HARD[kind]:
        if names and wanted(name := f"hard-{size}-{outbreaks}", names):
            network, goal = generated.scattered_outbreak(size, outbreaks)
            least = size // 2 if kind == "lottery" else 0
            yield name, network, replace(goal, groups=goal.groups if grouped else (), protect_at_least=least)


@cache
def _network(folder: Path) -> Network:
    return faircut.load_map(
        RegionSource(folder / "regions.csv", id_column="id"), LinkSource(folder / "links.csv", cost_column="cost")
    ).network


def _from_folder(folder: Path, kind: str, names: list[str]) -> Iterator[Case]:
    for name, case in json.loads((folder / f"{kind}.json").read_text(encoding="utf-8")).items():
        if wanted(name, names):
            network = _network(folder / "maps" / case["map"])
            yield name, network, _goal(network, case)


def _goal(network: Network, case: dict[str, Any]) -> Goal:
    own, groups = case.get("target_for", {}), faircut.groups_by(network, "group") if case.get("grouped") else ()
    shares = {key: case[key] for key in ("target", "chance", "protect_at_least") if key in case}
    weight = "population" if case.get("weighted") else None
    return Goal(
        case["outbreak"], tuple(replace(group, target=own.get(group.name)) for group in groups), weight=weight, **shares
    )


def _fresh(network: Network, goal: Goal, random: np.random.Generator) -> Goal:
    """As many outbreak regions, drawn in proportion to traffic, and a target from 30% to 70%."""
    ends = np.concatenate([network.tails, network.heads])
    traffic = np.bincount(ends, np.tile(network.costs, 2), network.node_count)[: network.region_count]
    outbreak = random.choice(network.region_count, len(goal.outbreak), replace=False, p=traffic / traffic.sum())
    goal = replace(goal, outbreak=tuple(network.ids[at] for at in outbreak), target=float(random.integers(3, 8) / 10))
    try:
        check_feasible(compile_goal(network, goal))
    except Infeasible as error:
        most = {short.group: short.best_target for short in error.shortfalls}
        goal = replace(
            goal, groups=tuple(replace(group, target=most.get(group.name, group.target)) for group in goal.groups)
        )
    return goal
