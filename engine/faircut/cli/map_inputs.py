"""Load the map that the options name."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from faircut.control import Control
from faircut.errors import InputError
from faircut.linking.geometry.borders import BorderCost
from faircut.linking.joins import join_table
from faircut.linking.loading import add_borders, add_links, load_map
from faircut.project.file import open_project
from faircut.project.state import Project
from faircut.reading.sources import JoinSource, LinkSource, RegionSource
from faircut.samples import load_sample


def files_of(args: Namespace, role: str) -> list[dict[str, Any]]:
    return [fields for given, fields in args.files if given == role]


def read_map(args: Namespace, control: Control) -> Project:
    """Load a project, a sample or regions, and add any further layers to it."""
    regions = files_of(args, "regions")
    if sum(map(bool, (args.project, args.sample, regions))) != 1:
        raise InputError("Give one map: a project file, --sample NAME, or --regions FILE with its links.")
    links = [LinkSource(**fields) for fields in files_of(args, "links")]
    joins = [JoinSource(**fields) for fields in files_of(args, "join")]
    borders = args.borders or bool(args.border_cost)
    border_cost: BorderCost = args.border_cost or "one"
    if regions:
        columns = {"id_column": args.id_column, "name_column": args.name_column, "drop_blank_ids": args.drop_blank_ids}
        leave_out = tuple(args.leave_out or ()) if args.leave_out or args.keep_all_rows else None
        source = RegionSource(**regions[0], **columns, leave_out=leave_out, combine=dict(args.combine or ()))
        return Project(load_map(source, links, borders=borders, border_cost=border_cost, joins=joins, control=control))
    project = open_project(args.project) if args.project else load_sample(args.sample, control)
    atlas = project.atlas
    for table in joins:
        atlas = join_table(atlas, table, control)
    for layer in links:
        atlas = add_links(atlas, layer, control)
    return project.with_atlas(add_borders(atlas, border_cost, control) if borders else atlas)
