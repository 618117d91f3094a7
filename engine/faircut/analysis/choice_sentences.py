"""The other plans that a planner could choose, in a planner's words."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from faircut.analysis.alternatives import Alternatives
from faircut.analysis.next_steps import Step
from faircut.model import Goal, Network, Plan
from faircut.model.namesakes import region_names
from faircut.text import amount, counted, listed, percent


def _names(network: Network, regions: Iterable[str], most: int = 3) -> str:
    return listed((region_names(network)[at] for at in network.positions(regions)), most)


def gain_words(goal: Goal, step: Step) -> str:
    """Write '2 more regions' or '1,500 more people'."""
    return f"{amount(step.gain)} more people" if goal.weight else counted(round(step.gain), "more region")


def step_sentence(goal: Goal, step: Step) -> str:
    network = step.plan.network
    price = f"For {network.cost_text(step.extra_cost)} more" if step.extra_cost > 0 else "For no more"
    lost = f", but exposes {_names(network, step.newly_exposed)}" if step.newly_exposed else ""
    return f"{price}, a plan protects {gain_words(goal, step)}: it saves {_names(network, step.newly_protected)}{lost}."


def steps_sentence(goal: Goal, steps: Sequence[Step]) -> str:
    """Name the step that buys the most for its extra cost."""
    if not steps:
        return "No plan protects more, at any cost."
    return step_sentence(goal, min(steps, key=lambda step: step.extra_cost / step.gain))


def alternatives_sentence(found: Alternatives) -> str:
    margin = f"within {percent(found.within)} of this cost" if found.within else "at this cost"
    if not found.plans:
        return f"No other plan {margin} {'exists' if found.proved else 'was found'}, short of adding needless closures."
    shared = len(found.shared)
    who = "It shares" if len(found.plans) == 1 else "All of them share"
    common = f"{who} {counted(shared, 'closure') if shared else 'no closure'} with this plan"
    return f"{counted(len(found.plans), 'other plan')} {margin}. {common}."


def alternative_sentence(best: Plan, other: Plan) -> str:
    """Say how an alternative differs from the best plan."""
    kept, network = len(set(best.closed) & set(other.closed)), other.network
    return (
        f"Close {counted(len(other.closed), 'link')} (cost {network.cost_text(other.cost)}), of which {kept:,} "
        f"{'is' if kept == 1 else 'are'} in the best plan too. This meets the goal, and protects "
        f"{len(other.protected):,} of {counted(network.region_count, 'region')}."
    )
