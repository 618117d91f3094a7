"""What the solve button does, for the window and the command line alike."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from faircut.analysis.budget import BestShare, best_share
from faircut.analysis.fairness import Comparison, price_of_fairness
from faircut.control import Control
from faircut.model import Goal, Lottery, Network, Plan, Settings
from faircut.solvers.api import lottery, solve


@dataclass(frozen=True)
class Answer:
    """A result, with the goal and settings that it answers. `draw_seed` is the seed of a lottery's draw, once made."""

    goal: Goal
    settings: Settings
    result: Plan | Lottery
    share: BestShare | None = None
    comparison: Comparison | None = None
    draw_seed: str | None = None

    @property
    def network(self) -> Network:
        return self.result.network

    @property
    def met_goal(self) -> Goal:
        """The goal with the target that was reached, which in budget mode is part of the result."""
        return replace(self.goal, target=self.share.share) if self.share else self.goal

    @property
    def drawn(self) -> int | None:
        """The position of the drawn plan in the lottery."""
        if self.draw_seed is None or not isinstance(self.result, Lottery):
            return None
        return self.result.draw(self.draw_seed)


def answer(network: Network, goal: Goal, settings: Settings, control: Control | None = None) -> Answer:
    """Answer the question that `settings` names."""
    options: dict[str, Any] = {**settings.options, "control": control}
    if settings.question == "lottery":
        options["method"] = settings.lottery_method
        return Answer(goal, settings, lottery(network, goal, **options))
    if settings.question == "budget":
        del options["epsilon"]
        share = best_share(network, goal, settings.budget, **options)
        return Answer(goal, settings, share.plan, share)
    return Answer(goal, settings, solve(network, goal, **options))


def with_comparison(given: Answer, control: Control | None = None) -> Answer:
    """Add the price of fairness to an answer that is a plan."""
    if not isinstance(given.result, Plan):
        return given
    limit, seed = given.settings.time_limit, given.settings.seed
    comparison = price_of_fairness(given.met_goal, given.result, time_limit=limit, seed=seed, control=control)
    return replace(given, comparison=comparison)
