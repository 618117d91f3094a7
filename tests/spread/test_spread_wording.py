"""What a simulation asks, refuses and says."""

import json

import pytest

from faircut import Goal, Group, InputError, Undecided
from faircut.spread.assumptions import Assumptions
from faircut.spread.sentences import assumption_sentences, headline, remarks
from faircut.spread.simulation import simulate
from tests.support.graphs import network_of

STAR = network_of([(0, 1, 1), (0, 2, 1)], size=4, people=[1e6, 500, 500, 500])
GOAL = Goal(["0"], [Group("North", {"1"}), Group("South", {"2"})], group_noun="country")


def said(plans, goal=GOAL, effectiveness=0.75, traffic=40):
    spread = simulate(STAR, goal, plans, traffic, Assumptions(5.1, effectiveness, "people", runs=50), levels=())
    json.dumps(spread.to_json(), allow_nan=False)
    return headline(spread), remarks(spread)


def test_the_headline_names_who_the_blind_plan_fails():
    # A quarter of the traffic takes two doublings longer.
    assert said({"plan": [0, 1], "blind": [0]})[0] == (
        "If closures stop 75% of travel, this plan buys every country at least 10 days; "
        "the group-blind plan buys South no time."
    )
    assert said({"plan": [0, 1], "blind": [0, 1]})[0].endswith("at least 10 days; so does the group-blind plan.")


def test_the_headline_admits_a_worse_plan():
    sentence, more = said({"plan": [0], "blind": [0, 1]})
    assert sentence.endswith(
        "this plan buys no time for South, and at most 10 days for any country; "
        "the group-blind plan does better, with at least 10 days for each."
    )
    assert more[0] == "The group-blind plan buys more time for South."


def test_total_and_useless_closures_have_their_own_words():
    assert said({"plan": [0, 1], "blind": [0]}, effectiveness=1)[0] == (
        "If closures stop all travel, this plan keeps at least 100% of every country from being reached; "
        "the group-blind plan keeps 0% of South."
    )
    assert said({"plan": [0, 1]}, effectiveness=0)[0] == "If closures stop 0% of travel, this plan buys no time."


def test_no_plan_gets_credit_for_missing_traffic():
    goal = Goal(["0"], [*GOAL.groups, Group("Island", {"3"})], group_noun="country")
    sentence, more = said({"plan": [0, 1]}, goal)
    assert "every country at risk at least 10 days" in sentence
    assert "Island" in more[0] and "to 1 region" in more[1]
    sentence, more = said({"plan": [0, 1]}, traffic=0)
    assert "no time to gain" in sentence and "2 links" in more[0]


def test_a_backup_line_says_what_it_adds():
    assert said({"plan": [0], "backup": [0, 1]})[1][0] == (
        "The backup line adds between no time (North) and 10 days (South)."
    )


@pytest.mark.parametrize("cell", [0, None, "", "n/a"])
def test_a_missing_population_is_a_question(cell):
    network = network_of([(0, 1, 1)], people=["900", cell])
    with pytest.raises(Undecided, match="How many people live"):
        simulate(network, Goal(["0"]), {}, 5, Assumptions())
    with pytest.raises(Undecided, match="blank or zero for 1 region: 1") as question:
        simulate(network, Goal(["0"]), {}, 5, Assumptions(population="people"))
    answered = Assumptions(population="people", runs=3, **{question.value.option: 50})
    assert "counts as 50" in " ".join(assumption_sentences(simulate(network, Goal(["0"]), {}, 5, answered)))


@pytest.mark.parametrize(
    ("traffic", "assumed", "cause"),
    [
        (-1, {}, "traffic of 0 – 1"),
        (float("nan"), {}, "traffic of 0 – 1"),
        ([1, 2, 3], {}, "one for each"),
        (1, {"doubling_days": 0}, "doubling time"),
        (1, {"effectiveness": 95}, "effectiveness"),
        (1, {"runs": 0}, "runs"),
        (1, {"seed": -1}, "seed"),
        (1, {"population": 0}, "population"),
        (1, {"population": "words"}, "'many' for region 1"),
    ],
)
def test_bad_figures_are_refused_by_name(traffic, assumed, cause):
    network = network_of([(0, 1, 1)], words=["5", "many"])
    with pytest.raises(InputError, match=cause):
        simulate(network, Goal(["0"]), {}, traffic, Assumptions(**{"population": 10} | assumed))
