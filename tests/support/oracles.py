"""Right answers, worked out with none of the engine's code."""

from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
from scipy import optimize, sparse


def exact(number):
    return Fraction(str(number))


def cost_of(costs):
    return sum(map(exact, costs), Fraction(0))


def is_exact(network, cost):
    """Whether the contract makes costs of this size exact: all that such a plan could close are whole, or cents."""
    usable = [exact(link) for link in network.costs.tolist() if link <= cost]
    return all(link.denominator == 1 for link in usable) or (
        cost < 1e9 and all(100 % c.denominator == 0 for c in usable)
    )


def assert_costs(network, cost, best):
    tolerance = (0 if best.denominator == 1 else 1e-14) if is_exact(network, best) else 1e-6
    assert abs(exact(cost) - best) <= max(tolerance * best, 1e-14 * min(best, 1e9)), (cost, float(best))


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
            yield cost_of(links[at][2] for at in crossing - locks.already_closed), safe & set(network.region_ids)


def plans_for(network, goal):
    """The cost and the protected regions of every cut that meets the goal."""
    needs = [
        (people, exact(goal.target if own is None else own) * sum(people.values()))
        for people, own in demands(network, goal)
    ]
    return [cut for cut in all_cuts(network, goal) if all(among(people, cut[1]) >= need for people, need in needs)]


def least_cost(network, goal):
    """None if no plan meets the goal."""
    return min((cost for cost, _ in plans_for(network, goal)), default=None)


def most_protected(network, goal, cost):
    weight = weights(network, goal)
    return max(among(weight, safe) for paid, safe in plans_for(network, goal) if paid <= cost)


def shares_of(network, goal, safe):
    """The shares of the groups that follow the common target, least first."""
    groups = [people for people, own in demands(network, goal) if own is None and sum(people.values())]
    return sorted(among(people, safe) / Fraction(sum(people.values())) for people in groups)


def leximin_shares(network, goal, budget):
    """None if no plan within the budget keeps the locks and own targets. Shares count to nine places."""
    plans = plans_for(network, replace(goal, target=0))
    rounded = (
        [share * 10**9 // 1 for share in shares_of(network, goal, safe)] for cost, safe in plans if cost <= budget
    )
    return max(([share / 10**9 for share in shares] for shares in rounded), default=None)


def lean_plans(network, goal, limit):
    """The closures of every plan within a cost of which no part meets the goal. Free links count as closed."""
    links, weighted = links_of(network), {}
    free = {at for at, link in enumerate(links) if not link[2]} - goal.locks.keep_open | goal.locks.already_closed
    others = [key for key in network.ids if key not in goal.outbreak]
    for safe in (set(chosen) for size in range(len(others) + 1) for chosen in combinations(others, size)):
        closed = frozenset(at for at, (tail, head, _) in enumerate(links) if (tail in safe) != (head in safe)) - free
        cost = cost_of(links[at][2] for at in closed)
        if cost <= limit and not closed & goal.locks.keep_open and meets(network, goal, safe & set(network.region_ids)):
            weighted[closed] = cost
    return {closed for closed in weighted if not any(other < closed for other in weighted)}


def leximin_chances(network, goal, budget):
    """Raise the least chance by an LP over all cuts, and settle each region that a second LP cannot lift."""
    weight, regions = weights(network, goal), list(promises(network, goal))
    cuts = [safe for cost, safe in all_cuts(network, goal) if cost <= budget]
    cuts = [safe for safe in cuts if among(weight, safe) >= goal.protect_at_least]
    if not cuts:
        return None
    protects = np.unique(np.array([[key in safe for safe in cuts] for key in regions], dtype=float), axis=1)
    floors, rising, ones = np.zeros(len(regions)), np.ones(len(regions), dtype=bool), np.ones(protects.shape[1])

    def highest(lifted):
        rows = np.vstack([np.column_stack([-protects, 0 * floors]), np.column_stack([-protects, lifted])])
        limits = np.append(1e-11 - floors, 0 * floors)
        return -optimize.linprog(np.append(0 * ones, -1), rows, limits, [np.append(ones, 0)], [1]).fun

    while rising.any():
        floors[rising] = level = highest(rising)
        rising &= [up and highest(np.arange(len(regions)) == at) > level + 1e-7 for at, up in enumerate(rising)]
    return dict(zip(regions, floors, strict=True))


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
    return _milp(network, goal, np.append(np.zeros(network.node_count), network.costs), np.inf)


def milp_most_protected(network, goal, cost):
    weight = weights(network, goal)
    return -_milp(network, goal, [-float(weight[key]) for key in network.ids] + [0] * network.link_count, cost)


def _milp(network, goal, objective, budget):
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
    rules.append(optimize.LinearConstraint(np.append(np.zeros(size), network.costs), ub=budget))
    whole = np.arange(size + count) < size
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
    cuts = list(all_cuts(network, goal)) if network.node_count <= 12 else []
    for plan in lottery.plans:
        assert_true_to_itself(network, goal, plan)
        assert among(weights(network, goal), set(plan.protected)) >= goal.protect_at_least
        cost, safe = cost_of(network.costs[list(plan.closed)].tolist()), set(plan.protected)
        if is_exact(network, cost):
            assert not any(paid <= cost and more > safe for paid, more in cuts), "It concedes free ground."
        assert goal.locks.must_protect <= set(plan.protected)
    stated, safe = lottery.chances, [set(plan.protected) for plan in lottery.plans]
    for key, promise in promises(network, goal).items():
        chance = sum(share for regions, share in zip(safe, lottery.probabilities, strict=True) if key in regions)
        assert chance >= promise - 1e-7 and np.isclose(chance, stated[key])
