"""The simulation against closed forms, small time steps and SciPy's shortest paths."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats
from scipy.sparse import csgraph

from faircut import Cancelled, Control, Goal, InputError, Locks, Lottery, Network, evaluate
from faircut.spread import arrivals
from faircut.spread.assumptions import Assumptions
from faircut.spread.leaks import leaked_cases
from faircut.spread.model import Case, Model
from faircut.spread.simulation import simulate
from tests.support.graphs import grid_question, network_of, random_question
from tests.support.stepping import follow_travellers, step_through


def quick(network, goal, plans, traffic, **assumed):
    return simulate(network, goal, plans, traffic, Assumptions(**assumed), levels=(), leaks=False)


def with_junctions(seed, regions=4, junctions=3):
    """Connected, with a parallel link, a loop, and whatever dead ends and rings chance brings."""
    random, size = np.random.default_rng(seed), regions + junctions
    order = random.permutation(size)
    ends = [(order[at], order[random.integers(at)]) for at in range(1, size)]
    ends += [ends[0], (size - 1, size - 1), *random.integers(0, size, (3, 2))]
    columns = pd.DataFrame({"people": random.integers(200, 3000, regions), "cases": random.integers(2, 30, regions)})
    network = Network(
        tuple(map(str, range(size))), *zip(*ends, strict=True), np.ones(len(ends)), (), columns, junctions
    )
    return network, random.uniform(5, 80, len(ends)), np.flatnonzero(random.random(len(ends)) < 0.4).tolist()


def test_two_regions_have_the_closed_form():
    network = network_of([(0, 1, 1)], people=[1e6, 1000])
    assumed = {"doubling_days": 5, "effectiveness": 0.99, "population": "people", "runs": 3000}
    spread, growth = quick(network, Goal(["0"]), {"plan": [0]}, 500, **assumed), math.log(2) / 5
    for name, travellers in (("none", 500), ("plan", 5)):
        outcome = spread.plans[name]
        for found, share in ((outcome.low, 0.05), (outcome.median, 0.5), (outcome.high, 0.95)):
            exact = math.log1p(1e6 * math.expm1(-growth * math.log(1 - share) / travellers)) / growth
            assert found[1] == pytest.approx(exact, abs=1.8 if share < 0.5 else 0.6)
            assert found[0] == 0
    assert spread.plans["plan"].groups[0].days == pytest.approx(math.log(100) / growth, abs=0.4)


@pytest.mark.parametrize("seed", range(4))
def test_arrivals_and_leaks_agree_with_small_time_steps(seed):
    network, traffic, closed = with_junctions(seed)
    goal, given = Goal(["0"]), Assumptions(2, 0.8, "people", cases="cases", runs=1500, seed=seed)
    people, cases = network.numbers("people"), network.numbers("cases") * (np.arange(4) == 0)
    between, along = follow_travellers(network, traffic, np.where(network.link_mask(closed), 0.2, 1))
    stepped, summed = step_through(between, people, cases, 2, given.runs, seed)
    ours = Model(network, goal, traffic, given).arrivals([Case.of(network, closed, 0.8)], range(1500), 1500)[0]
    for region in range(1, 4):
        assert stats.ks_2samp(ours[:, region], stepped[:, region]).pvalue > 0.001
    exposed = evaluate(network, goal, closed).exposed
    leaks = leaked_cases(network, goal, closed, traffic, given, days=12)
    for link in closed:
        expected = sum(who @ summed(12) for (way, to), who in along.items() if way == link and not exposed[to])
        assert leaks.cases[link] == pytest.approx(expected, rel=0.1, abs=0.02)
    assert list(leaks.cases.values()) == sorted(leaks.cases.values(), reverse=True)


@pytest.mark.parametrize("seed", range(14))
def test_junctions_share_out_travellers(seed):
    network, traffic, closed = with_junctions(seed, regions=3 + seed % 4, junctions=1 + seed % 7)
    model = Model(network, Goal(["0"]), traffic, Assumptions(population=100))
    for effectiveness in (0, 0.7, 1):
        passing = np.where(network.link_mask(closed), 1 - effectiveness, 1.0)
        expected, _ = follow_travellers(network, traffic, passing)
        found = np.zeros_like(expected)
        found[model.routes.origin, model.routes.destination] = model.travellers(passing)
        assert found == pytest.approx(expected, abs=1e-8)
        assert ((found > 0) == (expected > 0)).all()


@pytest.mark.parametrize("seed", range(20))
def test_total_closures_protect_the_plans_regions_and_useless_ones_gain_nothing(seed):
    network, goal = random_question(seed, locks=True) if seed % 2 else (with_junctions(seed, 5, 6)[0], Goal(["1"]))
    random = np.random.default_rng(seed)
    plan = evaluate(network, goal, np.flatnonzero(random.random(network.link_count) < 0.5))
    traffic = 10 ** random.uniform(-3, 6, network.link_count)
    total = quick(network, goal, {"plan": plan}, traffic, effectiveness=1, population=5000, runs=5).plans["plan"]
    for days in (total.low, total.high):
        assert tuple(np.array(network.region_ids)[np.isinf(days)]) == plan.protected
    for ours, theirs in zip(total.groups, plan.groups, strict=True):
        assert ours.never_reached == pytest.approx(theirs.share if theirs.total else 0)
    useless = quick(network, goal, {"plan": plan}, traffic, effectiveness=0, population=5000, runs=5).plans
    assert (useless["plan"].median == useless["none"].median).all()
    assert {group.days for group in useless["plan"].groups} <= {0, None}


def assert_shortest_paths(model, closed, effectiveness):
    routes, growth, size = model.routes, model.assumptions.growth, model.network.region_count
    ours = model.arrivals([Case.of(model.network, closed, effectiveness)], range(5), 5)[0]
    for run in range(5):
        with np.errstate(divide="ignore"):
            scaled = growth * model.draws(run) / model.travellers(model.passing(closed, effectiveness))
        delays = np.logaddexp(0, np.log(routes.odds[routes.origin]) + scaled + np.log(-np.expm1(-scaled))) / growth
        graph = sparse.csr_array((delays, (routes.origin, routes.destination)), shape=(size, size))
        assert ours[run] == pytest.approx(csgraph.dijkstra(graph, indices=routes.outbreak, min_only=True), rel=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_a_run_is_the_shortest_paths_by_its_delays(seed):
    (network, goal), random = grid_question(seed, 14), np.random.default_rng(seed)
    traffic = 10 ** random.uniform(-2, 6, network.link_count)
    model = Model(network, goal, traffic, Assumptions(3, population="people", seed=seed))
    assert_shortest_paths(model, np.flatnonzero(random.random(network.link_count) < 0.3), (0.9, 1)[seed % 2])


def test_a_closure_that_turns_the_spread_round_a_ring():
    ring = network_of([(at, (at + 1) % 200, 1) for at in range(200)])
    assert_shortest_paths(Model(ring, Goal(["0"]), 50, Assumptions(population=900)), [0], 1)


def test_plans_share_their_draws_so_more_closures_are_never_sooner():
    network, goal = grid_question(1, 6)
    model = Model(network, goal, 30, Assumptions(population=9000))
    cases = [Case.of(network, closed, 0.9) for closed in ((), range(10), range(30), range(30))]
    none, few, more, again = model.arrivals(cases, range(50), 50)
    assert (none <= few).all() and (few <= more).all() and (none < more).any() and (more == again).all()


def test_a_seed_repeats_however_the_work_is_divided(monkeypatch):
    network, goal = grid_question(2, 5)

    def result(plans, seed=3):
        given = Assumptions(population=9000, runs=40, seed=seed)
        return simulate(network, goal, plans, 30, given, levels=(0, 0.5)).to_json()["plans"]["plan"]

    first = result({"plan": range(12)})
    assert result({"plan": range(12)}, seed=4)["arrival"] != first["arrival"]
    assert result({"other": [1], "plan": range(12)})["arrival"] == first["arrival"]
    monkeypatch.setattr(arrivals, "KEPT_DAYS", 40 * 7)
    monkeypatch.setattr("os.cpu_count", lambda: 1)
    assert result({"plan": range(12)}) == first
    for group in first["groups"]:
        assert group["by_effectiveness"][0] == 0 and group["by_effectiveness"][-1] == group["days_gained"]


def test_a_lottery_counts_each_plan_by_its_probability():
    network, goal = network_of([(0, 1, 2), (0, 2, 6)]), Goal(["0"])
    lottery = Lottery((evaluate(network, goal, [0]), evaluate(network, goal, [1])), (0.75, 0.25))
    outcome = quick(network, goal, {"plan": lottery}, 50, effectiveness=1, population=100, runs=200).plans["plan"]
    assert outcome.cost == 3 and outcome.title == "This lottery" and outcome.by_chance
    assert np.isinf(outcome.median).tolist() == [False, True, False]
    assert np.isinf(outcome.high[1:]).all() and np.isfinite(outcome.low).all()
    assert outcome.groups[0].never_reached == pytest.approx(1 / 3)


def test_links_already_closed_leak_under_every_plan_and_cost_nothing():
    network = network_of([(0, 1, 5)])
    locked = Goal(["0"], locks=Locks(already_closed={0}))
    plans = quick(network, locked, {"plan": [0]}, 50, population=900, runs=20).plans
    closed = quick(network, Goal(["0"]), {"plan": [0]}, 50, population=900, runs=20).plans["plan"]
    assert plans["none"].median[1] == plans["plan"].median[1] == closed.median[1]
    assert (plans["plan"].cost, closed.cost) == (0, 5)


def test_progress_rises_and_stop_ends_the_work():
    (network, goal), fractions = grid_question(0, 4), []
    given = Assumptions(population=500, runs=70)
    simulate(network, goal, {"plan": [1]}, 9, given, control=Control(lambda p: fractions.append(p.fraction or 0)))
    assert fractions == sorted(fractions) and 0.9 < fractions[-1] <= 1
    control = Control(lambda _: control.stop())
    with pytest.raises(Cancelled):
        simulate(network, goal, {"plan": [1]}, 9, replace(given, runs=5000), control=control)


def test_a_web_of_junctions_too_large_to_follow_is_refused():
    star = Network(tuple(map(str, range(1002))), range(1001), [1001] * 1001, np.ones(1001), transit_count=1)
    with pytest.raises(InputError, match="1,001 regions are joined through one web"):
        quick(star, Goal(["0"]), {}, 5, population=10)
