import json
import math

import pandas as pd
import pytest

import faircut
from faircut.project.spreading import project_traffic, spread_is_current
from faircut_app.launch import main

MAP = "--regions regions.csv --id id --links links.csv --from from --to to --cost cost"
GOAL = "--outbreak A --target 0.5 --doubling-days 5 --effectiveness 0.99 --runs 15"
QUESTION = f"spread {MAP} {GOAL} --population pop"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "regions.csv").write_text("id,pop,gaps,ill\nA,1000000,9,64\nB,1000,0,\nC,1000,,\nD,500,9,\n")
    (tmp_path / "links.csv").write_text("from,to,cost,people,kind\nA,B,1,500,rail\nA,C,7,20,road\n")

    def run(words, status=0):
        returned = main(words.split())
        out, err = capsys.readouterr()
        assert returned == status, err
        return (json.loads(out) if "--json" in words else out, err) if not status else err

    return run


def median(found, region, plan="none"):
    return found["plans"][plan]["arrival"][region]["median"]


def test_the_four_plans_with_traffic_from_a_column(run):
    found, _ = run(f"{QUESTION.replace('--cost cost', '--cost cost --traffic people')} --runs 600 --json")
    assert found["runs"] == 600 and list(found["plans"]) == ["none", "plan", "blind", "seal_off"]
    assert [plan["cost"] for plan in found["plans"].values()] == [0, 1, 1, 8]
    assert (median(found, "B"), median(found, "B", "plan")) == pytest.approx((37.97, 71.22), abs=1.2)
    assert found["plans"]["plan"]["arrival"]["D"] == {"median": None, "low": None, "high": None}
    assert median(found, "C") == median(found, "C", "plan") < median(found, "C", "seal_off")
    assert [leak["link"] for leak in found["leaks"]["closures"]] == [0]


def test_traffic_is_by_class_or_one_figure_and_never_the_cost(run):
    by_class, _ = run(f"{QUESTION} --traffic-by kind --traffic-for rail=500 --traffic-for road=20 --json")
    one_figure, warnings = run(f"{QUESTION} --traffic-each 500 --json")
    assert median(by_class, "B") == median(one_figure, "B") and "estimate" not in warnings
    assert median(by_class, "C") - median(one_figure, "C") == pytest.approx(5 * math.log2(25), abs=0.1)
    estimated, warnings = run(f"{QUESTION} --json")
    uncosted, _ = run(f"{QUESTION.replace(' --cost cost', ' --cost people')} --json")
    assert "Traffic is an estimate" in warnings and "estimate" in " ".join(estimated["notes"])
    assert estimated["plans"]["none"]["arrival"] == uncosted["plans"]["none"]["arrival"]


def test_an_outbreak_of_64_cases_is_six_doublings_ahead(run):
    one, _ = run(f"{QUESTION} --traffic-each 5 --json")
    for outbreak in ("--outbreak A --cases ill", "--outbreak-column ill"):
        many, _ = run(f"{QUESTION.replace('--outbreak A', outbreak)} --traffic-each 5 --json")
        assert median(one, "B") - median(many, "B") == pytest.approx(30, abs=0.1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "How many people live in each region"),
        ("--population gaps", "blank or zero for 2 regions: B and C"),
        ("--population pop --traffic-by kind --traffic-for rail=5", "no traffic for kind 'road'"),
        ("--population pop --traffic-by class --traffic-for rail=5", "the links' columns are"),
        ("--population pop --traffic-for rail=5", "needs --traffic-by"),
        ("--population pop --traffic-each ferries=5", "the layers are links"),
        ("--population pop --traffic-each=-5", "zero or more"),
        ("--population pop --population-each 9", "not both"),
        ("--population pop --out links.csv", "links.csv"),
    ],
)
def test_refusals_name_their_cause(run, options, cause):
    assert cause in run(f"spread {MAP} {GOAL} {options}", 2)


@pytest.mark.parametrize("effectiveness", [0.9, 1])
def test_the_export_and_the_project_hold_what_was_printed(run, tmp_path, effectiveness):
    (tmp_path / "mine.csv").write_text("from,to\nA,C\n")
    options = f"--effectiveness {effectiveness} --traffic-each 9 --closures mine.csv --out days.csv --save p.gpkg"
    found, _ = run(f"{QUESTION} {options} --json")
    days = pd.read_csv("days.csv").set_index("id")
    assert days["status"].tolist() == [
        "outbreak",
        "reached" if effectiveness < 1 else "never reached",
        "reached",
        "unlinked",
    ]
    assert days.loc["B", "alt1_name"] == "mine.csv"
    assert days.loc["B", "alt1_day"] == pytest.approx(median(found, "B", "mine.csv"), abs=0.006)
    project = faircut.open_project("p.gpkg")
    assert spread_is_current(project) and project.spread.spread.to_json().items() <= found.items()
    again, _ = run("spread p.gpkg --json")
    assert again["plans"]["plan"] == found["plans"]["plan"]
    assert run("spread p.gpkg")[0].startswith(found["sentence"])


def test_a_lottery_and_a_backup_line(run):
    found, _ = run(f"{QUESTION.replace(' --target 0.5', '')} --traffic-each 9 --lottery --save p.gpkg --json")
    assert list(found["plans"]) == ["none", "plan", "seal_off"] and "this lottery" in found["sentence"]
    assert spread_is_current(faircut.open_project("p.gpkg"))
    assert "not a lottery" in run("spread p.gpkg --backup", 2)
    # Busy links that stop 99% buy log2(100) doublings, here for one more of the two regions at stake.
    text, _ = run(f"{QUESTION} --traffic-each 9000 --backup")
    assert "The backup line adds 16 days." in text


@pytest.mark.parametrize("name", ["georgia", "london"])
def test_samples_come_ready_to_simulate(name):
    project = faircut.load_sample(name)
    assert project.spread_setup.illustrative and (project_traffic(project)[0] > 0).all()
