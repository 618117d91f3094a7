"""A plan's weak points and its backup line, in a planner's words."""

from __future__ import annotations

from collections.abc import Sequence

from faircut.analysis.backup import Backup
from faircut.analysis.sentences import rounded_down
from faircut.analysis.weak_points import WeakPoint
from faircut.model import Goal, Plan
from faircut.text import amount, counted, listed


def exposure_words(goal: Goal, point: WeakPoint) -> str:
    regions = counted(len(point.exposes), "region")
    return f"{regions} ({amount(point.weight)} people)" if goal.weight else regions


def weak_points_sentence(goal: Goal, plan: Plan, points: Sequence[WeakPoint]) -> str:
    if not points:
        return "The plan closes nothing, so nothing can fail."
    fatal, worst = sum(point.breaks_goal for point in points), points[0]
    if not fatal:
        return "The goal still holds if any one closure fails."
    harm = exposure_words(goal, worst)
    if len(points) == 1:
        return f"The plan misses its goal if its one closure fails, which would expose {harm}."
    which = "any" if fatal == len(points) else f"{fatal:,}"
    return (
        f"The plan misses its goal after a single failure at {which} of its {len(points):,} closures. The worst, "
        f"{plan.network.link_name(worst.link)}, would expose {harm}."
    )


def backup_sentence(backup: Backup) -> str:
    """Say what a backup line costs, whether that is the least, and whom it cannot cover."""
    cost, helpless = backup.combined.network.cost_text, backup.beyond_help
    fatal = len({link for links in helpless.values() for link in links})
    which = "one of the closures" if fatal == 1 else f"any of {fatal:,} closures"
    cause = f"if {which} fails, since no further closure can shield what lies just beyond"
    but = f" No backup exists for {listed(helpless, 4)} {cause}." if helpless else ""
    if not backup.links:
        return f"Further closures would not help.{but}" if helpless else "No backup line is needed."
    least = f", but none costs less than {cost(rounded_down(backup.lower_bound))}" if backup.lower_bound else ""
    proof = "No cheaper backup exists." if backup.status == "optimal" else f"A cheaper backup may exist{least}."
    return (
        f"Close {counted(len(backup.links), 'more link')} (cost {cost(backup.cost)}), and the goal "
        f"holds when any one closure fails{', where that is possible' if helpless else ''}. {proof}{but}"
    )
