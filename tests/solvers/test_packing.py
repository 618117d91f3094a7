"""The bound from packed trees, run by itself."""

from dataclasses import replace

import numpy as np
import pytest

import faircut
from faircut import Goal, Infeasible
from faircut.model.feasibility import check_feasible
from faircut.model.problem import compile_goal
from faircut.solvers.flow import packing
from faircut.solvers.flow.scaling import Scaled
from faircut.solvers.flow.search import Search
from faircut.solvers.shared.instance import reduce_problem
from faircut.solvers.shared.meter import new_meter
from tests.support import oracles
from tests.support.graphs import grid_question, network_of, random_question
from tests.support.trees import all_concessions


@pytest.fixture(autouse=True)
def few_trees(monkeypatch):
    monkeypatch.setattr(packing, "_MOST_TREES", 60)


def packed_to_the_end(network, goal):
    """It is told only of sealing off, so nothing but its own soundness keeps it below the optimum."""
    problem = compile_goal(network, goal)
    check_feasible(problem)
    instance = reduce_problem(problem)
    scaled = Scaled.of(instance, instance.cut_cost(instance.sealed()) or 1)
    packed = packing.PackedBound(scaled, 0, new_meter())
    while not packed.done:
        packed.run(1e8, scaled.cost(scaled.lift(instance.sealed())))
    return instance, scaled, packed


@pytest.mark.parametrize("seed", range(40))
def test_every_feasible_cut_bears_the_trees_whole_weight_and_the_bound_holds(seed):
    network, goal = random_question(seed, 8, locks=seed % 3 == 0)
    try:
        instance, scaled, packed = packed_to_the_end(network, goal)
    except Infeasible:
        assert oracles.least_cost(network, goal) is None
        return
    assert scaled.scale.bound(packed.bound) <= oracles.least_cost(network, goal) * (1 + 1e-12)
    graph, trees = scaled.graph, packed.packing
    loads = (trees.congestion * trees.costs)[trees.link_of]
    for cut in filter(instance.allows, all_concessions(instance.size)) if loads.any() else ():
        conceded = scaled.lift(cut)
        assert loads[conceded[graph.head[graph.twin]] & ~conceded[graph.head]].sum() >= 1 - 1e-9


@pytest.mark.parametrize("seed", range(4))
def test_on_maps_that_branch_it_stays_below_an_independent_milp(seed):
    network, goal = grid_question(seed, 7, outbreaks=6, target=0.3)
    _, scaled, packed = packed_to_the_end(network, goal)
    best = oracles.milp_cost(network, goal)
    assert 0.8 * best < scaled.scale.bound(packed.bound) <= best * (1 + 1e-9)


def test_trees_see_that_one_link_cannot_be_half_closed():
    network = network_of([(0, 1, 10), *((1, leaf, 10) for leaf in range(2, 21))])
    _, scaled, packed = packed_to_the_end(network, Goal(["0"], target=0.2))
    flows = Search(scaled.slack, scaled.scale, 2.0**60, new_meter()).start(scaled.graph)
    flows.step()
    trees = 1 / packed.packing.congestion.max()
    assert flows.root_bound * scaled.scale.grain < 3 and trees * scaled.scale.grain == pytest.approx(10, rel=0.01)


def test_a_group_that_needs_a_sliver_of_its_people_still_moves_the_root_bound():
    """The relaxation mixes that share of sealing off with conceding everything."""
    star = network_of([(0, 1, 1000), *((1, leaf, 1001) for leaf in range(2, 1000))])
    instance = reduce_problem(compile_goal(star, Goal(["0"], target=0.01)))
    scaled = Scaled.of(instance, 1001)
    search = Search(scaled.slack, scaled.scale, scaled.scale.limit(1000), new_meter()).start(scaled.graph)
    search.step()
    assert search.root_bound * scaled.scale.grain == pytest.approx(10, rel=0.01)


@pytest.mark.parametrize("targets", [[0.1, 0.12, 0.3, 0.5], [0.5, 0.1, 0.3, 0.3]])
def test_a_curve_that_shares_plans_and_bounds_equals_separate_solves(targets):
    network, goal = grid_question(1, 6)
    for point in faircut.cost_curve(network, goal, targets):
        asked = replace(goal, target=point.target)
        alone = faircut.price_of_fairness(asked, faircut.solve(network, asked))
        for shared, own in ((point.fair, alone.fair), (point.blind, alone.blind)):
            assert (shared.status, shared.cost, np.sum(shared.exposed)) == ("optimal", own.cost, np.sum(own.exposed))
