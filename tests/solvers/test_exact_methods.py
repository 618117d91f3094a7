from dataclasses import replace
from fractions import Fraction

import networkx as nx
import pytest

import faircut
from faircut import Goal, Group, Infeasible
from faircut.solvers.flow import auto, most_valuable, search
from faircut.solvers.flow.pivots import turns
from faircut.solvers.shared import lp
from tests.support import oracles
from tests.support.graphs import grid_question, network_of, random_question, ties_question


def assert_optimal(network, goal, best, **options):
    if best is None:
        with pytest.raises(Infeasible):
            faircut.solve(network, goal, **options)
        return
    plan = faircut.solve(network, goal, **options)
    assert plan.status == "optimal"
    if isinstance(best, Fraction):
        oracles.assert_costs(network, plan.cost, best)
    assert plan.cost == pytest.approx(best, rel=1e-6, abs=0)
    assert plan.lower_bound <= best * (
        1 + 1e-12 if isinstance(best, Fraction) else 1 + 1e-9
    ) and plan.cost <= plan.seal_off_cost * (1 + 1e-12)
    assert oracles.meets(network, goal, set(plan.protected))
    oracles.assert_true_to_itself(network, goal, plan)
    return plan


def assert_best_of_the_cheapest(network, goal):
    best = oracles.least_cost(network, goal)
    most = None if best is None else oracles.most_protected(network, goal, best)
    for method in ("auto", "milp"):
        if plan := assert_optimal(network, goal, best, method=method):
            protected = oracles.among(oracles.weights(network, goal), set(plan.protected))
            assert plan.protects_most and protected >= most * (1 - Fraction(1, 10**13))


@pytest.mark.parametrize("locks", [False, True])
@pytest.mark.parametrize("seed", range(60))
def test_both_methods_equal_brute_force(seed, locks):
    assert_best_of_the_cheapest(*random_question(seed, 9, locks))


@pytest.mark.parametrize("seed", range(40))
def test_ties_go_to_the_plan_that_protects_the_most(seed):
    assert_best_of_the_cheapest(*ties_question(seed))


@pytest.mark.parametrize("seed", range(6))
def test_ties_on_larger_maps_equal_an_independent_milp(seed):
    network, goal = grid_question(seed, 7, outbreaks=6, target=0.4)
    network = replace(network, costs=network.costs * 0 + 1)
    plan = faircut.solve(network, goal)
    protected = oracles.among(oracles.weights(network, goal), set(plan.protected))
    assert plan.protects_most and protected == round(oracles.milp_most_protected(network, goal, plan.cost))


def test_the_west_africa_sample_protects_109_regions_for_16():
    pytest.importorskip("geopandas")
    project, reports = faircut.load_sample(), []
    plan = faircut.solve(project.network, project.goal, control=faircut.Control(reports.append))
    assert (plan.cost, len(plan.protected), plan.protects_most) == (16, 109, True)
    assert any(report.plan and report.plan.status == "optimal" and not report.plan.protects_most for report in reports)


def test_a_search_for_ties_that_runs_out_of_work_says_so(monkeypatch):
    monkeypatch.setattr(most_valuable, "_LEAST_WORK", 0)
    monkeypatch.setattr(most_valuable, "_SHARE_OF_WORK", 0)
    plan = faircut.solve(*grid_question(1, 7, target=0.2))
    assert plan.status == "optimal" and not plan.protects_most


@pytest.mark.parametrize("seed", range(8))
def test_auto_equals_an_independent_milp(seed):
    network, goal = grid_question(seed, 7)
    assert_optimal(network, goal, oracles.milp_cost(network, goal), seed=seed)


LARGE_MAP_PATHS = {
    "two lanes": [(auto, "_SOLO_WORK", 0), (auto, "_LEAST_ROUND_WORK", 2e4)],
    "milp round": [(auto, "_SOLO_WORK", 0), (auto, "_LEAST_ROUND_WORK", 2e4), (auto, "_FIRST_MILP_WORK", 1)],
    "pivots": [
        (auto, "_SOLO_WORK", 0),
        (auto, "_LEAST_ROUND_WORK", 2e4),
        (turns, "_FIRST_WORK", 0),
        (turns, "_FIRST_WORK_AN_ARC", 0),
        (turns, "_FAR_AHEAD", 100),
    ],
    "short of memory": [(search, "_THRIFTY_BYTES", 0), (search, "_MOST_BYTES", 3000)],
}


@pytest.mark.parametrize("path", LARGE_MAP_PATHS)
@pytest.mark.parametrize("seed", range(3))
def test_the_paths_that_large_maps_take_are_exact_too(seed, path, monkeypatch, leaves_nothing_running):
    for setting in LARGE_MAP_PATHS[path]:
        monkeypatch.setattr(*setting)
    network, goal = grid_question(100 + seed, 8, outbreaks=7, bands=4, target=0.4)
    assert_optimal(network, goal, oracles.milp_cost(network, goal))


def test_the_milp_in_a_child_process_is_exact(monkeypatch, leaves_nothing_running):
    monkeypatch.setattr(lp, "_TINY_MILP_NONZEROS", 0)
    network, goal = grid_question(1, 5)
    assert_optimal(network, goal, oracles.milp_cost(network, goal), method="milp")


@pytest.mark.parametrize("seed", range(5))
def test_protecting_one_region_is_a_minimum_cut(seed):
    graph = nx.gnm_random_graph(60, 240, seed=seed)
    nx.set_edge_attributes(graph, {edge: 1 + sum(edge) % 7 for edge in graph.edges}, "cost")
    plan = faircut.solve(faircut.from_networkx(graph), Goal(["0"], [Group("last", {"59"})], target=1))
    assert plan.cost == nx.minimum_cut_value(graph, 0, 59, capacity="cost")


def test_a_proved_plan_repeats(monkeypatch):
    monkeypatch.setattr(auto, "_SOLO_WORK", 0)
    monkeypatch.setattr(auto, "_LEAST_ROUND_WORK", 5e4)
    network, goal = grid_question(1, 14, outbreaks=10)
    network = replace(network, costs=network.costs * 0 + 1)
    plans = [faircut.solve(network, goal, seed=3) for _ in range(4)]
    assert {(plan.status, plan.closed) for plan in plans} == {("optimal", plans[0].closed)}


def test_costs_far_apart_do_not_drown_the_small_ones():
    network = network_of([(0, 1, 1e12), (1, 2, 1e-3), (1, 3, 1.1e-3), (1, 4, 1e12)])
    for method in ("auto", "milp"):
        assert_optimal(network, Goal(["0"], target=0.2), 1e-3, method=method)
