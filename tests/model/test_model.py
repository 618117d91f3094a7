from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import faircut
from faircut import Goal, Group, Infeasible, InputError, Locks
from faircut.model.problem import requirement
from faircut.model.tolerances import tallied
from tests.support import oracles
from tests.support.graphs import network_of, random_question

PATH = network_of([(0, 1, 5), (1, 2, 3), (2, 3, 1)], people=[1, 2, "", 4], side=["a", "a", "b", " "])


@pytest.mark.parametrize(
    ("target", "total", "needed"), [(0.07, 100, 7), (0.5, 7, 4), (5 / 6, 6, 5), (0.1 + 0.2, 10, 4), (0, 9, 0)]
)
def test_requirements_round_up_exactly(target, total, needed):
    assert requirement(target, tallied(np.ones(total))[1]) == needed


def test_a_share_that_a_plan_reached_asks_for_no_more_than_it_reached():
    random = np.random.default_rng(0)
    for reached, rest in random.integers(1, 10**9, (200, 2)).tolist():
        assert requirement(reached / (reached + rest), tallied(np.array([reached, rest], dtype=float))[1]) == reached


@pytest.mark.parametrize("seed", range(25))
def test_the_evaluator_agrees_with_networkx_on_any_closures(seed):
    network, goal = random_question(seed, locks=True)
    closed = set(np.flatnonzero(np.random.default_rng(seed).random(network.link_count) < 0.6).tolist())
    plan, protected = faircut.evaluate(network, goal, closed), oracles.protected_by(network, goal, closed)
    assert set(plan.protected) == protected
    keeps_locks = not (closed - goal.locks.already_closed) & goal.locks.keep_open
    assert (plan.status != "short") == (oracles.meets(network, goal, protected) and keeps_locks)


def test_each_group_at_fault_is_named_with_a_target_that_works():
    groups = (Group("north", {"0", "1", "2"}), Group("south", {"0", "3"}), Group("east", {"3"}))
    with pytest.raises(Infeasible) as refusal:
        faircut.solve(PATH, Goal(["0"], groups, target=0.9))
    shortfalls = {short.group: (short.most, short.best_target) for short in refusal.value.shortfalls}
    assert shortfalls == {"north": (2, 0.6666), "south": (1, 0.5)}
    lowered = [replace(group, target=shortfalls.get(group.name, (0, None))[1]) for group in groups]
    assert faircut.solve(PATH, Goal(["0"], lowered, target=0.9)).cost == 5


@pytest.mark.parametrize(
    ("locks", "words"),
    [
        (Locks(keep_open={1}, already_closed={1}), "1 – 2 cannot both stay open and be closed"),
        (Locks(must_protect={"0"}), "0 must be protected, but it is in the outbreak"),
        (Locks(keep_open={0, 1}, must_protect={"2"}), "2 must be protected.* must stay open: 0 – 1 and 1 – 2"),
    ],
)
def test_conflicting_locks_are_named(locks, words):
    with pytest.raises(Infeasible, match=words):
        faircut.solve(PATH, Goal(["0"], target=0, locks=locks))


@pytest.mark.parametrize(
    ("goal", "options", "words"),
    [
        (Goal(), {}, "no outbreak"),
        (Goal(["9"]), {}, "'9'"),
        (Goal(["0"], target=1.5), {}, "from 0 to 1"),
        (Goal(["0"], weight="nobody"), {}, "no column 'nobody'"),
        (Goal(["0"], weight="people"), {}, "blank for region 2"),
        (Goal(["0"], [Group("poor", percent_column="people")]), {}, "needs a population column"),
        (Goal(["0"], [Group("a"), Group("a")]), {}, "different names"),
        (Goal(["0"], locks=Locks(keep_open={7})), {}, "no link number 7"),
        (Goal(["0"]), {"method": "magic"}, "no method 'magic'"),
        (Goal(["0"]), {"time_limit": 0}, "time limit"),
    ],
)
def test_a_faulty_goal_names_its_cause(goal, options, words):
    with pytest.raises(InputError, match=words):
        faircut.solve(PATH, goal, **options)


@pytest.mark.parametrize("cost", [-1, float("nan"), float("inf")])
def test_a_cost_must_be_a_number_from_zero_up(cost):
    with pytest.raises(InputError, match="0 – 1"):
        network_of([(0, 1, cost)])


def test_a_blank_cell_joins_no_group():
    assert faircut.groups_by(PATH, "SIDE") == (Group("a", {"0", "1"}), Group("b", {"2"}))


def test_a_computer_network_goes_to_and_from_networkx():
    graph = nx.MultiGraph(
        [("mail", "switch", {"cost": 2}), ("mail", "switch", {"cost": 3}), ("switch", "files", {"cost": 4})]
    )
    nx.set_node_attributes(graph, {"switch": True}, "transit")
    nx.set_node_attributes(graph, {"mail": "sales", "files": "legal"}, "team")
    network = faircut.from_networkx(graph)
    plan = faircut.solve(network, Goal(["mail"], target=0.5))
    assert (plan.cost, plan.protected) == (4, ("files",))
    back = faircut.to_networkx(network)
    assert sorted(cost for *_, cost in back.edges(data="cost")) == [2, 3, 4]
    assert back.nodes["files"]["team"] == "legal" and faircut.from_networkx(back).pairs() == network.pairs()
