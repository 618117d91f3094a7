"""Step 4: what counts as fair, and under Advanced how to solve for it."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtWidgets import QFormLayout, QWidget

from faircut.model import Locks, Network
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
        self.chance_column = Choice(lambda name: document.set_goal("Set the chances", chance_column=name))
        self.least = Number(
            0, _LARGEST, lambda total: document.set_goal("Set the least to protect", protect_at_least=total)
        )
        self.own_chance = button("Give the selected regions their own chance…", ask_chance, "link")
        self._locks = button("", self._select_locks, "link")
        self._unlock = button("Clear", lambda: document.set_goal("Clear the locks", locks=Locks()), "link")
        self._own_chances = button("", lambda: document.select(document.project.goal.chance_for), "link")
        self._for_groups = holder(row(self.question, self.target, self.budget))
        self._for_regions = holder(
            column(
                label("A public draw picks one of several plans.", "muted"),
                row(self.chance_column, self.chance),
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
        self.chance_column.offer(_worded(chances, "Chances from {}"), goal.chance_column)
        self.chance.setEnabled(not goal.chance_column)
        values = {self.target: 100 * goal.target, self.chance: 100 * goal.chance}
        for box, value in (values | {self.budget: settings.budget, self.least: goal.protect_at_least}).items():
            box.show_value(value)
        self.own_chance.setVisible(bool(self.document.selected_regions))
        self._own_chances.setText(
            counted(len(goal.chance_for), "region has its own chance", "regions have their own chance")
        )
        self._own_chances.setVisible(bool(goal.chance_for))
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
