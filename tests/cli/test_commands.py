import json
import os
import subprocess
import sys

import geopandas as gpd
import pandas as pd
import pytest

import faircut
from faircut_app.launch import main
from tests.support import oracles
from tests.support.maps import TABLE, regions, roads, written

MAP = "--regions regions.shp --id code --links roads.shp --cost cost"
QUESTION = f"{MAP} --outbreak A --group-by side"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    written(regions().assign(poor=50), tmp_path / "regions.shp")
    written(roads(), tmp_path / "roads.shp")
    return tmp_path


@pytest.fixture
def run(capsys):
    def run(words, status=0):
        try:
            returned = main(words.split())
        except SystemExit as refusal:
            returned = refusal.code
        out, err = capsys.readouterr()
        assert returned == status, err
        return err if status else json.loads(out) if "--json" in words else out

    return run


def test_inspect_gives_each_layer_its_own_options(run, folder):
    written("x;y;toll\nC;F;2,5\nB;A;1\n", folder / "ferries.csv")
    graph = run(
        f"inspect {MAP} --links ferries.csv --from x --to y --cost toll --links roads.shp --link-kind direct --json"
    )
    assert graph["region_count"] == 6
    assert graph["pairs"] == [
        ["A", "B", 5.5],
        ["A", "C", 1],
        ["A", "D", 8],
        ["B", "C", 2],
        ["C", "F", 2.5],
        ["D", "E", 5],
    ]
    assert "no links" in run(f"inspect {MAP} --json")["warnings"][0] and "no links" in run(f"inspect {MAP}")


def test_solve_prints_the_fixed_keys_and_exports(run):
    plan = run(f"solve {QUESTION} --target 50% --out cut.geojson --regions-out status.csv --json")
    assert {key: plan[key] for key in ("status", "method", "cost", "lower_bound", "seal_off_cost", "protected")} == {
        **{"status": "optimal", "method": "auto", "cost": 7.5, "lower_bound": 7.5, "seal_off_cost": 10.5},
        "protected": ["B", "C", "E", "F"],
    }
    assert plan["groups"][0] == {"name": "north", "total": 3, "required": 2, "protected": 2} and plan["seconds"] >= 0
    assert [(link["from"], link["to"], link["cost"]) for link in plan["closed"]] == list(
        gpd.read_file("cut.geojson")[["from", "to", "cost"]].itertuples(index=False, name=None)
    )
    assert pd.read_csv("status.csv")["status"].tolist().count("protected") == 4


@pytest.mark.parametrize(
    ("options", "cost"),
    [
        ("--target-for north=0", 3.5),
        ("--weight people", 6),
        ("--keep-open D,E", 10.5),
        ("--already-closed a,b", 4),
        ("--target 0 --must-protect C,E", 6),
        ("--weight people --group-percent poor --group-count people --target 0.7 --target-for south=0", 7),
        ("--method milp", 7.5),
    ],
)
def test_goal_options(run, options, cost):
    assert run(f"solve {QUESTION} {options} --json")["cost"] == cost


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        (f"solve {MAP}", 2, "no outbreak"),
        (f"solve {MAP} --outbreak Q", 2, "'Q'"),
        (f"solve {QUESTION} --weight nobody", 2, "'nobody'"),
        (f"solve {QUESTION} --target 50", 2, "not a share"),
        (f"solve {QUESTION} --target-for west=0", 2, "'west'"),
        (f"solve {QUESTION} --out cut.txt", 2, "extension"),
        (f"solve {QUESTION} --out roads.shp", 2, "already reads"),
        (f"solve {QUESTION} --out nowhere/cut.csv", 2, "no folder"),
        (f"solve {QUESTION} --keep-open A,F", 2, "No link joins A and F"),
        (f"solve {QUESTION} --budget 3 --target 0.5", 2, "not both"),
        ("solve --regions regions.shp --outbreak A", 2, "no links"),
        ("solve --regions gone.shp --borders", 2, "gone.shp"),
        ("solve --cost cost --sample georgia", 2, "--links before it"),
        ("solve --sample atlantis", 2, "west-africa"),
        ("solve", 2, "Give one map"),
        ("solv", 2, "invalid choice"),
        ("draw regions.shp --seed 1", 2, "neither a project"),
        (f"sweep {QUESTION}", 2, "what to sweep over"),
        (f"solve {QUESTION} --target 0.9", 3, "south: needs 3 of 3 protected, but can get at most 2"),
        (f"solve {QUESTION} --must-protect B --keep-open A,B", 3, "Locks conflict"),
        (f"lottery {MAP} --outbreak A --protect-at-least 6", 3, "at most 5"),
    ],
)
def test_a_refusal_has_its_status_and_names_its_cause(run, words, status, cause):
    assert cause in run(words, status)


def test_flags_answer_an_imports_questions(run, folder):
    written(TABLE + "C,Q,1\nC,F,\n", folder / "links.csv")
    words = "inspect --regions regions.shp --links links.csv --cost cost"
    assert "--drop-unknown-ids" in run(words, 2) and "--blank-cost" in run(f"{words} --drop-unknown-ids", 2)
    assert ["C", "F", 8] in run(f"{words} --drop-unknown-ids --blank-cost 8 --json")["pairs"]


def test_a_joined_table_supplies_weights(run, folder):
    written("region,adults\n" + "".join(f"{key},{1 + 99 * (key == 'C')}\n" for key in "ABCDEF"), folder / "census.csv")
    assert run(f"solve {MAP} --join census.csv --join-on region --weight adults --outbreak A --json")["cost"] == 2


def test_a_budget_and_the_price_of_fairness(run):
    plan = run(f"solve {QUESTION} --budget 7.4 --compare --json")
    assert (plan["status"], plan["share"], plan["cost"], plan["comparison"]["blind"]["cost"]) == (
        "optimal",
        1 / 3,
        2,
        2,
    )


def test_anyone_can_repeat_a_draw(run, folder):
    lottery = run(f"lottery {MAP} --outbreak A --chance 0.5 --draw tuesday --out drawn.csv --save work.gpkg --json")
    assert (lottery["status"], lottery["budget"], lottery["expected_cost"], lottery["chances"]["B"]) == (
        "optimal",
        7,
        5.25,
        0.5,
    )
    written(json.dumps(lottery), folder / "published.json")
    for source in ("published.json", "work.gpkg"):
        again = run(f"draw {source} --seed tuesday --json")
        assert again["plan"] == lottery["draw"]["plan"]
        assert [link["link"] for link in again["closed"]] == pd.read_csv("drawn.csv")["link"].tolist()


def test_a_map_with_no_positions_still_exports(run, folder):
    written("code\n" + "\n".join("ABCDEF"), folder / "codes.csv")
    written(TABLE, folder / "links.csv")
    run("solve --regions codes.csv --links links.csv --cost cost --outbreak A --out cut.geojson")
    (feature,) = json.loads((folder / "cut.geojson").read_text())["features"]
    assert (feature["geometry"], feature["properties"]["to"], feature["properties"]["close_lon"]) == (None, "B", None)


def test_a_samples_export_reads_back_and_its_groups_can_be_dropped(run):
    run("solve --sample west-africa --out cut.geojson")
    assert run("evaluate --sample west-africa --closures cut.geojson --json")["status"] == "optimal"
    assert [group["name"] for group in run("solve --sample west-africa --no-groups --json")["groups"]] == [
        "All regions"
    ]


def test_a_saved_project_is_a_map_with_its_goal(run):
    run(f"solve {QUESTION} --keep-open D,E --save work.gpkg")
    assert run("solve work.gpkg --json")["cost"] == 10.5 and run("solve work.gpkg --target 0.3 --json")["cost"] == 2


def test_evaluate_judges_an_export_against_another_goal(run):
    run(f"solve {QUESTION} --out cut.geojson")
    assert run(f"evaluate {QUESTION} --closures cut.geojson --json")["status"] == "optimal"
    easier = run(f"evaluate {QUESTION} --target 0.3 --closures cut.geojson --json")
    assert (easier["meets_goal"], easier["excess"], easier["best"]["cost"]) == (True, 5.5, 2)
    assert "misses" not in run(f"evaluate {QUESTION} --closures cut.geojson")


def test_what_if(run):
    found = run(f"what-if {QUESTION} --open D,E --replace D,E --json")
    assert found["newly_exposed"] == ["E"] and found["routes"]["E"]["nodes"] == ["A", "D", "E"]
    assert found["replacements"][0]["extra_cost"] == 3 and found["status"] == "short"


def test_curve(run):
    points = run(f"curve {QUESTION} --targets 0:60%:30% --out curve.csv --json")["points"]
    assert [(point["target"], point["fair"]["cost"]) for point in points] == [(0, 0), (0.3, 2), (0.6, 7.5)]
    assert pd.read_csv("curve.csv")["fair_cost"].tolist() == [0, 2, 7.5]


def test_sweep_writes_its_reports_and_resumes(run, folder):
    written("outbreak\nA\nC, E\n", folder / "starts.txt")
    words = f"sweep {MAP} --outbreaks starts.txt --out results --workers 1 --json --targets"
    run(f"{words} 0.5")
    found = run(f"{words} 0.5,0.9")
    assert [row["cost"] for row in found["scenarios"]] == [3.5, None, 6, None]
    assert len((folder / "results" / "results.jsonl").read_text().splitlines()) == 5
    assert pd.read_csv("results/scenarios.csv")["status"].tolist() == ["optimal", "infeasible"] * 2
    assert gpd.read_file("results/links.geojson")["times_closed"].tolist() == [
        link["times_closed"] for link in found["links"]
    ]


@pytest.mark.parametrize("name", faircut.sample_titles())
def test_each_sample_solves_as_the_library_does(run, name):
    project, plan = faircut.load_sample(name), run(f"solve --sample {name} --json")
    assert plan["status"] == "optimal" and plan["cost"] == pytest.approx(
        faircut.solve(project.network, project.goal).cost
    )
    protected = oracles.protected_by(project.network, project.goal, [link["link"] for link in plan["closed"]])
    assert protected == set(plan["protected"]) and oracles.meets(project.network, project.goal, protected)


def test_the_first_sample_shows_the_price_of_fairness(run):
    project, plan = faircut.load_sample(), run("solve --sample west-africa --compare --json")
    blind = plan["comparison"]["blind"]
    assert (plan["seal_off_cost"], plan["cost"], blind["cost"]) == (22, 16, 7)
    assert plan["cost"] == pytest.approx(oracles.milp_cost(project.network, project.goal))
    assert [group["name"] for group in blind["groups"] if not group["protected"]] == ["Sierra Leone"]


def test_tree_lp_takes_a_group_a_state(run):
    plan = run("solve --sample us-flights --method tree-lp --epsilon 0.2 --json")
    assert len(plan["groups"]) > 50 and all(group["protected"] >= 0.8 * group["required"] for group in plan["groups"])
    assert plan["guarantee"]["factor"] >= plan["guarantee"]["congestion"] >= 1


def test_a_command_imports_no_qt_and_every_public_name_exists():
    script = (
        "import sys, faircut; from faircut_app.launch import main;"
        "[getattr(faircut, name) for name in faircut.__all__];"
        f"sys.exit(main('solve {QUESTION} --out cut.geojson'.split()) or 'PySide6' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


@pytest.mark.skipif(not sys.platform.startswith("linux"), reason="Other systems always have a display.")
def test_with_no_display_the_window_says_so(run, monkeypatch):
    monkeypatch.setattr(os, "environ", {})
    assert "no display" in run("gui", 2)
