"""Which of two answers to one question should stand."""

from __future__ import annotations

import math

from faircut.analysis.answer import Answer
from faircut.model import Lottery, Plan
from faircut.model.tolerances import Precision

_CHANCE_DIGITS = 6


def supersedes(later: Answer, earlier: Answer) -> bool:
    """A later answer must be better, or as good and as sure. To displace a recorded draw, it must be better."""
    if (merits := _merits(later, earlier)) != (rival := _merits(earlier, later)):
        return merits > rival
    return earlier.draw_seed is None and _sureness(later) >= _sureness(earlier)


def _merits(answer: Answer, other: Answer) -> tuple[object, ...]:
    """What makes an answer better, the weightiest first."""
    result = answer.result
    meets_goal = result.status != "short"
    mine, theirs = _cost(result), _cost(other.result)
    no_dearer = Precision.of(result.network.costs, max(mine, theirs)).within(mine, theirs)
    if isinstance(result, Lottery):
        chances = sorted(result.protection_chances().round(_CHANCE_DIGITS).tolist()) if answer.chances else []
        return meets_goal, chances, no_dearer
    share = answer.share.share if answer.share else 0.0
    next_worst = sorted(group.share for group in result.groups) if answer.share and answer.settings.leximin else []
    safe, weight = ~result.exposed[: result.network.region_count], answer.goal.weight
    protected = math.fsum(result.network.numbers(weight)[safe]) if weight else safe.sum()
    return meets_goal, share, next_worst, no_dearer, protected


def _sureness(answer: Answer) -> tuple[object, ...]:
    result = answer.result
    claim = answer.share or answer.chances
    protects_most = isinstance(result, Plan) and result.protects_most
    proved = result.status == "optimal"
    return bool(claim and claim.proved), proved, protects_most, 0.0 if proved else result.lower_bound


def _cost(result: Plan | Lottery) -> float:
    return result.budget if isinstance(result, Lottery) else result.cost
