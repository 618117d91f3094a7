import subprocess
import sys
from pathlib import Path

import pytest

import faircut

RELEASED = """
    Answer Atlas AuxCutResult BestShare Cancelled Comparison Control CurvePoint FairCutError Finding Goal Group
    GroupOutcome Guarantee Infeasible InputError JoinSource LinkSource Locks Lottery MethodError Network Plan
    Progress Project RegionSource Replacement Review Route Scenario ScenarioResult Settings Shortfall Sweep
    Undecided aux_cut best_share cost_curve evaluate export_closures export_regions export_sweep exposure_route
    from_networkx groups_by load_map load_sample lottery open_project price_of_fairness read_closures
    replacement_cost review sample_titles save_project scenarios solve sweep to_networkx
"""

CALLS = """\
import faircut
project = faircut.load_sample()
plan: faircut.Plan = faircut.solve(project.network, project.goal, time_limit=5)
faircut.slove(1, 2, 3)
faircut.solve(1, project.goal)
faircut.solve(project.network, project.goal).budget
"""


def test_every_released_name_is_still_public():
    assert set(RELEASED.split()) <= set(faircut.__all__)
    assert all(callable(getattr(faircut, name)) for name in faircut.__all__)


def test_importing_the_package_loads_no_heavy_library():
    probe = "import sys, faircut; sys.exit(bool({'numpy', 'pandas', 'numba', 'geopandas'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", probe]).returncode == 0


def test_mypy_rejects_wrong_calls_and_accepts_right_ones(tmp_path, monkeypatch):
    mypy = pytest.importorskip("mypy.api")
    (tmp_path / "calls.py").write_text(CALLS)
    # Libraries' own types are beside the point, and take most of the time.
    (tmp_path / "mypy.ini").write_text("[mypy]\nno_site_packages = True\nfollow_imports = silent\n")
    monkeypatch.setenv("MYPYPATH", str(Path(faircut.__file__).parents[1]))
    monkeypatch.chdir(tmp_path)
    report, _, _ = mypy.run(["calls.py"])
    errors = [(line.split(":")[1], line.rpartition("[")[2]) for line in report.splitlines() if ": error:" in line]
    assert errors == [("4", "attr-defined]"), ("5", "arg-type]"), ("6", "attr-defined]")]
