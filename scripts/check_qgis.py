"""Open FairCut's GeoPackages in the real QGIS, check that they come up styled and without warnings, and draw them.

    python scripts/check_qgis.py FOLDER [--python /usr/bin/python3]

That Python must have QGIS's bindings, such as Debian's python3-qgis. No display is needed. FOLDER gets the pictures.
"""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import faircut
from faircut.analysis.answer import answer
from faircut.analysis.scenarios import scenarios
from faircut.analysis.sweep import sweep
from faircut.project.state import Project
from faircut.samples import load_sample, sample_titles


def write_files(project: Project, folder: Path) -> None:
    """A project in a folder of its own, and its exports in another, so that each makes one picture."""
    project = replace(project, answer=project.answer or answer(project.network, project.goal, project.settings))
    assert project.answer
    saved, exported = (folder.with_name(f"{folder.name}-{kind}") for kind in ("project", "exports"))
    saved.mkdir()
    exported.mkdir()
    faircut.save_project(project, saved / "project.gpkg")
    faircut.export_regions(project.atlas, project.goal, project.answer.result, exported / "regions.gpkg")
    faircut.export_closures(project.atlas, project.answer.result, exported / "closures.gpkg")


def write_samples(folder: Path) -> None:
    for name in sample_titles():
        write_files(load_sample(name), folder / name)
    london = load_sample("london")
    write_files(replace(london, settings=replace(london.settings, question="lottery")), folder / "lottery")
    swept = sweep(london.network, london.goal, scenarios(london.goal, london.network.region_ids), workers=1)
    (folder / "sweep").mkdir()
    faircut.export_regions(london.atlas, london.goal, swept, folder / "sweep" / "regions.gpkg")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("pictures", metavar="FOLDER", type=Path)
    parser.add_argument("--python", default="/usr/bin/python3", help="a Python that can import qgis")
    args = parser.parse_args()
    args.pictures.mkdir(parents=True, exist_ok=True)
    variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    with tempfile.TemporaryDirectory() as scratch:
        write_samples(Path(scratch))
        command = [args.python, Path(__file__).with_name("inside_qgis.py"), scratch, args.pictures]
        sys.exit(subprocess.run(command, env=variables | {"QT_QPA_PLATFORM": "offscreen"}).returncode)


if __name__ == "__main__":
    main()
