"""The options that set a goal, and say how to solve it."""

from __future__ import annotations

import argparse
from typing import Any

from faircut.cli.values import named_share, share


def add_goal_options(parser: argparse.ArgumentParser, lottery: bool) -> None:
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
    add("--gap", type=share, metavar="F", help="stop once nothing can be cheaper by more than this share; default 0")
    add("--seed", type=int, metavar="N", help="for the methods' random choices; default 0")
    add("--epsilon", type=float, metavar="E", help="the tree methods' tolerance; default 0.1")
