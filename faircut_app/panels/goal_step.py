"""Step 4: what counts as fair, and under Advanced how to solve for it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from faircut.model import Locks, Lottery, Network
from faircut.text import counted, listed
from faircut_app.panels.columns import column_options, number_columns
from faircut_app.widgets.basics import (
    STRETCH,
    Choice,
    Number,
    Segments,
    button,
    column,
    holder,
    label,
    row,
    share_box,
    step,
)
from faircut_app.workspace import Workspace

_QUESTIONS = [("Protect a share of every group", "target"), ("Protect the most for a budget", "budget")]
_METHODS = [
    ("Automatic: fastest, with proof", "auto"),
    ("Textbook MILP", "milp"),
    ("Cut trees: dynamic program", "tree-dp"),
    ("Cut trees: LP rounding", "tree-lp"),
]
_LOTTERY_METHODS = [_METHODS[0], ("Cut trees: round or cut", "tree")]
_LARGEST = 1e15
# Stands beside the names of columns in a list, and is none.
_FOR_A_BUDGET = 0


class GoalStep(QWidget):
    def __init__(self, space: Workspace, ask_chance: Callable[[], None]) -> None:
        super().__init__()
        self.document = document = space.document
        self._columns: tuple[Network, list[str], list[str]] | None = None
        self.fairness = Segments(["Fair to groups", "Fair to each region"], self._choose_fairness)
        self.question = Choice(lambda value: document.set_settings("Change the question", question=value))
        self.target = share_box(lambda share: document.set_goal("Set the target", target=share))
        self.budget = Number(0, _LARGEST, lambda cost: document.set_settings("Set the budget", budget=cost), decimals=4)
        self.weight = Choice(lambda name: document.set_goal("Change what is counted", weight=name))
        self.chance = share_box(lambda share: document.set_goal("Set the chance", chance=share))
        self.chance_column = Choice(self._choose_chances)
        self.lottery_budget = Number(
            0, _LARGEST, lambda cost: document.set_settings("Set the budget", lottery_budget=cost), decimals=4
        )
        self.lottery_budget.setAccessibleName("The most that a plan of the lottery may cost")
        self.leximin = QCheckBox("Spend what is left on the next-worst groups")
        self.leximin.clicked.connect(lambda on: document.set_settings("Change how a budget is spent", leximin=on))
        self.least = Number(
            0, _LARGEST, lambda total: document.set_goal("Set the least to protect", protect_at_least=total)
        )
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

    def _choose_chances(self, choice: str | int | None) -> None:
        project = self.document.project
        goal, budget = project.goal, project.settings.lottery_budget
        if isinstance(choice, int):
            last = project.answer and project.answer.result
            last_cost = last.budget if isinstance(last, Lottery) else last.cost if last else 0.0
            budget = last_cost if budget is None else budget
        else:
            goal, budget = replace(goal, chance_column=choice), None
        settings = replace(project.settings, lottery_budget=budget)
        self.document.edit("Set the chances", replace(project, goal=goal, settings=settings))

    def _select_locks(self) -> None:
        locks = self.document.project.goal.locks
        self.document.select(locks.must_protect, locks.keep_open | locks.already_closed)

    def _toggle_advanced(self) -> None:
        self.advanced.setVisible(self.advanced.isHidden())
        self.more.setText("Advanced ▸" if self.advanced.isHidden() else "Advanced ▾")


def _worded(options: list[tuple[str, str | None]], wording: str) -> list[tuple[str, str | None]]:
    return [(text if name is None else wording.format(text), name) for text, name in options]


class Advanced(QWidget):
    def __init__(self, space: Workspace) -> None:
        super().__init__()
        self.document = document = space.document
        self.method = Choice(self._choose_method)
        self.time_limit = Number(
            0, 86_400, lambda s: document.set_settings("Set the time limit", time_limit=s or None), " s", 1
        )
        self.time_limit.setSpecialValueText("None")
        self.seed = Number(0, 2**31 - 1, lambda seed: document.set_settings("Set the seed", seed=int(seed)), decimals=0)
        self.epsilon = Number(
            0.001, 0.999, lambda value: document.set_settings("Set epsilon", epsilon=value), decimals=3
        )
        self.epsilon.setSingleStep(0.05)
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 4, 0, 0)
        for title, field in {
            "Method": self.method,
            "Time limit": self.time_limit,
            "Seed": self.seed,
            "Epsilon": self.epsilon,
        }.items():
            self._form.addRow(title, field)
        document.changed.connect(self._refresh)

    def _refresh(self) -> None:
        settings = self.document.project.settings
        lottery = settings.question == "lottery"
        self.method.offer(*((_LOTTERY_METHODS, settings.lottery_method) if lottery else (_METHODS, settings.method)))
        self.time_limit.show_value(settings.time_limit or 0)
        self.seed.show_value(settings.seed)
        self.epsilon.show_value(settings.epsilon)
        self._form.setRowVisible(self.epsilon, self.method.value in ("tree-lp", "tree"))

    def _choose_method(self, method: str) -> None:
        lottery = self.document.project.settings.question == "lottery"
        self.document.set_settings("Change the method", **{"lottery_method" if lottery else "method": method})
