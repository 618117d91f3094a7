"""Right answers, worked out with none of the engine's code."""

from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
from scipy import optimize, sparse


def exact(number):
    return Fraction(str(number))


def links_of(network):
    ends = zip(network.tails, network.heads, network.costs.tolist(), strict=True)
    return [(network.ids[tail], network.ids[head], cost) for tail, head, cost in ends]


def column(network, name):
    return dict(zip(network.region_ids, map(exact, network.attributes[name].tolist()), strict=True))


def weights(network, goal):
    return column(network, goal.weight) if goal.weight else dict.fromkeys(network.region_ids, 1)


def demands(network, goal):
    """Each group's people by region, and its own target or None."""
    weight = weights(network, goal)

    def people(group):
        if group.count_column:
            return column(network, group.count_column)
        if group.percent_column:
            return {key: share * weight[key] / 100 for key, share in column(network, group.percent_column).items()}
        return {key: weight[key] for key in group.members}

    return [(people(group), group.target) for group in goal.groups] or [(weight, None)]


def among(people, regions):
    return sum(count for key, count in people.items() if key in regions)


def meets(network, goal, protected):
    return goal.locks.must_protect <= protected and all(
        among(people, protected) >= exact(goal.target if own is None else own) * sum(people.values())
        for people, own in demands(network, goal)
    )


def protected_by(network, goal, closed):
    graph, shut = nx.Graph(), {*closed, *goal.locks.already_closed}
    graph.add_nodes_from(network.ids)
    graph.add_edges_from(link[:2] for at, link in enumerate(links_of(network)) if at not in shut)
    return set(network.region_ids).difference(*(nx.node_connected_component(graph, key) for key in goal.outbreak))


def all_cuts(network, goal):
    """Yield the cost and the protected regions of every cut that keeps the locks."""
    links, locks = links_of(network), goal.locks
    free = [key for key in network.ids if key not in goal.outbreak]
    if locks.keep_open & locks.already_closed:
        return
    for safe in (set(chosen) for size in range(len(free) + 1) for chosen in combinations(free, size)):
        crossing = {at for at, (tail, head, _) in enumerate(links) if (tail in safe) != (head in safe)}
        if not crossing & locks.keep_open and locks.must_protect <= safe:
            yield sum(links[at][2] for at in crossing - locks.already_closed), safe & set(network.region_ids)


def least_cost(network, goal):
    """None if no plan meets the goal."""
    needs = [
        (people, exact(goal.target if own is None else own) * sum(people.values()))
        for people, own in demands(network, goal)
    ]
    cuts = sorted(all_cuts(network, goal), key=lambda cut: cut[0])
    return next((cost for cost, safe in cuts if all(among(people, safe) >= need for people, need in needs)), None)


def greatest_share(network, goal, budget):
    """None if no plan within the budget keeps the locks and own targets."""
    groups, shares = demands(network, goal), []
    for cost, safe in all_cuts(network, goal):
        own_kept = all(among(people, safe) >= exact(own or 0) * sum(people.values()) for people, own in groups)
        if cost <= budget * (1 + 1e-12) and own_kept:
            shares.append(
                min(among(p, safe) / Fraction(sum(p.values())) for p, own in groups if own is None and sum(p.values()))
            )
    return max(shares, default=None)


def promises(network, goal):
    return {key: goal.chance_for.get(key, goal.chance) for key in network.region_ids if key not in goal.outbreak}


def least_budget(network, goal):
    """The least budget at which the LP over all cuts keeps every promise, or None."""
    weight, promised = weights(network, goal), promises(network, goal)
    cuts = sorted(
        (cut for cut in all_cuts(network, goal) if among(weight, cut[1]) >= goal.protect_at_least),
        key=lambda cut: cut[0],
    )
    protects = np.array([[key in safe for _, safe in cuts] for key in promised], dtype=float)

    def possible(count):
        limits = -np.array(list(promised.values()))
        return optimize.linprog(np.zeros(count), -protects[:, :count], limits, np.ones((1, count)), [1]).status == 0

    if not cuts or not possible(len(cuts)):
        return None
    too_few, enough = 0, len(cuts)
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if possible(middle) else (middle, enough)
    return cuts[enough - 1][0]


def milp_cost(network, goal):
    """The optimum from SciPy's MILP solver, for a goal without locks that is too large to enumerate."""
    size, count = network.node_count, network.link_count
    ends = sparse.eye_array(size, format="csr")
    difference, closing = ends[network.tails] - ends[network.heads], -sparse.eye_array(count)
    rules = [optimize.LinearConstraint(sparse.block_array([[difference, closing], [-difference, closing]]), ub=0)]
    for people, own in demands(network, goal):
        row = [float(people.get(key, 0)) for key in network.ids] + [0] * count
        rules.append(
            optimize.LinearConstraint(row, lb=float(exact(goal.target if own is None else own) * sum(people.values())))
        )
    upper = [float(key not in goal.outbreak) for key in network.ids] + [1] * count
    objective, whole = np.concatenate([np.zeros(size), network.costs]), np.arange(size + count) < size
    return optimize.milp(
        objective, constraints=rules, integrality=whole, bounds=optimize.Bounds(0, upper), options={"mip_rel_gap": 0}
    ).fun


def assert_true_to_itself(network, goal, plan):
    """The plan protects and costs what it says, keeps the link locks, and closes no link in vain."""
    protected = set(plan.protected)
    assert protected == protected_by(network, goal, plan.closed)
    assert np.isclose(plan.cost, sum(network.costs[link] for link in plan.closed), rtol=1e-12, atol=0)
    assert not set(plan.closed) & (goal.locks.keep_open | goal.locks.already_closed)
    for link in plan.closed[:12]:
        assert protected_by(network, goal, set(plan.closed) - {link}) < protected


def assert_keeps_promises(network, goal, lottery):
    assert np.isclose(sum(lottery.probabilities), 1) and min(lottery.probabilities) > 0
    for plan in lottery.plans:
        assert_true_to_itself(network, goal, plan)
        assert among(weights(network, goal), set(plan.protected)) >= goal.protect_at_least
        assert goal.locks.must_protect <= set(plan.protected)
    stated, safe = lottery.chances, [set(plan.protected) for plan in lottery.plans]
    for key, promise in promises(network, goal).items():
        chance = sum(share for regions, share in zip(safe, lottery.probabilities, strict=True) if key in regions)
        assert chance >= promise - 1e-7 and np.isclose(chance, stated[key])
