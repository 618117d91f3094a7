"""The options that name a map's files, and say how to read each."""

from __future__ import annotations

import argparse
import csv
from collections.abc import Callable
from typing import Any

_MAP_FILES = ("regions", "links", "join", "reference", "replace_regions")
_REPEATABLE = ("links", "join", "raster", "reference", "change")


def _decimal_mark(text: str) -> str:
    if text not in ("point", "comma"):
        raise argparse.ArgumentTypeError(f"{text!r} is neither point nor comma.")
    return "." if text == "point" else ","


def _way_to_combine(text: str) -> tuple[str, str]:
    column, _, way = text.rpartition("=")
    if not column or way not in ("sum", "mean", "largest"):
        raise argparse.ArgumentTypeError(f"{text!r} is not COLUMN=sum, COLUMN=mean or COLUMN=largest.")
    return column, way


def _column_values(text: str) -> tuple[str, tuple[str, ...]]:
    column, equals, values = text.partition("=")
    if not column.strip() or not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not COLUMN=VALUE,VALUE.")
    cells = next(csv.reader([values.replace("\n", " ")], skipinitialspace=True), None) or [""]
    return column.strip(), tuple(cell.strip() for cell in cells)


def _class_cost(text: str) -> tuple[str, float]:
    name, equals, cost = text.rpartition("=")
    try:
        return name.strip(), float(cost if equals else "")
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not VALUE=COST, such as trunk=10.") from None


def _drawn_link(text: str) -> tuple[str, float]:
    try:
        return _class_cost(text) if "=" in text else (text, 1)
    except argparse.ArgumentTypeError:
        raise argparse.ArgumentTypeError(f"{text!r} is not FROM,TO or FROM,TO=COST.") from None


class FileOption(argparse.Action):
    """Starts an entry in `files`, for the options after it to fill in."""

    def __call__(
        self, parser: argparse.ArgumentParser, namespace: argparse.Namespace, values: Any, flag: Any = None
    ) -> None:
        if self.dest not in _REPEATABLE and any(role == self.dest for role, _ in namespace.files):
            parser.error(f"{flag} may be given only once.")
        namespace.files = [*namespace.files, (self.dest, {"path": values})]


class _OfFile(argparse.Action):
    """Sets a field of the latest file that has one of the roles in `const`."""

    def __call__(
        self, parser: argparse.ArgumentParser, namespace: argparse.Namespace, values: Any, flag: Any = None
    ) -> None:
        fields = next((fields for role, fields in reversed(namespace.files) if role in (*self.const, "change")), None)
        if fields is None:
            parser.error(
                f"{flag} applies to the {' or '.join('--' + role.replace('_', '-') for role in self.const)} before it."
            )
        fields[self.dest] = self.value(fields.get(self.dest), values)

    def value(self, earlier: Any, given: Any) -> Any:
        return True if self.nargs == 0 else given


class _Filter(_OfFile):
    def value(self, earlier: Any, given: Any) -> Any:
        rules, (column, values) = dict(earlier or {}), given
        return rules | {column: (*rules.get(column, ()), *values)}


class _ClassCosts(_OfFile):
    def value(self, earlier: Any, given: Any) -> Any:
        costs = dict(earlier or {})
        for name, cost in given:
            if costs.setdefault(name, cost) != cost:
                raise argparse.ArgumentError(self, f"{name!r} has two costs.")
        return costs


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
    add("--raster", action=FileOption, metavar="FILE", help="a GeoTIFF of people, to sum into the regions")
    add("--reference", action=FileOption, metavar="FILE", help="shapes that are only drawn; may be repeated")
    add("--borders", action="store_true", help="also link regions that share a border")
    add("--border-cost", choices=["one", "km"], help="a border costs 1 (default), or its length")
    add = parser.add_argument_group("edits to that map; all but the first two may be repeated").add_argument
    add("--reload", action="store_true", help="read the layers again from those files that have changed")
    add("--replace-regions", action=FileOption, metavar="FILE", help="newer regions; the goal and edits follow by id")
    add("--change", action=FileOption, metavar="LAYER", help="give a layer the settings that follow, as for a file")
    for flag, about in (
        ("--remove-layer", "take a layer off the map"),
        ("--switch-off", "solve without a layer"),
        ("--switch-on", "solve with it again"),
    ):
        add(flag, action="append", default=[], metavar="LAYER", help=about)
    add("--draw-link", action="append", default=[], type=_drawn_link, metavar="FROM,TO[=COST]", help="add a link")
    add(
        "--delete-link", action="append", default=[], metavar="LINK", help="its number, or FROM,TO for all between them"
    )

    def options_of(title: str, *roles: str) -> Callable[..., Any]:
        group = parser.add_argument_group(title)
        usual: dict[str, Any] = {"action": _OfFile, "const": roles}
        return lambda flag, field, **more: group.add_argument(flag, dest=field, **usual | more)

    add = options_of("for the file before them", *_MAP_FILES, "closures")
    add("--layer", "layer", metavar="NAME", help="which layer, sheet or zip member")
    add(
        "--crs",
        "crs",
        const=(*_MAP_FILES, "closures", "raster"),
        metavar="CRS",
        help="its CRS, if it names none or a wrong one",
    )
    for flag, field, verb in (("--only", "only", "keep only"), ("--except", "leave", "leave out")):
        add(
            flag,
            field,
            action=_Filter,
            type=_column_values,
            metavar="COLUMN=V,V",
            help=f"{verb} the rows with these values",
        )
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
    add("--cost-by", "cost_by", metavar="COLUMN", help="a column of classes, each of which has a cost")
    add(
        "--cost-for",
        "cost_for",
        action=_ClassCosts,
        type=_class_cost,
        nargs="+",
        metavar="VALUE=COST",
        help="a class's cost",
    )
    add(
        "--cost-estimate", "estimate_from", metavar="COLUMN", help="cost by traffic, estimated from the regions' people"
    )
    add("--cost-unit", "cost_unit", metavar="UNIT", help="what the costs count, such as lorries")
    add("--traffic", "traffic_column", metavar="COLUMN", help="travellers a day")
    add("--traffic-factor", "traffic_factor", type=float, metavar="F", help="multiply that column by this")
    add("--both-directions", "both_directions", choices=["sum", "once"], help="how A to B and B to A count")
    add("--blank-cost", "blank_cost", metavar="NUMBER|drop", help="a cost for blank cells, or leave those links out")
    add("--snap-km", "snap_km", type=float, metavar="KM", help="how far outside a region a line may end")
    add("--drop-unknown-ids", "drop_unknown_ids", nargs=0, help="leave out rows that name no region")
    add("--drop-unplaced", "drop_unplaced", nargs=0, help="leave out lines that cannot be placed")
    add = options_of("for the --join before them", "join")
    add("--join-on", "key_column", metavar="COLUMN", help="its region ids")
    add("--fill-blanks", "fill_blanks", type=float, metavar="NUMBER", help="a value for its blank numbers")
    add = options_of("for the --raster before them", "raster")
    add("--raster-as", "column", metavar="NAME", help="the new column; default population")
    add("--raster-values", "values", choices=["counts", "density"], help="people a cell, or a km²")
    add("--raster-band", "band", type=int, metavar="N", help="which band, if it has several")
    options_of("for the --reference before it", "reference")(
        "--label", "label_column", metavar="COLUMN", help="its names"
    )
    add = parser.add_argument_group("the outbreak, from a column of the regions").add_argument
    add("--outbreak-column", metavar="COLUMN", help="cases; a blank is none")
    add("--outbreak-at-least", type=float, metavar="N", help="the fewest cases that put a region in it; default 1")
