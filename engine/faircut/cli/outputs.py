"""What a command writes besides its report."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import Any

from faircut.cli.inputs import read_question
from faircut.cli.reports import warn
from faircut.control import Control
from faircut.errors import InputError
from faircut.exporting.formats import check_writable
from faircut.exporting.results import export_closures, export_regions
from faircut.model import Lottery, Plan
from faircut.project.file import save_project
from faircut.project.state import Project

Report = tuple[dict[str, Any], list[str]]


def prepared(args: Namespace, control: Control) -> Project:
    """Check where results will go before spending time on them, then load the question and print its data check."""
    taken = {Path(fields["path"]).resolve() for _, fields in args.files}
    for option in ("out", "regions_out", "save"):
        if (path := getattr(args, option, None)) is None:
            continue
        if Path(path).resolve() in taken:
            raise InputError(
                f"Cannot write {path}: this command already reads or writes that file. Choose another name."
            )
        taken.add(Path(path).resolve())
        if option != "save" and args.command != "sweep":
            check_writable(path)
        elif not Path(path).resolve().parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {Path(path).parent}.")
    project = read_question(args, control)
    for finding in project.atlas.findings:
        warn(f"{finding.kind.capitalize()}: {finding.message}")
    return project


def write_results(args: Namespace, project: Project, result: Plan | Lottery | None = None) -> str:
    """Write whichever files were asked for, and say so."""
    written = []
    if result is not None and args.out:
        export_closures(project.atlas, result, args.out)
        written.append(f"Wrote the closed links to {args.out}.")
    if result is not None and args.regions_out:
        export_regions(project.atlas, project.goal, result, args.regions_out)
        written.append(f"Wrote the regions to {args.regions_out}.")
    if getattr(args, "save", None):
        save_project(project, args.save)
        written.append(f"Saved the project as {args.save}.")
    return "\n".join(written)
