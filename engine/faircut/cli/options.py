"""The commands and their options."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from typing import Any

import faircut

_MAP_FILES = ("regions", "links", "join")
_MOST_TARGETS = 1001


def share(text: str) -> float:
    """Read 0.5 or 50%, exactly as written."""
    try:
        value = float(Decimal(text.strip().removesuffix("%")) / (100 if text.strip().endswith("%") else 1))
    except InvalidOperation:
        value = math.nan
    if not 0 <= value <= 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a share. Write one from 0 to 1, such as 0.5, or 50%.")
    return value


def shares(text: str) -> list[float]:
    """Read a list such as 0.3,0.5 or a range such as 10%:90%:10%."""
    if ":" not in text:
        return [share(part) for part in text.split(",")]
    parts = [Decimal(str(share(part))) for part in text.split(":")]
    if len(parts) != 3 or not parts[2] or not 0 <= (parts[1] - parts[0]) / parts[2] < _MOST_TARGETS:
        raise argparse.ArgumentTypeError(f"{text!r} is not a range. Write FIRST:LAST:STEP, such as 10%:90%:10%.")
    return [float(parts[0] + at * parts[2]) for at in range(int((parts[1] - parts[0]) / parts[2]) + 1)]


def named_share(text: str) -> tuple[str, float]:
    name, equals, value = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=SHARE, such as Guinea=0.3.")
    return name.strip(), share(value)


def _decimal_mark(text: str) -> str:
    if text not in ("point", "comma"):
        raise argparse.ArgumentTypeError(f"{text!r} is neither point nor comma.")
    return "." if text == "point" else ","


class _File(argparse.Action):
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


def _map_options(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(files=[])
    add = parser.add_argument_group("the map: a project, a sample, or files").add_argument
    add("project", nargs="?", metavar="PROJECT", help="a saved project")
    add("--sample", metavar="NAME", help="a sample map with its scenario; see `faircut samples`")
    add("--regions", action=_File, metavar="FILE", help="polygons, points, or a table with lon/lat columns")
    add("--id", dest="id_column", metavar="COLUMN", help="the region id; guessed when one column clearly fits")
    add("--name", dest="name_column", metavar="COLUMN", help="the region's name")
    add("--drop-blank-ids", action="store_true", help="leave out regions that have no id")
    add("--links", action=_File, metavar="FILE", help="lines, a from/to table or a square matrix; may be repeated")
    add("--join", action=_File, metavar="FILE", help="a table of more columns for the regions; may be repeated")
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
    add = options_of("for the table of links before them", "links", "closures")
    add("--from", "from_column", metavar="COLUMN", help="one end of each link")
    add("--to", "to_column", metavar="COLUMN", help="its other end")
    add = options_of("for the --links before them", "links")
    add("--link-kind", "kind", choices=["surface", "direct"], help="link each two regions passed, or only the ends")
    add("--cost", "cost_column", metavar="COLUMN", help="the cost of closing; default 1 a link")
    add("--both-directions", "both_directions", choices=["sum", "once"], help="how A to B and B to A count")
    add("--blank-cost", "blank_cost", metavar="NUMBER|drop", help="a cost for blank cells, or leave those links out")
    add("--snap-km", "snap_km", type=float, metavar="KM", help="how far outside a region a line may end")
    add("--drop-unknown-ids", "drop_unknown_ids", nargs=0, help="leave out rows that name no region")
    add("--drop-unplaced", "drop_unplaced", nargs=0, help="leave out lines that cannot be placed")
    options_of("for the --join before it", "join")("--join-on", "key_column", metavar="COLUMN", help="its region ids")


def _goal_options(parser: argparse.ArgumentParser, lottery: bool) -> None:
    add = parser.add_argument_group("the goal; each option overrides the project's or sample's").add_argument
    many: dict[str, Any] = {"action": "append", "default": []}
    add("--outbreak", **many, metavar="ID", help="where it starts; repeat it, or separate ids with commas")
    add("--weight", metavar="COLUMN", help="count people, not regions")
    add("--group-by", **many, metavar="COLUMN", help="one group a value; may be repeated")
    add("--group-count", **many, metavar="COLUMN", help="a group in every region: its head count")
    add("--group-percent", **many, metavar="COLUMN", help="a group in every region: its percentage of --weight")
    add("--no-groups", action="store_true", help="ignore the project's or sample's groups")
    add("--target", type=share, metavar="F", help="the share of each group to protect; default 0.5")
    add("--target-for", **many, type=named_share, metavar="NAME=F", help="one group's own share; 0 lifts its demand")
    if lottery:
        add("--chance", type=share, metavar="P", help="each region's least chance of protection; default 0.5")
        add("--chance-column", metavar="COLUMN", help="a chance for each region, from 0 to 1")
        add("--chance-for", **many, type=named_share, metavar="ID=P", help="one region's own chance")
        add("--protect-at-least", type=float, metavar="T", help="regions (or weight) that every plan protects")
    add("--keep-open", **many, metavar="LINK", help="never close it; a LINK is FROM,TO or a link number")
    add("--already-closed", **many, metavar="LINK", help="it is closed, and costs nothing")
    add("--must-protect", **many, metavar="ID", help="protect these regions in every plan")
    add = parser.add_argument_group("solving").add_argument
    add(
        "--method", choices=["auto", "tree"] if lottery else ["auto", "milp", "tree-dp", "tree-lp"], help="default auto"
    )
    add("--time-limit", type=float, metavar="S", help="seconds for each solve; default 60")
    add("--seed", type=int, metavar="N", help="for the methods' random choices; default 0")
    add("--epsilon", type=float, metavar="E", help="the tree methods' tolerance; default 0.1")


def _outputs(parser: argparse.ArgumentParser, save: bool = True) -> None:
    parser.add_argument("--out", metavar="FILE", help="the closed links, as .geojson, .gpkg, .shp or .csv")
    parser.add_argument("--regions-out", metavar="FILE", help="each region's status or chance, likewise")
    if save:
        parser.add_argument("--save", metavar="PROJECT", help="save the map, goal and result as a project")


def build_parser() -> argparse.ArgumentParser:
    about = "Find the cheapest closures that contain a disaster fairly. `faircut [PROJECT]` opens the window."
    parser = argparse.ArgumentParser(prog="faircut", description=about, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"FairCut {faircut.__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, *, a_map: bool = True, goal: bool = True) -> argparse.ArgumentParser:
        usage = f"faircut {name} MAP{' GOAL' * goal} [options]" if a_map else None
        sub = commands.add_parser(name, help=summary, description=summary, usage=usage, allow_abbrev=False)
        if a_map:
            _map_options(sub)
        if a_map and goal:
            _goal_options(sub, lottery=name == "lottery")
        sub.add_argument("--json", action="store_true", help="print one JSON object")
        return sub

    gui = commands.add_parser("gui", help="open the window")
    gui.add_argument("project", nargs="?", metavar="PROJECT", help="a saved project")
    gui.add_argument("--sample", metavar="NAME", help="open this sample")
    command("samples", "list the sample maps", a_map=False)
    command("inspect", "read the layers; report the graph and anything suspect", goal=False)

    sub = command("solve", "find the cheapest closures that protect a share of every group")
    sub.add_argument("--budget", type=float, metavar="COST", help="find the greatest share within this cost instead")
    sub.add_argument("--compare", action="store_true", help="also find the group-blind plan: the price of fairness")
    _outputs(sub)

    sub = command("lottery", "find a lottery over closures that gives every region its chance")
    choice = sub.add_mutually_exclusive_group()
    choice.add_argument("--draw", metavar="SEED", help="draw a plan from this published seed, and export only it")
    choice.add_argument("--plan", type=int, metavar="N", help="export only this plan")
    _outputs(sub)

    sub = command("draw", "repeat the draw from a published lottery", a_map=False)
    sub.add_argument("lottery", metavar="FILE", help="the output of `lottery --json`, or a project with a lottery")
    sub.add_argument("--seed", required=True, help="the published seed: any text")

    sub = command("curve", "find the cost of each target, for the fair and the group-blind plan")
    sub.add_argument(
        "--targets", type=shares, metavar="LIST", help="such as 0.3,0.5 or 10%%:90%%:10%%; default every 5%%"
    )
    sub.add_argument("--out", metavar="FILE", help="the points, as .csv")

    sub = command("evaluate", "judge someone else's closures against the goal and the optimum")
    sub.add_argument("--closures", action=_File, required=True, metavar="FILE", help="an export, or a from/to table")
    _outputs(sub, save=False)

    sub = command("what-if", "change a plan by hand and see who is exposed, or what a closure is worth")
    many: dict[str, Any] = {"action": "append", "default": [], "metavar": "LINK"}
    sub.add_argument("--closures", action=_File, metavar="FILE", help="start from these closures, not the best plan")
    sub.add_argument("--open", **many, help="open it; a LINK is FROM,TO or a link number")
    sub.add_argument("--close", **many, help="close it")
    sub.add_argument("--replace", **many, help="find what keeping it open would add to the best plan's cost")
    sub.add_argument("--route-to", action="append", default=[], metavar="ID", help="show how the outbreak gets there")
    _outputs(sub, save=False)

    sub = command("sweep", "solve many scenarios; report their costs, and how often each link is closed")
    choice = sub.add_mutually_exclusive_group()
    choice.add_argument("--each-region", action="store_true", help="try each region as the outbreak")
    choice.add_argument("--outbreaks", metavar="FILE", help="one outbreak a line, its ids separated by commas")
    sub.add_argument("--targets", type=shares, metavar="LIST", help="such as 0.3,0.5 or 10%%:90%%:10%%")
    choice = sub.add_mutually_exclusive_group()
    choice.add_argument("--workers", type=int, metavar="N", help="local processes; default one a core")
    choice.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    sub.add_argument("--out", metavar="FOLDER", help="write results here as they come; run again to resume")
    sub.add_argument("--save", metavar="PROJECT", help="save the map, goal and sweep as a project")
    return parser
