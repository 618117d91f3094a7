"""A lottery's plans, and the draw."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from faircut.analysis.answer import Answer
from faircut.analysis.sentences import draw_sentence
from faircut.model import Lottery
from faircut.text import amount, counted, percent
from faircut_app.dialogs import asking
from faircut_app.dialogs.asking import Reply
from faircut_app.document import Shown
from faircut_app.map.presenter import MapPresenter
from faircut_app.panels.link_list import LinkList
from faircut_app.widgets.basics import STRETCH, button, column, holder, label, named, row, say
from faircut_app.widgets.table import Column, Table
from faircut_app.workspace import Workspace

_CHANCES = -1
_MOST_ROWS_SHOWN = 6


class LotteryPlans(QWidget):
    """The first row stands for the whole lottery, which the map shades by chance."""

    changed = Signal()

    def __init__(self, space: Workspace, presenter: MapPresenter) -> None:
        super().__init__()
        self.space, self.document = space, space.document
        self._listed: Lottery | None = None
        self.table = named(Table(single=True, sortable=False), "The lottery's plans")
        self.table.picked.connect(self.changed)
        self.seed = named(QLineEdit(placeholderText="A seed that you will publish"), "Seed of the draw")
        self.seed.setToolTip("Agree on its source beforehand, such as tomorrow's public lottery numbers.")
        self.draw = button("Draw", self._draw, "primary")
        self.seed.returnPressed.connect(self._draw)
        self.outcome = label()
        heading = row(label("The plans", "heading", wrap=False), STRETCH)
        advice = label("Anyone with these plans and the seed draws the same plan.", "muted")
        self.links = LinkList(presenter)
        self.overview = holder(column(label("Links that may be closed", "heading"), self.links, spacing=4))
        self.setLayout(column(heading, self.table, row(self.seed, self.draw), self.outcome, advice, self.overview))

    def show_answer(self, answer: Answer, lottery: Lottery) -> None:
        plans, drawn = lottery.plans, answer.drawn

        def name(at: int) -> str:
            return "All: the chances" if at == _CHANCES else f"Plan {at + 1}{' (drawn)' if at == drawn else ''}"

        columns = [
            Column("", name),
            Column(
                "Probability", lambda at: "" if at == _CHANCES else percent(lottery.probabilities[at]), 86, numeric=True
            ),
            Column("Cost", lambda at: "" if at == _CHANCES else amount(plans[at].cost), 86, numeric=True),
        ]
        self.table.show_rows(columns, range(_CHANCES, len(plans)))
        self.table.show_at_least(min(len(plans) + 1, _MOST_ROWS_SHOWN))
        self.table.setMaximumHeight(self.table.minimumHeight())
        if lottery is not self._listed:
            self._listed = lottery
            self.table.pick([_CHANCES if drawn is None else drawn])
            self.seed.setText(answer.draw_seed or "")
            self.links.show_result(lottery)
        say(self.outcome, "" if answer.draw_seed is None else draw_sentence(lottery, answer.draw_seed))

    def shown(self, answer: Answer, lottery: Lottery, whole: Shown) -> Shown:
        at = next(iter(self.table.picked_keys()), _CHANCES)
        if at == _CHANCES or lottery is not self._listed:
            return whole
        plan = lottery.plans[at]
        alone = (
            f"Plan {at + 1} of the lottery, with probability {percent(lottery.probabilities[at])}, closes "
            f"{counted(len(plan.closed), 'link')} (cost {amount(plan.cost)})."
        )
        about = draw_sentence(lottery, answer.draw_seed or "") if at == answer.drawn else alone
        return replace(
            whole, title=f"Plan {at + 1} of {len(lottery.plans)}", subject=plan, sentence=f"{whole.sentence} {about}"
        )

    def _draw(self) -> None:
        answer = self.document.project.answer
        if answer is None or not isinstance(answer.result, Lottery):
            return
        seed = self.seed.text().strip()
        with self.space.reporting():
            drawn = answer.result.draw(seed)
            if answer.draw_seed not in (None, seed) and not self._may_draw_again(answer):
                self.seed.setText(answer.draw_seed)
                return
            self.table.pick([drawn])
            self.document.set_results(answer=replace(answer, draw_seed=seed))

    def _may_draw_again(self, answer: Answer) -> bool:
        question = (
            f"This lottery has been drawn, with the seed “{answer.draw_seed}”. It is fair only if the first draw "
            "stands.\n\nDraw again? The earlier draw will be kept under Compare."
        )
        return asking.ask(self.space.window, question, Reply.Yes | Reply.No, Reply.No) == Reply.Yes
