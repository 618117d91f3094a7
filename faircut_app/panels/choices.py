"""The other plans that a planner could choose: a little dearer and protecting more, or about as cheap and different."""

from __future__ import annotations

from dataclasses import dataclass, replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from faircut.analysis import choice_sentences as words
from faircut.analysis.alternatives import DEFAULT_COUNT, DEFAULT_MARGIN
from faircut.analysis.answer import Answer
from faircut.model import Plan
from faircut.text import amount
from faircut_app.document import Shown
from faircut_app.flows.solving import Solving
from faircut_app.overlay import Emphasis, Overlay
from faircut_app.widgets.basics import STRETCH, Number, button, column, holder, label, row, say
from faircut_app.widgets.table import Column, Table

_MOST_ROWS_SHOWN, _MOST_ASKED = 7, 20
_SHARED_COLOUR = "#6a2c91"


@dataclass(frozen=True)
class _Choice:
    title: str
    plan: Plan
    sentence: str = ""
    shared: tuple[int, ...] = ()


class Choices(QWidget):
    """Folded, it is one line on what a little more would buy. Unfolded, it lists plans, each a click from the map.

    The page places `more`, which folds it.
    """

    changed = Signal()

    def __init__(self, solving: Solving) -> None:
        super().__init__()
        self.solving, self._choices = solving, list[_Choice]()
        self._answer: Answer | None = None
        self.sentence, self.more = label(role="small"), button("Other plans ▸", self._toggle, "link")
        self.table = Table(single=True, sortable=False)
        self.table.setAccessibleName("Plans to choose from")
        self.table.picked.connect(self.changed)
        self.count, self.margin = Number(1, _MOST_ASKED, decimals=0), Number(0, 1000, suffix="%")
        for box, name, value, width in (
            (self.count, "Number of alternatives", DEFAULT_COUNT, 56),
            (self.margin, "How much dearer an alternative may be", 100 * DEFAULT_MARGIN, 76),
        ):
            box.setAccessibleName(name)
            box.setFixedWidth(width)
            box.show_value(value)
        self.find_others = button("Find", self._find)
        asking = row(self.count, label("alternatives within", wrap=False), self.margin, STRETCH, self.find_others)
        self._listing = holder(column(self.table, asking))
        self._listing.hide()
        self.setLayout(column(self._listing, self.sentence, spacing=4))
        solving.space.jobs.changed.connect(lambda: self.find_others.setEnabled(not solving.space.jobs.busy))

    @property
    def unfolded(self) -> bool:
        return not self._listing.isHidden()

    def show_answer(self, answer: Answer, best: Plan) -> None:
        if answer is not self._answer:
            self._list(answer, best)
        chosen, found = self._chosen(), answer.alternatives
        hint = words.steps_sentence(answer.goal, answer.steps) if answer.steps else ""
        summary = words.alternatives_sentence(found) if found and self.unfolded else hint
        say(self.sentence, chosen.sentence or summary)

    def shown(self, best: Shown) -> Shown:
        chosen = self._chosen()
        if not self.unfolded:
            return best
        shared = Emphasis(chosen.shared, "Closed in every alternative", _SHARED_COLOUR)
        overlay = Overlay((shared,)) if chosen.shared else None
        if chosen.plan is best.subject:
            return replace(best, overlay=overlay)
        return replace(best, title=chosen.title, subject=chosen.plan, sentence=chosen.sentence, overlay=overlay)

    def _chosen(self) -> _Choice:
        return self._choices[next(iter(self.table.picked_keys()), 0) if self.unfolded else 0]

    def _list(self, answer: Answer, best: Plan) -> None:
        picked = self._chosen().plan if self._choices else best
        others = answer.alternatives.plans if answer.alternatives else ()
        shared = answer.alternatives.shared if answer.alternatives and others else ()
        choices = [_Choice("Best plan", best, shared=shared)]
        for number, plan in enumerate(others, start=1):
            choices.append(_Choice(f"Alternative {number}", plan, words.alternative_sentence(best, plan), shared))
        for step in answer.steps or ():
            title = words.gain_words(answer.goal, step)
            choices.append(_Choice(title, step.plan, words.step_sentence(answer.goal, step)))
        self._answer, self._choices = answer, choices
        safe = [int((~choice.plan.exposed[: best.network.region_count]).sum()) for choice in choices]
        columns = [
            Column("Plan", lambda at: choices[at].title),
            Column("Cost", lambda at: amount(choices[at].plan.cost), 80, numeric=True),
            Column("Protects", lambda at: f"{safe[at]:,}", 70, numeric=True, tip="Regions"),
        ]
        self.table.show_rows(columns, len(choices))
        self.table.show_at_least(min(len(choices), _MOST_ROWS_SHOWN))
        self.table.setMaximumHeight(self.table.minimumHeight())
        self.table.pick([next((at for at, choice in enumerate(choices) if choice.plan is picked), 0)])

    def _toggle(self) -> None:
        self._listing.setVisible(not self.unfolded)
        self.more.setText("Other plans ▾" if self.unfolded else "Other plans ▸")
        if self.unfolded and self._answer and self._answer.steps is None:
            self.solving.follow_ups.find_steps()
        self.changed.emit()

    def _find(self) -> None:
        for box in (self.count, self.margin):
            box.interpretText()
        self.solving.follow_ups.find_alternatives(int(self.count.value()), round(self.margin.value() / 100, 4))
