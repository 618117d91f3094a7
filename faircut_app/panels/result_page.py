"""The result: a sentence, then who is protected and what to close."""

from __future__ import annotations

from faircut.analysis.sentences import answer_sentence
from faircut.atlas.closure_list import closures_of
from faircut.model import Lottery, Plan
from faircut.text import counted, percent
from faircut_app.document import Shown
from faircut_app.flows.solving import Solving
from faircut_app.map.presenter import MapPresenter
from faircut_app.panels.caveats import Caveats
from faircut_app.panels.choices import Choices
from faircut_app.panels.fairness import FairnessCards
from faircut_app.panels.head_counts import HeadCounts
from faircut_app.panels.lottery import LotteryPlans
from faircut_app.panels.page import MARGIN, OUT_OF_DATE, Page
from faircut_app.panels.plan_details import PlanDetails
from faircut_app.widgets.basics import STRETCH, button, column, holder, label, row, say, scrolling
from faircut_app.widgets.headline import Headline
from faircut_app.workspace import Workspace

_FIRST_STEPS = "Mark the outbreak and set a goal under “Set up”, then click Solve fair containment."
_LINKS_CHANGED = "The links have changed, so solve again. The previous result is under “Compare”."


class ResultPage(Page):
    def __init__(self, space: Workspace, presenter: MapPresenter, solving: Solving) -> None:
        super().__init__()
        self.space, self.document, self.solving = space, space.document, solving
        self._shown: Shown | None = None
        self._result: Plan | Lottery | None = None
        self.out_of_date = label(f"{OUT_OF_DATE} Solve again.", "warning")
        self.sentence, self.note = Headline(), label(role="small")
        self.fairness, self.lottery = FairnessCards(solving), LotteryPlans(space, presenter)
        self.choices = Choices(solving)
        self.price = button("What if it stays open?", self._price_closure, "link")
        self.keep, self.export = button("Keep…", role="link"), button("Export ▾", role="link")
        self.keep.setToolTip("Keep this result under a name, to compare it with others.")
        self.people, self.caveats = HeadCounts(), Caveats(space, presenter)
        self.details = PlanDetails(presenter, self.price)
        self._actions = holder(row(self.choices.more, STRETCH, self.keep, self.export, spacing=14))
        body = column(
            self.out_of_date,
            self.sentence,
            self.note,
            self.people,
            self.caveats,
            self._actions,
            self.fairness,
            self.choices,
            self.lottery,
            self.details,
            STRETCH,
            spacing=8,
            margin=MARGIN,
        )
        self._body = body
        body.setStretchFactor(self.details, 1000)
        self.setLayout(column(scrolling(body)))
        for part in (self.document, solving, self.fairness, self.choices, self.lottery):
            part.changed.connect(self._refresh)
        self.document.selection_changed.connect(self._offer_price)
        self._refresh()

    def shown(self) -> Shown | None:
        return self._shown

    def _refresh(self) -> None:
        for part in (self.out_of_date, self.fairness, self.choices, self.lottery):
            part.setVisible(self._applies(part))
        self.choices.more.setVisible(self._applies(self.choices))
        running = self._best_so_far()
        self._shown = running or self._answer()
        if self._shown is None:
            self.sentence.setText("No plan yet")
            say(self.note, _LINKS_CHANGED if self.document.runner_up else _FIRST_STEPS)
        self._show_footnotes(None if running else self._shown)
        subject = self._shown and self._shown.subject
        self.details.setVisible(isinstance(subject, Plan))
        self.lottery.overview.setVisible(isinstance(subject, Lottery))
        self._body.setStretchFactor(self.lottery, 1000 if isinstance(subject, Lottery) else 0)
        if isinstance(subject, Plan):
            self.details.show_plan(subject)
        self._offer_price()
        self.changed.emit()

    def _show_footnotes(self, shown: Shown | None) -> None:
        result = shown.subject if shown and isinstance(shown.subject, Plan | Lottery) else None
        if shown and result:
            self.people.show_result(shown.goal, result)
        self.people.setVisible(result is not None)
        self._actions.setVisible(result is not None)
        self.caveats.show_for(shown)

    def _applies(self, part: object) -> bool:
        answer = self.document.project.answer if self.document.loaded and not self.solving.best_so_far else None
        if answer is None:
            return False
        if part is self.out_of_date:
            return not (self.document.project.answer_is_current or self.solving.following.catching_up)
        if isinstance(answer.result, Lottery):
            return part is self.lottery
        choosing = answer.result.status != "short"
        if part is self.fairness:
            return bool(answer.goal.groups) and not (choosing and self.choices.unfolded)
        return part is self.choices and choosing

    def _best_so_far(self) -> Shown | None:
        if self.solving.best_so_far is None:
            return None
        goal, plan = self.solving.best_so_far
        if not plan.network.same_links(self.document.project.network):
            return None
        sentence = f"Best so far: close {counted(len(plan.closed), 'link')} (cost {plan.network.cost_text(plan.cost)})."
        self.sentence.setText(sentence)
        saving = percent(min(round(plan.gap + 0.0005, 3), 1))
        gap = f"A better plan could save at most {saving}. " if plan.lower_bound else ""
        if plan.status == "optimal":
            gap = "No cheaper plan exists. Looking for one as cheap that protects more. "
        say(self.note, f"{gap}Stop keeps this plan.")
        # Redrawing a large map for a better bound alone would only slow the search.
        if self._shown and isinstance(same := self._shown.subject, Plan) and self._shown.sentence == sentence:
            plan = same if same.closed == plan.closed else plan
        return Shown("Best plan so far", goal, plan, sentence)

    def _answer(self) -> Shown | None:
        answer = self.document.project.answer if self.document.loaded else None
        if answer is None:
            return None
        result, sentence = answer.result, answer_sentence(answer)
        if result is not self._result:
            self._result = result
            self.fairness.cards.pick(0)
        self.sentence.setText(sentence)
        sealing = f"Sealing off the outbreak costs {result.network.cost_text(result.seal_off_cost)}."
        has_cards = isinstance(result, Plan) and bool(answer.goal.groups)
        notes = [result.guarantee.summary if result.guarantee else "", "" if has_cards else sealing]
        say(self.note, " ".join(filter(None, notes)))
        title = "Lottery" if isinstance(result, Lottery) else "Fair plan" if answer.goal.groups else "Plan"
        shown = Shown(title, answer.met_goal, result, sentence, not self._applies(self.out_of_date))
        if isinstance(result, Lottery):
            self.lottery.show_answer(answer, result)
            return self.lottery.shown(answer, result, shown)
        self.fairness.show_answer(answer)
        self.choices.show_answer(answer, result)
        choosing = self.choices.unfolded and not self.choices.isHidden()
        return self.choices.shown(shown) if choosing else self.fairness.shown(answer, shown)

    def _offer_price(self) -> None:
        links, subject = self.document.selected_links, self._shown and self._shown.subject
        numbers = set()
        if links and isinstance(subject, Plan) and subject is self._result and not self.space.jobs.busy:
            numbers = set(closures_of(self.document.project.atlas, subject).numbers_of(list(links)).tolist())
        self.price.setVisible(len(numbers) == 1 and 0 not in numbers)

    def _price_closure(self) -> None:
        self.solving.price_closure(min(self.document.selected_links))
