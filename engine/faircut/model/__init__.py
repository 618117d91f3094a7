"""Immutable values, and the evaluator that judges any plan."""

from faircut.model.evaluator import evaluate
from faircut.model.goal import Goal, Group, Locks, groups_by
from faircut.model.graphs import from_networkx, to_networkx
from faircut.model.lottery import Lottery
from faircut.model.network import Network
from faircut.model.plan import GroupOutcome, Guarantee, Plan
from faircut.model.settings import Settings

__all__ = [
    "Goal",
    "Group",
    "GroupOutcome",
    "Guarantee",
    "Locks",
    "Lottery",
    "Network",
    "Plan",
    "Settings",
    "evaluate",
    "from_networkx",
    "groups_by",
    "to_networkx",
]
