from dataclasses import replace
from itertools import pairwise

import networkx as nx
import pytest

import faircut
from faircut import Goal, Group, Locks
from faircut.analysis import sentences
from tests.support import oracles
from tests.support.graphs import network_of
from tests.support.trees import connected_question

# Protecting the far three is cheap; the near two cost more.
NETWORK = network_of([(0, 1, 4), (0, 2, 6), (0, 3, 1), (3, 4, 9), (4, 5, 9)])
GOAL = Goal(["0"], [Group("Near", {"1", "2"}), Group("Far", {"3", "4", "5"})], group_noun="country")


def test_the_price_of_fairness_names_who_is_abandoned():
    comparison = faircut.price_of_fairness(GOAL, faircut.solve(NETWORK, GOAL))
    assert (comparison.fair.cost, comparison.blind.cost, comparison.sealed.cost, comparison.required_total) == (
        5,
        1,
        11,
        3,
    )
    assert sentences.fairness_sentence(comparison) == (
        "Ignoring groups, the same total costs 1, but that protects none of Near. Sealing off the outbreak costs 11."
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_blind_plan_is_the_cheapest_for_its_total(seed):
    network, goal = connected_question(seed)
    comparison, weight = faircut.price_of_fairness(goal, faircut.solve(network, goal)), oracles.weights(network, goal)
    costs = [
        cost
        for cost, safe in oracles.all_cuts(network, goal)
        if oracles.among(weight, safe) >= comparison.required_total
    ]
    assert comparison.blind.cost == pytest.approx(min(costs))
    assert comparison.blind.cost <= comparison.fair.cost <= comparison.sealed.cost


@pytest.mark.parametrize("seed", range(3))
def test_each_point_of_the_curve_is_the_optimum(seed):
    network, goal = connected_question(seed, size=8)
    points = list(faircut.cost_curve(network, goal))
    assert (points[0].target, points[-1].target) == (0, 1)
    for point in points:
        assert point.fair.cost == pytest.approx(oracles.least_cost(network, replace(goal, target=point.target)))
        assert point.blind.cost <= point.fair.cost


def test_the_curve_ends_at_the_greatest_target_that_can_be_met():
    assert list(faircut.cost_curve(NETWORK, Goal(["0"])))[-1].target == 5 / 6


@pytest.mark.parametrize("seed", range(10))
def test_a_route_is_a_shortest_open_path_from_the_outbreak(seed):
    network, goal = connected_question(seed, size=14)
    plan, links = faircut.evaluate(network, goal, range(0, network.link_count, 3)), oracles.links_of(network)
    graph = nx.Graph(link[:2] for at, link in enumerate(links) if at % 3)
    graph.add_node("0")
    steps = nx.single_source_shortest_path_length(graph, "0")
    for region in network.ids:
        route = faircut.exposure_route(goal, plan, region)
        assert (route is None) == (region not in steps)
        if route:
            assert (route.nodes[0], route.nodes[-1], len(route.links)) == ("0", region, steps[region])
            assert [set(links[link][:2]) for link in route.links] == list(map(set, pairwise(route.nodes)))
            assert not set(route.links) & set(plan.closed)


@pytest.mark.parametrize("seed", range(8))
def test_replacement_costs_equal_brute_force(seed):
    network, goal = connected_question(seed)
    plan = faircut.solve(network, goal)
    for link in plan.closed:
        best = oracles.least_cost(network, replace(goal, locks=Locks(keep_open={link})))
        extra = faircut.replacement_cost(goal, plan, link).extra_cost
        assert extra == (None if best is None else pytest.approx(best - plan.cost, abs=1e-9))


@pytest.mark.parametrize(
    ("closed", "status", "words"),
    [
        ([0, 2], "optimal", "That meets the goal. No cheaper plan exists."),
        ([1, 2], "feasible", "That meets the goal. The cheapest plan that meets it costs 5, which saves 2."),
        ([2], "short", "That falls short for Near. The cheapest plan that meets it costs 5."),
    ],
)
def test_a_review_sets_closures_against_the_goal_and_the_optimum(closed, status, words):
    verdict = faircut.review(NETWORK, GOAL, closed)
    assert verdict.given.status == status and sentences.review_sentence(GOAL, verdict).endswith(words)


def test_a_review_names_broken_locks():
    verdict = faircut.review(NETWORK, replace(GOAL, locks=Locks(keep_open={0}, must_protect={"2"})), [0, 2])
    assert verdict.faults == ("2 must be protected, and is exposed.", "0 – 1 must stay open, and is closed.")


def test_only_a_proved_plan_is_called_the_cheapest():
    plan = faircut.solve(NETWORK, GOAL)
    action = "Close 2 links (cost 5) to protect at least half of every country."
    assert sentences.plan_sentence(GOAL, plan) == f"{action} No cheaper plan exists. None as cheap protects more."
    plan = replace(plan, protects_most=False)
    assert sentences.plan_sentence(GOAL, plan).endswith("No cheaper plan exists. One as cheap may protect more.")
    unproved = replace(plan, status="feasible", lower_bound=4.999)
    assert (
        sentences.plan_sentence(GOAL, unproved) == f"{action} A cheaper plan may exist, but none costs less than 4.99."
    )


def test_a_promised_share_is_never_rounded_up():
    assert [sentences.share_words(share) for share in (2 / 3, 0.07, 0.5)] == ["66.66%", "7%", "half"]
