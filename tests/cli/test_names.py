"""The command line and the engine's sentences name places as the map does."""

import pandas as pd

import faircut
from faircut import Goal, Network
from faircut.analysis.trial import try_closures
from faircut.atlas.closure_list import closures_of
from faircut.cli.closure_table import closure_table


def test_closed_links_carry_their_closures_number_and_line():
    project = faircut.load_sample("london")
    plan = faircut.evaluate(project.network, project.goal, project.network.links_between("Camden", "Islington"))
    closures, rows = closures_of(project.atlas, plan), closure_table(project.atlas, plan).splitlines()[1:]
    assert sorted(int(row.split()[-2]) for row in rows) == sorted(plan.closed)
    for row in rows:
        number = int(row.split()[0])
        assert number == closures.numbers_of([int(row.split()[-2])])[0] and closures.numbered(number).title in row
    assert any("Northern: " in row for row in rows)


def test_sentences_tell_namesakes_apart():
    states = pd.DataFrame({"state": ["IL", "GA", "MN"]})
    network = Network(("a", "b", "c"), [0, 1], [1, 2], [1, 1], ("Cook",) * 3, states)
    trial = try_closures(network, Goal(["a"]), frozenset(), frozenset({0}))
    assert network.link_name(0) == "Cook (IL) – Cook (GA)"
    assert trial.change == "2 more regions exposed: Cook (GA) and Cook (MN)."
    assert trial.route_words == "Route: Cook (IL) → Cook (GA)"
