"""The price of fairness: three plans side by side, each a click from the map."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from faircut.analysis.answer import Answer
from faircut.analysis.sentences import closures_sentence, fairness_sentence
from faircut.text import amount
from faircut_app.document import Shown
from faircut_app.flows.solving import Solving
from faircut_app.widgets.basics import Segments, button, column, label, say

_TITLES = ("Fair plan", "Group-blind plan", "Sealing off")


class FairnessCards(QWidget):
    changed = Signal()

    def __init__(self, solving: Solving) -> None:
        super().__init__()
        self.solving = solving
        self.cards = Segments(_TITLES, lambda _: self.changed.emit())
        self.sentence, self._ask = (
            label(role="small"),
            button("Work out the price of fairness", solving.follow_ups.compare, "link"),
        )
        self.setLayout(column(self.cards, self.sentence, self._ask))

    def show_answer(self, answer: Answer) -> None:
        comparison, waiting = answer.comparison, self.solving.follow_ups.is_finding("comparison")
        plans = (comparison.fair, comparison.blind, comparison.sealed) if comparison else ()
        costs = [amount(plan.cost) for plan in plans] or [
            amount(getattr(answer.result, "cost", 0)),
            "…",
            amount(answer.result.seal_off_cost),
        ]
        for at, (card, title) in enumerate(
            zip(self.cards.buttons, ("Fair plan", "Group-blind", "Seal off"), strict=True)
        ):
            card.setText(f"{title}\n{costs[at]}")
            card.setEnabled(at == 0 or comparison is not None)
        # The third card already says what sealing off costs.
        sentence = fairness_sentence(comparison).rpartition(" Sealing off")[0] if comparison else ""
        say(self.sentence, sentence or ("Working out the price of fairness…" if waiting else ""))
        self._ask.setVisible(not comparison and not waiting)

    def shown(self, answer: Answer, fair: Shown) -> Shown:
        """The plan whose card is down."""
        if answer.comparison is None or not self.cards.chosen:
            return fair
        plan = answer.comparison.blind if self.cards.chosen == 1 else answer.comparison.sealed
        return replace(
            fair, title=_TITLES[self.cards.chosen], subject=plan, sentence=closures_sentence(fair.goal, plan)
        )
