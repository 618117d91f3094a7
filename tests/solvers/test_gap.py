"""Stopping at a gap, and the word that only the proof remains."""

import json
from dataclasses import replace

import pytest

import faircut
from faircut import Control, InputError, Progress, Settings
from faircut.analysis.answer import answer
from faircut.cli import reports
from faircut.cli.main import main
from faircut.model.plan import relative_gap
from faircut.solvers.shared.watching import Patience
from tests.support import oracles
from tests.support.graphs import grid_question

pytestmark = pytest.mark.usefixtures("leaves_nothing_running")
HARD = grid_question(3, 45, outbreaks=80, bands=2)


def test_a_search_with_no_time_limit_ends_at_the_gap_and_is_not_called_optimal():
    control = Control()
    plan = faircut.solve(*HARD, gap=0.5, time_limit=None, control=control)
    assert plan.status == "feasible" and 0 < relative_gap(plan.cost, plan.lower_bound) <= 0.5
    assert oracles.meets(*HARD, set(plan.protected)) and not control.stopped


def test_a_lottery_ends_at_the_gap():
    network, goal = grid_question(3, 12, outbreaks=8)
    goal = replace(goal, groups=(), weight=None)
    lottery = faircut.lottery(network, goal, gap=0.5, time_limit=None)
    assert lottery.status == "feasible" and 0 < relative_gap(lottery.budget, lottery.lower_bound) <= 0.5
    safe = [oracles.protected_by(network, goal, plan.closed) for plan in lottery.plans]
    for region in set(network.ids) - set(goal.outbreak):
        assert sum(odds for odds, kept in zip(lottery.probabilities, safe, strict=True) if region in kept) > 0.4999


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize("seed", range(3))
def test_a_plan_is_within_its_gap_of_the_cheapest(seed, method):
    network, goal = grid_question(seed, 6)
    least, plan = faircut.solve(network, goal).cost, faircut.solve(network, goal, gap=0.2, method=method)
    assert 0.8 * plan.cost <= plan.lower_bound * (1 + 1e-9) and plan.lower_bound <= least * (1 + 1e-9)
    assert plan.status == "feasible" or plan.cost == pytest.approx(least)


def test_a_budget_takes_no_notice_of_the_gap():
    network, goal = grid_question(1, 6)
    asked = Settings("budget", 80)
    exact, loose = (answer(network, goal, settings).share for settings in (asked, replace(asked, gap=0.5)))
    assert loose.proved and loose.share == exact.share


def test_the_command_line_takes_a_gap_and_a_project_keeps_it(tmp_path, capsys):
    pytest.importorskip("geopandas")
    path = tmp_path / "london.gpkg"
    faircut.save_project(replace(faircut.load_sample("london"), settings=Settings(gap=0.9)), path)
    assert faircut.open_project(path).settings.gap == 0.9
    assert main(["solve", str(path), "--gap", "60%", "--json"]) == 0
    plan = json.loads(capsys.readouterr().out)
    assert plan["lower_bound"] >= 0.4 * plan["cost"]
    assert main(["solve", str(path), "--gap", "60%", "--budget", "5"]) == 0
    assert "no notice of --gap" in capsys.readouterr().err


@pytest.mark.parametrize("gap", [-0.1, 1, 5, float("nan")])
@pytest.mark.parametrize("ask", [faircut.solve, faircut.lottery])
def test_a_gap_must_be_a_share(ask, gap):
    with pytest.raises(InputError, match="gap"):
        ask(*grid_question(1, 4), gap=gap)


def test_a_plan_has_stopped_improving_once_it_has_stood_as_long_as_it_took_to_find():
    patience = Patience("plan", 0)
    story = [(0, 30, 0), (4, 30, 0), (5, 20, 5), (9, 20, 8), (10, 20, 9), (11, 19, 9), (21, 19, 10), (22, 19, 11)]
    notes = {now: patience.note(Progress("Searching", None, cost, bound), now) for now, cost, bound in story}
    assert [now for now, note in notes.items() if note] == [10, 22] and "may still exist" in notes[10]


def test_the_command_line_gives_a_note_once(monkeypatch, capsys):
    monkeypatch.setattr(reports, "_PROGRESS_SECONDS", 0)
    printer = reports.ProgressPrinter()
    for bound in (5, 6):
        printer(Progress("Searching", None, 9, bound, note="It has stood."))
    assert capsys.readouterr().err.splitlines() == [
        "Searching: best 9, none below 5",
        "It has stood. Ctrl+C keeps the best so far.",
        "Searching: best 9, none below 6",
    ]
