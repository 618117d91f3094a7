"""Load the map that the options name."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import Any

from faircut.cli.layer_edits import changed_layers, edited_by_hand, told
from faircut.control import Control
from faircut.errors import InputError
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
    columns = _region_settings(args)
    if regions:
        source = RegionSource(**regions[0], **columns)
        project = Project(
            load_map(
                source, links, borders=borders, border_cost=border_cost, joins=joins, rasters=rasters, control=control
            )
        )
    else:
        project = open_project(args.project) if args.project else load_sample(args.sample, control)
        added = [*joins, *rasters, *links, *added]
    project = changed_layers(args, project, columns, control)
    for layer in added:
        project = told(editing.add_layer(project, layer, control))
    if borders and not regions:
        project = told(editing.link_borders(project, border_cost, control))
    return edited_by_hand(args, project, control)


def _region_settings(args: Namespace) -> dict[str, Any]:
    given = {name: getattr(args, name) for name in ("id_column", "name_column", "drop_blank_ids", "combine")}
    settings = {name: dict(value) if name == "combine" else value for name, value in given.items() if value}
    return settings | ({"leave_out": tuple(args.leave_out or ())} if args.leave_out or args.keep_all_rows else {})


def _raster(fields: dict[str, Any]) -> RasterSource:
    if "values" not in fields:
        raise InputError(
            f"Say what the cells of {Path(fields['path']).name} hold: --raster-values counts for people a cell, "
            "or --raster-values density for people a km²."
        )
    return RasterSource(**fields)
