import json
from dataclasses import replace

import psutil
import pytest

import faircut
from faircut import Control, InputError, Scenario
from tests.support import oracles
from tests.support.graphs import grid_question
from tests.support.trees import connected_question

NETWORK, GOAL = connected_question(1)
ASKED = faircut.scenarios(GOAL, NETWORK.region_ids, [0.5, 0.9])


@pytest.fixture(scope="module")
def whole():
    return faircut.sweep(NETWORK, GOAL, ASKED, workers=2)


def test_every_scenario_equals_brute_force(whole):
    best = [oracles.least_cost(NETWORK, replace(GOAL, outbreak=s.outbreak, target=s.target)) for s in ASKED]
    assert [result.cost for result in whole.results] == best and None in best and whole.complete
    assert all(("can get at most" in result.reason) == (result.cost is None) for result in whole.results)


def test_closures_are_counted_over_the_scenarios_that_have_a_plan(whole):
    plans = [result.closed for result in whole.results if result.cost is not None]
    shares = [sum(link in closed for closed in plans) / len(plans) for link in range(NETWORK.link_count)]
    assert whole.closure_shares().tolist() == shares


def test_an_interrupted_sweep_resumes_without_solving_anything_twice(whole, tmp_path, leaves_nothing_running):
    journal, control = tmp_path / "results.jsonl", Control()
    first = faircut.sweep(
        NETWORK, GOAL, ASKED, journal=journal, workers=1, on_result=lambda _: control.stop(), control=control
    )
    assert len(first.results) == 1 and not first.complete
    with journal.open("ab") as file:
        file.write(b'{"outbreak": ["3"], "tar')
    assert faircut.sweep(NETWORK, GOAL, ASKED, journal=journal, workers=1).results == whole.results
    assert len([json.loads(line) for line in journal.read_text().splitlines()]) == 1 + len(ASKED)


def test_a_journal_of_another_question_is_refused_and_kept(tmp_path):
    journal = tmp_path / "results.jsonl"
    faircut.sweep(NETWORK, GOAL, ASKED[:1], journal=journal)
    before = journal.read_bytes()
    for network, goal in ((replace(NETWORK, costs=NETWORK.costs + 1), GOAL), (NETWORK, replace(GOAL, weight=None))):
        with pytest.raises(InputError, match="cannot be resumed"):
            faircut.sweep(network, goal, ASKED, journal=journal)
    assert journal.read_bytes() == before


def test_an_unknown_region_is_found_before_anything_is_solved(tmp_path):
    with pytest.raises(InputError, match="'nowhere'"):
        faircut.sweep(NETWORK, GOAL, [*ASKED, Scenario(("nowhere",), 0.5)], journal=tmp_path / "results.jsonl")
    assert not list(tmp_path.iterdir())


def test_a_local_worker_that_is_killed_is_replaced(leaves_nothing_running):
    network, goal = grid_question(1, 9)
    asked, before, killed = faircut.scenarios(goal, network.region_ids), set(psutil.Process().children()), []

    def kill_the_worker(result):
        if not killed:
            killed.extend(set(psutil.Process().children()) - before)
            killed[0].kill()

    assert faircut.sweep(network, goal, asked, workers=1, on_result=kill_the_worker).complete and killed
