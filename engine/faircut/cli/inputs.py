"""Lay the goal's options over a loaded map."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace
from typing import Any

from faircut.cli.link_words import link_numbers as link_numbers
from faircut.cli.map_inputs import read_map
from faircut.cli.reports import warn
from faircut.control import Control
from faircut.errors import InputError
from faircut.linking.ids import resolve_ids
from faircut.linking.outbreaks import region_ids
from faircut.model import Goal, Group, Locks, Network, Settings, groups_by
from faircut.model.goal import noun_for
from faircut.model.labels import label_warnings
from faircut.project.state import Project
from faircut.text import listed


def read_question(args: Namespace, control: Control) -> Project:
    """Load the map, and lay the goal's options over what it came with."""
    project = read_map(args, control)
    if project.atlas.layers and not any(layer.on for layer in project.atlas.layers):
        raise InputError("Every layer of links is switched off, so every region would count as safe. Use --switch-on.")
    if not project.atlas.layers:
        raise InputError("The map has no links, so every region would count as safe. Add --links FILE or --borders.")
    goal, settings = _goal(args, project.network, project.goal), _settings(args, project.settings)
    if getattr(args, "gap", None) and args.command in ("solve", "lottery") and not settings.heeds_gap:
        warn("A budget and the tree methods take no notice of --gap. Use --time-limit to end them sooner.")
    return replace(project, goal=goal, settings=settings)


def _given(args: Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(args, name) for name in names if getattr(args, name, None) is not None}


def _settings(args: Namespace, settings: Settings) -> Settings:
    settings = replace(settings, **_given(args, "time_limit", "seed", "epsilon", "gap"))
    if args.command == "lottery":
        promised = _given(args, "chance", "chance_column") or args.chance_for
        budget = settings.lottery_budget if args.budget is None and not promised else args.budget
        method = args.method or settings.lottery_method
        return replace(settings, question="lottery", lottery_method=method, lottery_budget=budget)
    given, leximin = _given(args, "budget"), getattr(args, "leximin", False)
    budgeted = bool(given) or (settings.question == "budget" and args.target is None)
    if given and args.target is not None:
        raise InputError("Give --budget or --target, not both: a budget finds the greatest target that it can pay for.")
    if leximin and not budgeted:
        raise InputError("--leximin shares out a budget, so it needs --budget.")
    settings = replace(settings, **given, leximin=leximin or (settings.leximin and not given))
    return replace(settings, question="budget" if budgeted else "target", method=args.method or settings.method)


def _goal(args: Namespace, network: Network, goal: Goal) -> Goal:
    if _given(args, "chance"):
        goal = replace(goal, chance_column=None)
    goal = replace(goal, **_given(args, "weight", "target", "chance", "chance_column", "protect_at_least"))
    if args.outbreak:
        goal = replace(goal, outbreak=region_ids(network, args.outbreak), outbreak_column=None)
    if args.no_groups:
        goal = replace(goal, groups=())
    if args.group_by or args.group_count or args.group_percent:
        groups = [
            *groups_by(network, *args.group_by),
            *(Group(column, count_column=column) for column in args.group_count),
            *(Group(column, percent_column=column) for column in args.group_percent),
        ]
        if not groups:
            raise InputError(
                f"Column {listed(map(repr, args.group_by))} is blank for every region, so it makes no group."
            )
        for column in dict.fromkeys(args.group_by):
            for warning in label_warnings(network, column):
                warn(f"Notice: {warning}")
        noun = noun_for(*args.group_by, *args.group_count, *args.group_percent)
        goal = replace(goal, groups=tuple(groups), group_noun=noun)
    for name, target in args.target_for:
        goal = _with_own_target(goal, name, target)
    chances = {resolve_ids(network, [region])[0]: chance for region, chance in getattr(args, "chance_for", [])}
    locks = Locks(
        goal.locks.keep_open | link_numbers(network, args.keep_open),
        goal.locks.already_closed | link_numbers(network, args.already_closed),
        goal.locks.must_protect | set(region_ids(network, args.must_protect)),
    )
    return replace(goal, locks=locks, chance_for={**goal.chance_for, **chances})


def _with_own_target(goal: Goal, name: str, target: float) -> Goal:
    names = [group.name for group in goal.groups]
    alike = [name] if name in names else [other for other in names if other.casefold() == name.casefold()]
    if len(alike) != 1:
        have = f"The groups are {listed(names, 30)}." if names else "There are no groups; make some with --group-by."
        raise InputError(f"--target-for names {name!r}, but no group is called that. {have}")
    return replace(goal, groups=tuple(replace(g, target=target) if g.name == alike[0] else g for g in goal.groups))
