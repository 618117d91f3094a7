"""The common share: what every group without a target of its own is promised."""

from __future__ import annotations

from faircut.errors import InputError
from faircut.model import Goal, Plan


def sharing_groups(goal: Goal, plan: Plan) -> list[int]:
    """The positions of the groups that follow the goal's target, and have anyone in them."""
    following = [group.target is None for group in goal.groups] or [True]
    sharing = [at for at, outcome in enumerate(plan.groups) if following[at] and outcome.total > 0]
    if not sharing:
        raise InputError("Every group is empty or has a target of its own, so there is no common share to vary.")
    return sharing


def common_share(goal: Goal, plan: Plan) -> float:
    """The greatest common target that a plan meets."""
    return min(1.0, *(plan.groups[at].share for at in sharing_groups(goal, plan)))
