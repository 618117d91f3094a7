"""The project file: a GeoPackage with the map's layers, and one table of JSON values for the rest."""

from __future__ import annotations

import json
import re
import shutil
import sqlite3
from contextlib import closing, suppress
from dataclasses import asdict, replace
from pathlib import Path

from faircut.errors import InputError
from faircut.exporting import geopackage
from faircut.exporting.atomic import replacing, scratch_folder
from faircut.exporting.guard import Inputs, check_save, same_file
from faircut.exporting.project_marker import STATE_TABLE, is_project
from faircut.exporting.styling.projects import style_project
from faircut.model import Settings
from faircut.project import state_table
from faircut.project.checks import MALFORMED, check_map_and_goal, check_results
from faircut.project.columns import Json, to_json_text
from faircut.project.kept_records import kept_from, kept_record
from faircut.project.layers import LINK_FIELDS, needed_tables, table_names, write_atlas
from faircut.project.outside_edits import after_edits, carried_goal, noting
from faircut.project.records import goal_from, goal_record, results_record, with_results
from faircut.project.restoring import Restorer
from faircut.project.source_records import follow_move
from faircut.project.spread_records import setup_from, setup_record
from faircut.project.state import Project
from faircut.project.state_table import FORMAT_VERSION, NewerFormat, Rows
from faircut.reporting.cover import Cover
from faircut.text import listed

# The digests of layers that a GIS edited and that this process has opened. Saving over any others would lose edits.
_edits_seen: set[str] = set()


def save_project(project: Project, path: str | Path) -> None:
    """Write the whole project to one file, keeping any layers and styles that a GIS added to it.

    If that is refused, fails or is interrupted, an earlier file stays whole.
    """
    path, atlas = Path(path), project.atlas
    check_can_save(path, atlas.input_files)
    own = _own_tables(path)
    needed = needed_tables(atlas)
    if taken := [name for name in geopackage.tables_in(path) if name not in own and name.lower() in needed]:
        raise InputError(
            f"Cannot write {path}: FairCut needs the name of your layer {taken[0]!r}. Rename it, or save elsewhere."
        )
    with geopackage.rewriting(path, own) as package:
        description = write_atlas(atlas, package) | {"folder": str(path.absolute().parent)}
        with geopackage.writing(package) as database:
            state_table.create_table(database)
            rows = {
                "format_version": str(FORMAT_VERSION),
                "map": to_json_text(description),
                "network": to_json_text(state_table.network_record(atlas.network)),
                "layers_digest": state_table.layers_digest(database, description),
            }
            state_table.write_rows(database, rows | _work_rows(project))
            _style(database, project)


def update_project(project: Project, path: str | Path) -> None:
    """Save over a file that holds this very map, which is much quicker than writing the layers again."""
    check_save(path, project.atlas.input_files)
    with replacing(path) as draft, geopackage.writing(shutil.copyfile(path, draft)) as database:
        state_table.write_rows(database, state_table.read_rows(database) | _work_rows(project))
        _style(database, project)


def _style(database: sqlite3.Connection, project: Project) -> None:
    result = project.answer.result if project.answer and project.answer_is_current else None
    style_project(database, project.atlas, project.goal, result)


def _work_rows(project: Project) -> Rows:
    """All that can change while the map does not. A key that is added here is saved and digested."""
    values = {
        "goal": goal_record(project.goal),
        "settings": asdict(project.settings),
        "spread_setup": setup_record(project.spread_setup),
        "kept": kept_record(project.kept),
        "cover": asdict(project.cover),
        "results": results_record(project),
    }
    return {key: to_json_text(value) for key, value in values.items()}


def check_can_save(path: str | Path, inputs: Inputs = ()) -> None:
    """Ask the guard, and refuse to replace a project whose layers hold edits that were never opened."""
    check_save(path, inputs)
    if not is_project(path):
        return
    unseen, added = False, []
    with suppress(NewerFormat, *MALFORMED), geopackage.peeking(Path(path)) as database:
        values = state_table.values_of(state_table.read_rows(database))
        unseen = _edits(database, values) not in {None, *_edits_seen}
        added = [row[1] for row in database.execute("PRAGMA table_info(links)") if row[1] not in LINK_FIELDS]
    if added:
        raise InputError(
            f"Cannot write {path}: its layer 'links' has fields that another program added ({listed(added)}), "
            "and saving would remove them. Choose another name."
        )
    if unseen:
        raise InputError(
            f"Cannot write {path}: its layers were edited in another program, and saving would undo that. "
            "Choose another name, or open it again to take in the edits."
        )


def _own_tables(path: Path) -> list[str]:
    """The tables that a save replaces. The guard has let through only a project or a lone export."""
    tables = geopackage.tables_in(path)
    if STATE_TABLE not in tables:
        return list(tables)
    try:
        with geopackage.peeking(path) as database:
            return [STATE_TABLE, *table_names(json.loads(state_table.read_rows(database)["map"]))]
    except MALFORMED:
        return [
            STATE_TABLE,
            *table_names({"layers": ()}),
            *filter(re.compile(r"(layer|source|table|reference)_\d+").fullmatch, tables),
        ]


def _edits(database: sqlite3.Connection, values: Json) -> str | None:
    """The layers' digest, if they are no longer as they were saved."""
    digest = state_table.layers_digest(database, values["map"], values["format_version"])
    return None if digest == values["layers_digest"] else digest


def open_project(path: str | Path) -> Project:
    """Read a project. If a GIS has edited its layers, its results are out of date, and its findings say so.

    Raises `InputError` for a file that is damaged, or that a newer FairCut wrote.
    """
    path = Path(path)
    if not path.is_file():
        raise InputError(f"There is no project file {path}.")
    try:
        with scratch_folder() as scratch:
            # SQLite may make files beside a database even to read it.
            project = _read(geopackage.copy_with_journal(path, scratch / "project.gpkg"), path)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error
    if project is None:
        raise InputError(
            f"{path.name} is not a FairCut project. To use the layers in it, load them as regions or links."
        )
    # A project that was moved to where one of its sources used to be can still be saved.
    sources = tuple(file for file in project.atlas.input_files if not same_file(Path(file), path))
    return replace(project, atlas=replace(project.atlas, input_files=sources))


def _read(copy: Path, path: Path) -> Project | None:
    """None for a database that is not a project. `path` is the file that was copied."""
    name = path.name
    if not geopackage.is_database(copy):
        raise InputError(f"{name} is not a FairCut project, or is damaged.")
    edits = None
    try:
        with closing(sqlite3.connect(copy)) as database:
            if not database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [STATE_TABLE]).fetchone():
                return None
            values = state_table.values_of(state_table.read_rows(database))
            edits = _edits(database, values)
        follow_move(values["map"], path.absolute().parent)
        project = _project_from(copy, values, edited=edits is not None)
    except NewerFormat as newer:
        raise InputError(
            f"{name} was saved by a newer FairCut (format version {newer}; this one reads up to {FORMAT_VERSION}). "
            "Update FairCut to open it."
        ) from None
    except MALFORMED as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        if edits:
            raise InputError(
                f"{name} was edited outside FairCut, and cannot be opened until this is mended: {cause}."
            ) from error
        raise InputError(f"{name} is damaged, and cannot be opened ({cause}). Use an earlier copy.") from error
    if edits:
        _edits_seen.add(edits)
    return project


def _project_from(copy: Path, values: Json, *, edited: bool) -> Project:
    saved = state_table.network_from(values["network"]) if edited and values["network"] else None
    restorer = Restorer(copy, values["map"], edited, saved)
    project = Project(restorer.atlas(), goal_from(values["goal"]), Settings(**values["settings"]))
    project = replace(project, spread_setup=setup_from(values.get("spread_setup") or {}))
    project = replace(project, kept=kept_from(values.get("kept")), cover=Cover(**values.get("cover") or {}))
    check_map_and_goal(project)
    if edited:
        return after_edits(project, values["results"], restorer)
    goal, losses = carried_goal(project.goal, project.network, restorer)
    project = with_results(noting(replace(project, goal=goal), losses), values["results"])
    check_results(project)
    return project
