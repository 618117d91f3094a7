from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import faircut
from faircut import Control, Goal, Group, InputError, Locks
from faircut.analysis.strength_sentences import backup_sentence
from tests.support import oracles
from tests.support.graphs import grid_question, network_of, random_question


def solved_question(seed):
    """A question with few enough links to try every backup line, whose plan closes something."""
    while True:
        network, goal = random_question(seed, 7, locks=seed % 3 == 0)
        if network.link_count <= 12 and oracles.least_cost(network, goal):
            return network, goal, faircut.solve(network, goal)
        seed += 1001


def demands_met(network, goal, closed):
    """The position of each group that is protected enough, and the id of each locked region that is protected."""
    safe = oracles.protected_by(network, goal, closed)
    met = [
        oracles.among(people, safe) >= oracles.exact(goal.target if own is None else own) * sum(people.values())
        for people, own in oracles.demands(network, goal)
    ]
    return set(np.flatnonzero(met).tolist()) | (goal.locks.must_protect & safe)


def after_each_failure(network, goal, plan, line):
    return [demands_met(network, goal, {*plan.closed, *line} - {failed}) for failed in plan.closed]


@pytest.mark.parametrize("seed", range(16))
def test_weak_points_equal_opening_each_closure(seed):
    network, goal, plan = solved_question(seed)
    points, everything = faircut.weak_points(goal, plan), demands_met(network, goal, plan.closed)
    assert sorted(point.link for point in points) == list(plan.closed)
    assert [point.weight for point in points] == sorted((point.weight for point in points), reverse=True)
    for point in points:
        rest = set(plan.closed) - {point.link}
        assert set(point.exposes) == set(plan.protected) - oracles.protected_by(network, goal, rest)
        assert point.weight == pytest.approx(oracles.among(oracles.weights(network, goal), point.exposes), abs=1e-5)
        assert point.breaks_goal == (demands_met(network, goal, rest) != everything)


@pytest.mark.parametrize("seed", range(32))
def test_a_backup_line_survives_every_failure_and_equals_brute_force(seed):
    network, goal, plan = solved_question(seed)
    spare = set(range(network.link_count)) - set(plan.closed) - goal.locks.keep_open - goal.locks.already_closed
    backup, possible = faircut.backup_line(goal, plan), after_each_failure(network, goal, plan, spare)
    assert set(backup.links) <= spare and after_each_failure(network, goal, plan, backup.links) == possible
    everything = demands_met(network, goal, plan.closed)
    assert len(backup.beyond_help) == len(everything - set.intersection(*possible))

    def cost(line):
        return oracles.cost_of(network.costs[list(line)].tolist())

    lines = sorted((line for size in range(len(spare) + 1) for line in combinations(spare, size)), key=cost)
    least = cost(next(line for line in lines if after_each_failure(network, goal, plan, line) == possible))
    assert backup.lower_bound <= least * (1 + 1e-12) and (backup.status == "optimal" or least > 1e6)
    if backup.status == "optimal":
        oracles.assert_costs(network, backup.cost, least)


@pytest.mark.parametrize("stopped", [False, True])
def test_on_a_larger_map_the_line_holds_even_if_stopped_at_once(stopped):
    network, goal = grid_question(1, 6, outbreaks=2, target=0.3)
    plan, control = faircut.solve(network, goal), Control()
    if stopped:
        control.stop()
    backup = faircut.backup_line(goal, plan, control=control)
    assert not backup.beyond_help and (backup.status == "optimal") != stopped
    for failed in backup.combined.closed:
        assert oracles.meets(network, goal, oracles.protected_by(network, goal, set(backup.combined.closed) - {failed}))


def test_a_group_next_to_the_outbreak_has_no_backup_and_is_named():
    network = network_of([(0, 1, 1), (1, 2, 4), (2, 3, 2)])
    goal = Goal(["0"], [Group("near", {"1"}), Group("far", {"3"})], target=1)
    backup = faircut.backup_line(goal, faircut.solve(network, goal))
    assert (backup.links, backup.cost, backup.beyond_help) == ((2,), 2, {"near": (0,)})
    assert "No cheaper backup exists. No backup exists for near" in backup_sentence(backup)
    with pytest.raises(InputError, match="fall short"):
        faircut.backup_line(replace(goal, locks=Locks()), faircut.evaluate(network, goal, [2]))
