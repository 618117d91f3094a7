"""A project as one immutable value."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

from faircut.analysis.answer import Answer
from faircut.analysis.curve import CurvePoint
from faircut.analysis.sweep import Sweep
from faircut.atlas.atlas import Atlas
from faircut.errors import InputError
from faircut.model import Goal, Network, Plan, Settings
from faircut.model.goal import without_promises
from faircut.project.carrying import Carrier
from faircut.project.kept import KeptResult
from faircut.project.sketch import Sketch
from faircut.reporting.cover import Cover
from faircut.spread.setup import SpreadRecord, SpreadSetup

# The fields of a project that are worked out from its inputs, and go by its link numbers.
RESULTS = ("answer", "curve", "sweep", "spread")


@dataclass(frozen=True)
class Curve:
    """A cost curve, with the goal that it was computed for."""

    network: Network
    goal: Goal
    points: tuple[CurvePoint, ...]


@dataclass(frozen=True)
class SweepRecord:
    """A sweep, with the goal that its scenarios varied."""

    goal: Goal
    sweep: Sweep


@dataclass(frozen=True)
class Project:
    """A map and a goal, with any results. A result stays after its inputs change, and is then out of date.

    `kept` and `what_if` remember the links that they were made on, so a change to the map leaves them as they are.
    """

    atlas: Atlas
    goal: Goal = field(default_factory=Goal)
    settings: Settings = field(default_factory=Settings)
    answer: Answer | None = None
    curve: Curve | None = None
    sweep: SweepRecord | None = None
    spread_setup: SpreadSetup = field(default_factory=SpreadSetup)
    spread: SpreadRecord | None = None
    kept: tuple[KeptResult, ...] = ()
    what_if: Sketch | None = None
    cover: Cover = field(default_factory=Cover)

    @property
    def network(self) -> Network:
        return self.atlas.network

    @property
    def answer_is_current(self) -> bool:
        """Whether the answer is to the present question. Solver settings and colours make no difference."""
        answer, settings = self.answer, self.settings
        if answer is None or answer.network is not self.network or answer.settings.question != settings.question:
            return False
        if settings.question == "lottery":
            asked = without_promises(self.goal) if answer.chances else self.goal
            same_budget = answer.settings.lottery_budget == settings.lottery_budget
            return same_budget and _promises(answer.met_goal) == _promises(asked)
        if settings.question == "budget":
            same_budget = (answer.settings.budget, answer.settings.leximin) == (settings.budget, settings.leximin)
            return same_budget and _demands(answer.goal, target=0) == _demands(self.goal, target=0)
        return _demands(answer.goal) == _demands(self.goal)

    @property
    def curve_is_current(self) -> bool:
        curve = self.curve
        if curve is None or curve.network is not self.network:
            return False
        return _demands(curve.goal, target=0) == _demands(self.goal, target=0)

    @property
    def sweep_is_current(self) -> bool:
        record = self.sweep
        if record is None or record.sweep.network is not self.network:
            return False
        return _demands(record.goal, target=0, outbreak=()) == _demands(self.goal, target=0, outbreak=())

    def free_name(self, name: str) -> str:
        """The name, with a number after it if a kept result has it already."""
        name, taken = " ".join(name.split()), {result.name for result in self.kept}
        names = (f"{name} ({number})" if number > 1 else name for number in range(1, len(taken) + 2))
        return next(free for free in names if free not in taken)

    def keeping(self, name: str, result: Answer | Plan | None = None) -> Project:
        """Return the project with one more kept result: its answer, another one, or a plan for its present goal."""
        result, name = result or self.answer, " ".join(name.split())
        if result is None:
            raise InputError("The project has no answer to keep. Solve it, or give the result.")
        if not name or self.free_name(name) != name:
            raise InputError(f"There is already a result called “{name}”." if name else "A result needs a name.")
        if isinstance(result, Answer):
            return replace(self, kept=(*self.kept, KeptResult.of_answer(name, self.atlas, result)))
        return replace(self, kept=(*self.kept, KeptResult.of_closures(name, self.atlas, self.goal, result)))

    def without_results(self) -> Project:
        """Return the project without all that is lost when links come or go."""
        return replace(self, **dict[str, Any](dict.fromkeys(RESULTS)))

    def with_atlas(self, atlas: Atlas) -> Project:
        """Return the project on a changed map. `editing.carried` does the same, and names what could not follow."""
        carrier = Carrier(self.atlas, atlas, self.goal, {})
        return self.moved(carrier.atlas, carrier.goal)

    def moved(self, atlas: Atlas, goal: Goal) -> Project:
        """The project with a goal that was carried to another map."""
        if atlas.network.same_links(self.network):
            return replace(self, atlas=atlas, goal=goal)
        return replace(self.without_results(), atlas=atlas, goal=goal)


def _demands(goal: Goal, target: float | None = None, outbreak: tuple[str, ...] | None = None) -> object:
    groups = [(g.name, g.members, g.count_column, g.percent_column, g.target) for g in goal.groups]
    start = set(goal.outbreak if outbreak is None else outbreak)
    return start, groups, goal.target if target is None else target, goal.weight, goal.locks


def _promises(goal: Goal) -> object:
    chances = goal.chance_column or goal.chance, goal.chance_for
    return set(goal.outbreak), goal.weight, goal.locks, chances, goal.protect_at_least
