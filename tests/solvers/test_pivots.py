"""The pivots' bound and the search on it, run by themselves."""

from dataclasses import replace

import numpy as np
import pytest

from faircut import Group, Infeasible
from faircut.model.feasibility import check_feasible
from faircut.model.problem import compile_goal
from faircut.solvers.flow import search as flow_search
from faircut.solvers.flow.pivots import search as pivot_search
from faircut.solvers.flow.pivots.certificate import certify
from faircut.solvers.flow.pivots.layout import chart_of
from faircut.solvers.flow.pivots.relaxation import Relaxation
from faircut.solvers.flow.pivots.search import PivotSearch
from faircut.solvers.flow.pivots.state import State
from faircut.solvers.flow.pivots.territories import Masses, worth_of_groups
from faircut.solvers.flow.scaling import Scaled
from faircut.solvers.flow.search import Search
from faircut.solvers.kernels.fixing import agreeing
from faircut.solvers.kernels.graph import contract, terminals
from faircut.solvers.shared.instance import reduce_problem
from faircut.solvers.shared.meter import new_meter
from tests.support import oracles
from tests.support.graphs import grid_question, random_question, with_sharing_groups
from tests.support.trees import all_concessions


def scaled_of(network, goal):
    problem = compile_goal(network, goal)
    check_feasible(problem)
    instance = reduce_problem(problem)
    return instance, Scaled.of(instance, instance.cut_cost(instance.sealed()) or 1)


def masses_of(scaled, graph=None):
    return Masses.of(graph or scaled.graph, scaled.slack, worth_of_groups(scaled.graph, np.zeros(len(scaled.slack))))


def fresh_state(scaled, apart, unit, graph=None):
    graph = graph or scaled.graph
    chart = chart_of(graph, masses_of(scaled, graph), apart, unit, np.ones(len(graph.first) - 1), new_meter())
    return chart and State.fresh(chart)


def small_cases(count):
    """Each with a territory, and with every feasible cut of its graph by scaled cost."""
    for seed in range(count):
        network, goal = random_question(seed, 9, locks=seed % 3 == 0)
        try:
            instance, scaled = scaled_of(network, with_sharing_groups(network, replace(goal, target=0.4), seed, 2))
        except Infeasible:
            continue
        cuts = sorted(map(scaled.lift, filter(instance.allows, all_concessions(instance.size))), key=scaled.cost)
        if state := fresh_state(scaled, seed % 2 == 0, max(scaled.cost(cuts[0]), 1)):
            yield scaled, cuts, state


def assert_sound(certificate, scaled, cuts):
    assert certificate.bound <= scaled.cost(cuts[0])
    for cutoff in map(scaled.cost, cuts[:3]):
        label, count = certificate.inseparable(float(cutoff), new_meter())
        assert count
        for cut in (cut for cut in cuts if scaled.cost(cut) <= cutoff):
            assert not set(label[cut]) & set(label[~cut])


def test_the_bound_holds_at_every_stage_and_parts_no_good_plan():
    tight = total = 0
    for scaled, cuts, state in small_cases(120):
        relaxation = Relaxation(scaled.graph, state, new_meter())
        for steps in (1, 10, 60, 300):
            relaxation.advance(steps)
            assert_sound(certificate := relaxation.check(), scaled, cuts)
        total += 1
        tight += certificate.bound >= 0.97 * scaled.cost(cuts[0])
    assert total > 40 and tight > total / 2


def test_any_duals_at_all_give_a_true_bound():
    random, positive = np.random.default_rng(0), 0
    for scaled, cuts, state in small_cases(120):
        Relaxation(scaled.graph, state, new_meter()).advance(200)
        for noise in (0.01, 0.1, 1):
            for values in state.duals:
                values += noise * abs(values).mean() * random.normal(size=values.shape) if values.size else 0
            assert_sound(certificate := certify(scaled.graph, state.chart, state.duals, new_meter()), scaled, cuts)
            positive += certificate.bound > 0
    assert positive > 60


@pytest.mark.parametrize("wild", [np.nan, np.inf, 1e30])
@pytest.mark.parametrize("field", ["flow", "pivot_flows", "demand", "pivot_demands"])
def test_duals_that_have_run_wild_prove_nothing(field, wild):
    _, scaled = scaled_of(*grid_question(1, 4))
    state = fresh_state(scaled, True, 2.0**48)
    getattr(state.duals, field)[:] = wild
    assert certify(scaled.graph, state.chart, state.duals, new_meter()) is None


@pytest.fixture
def no_help_from_flows(monkeypatch):
    monkeypatch.setattr(pivot_search, "_FLOW_WORK_AN_ARC", 0)
    monkeypatch.setattr(pivot_search, "_LEAST_FLOW_WORK", 0)
    monkeypatch.setattr(pivot_search, "_ROUNDING_SHARE", 0)


def searched(instance, scaled, limit=None):
    """Run to the end from sealing off. Return the search, and the highest bound that it gave on the way."""
    sealed = scaled.lift(instance.sealed())
    search = PivotSearch(scaled, np.zeros(len(scaled.slack)), scaled.cost(sealed), new_meter())
    search.limit, search.cut, highest = limit, sealed, 0
    search.start(scaled.graph)
    while not search.done and not search.satisfied:
        search.step()
        highest = max(highest, search.bound)
    assert instance.allows(search.cut[scaled.node_of]) and scaled.cost(search.cut) == search.best
    return search, highest


def assert_finds(network, goal, best):
    instance, scaled = scaled_of(network, goal)
    search, highest = searched(instance, scaled)
    assert instance.cut_cost(search.cut[scaled.node_of]) == pytest.approx(float(best), rel=1e-6)
    assert highest <= search.best
    return instance, scaled, search.best


@pytest.mark.usefixtures("no_help_from_flows")
@pytest.mark.parametrize("seed", range(40))
def test_the_search_equals_brute_force(seed):
    network, goal = random_question(seed, 10, locks=seed % 3 == 0)
    goal = with_sharing_groups(network, replace(goal, target=0.35), seed, 2)
    if (best := oracles.least_cost(network, goal)) is None:
        with pytest.raises(Infeasible):
            scaled_of(network, goal)
    else:
        assert_finds(network, goal, best)


@pytest.mark.usefixtures("no_help_from_flows")
@pytest.mark.parametrize("seed", range(6))
def test_the_search_equals_an_independent_milp_and_settles_budgets(seed, monkeypatch):
    if seed >= 4:
        monkeypatch.setattr(flow_search, "_THRIFTY_BYTES", 0)
        monkeypatch.setattr(flow_search, "_MOST_BYTES", 3000)
    network, goal = grid_question(seed, 7, outbreaks=6, bands=1 + seed % 3, target=0.45)
    instance, scaled, best = assert_finds(network, goal, oracles.milp_cost(network, goal))
    within, highest = searched(instance, scaled, best)
    assert within.satisfied and highest <= best
    assert not searched(instance, scaled, int(best * 0.9999))[0].satisfied


def test_pivots_close_most_of_the_gap_that_flows_leave_on_a_scattered_outbreak():
    network, goal = grid_question(1, 12, outbreaks=10, bands=1, target=0.45)
    instance, scaled = scaled_of(network, goal)
    best = searched(instance, scaled)[0].best
    flows = Search(scaled.slack, scaled.scale, best, new_meter()).start(scaled.graph)
    flows.step()
    relaxation = Relaxation(scaled.graph, fresh_state(scaled, False, best), new_meter())
    relaxation.advance(400)
    assert 0 <= best - relaxation.check().bound < (best - flows.root_bound) / 4


def test_a_branch_goes_on_from_its_parent():
    _, scaled = scaled_of(*grid_question(1, 12, outbreaks=10))
    graph, meter = scaled.graph, new_meter()
    parent = Relaxation(graph, fresh_state(scaled, True, 2.0**48), meter)
    parent.advance(400)
    side = terminals(graph)
    side[parent.state.conceded[2:].argmin() + 2] = side[1]
    label, size = agreeing(graph, side, np.arange(len(side)))
    small, _ = contract(graph, graph.cost, label, size, len(scaled.slack))
    cold = fresh_state(scaled, True, 2.0**48, small)
    warm, cold = (Relaxation(small, state, meter) for state in (parent.state.carried(cold.chart, label), cold))
    warm.advance(10)
    cold.advance(10)
    assert cold.check().bound < 0.9 * parent.check().bound < warm.check().bound


def test_countries_have_their_own_pivots_and_mingled_groups_share():
    network, goal = grid_question(1, 12)
    chequered = [Group(f"{odd}", [str(at) for at in range(144) if (at + at // 12) % 2 == odd]) for odd in (0, 1)]
    for groups, apart in ((goal.groups, True), (chequered, False)):
        _, scaled = scaled_of(network, replace(goal, groups=groups))
        assert masses_of(scaled).lie_apart(scaled.graph) == apart
