"""Load the map that the options name."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import Any

from faircut.cli.reports import warn
from faircut.control import Control
from faircut.errors import InputError
from faircut.linking.catalogue import file_state, layer_names
from faircut.linking.geometry.borders import BorderCost
from faircut.linking.loading import load_map
from faircut.project import editing
from faircut.project.file import open_project
from faircut.project.state import Project
from faircut.samples import load_sample
from faircut.sources import AddedSource, JoinSource, LinkSource, RasterSource, ReferenceSource, RegionSource


def files_of(args: Namespace, role: str) -> list[dict[str, Any]]:
    return [fields for given, fields in args.files if given == role]


def read_map(args: Namespace, control: Control) -> Project:
    """Load a project, a sample or regions, and add any further layers to it."""
    regions = files_of(args, "regions")
    if sum(map(bool, (args.project, args.sample, regions))) != 1:
        raise InputError("Give one map: a project file, --sample NAME, or --regions FILE with its links.")
    links = [LinkSource(**fields) for fields in files_of(args, "links")]
    joins = [JoinSource(**fields) for fields in files_of(args, "join")]
    rasters = [_raster(fields) for fields in files_of(args, "raster")]
    added: list[AddedSource] = [ReferenceSource(**fields) for fields in files_of(args, "reference")]
    borders = args.borders or bool(args.border_cost)
    border_cost: BorderCost = args.border_cost or "one"
    if regions:
        columns = {"id_column": args.id_column, "name_column": args.name_column, "drop_blank_ids": args.drop_blank_ids}
        leave_out = tuple(args.leave_out or ()) if args.leave_out or args.keep_all_rows else None
        source = RegionSource(**regions[0], **columns, leave_out=leave_out, combine=dict(args.combine or ()))
        project = Project(
            load_map(
                source, links, borders=borders, border_cost=border_cost, joins=joins, rasters=rasters, control=control
            )
        )
    else:
        project = open_project(args.project) if args.project else load_sample(args.sample, control)
        project = _reloaded(project, control) if args.reload else project
        added = [*joins, *rasters, *links, *added]
    for layer in added:
        project = _told(editing.add_layer(project, layer, control))
    if borders and not regions:
        project = _told(editing.link_borders(project, border_cost, control))
    for on, names in ((True, args.switch_on), (False, args.switch_off)):
        for name in names:
            project = _told(editing.switch_layer(project, name, on, control))
    return _with_outbreak(args, project)


def _told(changed: editing.Changed) -> Project:
    for loss in changed.losses:
        warn(loss)
    return changed.project


def _raster(fields: dict[str, Any]) -> RasterSource:
    if "values" not in fields:
        raise InputError(
            f"Say what the cells of {Path(fields['path']).name} hold: --raster-values counts for people a cell, "
            "or --raster-values density for people a km²."
        )
    return RasterSource(**fields)


def _reloaded(project: Project, control: Control) -> Project:
    states = {name: file_state(project.atlas, name) for name in layer_names(project.atlas)}
    if set(states.values()) == {"none"}:
        raise InputError("The project does not know the files that it came from, so there is nothing to reload.")
    for name, state in states.items():
        if state == "changed":
            project = _told(editing.reload_layer(project, name, control))
        elif state == "missing":
            warn(f"The file of {name} is gone, so that layer stays as it was saved.")
    return project


def _with_outbreak(args: Namespace, project: Project) -> Project:
    goal, at_least = project.goal, args.outbreak_at_least
    if not args.outbreak_column and at_least is None:
        return project
    if not (column := args.outbreak_column or goal.outbreak_column):
        raise InputError("--outbreak-at-least needs the column of cases: add --outbreak-column.")
    if getattr(args, "outbreak", None):
        raise InputError("Give --outbreak or --outbreak-column, not both.")
    if at_least is None:
        at_least = goal.outbreak_at_least if column == goal.outbreak_column else 1
    return editing.mark_outbreak(project, column, at_least).project
