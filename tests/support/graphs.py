"""Seeded random questions."""

from dataclasses import replace

import numpy as np
import pandas as pd

from faircut import Goal, Group, Locks, Network

COSTS = {
    "ones": lambda random, count: np.ones(count),
    "whole": lambda random, count: random.integers(0, 9, count),
    "tenths": lambda random, count: random.integers(0, 40, count) / 10,
    "real": lambda random, count: random.random(count) * (random.random(count) > 0.1),
    "wide": lambda random, count: 10.0 ** random.uniform(-4, 7, count),
    "vast": lambda random, count: 10.0 ** random.uniform(-6, 15, count),
    "whole beside huge": lambda random, count: random.integers(1, 9, count) + random.choice([0, 0, 1e9, 1e14], count),
    "cents beside never": lambda random, count: np.where(
        random.random(count) < 0.25, 1e15, random.integers(1, 500, count) / 100
    ),
}
PEOPLE = {
    "villages": lambda random, count: random.integers(0, 50, count),
    "huge beside one": lambda random, count: random.integers(0, 3, count) + random.choice([0, 10**9, 10**11], count),
    "tenths": lambda random, count: random.integers(0, 6, count) / 10,
    "vast": lambda random, count: 10.0 ** random.uniform(-2, 9, count),
    "few": lambda random, count: random.integers(0, 3, count),
}


def network_of(links, size=None, **columns):
    """A network of regions "0", "1", ... from (tail, head, cost) triples."""
    tails, heads, costs = zip(*links, strict=True) if links else ((), (), ())
    size = size or max(*tails, *heads) + 1
    return Network(tuple(map(str, range(size))), tails, heads, costs, attributes=pd.DataFrame(columns))


def random_question(seed, size=9, locks=False):
    """Zero and fractional costs, parallel links, loops, islands, junctions, and groups that overlap."""
    random = np.random.default_rng(seed)
    count, transit = int(random.integers(size, 3 * size)), int(random.integers(0, 2))
    regions = size - transit
    tails, heads = random.integers(0, size, (2, count))
    people = list(PEOPLE.values())[seed % len(PEOPLE)](random, regions)
    columns = {
        "people": people,
        "elders": np.floor(people * random.random(regions)),
        "poor": random.uniform(0, 100, regions).round(1),
    }
    costs = list(COSTS.values())[seed % len(COSTS)](random, count)
    network = Network(tuple(map(str, range(size))), tails, heads, costs, (), pd.DataFrame(columns), transit)
    ids, weighted = np.array(network.region_ids), random.random() < 0.5
    groups = [
        Group(
            f"g{at}",
            frozenset(ids[random.random(regions) < 0.5].tolist()),
            target=random.choice([None, None, None, 0, 0.3, 1]),
        )
        for at in range(random.integers(0, 4))
    ]
    if weighted and random.random() < 0.5:
        groups += [Group("elders", count_column="elders"), Group("poor", percent_column="poor")]
    outbreak = random.choice(ids, random.integers(1, 3), replace=False).tolist()
    # A target of 1 can be met only where none of the group is in the outbreak.
    groups = [replace(g, members=g.members - set(outbreak)) if random.random() < 0.5 else g for g in groups]
    goal = Goal(
        outbreak,
        groups,
        float(random.choice([0, 0.2, 0.2, 0.35, 0.35, 0.5, 0.5, 0.6, 0.6, 1])),
        "people" if weighted else None,
    )
    if locks:
        keep_open, closed = (random.choice(count, random.integers(0, 3), replace=False) for _ in range(2))
        goal = replace(goal, locks=Locks(keep_open, closed, random.choice(ids, random.integers(0, 2)).tolist()))
    return network, goal


def ties_question(seed, size=9):
    """A sparse map of equal links, on which many plans cost the same."""
    network, goal = random_question(seed, size)
    random = np.random.default_rng([seed, 2])
    tails = np.append(random.integers(np.arange(1, size)), random.integers(0, size, 3))
    heads = np.append(np.arange(1, size), random.integers(0, size, 3))
    costs = random.choice([1, 1, 2], len(tails)) * [1, 0.1, np.pi, 1e14][seed % 4]
    return replace(network, tails=tails, heads=heads, costs=costs), replace(goal, target=0.2)


def with_sharing_groups(network, goal, seed, count=3):
    """Add groups that follow the common target, of unequal sizes."""
    random = np.random.default_rng([seed, 3])
    parts = np.array_split(random.permutation(network.region_ids), count)
    return replace(goal, groups=(*goal.groups, *(Group(f"part {at}", part.tolist()) for at, part in enumerate(parts))))


def random_promises(seed, size=8, locks=False):
    network, goal = random_question(seed, size, locks)
    random = np.random.default_rng([seed, 1])
    own = {
        key: float(random.choice([0, 0.2, 0.75, 1])) for key in network.region_ids if seed % 2 and random.random() < 0.4
    }
    total = network.attributes["people"].sum() if goal.weight else network.region_count
    least = int(total * random.choice([0, 0.3, 0.5]))
    return network, replace(
        goal, groups=(), chance=float(random.choice([0.3, 0.5, 2 / 3])), chance_for=own, protect_at_least=least
    )


def grid_question(seed, side, outbreaks=4, bands=3, target=0.55):
    """A road-like grid with scattered outbreaks, too large to enumerate."""
    random, nodes = np.random.default_rng(seed), np.arange(side * side).reshape(side, side)
    tails = np.concatenate([nodes[:, :-1].ravel(), nodes[:-1].ravel()])
    heads = np.concatenate([nodes[:, 1:].ravel(), nodes[1:].ravel()])
    costs = random.integers(1, 20, len(tails)) * (1 if seed % 2 else random.uniform(0.9, 1.1, len(tails)))
    network = network_of(list(zip(tails, heads, costs, strict=True)), people=random.integers(1, 100, side * side))
    groups = [Group(f"band {at}", map(str, band.ravel())) for at, band in enumerate(np.array_split(nodes, bands))]
    outbreak = random.choice(side * side, outbreaks, replace=False).astype(str).tolist()
    return network, Goal(outbreak, groups, target, "people" if seed % 3 == 0 else None)
