"""Why a cost curve ends where it does."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from faircut.analysis.curve import CurvePoint
from faircut.analysis.sentences import share_words
from faircut.analysis.shares import common_share, sharing_groups
from faircut.model import Goal, Locks, Network
from faircut.model.evaluator import seal_off
from faircut.model.problem import compile_goal
from faircut.text import listed, percent


def curve_end_sentence(network: Network, goal: Goal, points: Sequence[CurvePoint]) -> str:
    """Sealing off protects the most, so the groups that it serves worst set the end."""
    if not points:
        return ""
    sealed = seal_off(compile_goal(network, replace(goal, target=0)))
    most, last = common_share(goal, sealed), points[-1].target
    reach = "50%" if most == 0.5 else share_words(most)
    if last < most:
        return f"The curve was stopped at {percent(last)}. Targets of up to {reach} can be met."
    if most == 1:
        return "The curve ends at 100%, where every group is wholly protected."
    worst = [at for at in sharing_groups(goal, sealed) if sealed.groups[at].share == most]
    whom = listed((sealed.groups[at].name for at in worst), 3) if goal.groups else "the map"
    unlocked = seal_off(compile_goal(network, replace(goal, target=0, locks=Locks())))
    tied = any(unlocked.groups[at].share > most for at in worst)
    cause = "is in the outbreak, or joined to it by links that must stay open" if tied else "is in the outbreak"
    return f"The curve ends at {reach}, because the rest of {whom} {cause}."
