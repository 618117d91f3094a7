"""The commands, each with its own options."""

from __future__ import annotations

import argparse
from typing import Any

import faircut
from faircut.cli.goal_options import add_goal_options
from faircut.cli.map_options import FileOption, add_map_options
from faircut.cli.spread_options import SUMMARY, add_spread_options
from faircut.cli.values import margin, shares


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
            add_map_options(sub)
        if a_map and goal:
            add_goal_options(sub, lottery=name == "lottery")
        sub.add_argument("--json", action="store_true", help="print one JSON object")
        return sub

    gui = commands.add_parser("gui", help="open the window")
    gui.add_argument("project", nargs="?", metavar="PROJECT", help="a saved project")
    gui.add_argument("--sample", metavar="NAME", help="open this sample")
    command("samples", "list the sample maps", a_map=False)
    command("inspect", "read the layers; report the graph and anything suspect", goal=False)

    sub = command("solve", "find the cheapest closures that protect a share of every group")
    sub.add_argument("--budget", type=float, metavar="COST", help="find the greatest share within this cost instead")
    sub.add_argument("--leximin", action="store_true", help="spend what that leaves on the next-worst group, and so on")
    sub.add_argument("--alternatives", type=int, metavar="K", help="also find up to K other plans, as varied as can be")
    sub.add_argument("--within", type=margin, metavar="F", help="how much dearer those may be; default 10%%")
    sub.add_argument("--next-steps", type=int, metavar="N", help="also find the next N costs that protect clearly more")
    sub.add_argument("--compare", action="store_true", help="also find the group-blind plan: the price of fairness")
    _outputs(sub)

    sub = command("lottery", "find a lottery over closures that gives every region its chance")
    sub.add_argument("--budget", type=float, metavar="COST", help="find the leximin chances within this cost instead")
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
    sub.add_argument(
        "--closures", action=FileOption, required=True, metavar="FILE", help="an export, or a from/to table"
    )
    _outputs(sub, save=False)

    sub = command("what-if", "change a plan by hand and see who is exposed, or what a closure is worth")
    many: dict[str, Any] = {"action": "append", "default": [], "metavar": "LINK"}
    sub.add_argument(
        "--closures", action=FileOption, metavar="FILE", help="start from these closures, not the best plan"
    )
    sub.add_argument("--open", **many, help="open it; a LINK is FROM,TO or a link number")
    sub.add_argument("--close", **many, help="close it")
    sub.add_argument("--replace", **many, help="find what keeping it open would add to the best plan's cost")
    sub.add_argument("--route-to", action="append", default=[], metavar="ID", help="show how the outbreak gets there")
    _outputs(sub, save=False)

    sub = command("strengthen", "rank a plan's weak points, and find a backup line that survives any one failure")
    sub.add_argument("--closures", action=FileOption, metavar="FILE", help="start from these, not the best plan")
    _outputs(sub, save=False)

    add_spread_options(command("spread", SUMMARY))

    sub = command("sweep", "solve many scenarios; report their costs, and how often each link is closed")
    choice = sub.add_mutually_exclusive_group()
    choice.add_argument("--each-region", action="store_true", help="try each region as the outbreak")
    choice.add_argument("--outbreaks", metavar="FILE", help="one outbreak a line, its ids separated by commas")
    sub.add_argument("--targets", type=shares, metavar="LIST", help="such as 0.3,0.5 or 10%%:90%%:10%%")
    choice = sub.add_mutually_exclusive_group()
    choice.add_argument("--workers", type=int, metavar="N", help="local processes; default one a core")
    choice.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    sub.add_argument("--out", metavar="FOLDER", help="write results here as they come; run again to resume")
    sub.add_argument("--regions-out", metavar="FILE", help="each region's mean cost of containment, as a map or .csv")
    sub.add_argument("--save", metavar="PROJECT", help="save the map, goal and sweep as a project")
    return parser
