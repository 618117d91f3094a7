"""The options that name a map's files, and say how to read each."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from typing import Any

_MAP_FILES = ("regions", "links", "join")


def _decimal_mark(text: str) -> str:
    if text not in ("point", "comma"):
        raise argparse.ArgumentTypeError(f"{text!r} is neither point nor comma.")
    return "." if text == "point" else ","


def _way_to_combine(text: str) -> tuple[str, str]:
    column, _, way = text.rpartition("=")
    if not column or way not in ("sum", "mean", "largest"):
        raise argparse.ArgumentTypeError(f"{text!r} is not COLUMN=sum, COLUMN=mean or COLUMN=largest.")
    return column, way


class FileOption(argparse.Action):
    """Starts an entry in `files`, for the options after it to fill in."""

    def __call__(
        self, parser: argparse.ArgumentParser, namespace: argparse.Namespace, values: Any, flag: Any = None
    ) -> None:
        if self.dest not in ("links", "join") and any(role == self.dest for role, _ in namespace.files):
            parser.error(f"{flag} may be given only once.")
        namespace.files = [*namespace.files, (self.dest, {"path": values})]


class _OfFile(argparse.Action):
    """Sets a field of the latest file that has one of the roles in `const`."""

    def __call__(
        self, parser: argparse.ArgumentParser, namespace: argparse.Namespace, values: Any, flag: Any = None
    ) -> None:
        fields = next((fields for role, fields in reversed(namespace.files) if role in self.const), None)
        if fields is None:
            parser.error(f"{flag} applies to the {' or '.join('--' + role for role in self.const)} before it.")
        fields[self.dest] = True if self.nargs == 0 else values


def add_map_options(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(files=[])
    add = parser.add_argument_group("the map: a project, a sample, or files").add_argument
    add("project", nargs="?", metavar="PROJECT", help="a saved project")
    add("--sample", metavar="NAME", help="a sample map with its scenario; see `faircut samples`")
    add("--regions", action=FileOption, metavar="FILE", help="polygons, points, or a table with lon/lat columns")
    add("--id", dest="id_column", metavar="COLUMN", help="the region id; guessed when one column clearly fits")
    add("--name", dest="name_column", metavar="COLUMN", help="the region's name")
    add("--drop-blank-ids", action="store_true", help="leave out regions that have no id")
    add("--leave-out", action="append", metavar="ID", help="a row that is no region, such as a total; may be repeated")
    add("--keep-all-rows", action="store_true", help="every row is a region, even one that looks like a total")
    add(
        "--combine",
        action="append",
        type=_way_to_combine,
        metavar="COLUMN=sum|mean|largest",
        help="how the values of a region's parts combine; may be repeated",
    )
    add("--links", action=FileOption, metavar="FILE", help="lines, a from/to table or a square matrix; may be repeated")
    add("--join", action=FileOption, metavar="FILE", help="a table of more columns for the regions; may be repeated")
    add("--borders", action="store_true", help="also link regions that share a border")
    add("--border-cost", choices=["one", "km"], help="a border costs 1 (default), or its length")

    def options_of(title: str, *roles: str) -> Callable[..., Any]:
        group = parser.add_argument_group(title)
        return lambda flag, field, **more: group.add_argument(flag, dest=field, action=_OfFile, const=roles, **more)

    add = options_of("for the file before them", *_MAP_FILES, "closures")
    add("--layer", "layer", metavar="NAME", help="which layer, sheet or zip member")
    add("--crs", "crs", metavar="CRS", help="its CRS, if it names none or a wrong one")
    add("--encoding", "encoding", metavar="NAME", help="its text encoding, such as cp1252")
    add("--decimal", "decimal", type=_decimal_mark, metavar="point|comma", help="its decimal mark")
    add("--header-row", "header_row", type=int, metavar="N", help="the row that names a table's columns; 0 for none")
    add = options_of("for the table of links before them", "links", "closures")
    add("--from", "from_column", metavar="COLUMN", help="one end of each link")
    add("--to", "to_column", metavar="COLUMN", help="its other end")
    add("--layout", "layout", choices=["list", "matrix"], help="what it is, where its labels do not say")
    add = options_of("for the --links before them", "links")
    add(
        "--link-kind", "kind", choices=["surface", "direct"], help="link each two regions or points passed, or the ends"
    )
    add("--cost", "cost_column", metavar="COLUMN", help="the cost of closing; default 1 a link")
    add("--both-directions", "both_directions", choices=["sum", "once"], help="how A to B and B to A count")
    add("--blank-cost", "blank_cost", metavar="NUMBER|drop", help="a cost for blank cells, or leave those links out")
    add("--snap-km", "snap_km", type=float, metavar="KM", help="how far outside a region a line may end")
    add("--drop-unknown-ids", "drop_unknown_ids", nargs=0, help="leave out rows that name no region")
    add("--drop-unplaced", "drop_unplaced", nargs=0, help="leave out lines that cannot be placed")
    options_of("for the --join before it", "join")("--join-on", "key_column", metavar="COLUMN", help="its region ids")
