"""What the solve button does, for the window and the command line alike."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from faircut.analysis.alternatives import Alternatives, alternatives
from faircut.analysis.backup import Backup, backup_line
from faircut.analysis.budget import BestShare, best_share
from faircut.analysis.chances import BestChances, best_chances
from faircut.analysis.fairness import Comparison, price_of_fairness
from faircut.analysis.next_steps import DEFAULT_STEPS, Step, next_steps
from faircut.control import Control
from faircut.model import Goal, Lottery, Network, Plan, Settings
from faircut.model.goal import without_promises
from faircut.solvers.api import lottery, solve


@dataclass(frozen=True)
class Answer:
    """A result, with the goal and settings that it answers. `draw_seed` is the seed of a lottery's draw, once made.

    `comparison`, `steps`, `alternatives` and `backup` are None until they are worked out.
    """

    goal: Goal
    settings: Settings
    result: Plan | Lottery
    share: BestShare | None = None
    comparison: Comparison | None = None
    draw_seed: str | None = None
    chances: BestChances | None = None
    steps: tuple[Step, ...] | None = None
    alternatives: Alternatives | None = None
    backup: Backup | None = None

    @property
    def network(self) -> Network:
        return self.result.network

    @property
    def met_goal(self) -> Goal:
        """The goal with the target that was reached, which in budget mode is part of the result."""
        if self.chances:
            return without_promises(self.goal)
        return replace(self.goal, target=self.share.share) if self.share else self.goal

    @property
    def matched_goal(self) -> Goal:
        """What another plan must meet to stand in for this one. After leximin, that is each group's own share."""
        goal = self.met_goal
        if not self.share or self.share.leximin is None or not goal.groups:
            return goal
        reached = zip(goal.groups, self.share.plan.groups, strict=True)
        return replace(goal, groups=tuple(replace(g, target=o.share) if g.target is None else g for g, o in reached))

    @property
    def drawn(self) -> int | None:
        """The position of the drawn plan in the lottery."""
        if self.draw_seed is None or not isinstance(self.result, Lottery):
            return None
        return self.result.draw(self.draw_seed)


def answer(network: Network, goal: Goal, settings: Settings, control: Control | None = None) -> Answer:
    """Answer the question that `settings` names."""
    options: dict[str, Any] = {**settings.options, "control": control}
    exact: dict[str, Any] = {**settings.exact_options, "control": control}
    if settings.question == "lottery":
        options["method"] = exact["method"] = settings.lottery_method
        if settings.lottery_budget is None:
            return Answer(goal, settings, lottery(network, goal, **options))
        chances = best_chances(network, goal, settings.lottery_budget, **exact)
        return Answer(goal, settings, chances.lottery, chances=chances)
    if settings.question == "budget":
        share = best_share(network, goal, settings.budget, leximin=settings.leximin, **exact)
        return Answer(goal, settings, share.plan, share)
    return Answer(goal, settings, solve(network, goal, **options))


def with_comparison(given: Answer, control: Control | None = None) -> Answer:
    """Add the price of fairness to an answer that is a plan."""
    if not isinstance(given.result, Plan):
        return given
    limit, seed = given.settings.time_limit, given.settings.seed
    comparison = price_of_fairness(given.met_goal, given.result, time_limit=limit, seed=seed, control=control)
    return replace(given, comparison=comparison)


def with_backup(given: Answer, control: Control | None = None) -> Answer:
    """Add a backup line to an answer that is a plan."""
    if not isinstance(given.result, Plan):
        return given
    limit, seed = given.settings.time_limit, given.settings.seed
    return replace(
        given, backup=backup_line(given.met_goal, given.result, time_limit=limit, seed=seed, control=control)
    )


def with_steps(given: Answer, count: int = DEFAULT_STEPS, control: Control | None = None) -> Answer:
    """Add what a little more would buy to an answer that is a plan."""
    if not isinstance(given.result, Plan):
        return given
    limit, seed = given.settings.time_limit, given.settings.seed
    steps = next_steps(given.matched_goal, given.result, count, time_limit=limit, seed=seed, control=control)
    return replace(given, steps=steps)


def with_alternatives(given: Answer, count: int, within: float, control: Control | None = None) -> Answer:
    """Add other plans to an answer that is a plan. In budget mode they keep to the budget too."""
    if not isinstance(plan := given.result, Plan):
        return given
    if given.share and plan.cost:
        within = min(within, max(given.share.budget / plan.cost - 1, 0))
    limit, seed = given.settings.time_limit, given.settings.seed
    others = alternatives(given.matched_goal, plan, count, within, time_limit=limit, seed=seed, control=control)
    return replace(given, alternatives=others)
