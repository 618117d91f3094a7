"""The options of `faircut spread`."""

from __future__ import annotations

import argparse
from typing import Any

from faircut.cli.map_options import FileOption
from faircut.cli.values import share

SUMMARY = "simulate leaky closures: how much time the plan buys, and for whom"


def add_spread_options(parser: argparse.ArgumentParser) -> None:
    many: dict[str, Any] = {"action": "append", "default": [], "type": _named_figure}
    add = parser.add_argument_group("the simulation; each option overrides the project's or sample's").add_argument
    add("--doubling-days", type=float, metavar="D", help="days in which cases double; default 7")
    add("--effectiveness", type=share, metavar="F", help="the share of travel that a closure stops; default 0.95")
    add("--population", metavar="COLUMN", help="each region's people; default --weight")
    add("--population-each", type=float, metavar="N", help="one population for every region instead")
    add("--missing-population", type=float, metavar="N", help="the people of a region whose cell is blank or zero")
    add("--cases", metavar="COLUMN", help="each outbreak region's cases today; default --outbreak-column, or 1")
    add(
        "--traffic-each", **many, metavar="[LAYER=]N", help="travellers a day on each link of a layer with no --traffic"
    )
    add("--traffic-by", metavar="COLUMN", help="traffic by class, on each layer that has this column")
    add("--traffic-for", **many, metavar="VALUE=N", help="one class's travellers a day")
    add("--runs", type=int, metavar="N", help="default 1000; --seed repeats them")
    add = parser.add_argument_group(
        "what to simulate, besides no closures, the blind plan and sealing off"
    ).add_argument
    add("--budget", type=float, metavar="COST", help="the plan with the greatest share within this cost")
    add("--lottery", action="store_true", help="the lottery for the project's or sample's chances, not the plan")
    add("--backup", action="store_true", help="also the plan with a backup line, and the days that it adds")
    add("--closures", action=FileOption, metavar="FILE", help="also these closures: an export, or a from/to table")
    parser.add_argument("--out", metavar="FILE", help="each region's arrival days, as .geojson, .gpkg, .shp or .csv")
    parser.add_argument("--save", metavar="PROJECT", help="save the map, goal, plan and simulation as a project")


def _named_figure(text: str) -> tuple[str | None, float]:
    name, equals, figure = text.rpartition("=")
    try:
        return name.strip() if equals else None, float(figure)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} does not end in a number of travellers a day.") from None
