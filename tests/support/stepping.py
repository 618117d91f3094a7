"""The spread model in small time steps, sharing neither code nor closed forms with the engine."""

from collections import defaultdict

import numpy as np


def follow_travellers(network, traffic, passing):
    """Walk each region's travellers through the junctions. Returns the numbers by pair of regions, and by way."""
    regions, exits = network.region_count, defaultdict(list)
    for link, (a, b) in enumerate(zip(network.tails.tolist(), network.heads.tolist(), strict=True)):
        if a != b and traffic[link] > 0:
            exits[a].append((link, b))
            exits[b].append((link, a))
    while dead := [node for node in exits if node >= regions and len(exits[node]) == 1]:
        exits = defaultdict(
            list, {n: [w for w in ways if w[1] != dead[0]] for n, ways in exits.items() if n != dead[0]}
        )
    between, along = np.zeros((regions, regions)), defaultdict(lambda: np.zeros(regions))
    for origin in range(regions):
        moving = {(link, to): traffic[link] * passing[link] for link, to in exits[origin]}
        while sum(moving.values()) > 1e-11:
            arrived, moving = moving, defaultdict(float)
            for (link, node), count in arrived.items():
                along[link, node][origin] += count
                if node < regions:
                    between[origin, node] += count
                    continue
                others = [way for way in exits[node] if way[0] != link]
                for other, to in others:
                    share = traffic[other] / sum(traffic[way[0]] for way in others)
                    moving[other, to] += count * share * passing[other]
    np.fill_diagonal(between, 0)
    return between, along


def step_through(between, people, cases, doubling_days, runs, seed, step=0.04, at_least=12, until=400):
    """Returns each run's arrival days, and a function from a day to each region's mean infected share summed so far."""
    random, growth = np.random.default_rng(seed), np.log(2) / doubling_days
    share = np.tile(cases / people, (runs, 1))
    arrival, summed = np.where(share > 0, 0, np.inf), [np.zeros(len(people))]
    for tick in range(int(until / step)):
        halfway = share + step / 2 * growth * share * (1 - share)
        summed.append(summed[-1] + halfway.mean(axis=0) * step)
        hit = (random.random(share.shape) < -np.expm1(-step * halfway @ between)) & (share == 0)
        share += step * growth * halfway * (1 - halfway)
        share = np.where(hit, 1 / people, share)
        arrival[hit] = (tick + 0.5) * step
        if share.all() and tick * step > at_least:
            break
    return arrival, lambda day: summed[round(day / step)]
