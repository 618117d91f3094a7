"""How to solve: the method and its settings, folded away under the goal."""

from __future__ import annotations

from PySide6.QtWidgets import QFormLayout, QWidget

from faircut_app.widgets.basics import Choice, Number, share_box
from faircut_app.workspace import Workspace

_METHODS = [
    ("Automatic: fastest, with proof", "auto"),
    ("Textbook MILP", "milp"),
    ("Cut trees: dynamic program", "tree-dp"),
    ("Cut trees: LP rounding", "tree-lp"),
]
_LOTTERY_METHODS = [_METHODS[0], ("Cut trees: round or cut", "tree")]


class Advanced(QWidget):
    def __init__(self, space: Workspace) -> None:
        super().__init__()
        self.document = document = space.document
        self.method = Choice(self._choose_method)
        self.time_limit = Number(
            0, 86_400, lambda s: document.set_settings("Set the time limit", time_limit=s or None), " s", 1
        )
        self.time_limit.setSpecialValueText("None")
        self.gap = share_box(lambda share: document.set_settings("Set the gap to stop at", gap=share))
        self.gap.setMaximum(99)
        self.gap.setSingleStep(1)
        self.gap.setSpecialValueText("None")
        self.gap.setToolTip("Stop once no answer can be cheaper by more than this. With none, go on to a proof.")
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
            "Stop at a gap of": self.gap,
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
        self.gap.show_value(100 * settings.gap)
        self.seed.show_value(settings.seed)
        self.epsilon.show_value(settings.epsilon)
        self._form.setRowVisible(self.gap, settings.heeds_gap)
        self._form.setRowVisible(self.epsilon, self.method.value in ("tree-lp", "tree"))

    def _choose_method(self, method: str) -> None:
        lottery = self.document.project.settings.question == "lottery"
        self.document.set_settings("Change the method", **{"lottery_method" if lottery else "method": method})
