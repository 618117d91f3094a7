"""Results in a planner's words. All of it is plain text."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from faircut.analysis.answer import Answer
from faircut.analysis.budget import BestShare
from faircut.analysis.chances import BestChances
from faircut.analysis.fairness import Comparison
from faircut.analysis.review import Review, faults_of
from faircut.analysis.sweep import Sweep
from faircut.analysis.whatif import Replacement
from faircut.model import Goal, Lottery, Plan
from faircut.model.namesakes import region_names
from faircut.model.tolerances import CHANCE_TOLERANCE, Precision
from faircut.text import amount, counted, listed, percent

MODEL_LIMITS = (
    "Any open path exposes a region, however long or little used it is.",
    "A closure is total: nothing passes a closed link, in either direction.",
    "The disaster travels only along the links that were loaded. A route that is missing from the data is not closed.",
    "The model has no time: it does not say how fast the disaster spreads, or whether closures would come in time.",
)


def share_words(share: float) -> str:
    """Write a promised share, never rounding it up."""
    if 0 < share < 0.0001:
        return f"{share * 100:.1g}%"
    return "half" if share == 0.5 else percent(math.floor(share * 10_000 + 1e-7) / 10_000)


def _closing(plan: Plan) -> str:
    return f"Close {counted(len(plan.closed), 'link')} (cost {plan.network.cost_text(plan.cost)})"


def _whom(goal: Goal) -> str:
    if len(goal.groups) == 1:
        return goal.groups[0].name
    return f"every {goal.group_noun}" if goal.groups else "the people" if goal.weight else "the regions"


def _demand(goal: Goal) -> str:
    whom = _whom(goal)
    targets = {goal.target if group.target is None else group.target for group in goal.groups} or {goal.target}
    if len(targets) > 1:
        return f"{whom}'s target share"
    share = targets.pop()
    return f"all of {whom}" if share == 1 else f"at least {share_words(share)} of {whom}"


def _proof(result: Plan | Lottery, thing: str) -> str:
    if result.status == "optimal":
        return f"No {'cheaper plan' if thing == 'plan' else 'lottery with a smaller budget'} exists."
    if not result.lower_bound:
        return f"A cheaper {thing} may exist."
    return (
        f"A cheaper {thing} may exist, but none {'costs' if thing == 'plan' else 'has a budget of'} less than "
        f"{result.network.cost_text(rounded_down(result.lower_bound))}."
    )


def rounded_down(bound: float) -> float:
    unit = 0.01 if bound >= 1 else 10.0 ** (math.floor(math.log10(bound)) - 2)
    return math.floor(bound / unit + 1e-9) * unit


def plan_sentence(goal: Goal, plan: Plan) -> str:
    """Say what a solved plan does, and how sure that is."""
    if plan.status == "short":
        short = listed(group.name for group in plan.groups if not group.met)
        return f"{_closing(plan)}. This falls a little short for {short}, as the method permits."
    if not plan.closed and not any(group.required for group in plan.groups):
        return "Close nothing: the goal asks for no share to be protected."
    if not plan.closed:
        return f"Close nothing: as things stand, the outbreak cannot reach {_demand(goal)}."
    return f"{_closing(plan)} to protect {_demand(goal)}. {_proof(plan, 'plan')}{_widest(plan)}"


def _widest(plan: Plan) -> str:
    if plan.protects_most:
        return " None as cheap protects more."
    return " One as cheap may protect more." if plan.status == "optimal" else ""


def budget_sentence(goal: Goal, best: BestShare) -> str:
    """Say what a budget buys. `goal` has the share that was reached as its target."""
    more = f"A greater share may be possible, up to {percent(best.share_bound)}."
    proof = "No plan within the budget promises more." if best.proved else more
    if best.leximin is not None and best.plan.closed:
        proof += " The rest goes to the next-worst in turn" + ("." if best.leximin else ", but may not be best spent.")
    budget = f"A budget of {best.plan.network.cost_text(best.budget)}"
    sharing = replace(goal, groups=tuple(group for group in goal.groups if group.target is None))
    own = " with no target of its own" if len(goal.groups) > len(sharing.groups) > 1 else ""
    if not best.share:
        spent = f" {_closing(best.plan)}." if best.plan.closed else ""
        verdict = "cannot protect" if best.proved else "has not yet been found to protect"
        return f"{budget} {verdict} a share of {_whom(sharing)}{own}.{spent} {proof}"
    action = _closing(best.plan) if best.plan.closed else "Close nothing"
    return f"{budget} protects {_demand(sharing)}{own}. {action}. {proof}"


def chances_sentence(goal: Goal, best: BestChances) -> str:
    """Say what chances a budget buys, and whom it cannot help."""
    lottery, network = best.lottery, best.lottery.network
    chances, outside = lottery.protection_chances(), ~network.node_mask(goal.outbreak)[: network.region_count]
    hopeless, helped = np.flatnonzero(outside & (chances == 0)), chances[outside & (chances > 0)]
    budget = f"A budget of {network.cost_text(best.budget)}"
    if not len(helped):
        return (
            f"{budget} cannot protect any region."
            if best.proved
            else "No plan that protects a region was found in time."
        )
    least = share_words(min(helped.min() + CHANCE_TOLERANCE, 1)).replace("half", "50%")
    chance = "certain protection" if least == "100%" else f"at least a {least} chance of protection"
    but = f" but {listed((region_names(network)[at] for at in hopeless), 3)}" if len(hopeless) else ""
    if len(lottery.plans) > 1:
        action = f"Draw one of {len(lottery.plans)} plans"
    else:
        action = f"No draw is needed. {_closing(lottery.plans[0]) if lottery.plans[0].closed else 'Close nothing'}"
    proof = (
        "No region's chance can rise without lowering one that is no greater."
        if best.proved
        else "Better chances may be possible."
    )
    return f"{budget} gives every region outside the outbreak{but} {chance}. {action}. {proof}"


def lottery_sentence(goal: Goal, lottery: Lottery) -> str:
    """Say what a lottery promises, and how sure its budget is."""
    chance = "its promised" if goal.chance_column or goal.chance_for else f"at least a {percent(goal.chance)}"
    promise = f"to give every region outside the outbreak {chance} chance of protection"
    if len(lottery.plans) == 1:
        action = _closing(lottery.plans[0]) if lottery.plans[0].closed else "Close nothing"
        return f"No draw is needed. {action} {promise}. {_proof(lottery, 'lottery')}"
    return (
        f"Draw one of {len(lottery.plans)} plans, none costing more than {lottery.network.cost_text(lottery.budget)} "
        f"({amount(lottery.expected_cost)} on average), {promise}. {_proof(lottery, 'lottery')}"
    )


def answer_sentence(answer: Answer) -> str:
    """The sentence that a result starts with."""
    if answer.chances:
        return chances_sentence(answer.goal, answer.chances)
    if isinstance(answer.result, Lottery):
        return lottery_sentence(answer.goal, answer.result)
    if answer.share:
        return budget_sentence(answer.met_goal, answer.share)
    return plan_sentence(answer.goal, answer.result)


def draw_sentence(lottery: Lottery, seed: str) -> str:
    at = lottery.draw(seed)
    return f"The seed “{seed}” draws plan {at + 1} of {len(lottery.plans)}. {_closing(lottery.plans[at])}."


def fairness_sentence(comparison: Comparison) -> str:
    """Say what fairness costs, and who would pay for going without it."""
    fair, blind, short = comparison.fair, comparison.blind, comparison.abandoned
    cost = fair.network.cost_text
    sealing = f"Sealing off the outbreak costs {cost(comparison.sealed.cost)}."
    free = Precision.of(fair.network.costs, fair.cost).within(fair.cost, blind.cost)
    proved = fair.status == blind.status == "optimal"
    if not short or free:
        if not free:
            return f"The group-blind plan costs {cost(blind.cost)}, and meets every target too. {sealing}"
        return f"Fairness costs nothing extra here{'' if proved else ', among the plans found'}. {sealing}"
    none = [group.name for group in short if not group.protected]
    some = [group.name for group in short if group.protected]
    harms = [f"protects none of {listed(none, 4)}"] if none else []
    harms += [f"leaves {listed(some, 4)} short"] if some else []
    found = "" if blind.status == "optimal" else " (the best found)"
    return f"Ignoring groups, the same total costs {cost(blind.cost)}{found}, but that {' and '.join(harms)}. {sealing}"


def closures_sentence(goal: Goal, plan: Plan) -> str:
    """Judge closures that no solver chose."""
    short = [group.name for group in plan.groups if not group.met]
    locks = faults_of(goal, plan)[len(short) :]
    verdict = (
        f"That falls short for {listed(short, 3)}."
        if short
        else "That breaks a lock."
        if locks
        else "That meets the goal."
    )
    more = "".join(f" {fault}" for fault in locks[:2]) + f" ({len(locks) - 2:,} more.)" * (len(locks) > 2)
    safe = plan.network.region_count - int(plan.exposed[: plan.network.region_count].sum())
    return (
        f"Closing {counted(len(plan.closed), 'link')} (cost {plan.network.cost_text(plan.cost)}) protects {safe:,} of "
        f"{counted(plan.network.region_count, 'region')}. {verdict}{more}"
    )


def review_sentence(goal: Goal, review: Review) -> str:
    best, excess = review.best, review.excess
    if best is None or excess is None:
        standing = "No plan can meet this goal."
    elif review.given.status == "optimal":
        standing = "No cheaper plan exists."
    else:
        which = "The cheapest plan that meets it" if best.status == "optimal" else "The best plan found"
        saving = f", which saves {best.network.cost_text(excess)}" if excess > 0 else ""
        standing = f"{which} costs {best.network.cost_text(best.cost)}{saving}."
    return f"{closures_sentence(goal, review.given)} {standing}"


def replacement_sentence(replacement: Replacement) -> str:
    name, plan = replacement.original.network.link_name(replacement.link), replacement.plan
    if plan is None:
        return f"{name} cannot stay open. {' '.join(replacement.reason.splitlines())}"
    extra, cost = replacement.extra_cost or 0, plan.network.cost_text
    adds = f"adds {cost(extra)}" if extra > 0 else "adds nothing"
    found = "" if replacement.proved else " found"
    return f"Keeping {name} open {adds} to the cost: the best such plan{found} costs {cost(plan.cost)}."


def sweep_sentence(sweep: Sweep) -> str:
    costs = [result.cost or 0.0 for result in sweep.solved]
    done = counted(len(sweep.results), "scenario") + ("" if sweep.complete else f" of {sweep.asked:,}")
    parts = [f"{done} solved."]
    if costs:
        parts.append(f"Plans cost from {amount(min(costs))} to {sweep.network.cost_text(max(costs))}.")
    if impossible := len(sweep.results) - len(costs):
        parts.append(f"In {impossible:,}, no plan can meet the goal.")
    if unproved := sum(result.status != "optimal" for result in sweep.solved):
        parts.append(f"In {unproved:,}, a cheaper plan may exist.")
    return " ".join(parts)
