"""Step 4: what counts as fair, and under Advanced how to solve for it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QWidget

from faircut.model import Locks, Network
from faircut.project.kept import cost_of
from faircut.text import counted, listed
from faircut_app.columns import column_options, number_columns
from faircut_app.panels.advanced import Advanced
from faircut_app.widgets.basics import (
    STRETCH,
    Choice,
    Number,
    Segments,
    button,
    column,
    holder,
    label,
    reveal,
    row,
    share_box,
    step,
)
from faircut_app.workspace import Workspace

_QUESTIONS = [("Protect a share of every group", "target"), ("Protect the most for a budget", "budget")]
_LARGEST, _DECIMALS = 1e15, 4
# Stands beside the names of columns in a list, and is none.
_FOR_A_BUDGET = 0


class GoalStep(QWidget):
    def __init__(self, space: Workspace, ask_chance: Callable[[], None]) -> None:
        super().__init__()
        self.document = document = space.document
        self._columns: tuple[Network, list[str], list[str]] | None = None
        self.fairness = Segments(["Fair to groups", "Fair to each region"], self._choose_fairness)
        self.question = Choice(self._choose_question)
        self.target = share_box(lambda share: document.set_goal("Set the target", target=share))
        self.budget = Number(
            0, _LARGEST, lambda cost: document.set_settings("Set the budget", budget=cost), decimals=_DECIMALS
        )
        self.weight = Choice(lambda name: document.set_goal("Change what is counted", weight=name))
        self.chance = share_box(lambda share: document.set_goal("Set the chance", chance=share))
        self.chance_column = Choice(self._choose_chances)
        self.lottery_budget = Number(
            0, _LARGEST, lambda cost: document.set_settings("Set the budget", lottery_budget=cost), decimals=_DECIMALS
        )
        self.leximin = QCheckBox("Spend what is left on the next-worst groups")
        self.leximin.clicked.connect(lambda on: document.set_settings("Change how a budget is spent", leximin=on))
        self.least = Number(
            0, _LARGEST, lambda total: document.set_goal("Set the least to protect", protect_at_least=total)
        )
        names = {
            self.question: "Question",
            self.target: "Share of every group to protect",
            self.budget: "Budget",
            self.weight: "What is counted",
            self.chance_column: "Where the chances come from",
            self.chance: "Least chance of protection",
            self.lottery_budget: "The most that a plan of the lottery may cost",
            self.least: "Every plan protects at least",
        }
        for control, name in names.items():
            control.setAccessibleName(name)
        self.own_chance = button("Give the selected regions their own chance…", ask_chance, "link")
        self._locks = button("", self._select_locks, "link")
        self._unlock = button("Clear", lambda: document.set_goal("Clear the locks", locks=Locks()), "link")
        self._own_chances = button("", lambda: document.select(document.project.goal.chance_for), "link")
        self._for_groups = holder(column(row(self.question, self.target, self.budget), self.leximin))
        self._for_regions = holder(
            column(
                label("A public draw picks one of several plans.", "muted"),
                row(self.chance_column, self.chance, self.lottery_budget),
                row(label("Every plan protects at least", wrap=False), STRETCH, self.least),
                self.own_chance,
                self._own_chances,
                spacing=4,
            )
        )
        self._locked = holder(row(self._locks, STRETCH, self._unlock))
        self.advanced, self.more = Advanced(space), button("Advanced ▸", self._toggle_advanced, "link")
        self.advanced.hide()
        counting = row(label("Count", wrap=False), self.weight)
        heading = step(4, "Goal", STRETCH, self.more)
        self.setLayout(
            column(heading, self.fairness, self._for_groups, self._for_regions, counting, self._locked, self.advanced)
        )
        self._for_regions.hide()
        self._locked.hide()
        document.changed.connect(self._refresh)
        document.selection_changed.connect(self._refresh)

    def _refresh(self) -> None:
        project = self.document.project
        goal, settings, network = project.goal, project.settings, project.network
        if self._columns is None or self._columns[0].attributes is not network.attributes:
            self._columns = network, number_columns(network), number_columns(network, 1)
        lottery = settings.question == "lottery"
        self.fairness.pick(int(lottery))
        self._for_groups.setVisible(not lottery)
        self._for_regions.setVisible(lottery)
        self.question.offer(_QUESTIONS, settings.question)
        self.target.setVisible(settings.question == "target")
        self.budget.setVisible(settings.question == "budget")
        self.weight.offer(
            _worded(column_options(self._columns[1], goal.weight, "each region as one"), "by {}"), goal.weight
        )
        chances = column_options(self._columns[2], goal.chance_column, "Each region's least chance")
        promising = settings.lottery_budget is None
        self.chance_column.offer(
            [*_worded(chances, "Chances from {}"), ("The best chances for a budget", _FOR_A_BUDGET)],
            goal.chance_column if promising else _FOR_A_BUDGET,
        )
        self.chance.setVisible(promising)
        self.lottery_budget.setVisible(not promising)
        self.lottery_budget.show_value(settings.lottery_budget or 0)
        self.leximin.setVisible(settings.question == "budget" and len(goal.groups) > 1)
        self.leximin.setChecked(settings.leximin)
        self.chance.setEnabled(not goal.chance_column)
        values = {self.target: 100 * goal.target, self.chance: 100 * goal.chance}
        for box, value in (values | {self.budget: settings.budget, self.least: goal.protect_at_least}).items():
            box.show_value(value)
        self.own_chance.setVisible(promising and bool(self.document.selected_regions))
        self._own_chances.setText(
            counted(len(goal.chance_for), "region has its own chance", "regions have their own chance")
        )
        self._own_chances.setVisible(promising and bool(goal.chance_for))
        counts = {
            "open": goal.locks.keep_open,
            "closed": goal.locks.already_closed,
            "protected": goal.locks.must_protect,
        }
        self._locks.setText(f"Locked: {listed(f'{len(items):,} {word}' for word, items in counts.items() if items)}")
        self._locked.setVisible(any(counts.values()))

    def _choose_fairness(self, at: int) -> None:
        if bool(at) != (self.document.project.settings.question == "lottery"):
            self.document.set_settings("Change the kind of fairness", question="lottery" if at else "target")

    def _choose_question(self, question: str) -> None:
        settings = self.document.project.settings
        if question != settings.question:
            budget = self._last_cost(settings.budget) if question == "budget" else settings.budget
            self.document.set_settings("Change the question", question=question, budget=budget)

    def _last_cost(self, otherwise: float) -> float:
        """A budget to start from, rounded up to what the field can show so that the last plan still fits it."""
        answer = self.document.project.answer
        if answer is None or answer.share:
            return otherwise
        return math.ceil(round(cost_of(answer.result) * 10**_DECIMALS, 3)) / 10**_DECIMALS

    def _choose_chances(self, choice: str | int | None) -> None:
        project = self.document.project
        goal, budget = project.goal, project.settings.lottery_budget
        if isinstance(choice, int):
            budget = self._last_cost(0.0) if budget is None else budget
        else:
            goal, budget = replace(goal, chance_column=choice), None
        settings = replace(project.settings, lottery_budget=budget)
        self.document.edit("Set the chances", replace(project, goal=goal, settings=settings))

    def _select_locks(self) -> None:
        locks = self.document.project.goal.locks
        self.document.select(locks.must_protect, locks.keep_open | locks.already_closed)

    def _toggle_advanced(self) -> None:
        self.advanced.setVisible(self.advanced.isHidden())
        reveal(self.advanced)
        self.more.setText("Advanced ▸" if self.advanced.isHidden() else "Advanced ▾")


def _worded(options: list[tuple[str, str | None]], wording: str) -> list[tuple[str, str | None]]:
    return [(text if name is None else wording.format(text), name) for text, name in options]
