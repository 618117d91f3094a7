"""What a command writes besides its report."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import Any

from faircut.analysis.sweep import Sweep
from faircut.cli.inputs import read_question
from faircut.cli.reports import warn
from faircut.control import Control
from faircut.errors import InputError
from faircut.exporting.curve_files import check_curve_file
from faircut.exporting.formats import check_writable
from faircut.exporting.guard import check_apart, check_save, check_target
from faircut.exporting.results import export_closures, export_regions
from faircut.exporting.sweep_files import JOURNAL, REPORTS, check_sweep_folder
from faircut.model import Lottery, Plan
from faircut.project.file import check_can_save, save_project
from faircut.project.state import Project

Report = tuple[dict[str, Any], list[str]]


def prepared(args: Namespace, control: Control) -> Project:
    """Check where results will go before spending time on them, then load the question and print its data check."""
    given = _files_given(args)
    _check_outputs(args, given)
    project = read_question(args, control)
    # Only now are the sources of a project or a sample known.
    _check_outputs(args, [*given, *project.atlas.input_files])
    if getattr(args, "save", None):
        check_can_save(args.save)
    for finding in project.atlas.findings:
        warn(f"{finding.kind.capitalize()}: {finding.message}")
    return project


def _files_given(args: Namespace) -> list[str | Path]:
    """The project is not among them: it may be saved again, and no export replaces any project."""
    outbreaks = getattr(args, "outbreaks", None)
    return [*(fields["path"] for _, fields in args.files), *([outbreaks] if outbreaks else [])]


def _check_outputs(args: Namespace, inputs: list[str | Path]) -> None:
    out, regions, save = (getattr(args, option, None) for option in ("out", "regions_out", "save"))
    outputs = [path for path in (out, regions, save) if path]
    if out and args.command == "sweep":
        outputs += [Path(out, name) for name in (JOURNAL, *REPORTS)]
        _check_sweep_folder(Path(out), inputs)
    elif out and args.command == "curve":
        check_curve_file(out, inputs)
    elif out:
        check_writable(out, "arrivals" if args.command == "spread" else "closures", inputs)
    if regions:
        check_writable(regions, "regions", inputs)
    if save:
        check_save(save, inputs)
    check_apart(outputs)


def _check_sweep_folder(folder: Path, inputs: list[str | Path]) -> None:
    if folder.is_dir():
        check_target(folder / JOURNAL, inputs)
        check_sweep_folder(folder, inputs)
    elif folder.exists():
        raise InputError(f"Cannot write the sweep into {folder}: it is a file, not a folder.")
    elif not folder.resolve().parent.is_dir():
        raise InputError(f"Cannot write {folder}: there is no folder {folder.parent}.")


def write_results(args: Namespace, project: Project, result: Plan | Lottery | Sweep | None = None) -> str:
    """Write whichever files were asked for, and say so."""
    written = []
    if isinstance(result, Plan | Lottery) and args.out:
        export_closures(project.atlas, result, args.out, warn)
        written.append(f"Wrote the closed links to {args.out}.")
    if result is not None and args.regions_out:
        export_regions(project.atlas, project.goal, result, args.regions_out, warn)
        written.append(f"Wrote the regions to {args.regions_out}.")
    if getattr(args, "save", None):
        save_project(project, args.save)
        written.append(f"Saved the project as {args.save}.")
    return "\n".join(written)
