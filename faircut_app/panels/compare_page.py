"""The results that are kept: look at one again, or compare any two."""

from __future__ import annotations

from dataclasses import dataclass, replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent

from faircut.atlas.atlas import Atlas
from faircut.errors import FairCutError, InputError
from faircut.model import Plan
from faircut.project.comparing import Difference, compare_results
from faircut.project.input_changes import inputs_of
from faircut.project.kept import Applied, KeptResult
from faircut_app.document import Shown
from faircut_app.flows.keeping import Keeping
from faircut_app.jobs import Latest
from faircut_app.map.presenter import MapPresenter
from faircut_app.panels.difference import DifferenceDetails, difference_overlay, short_name
from faircut_app.panels.page import MARGIN, Page
from faircut_app.panels.plan_details import PlanDetails
from faircut_app.widgets.basics import STRETCH, Choice, button, column, holder, label, named, row, say, scrolling
from faircut_app.widgets.table import Column, Table
from faircut_app.workspace import Workspace

_MOST_ROWS_SHOWN = 5
_NOTHING_KEPT = "Solve, then keep the result under a name. Any two results can be compared here."


@dataclass(frozen=True)
class _Study:
    """What there is to say of one result, or of two."""

    sentence: str
    warning: str
    shown: Shown | None
    difference: Difference | None = None


class ComparePage(Page):
    """The latest result and the one before it are listed too, so that they can be compared before they are kept."""

    def __init__(self, space: Workspace, presenter: MapPresenter, keeping: Keeping) -> None:
        super().__init__()
        self.space, self.document, self.keeping = space, space.document, keeping
        self.listed: list[KeptResult] = []
        self._chosen: KeptResult | None = None
        self._alone = False
        self._shown: Shown | None = None
        self._asked: tuple[object, ...] = ()
        self._studying = Latest(space.jobs, "Comparing results", self._arrive)
        self.table = named(Table(single=True, sortable=False), "Results")
        self.table.picked.connect(self._pick)
        self.other = named(Choice(self._pick_other), "Compare with")
        self.keep, self.delete = button("Keep…", self._keep, "link"), button("Delete", self._delete, "link")
        self.use_inputs = button("Use its inputs", self._use_inputs, "link")
        self.sentence, self.warning, self.inputs = label(role="heading"), label(role="warning"), label(role="muted")
        self.sentence.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.details, self.difference = PlanDetails(presenter), DifferenceDetails(presenter)
        heading = row(label("Results", "heading", wrap=False), STRETCH, self.use_inputs, self.keep, self.delete)
        heading.setSpacing(14)
        self._choosing = holder(column(heading, self.table, row(label("Compare with", wrap=False), self.other)))
        parts = self._choosing, self.warning, self.sentence, self.inputs, self.details, self.difference
        body = column(*parts, STRETCH, spacing=10, margin=MARGIN)
        body.setStretchFactor(self.details, 1000)
        self._body = body
        self.setLayout(column(scrolling(body)))
        self.document.changed.connect(self._refresh)

    def shown(self) -> Shown | None:
        return self._shown

    def choose(self, result: KeptResult) -> None:
        self._chosen = result
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if not self.document.loaded:
            return
        if self._asked and self._asked[0] is not self.document.project.atlas:
            self._asked = ()
            self._arrive(_Study("", "", None))
        if not self.isVisible():
            return
        self.listed = listed = self.keeping.at_hand()
        self._choosing.setVisible(bool(listed))
        if not listed:
            self._asked = ()
            self._studying.drop()
            self._arrive(_Study(_NOTHING_KEPT, "", None))
            return
        chosen = self._chosen = self._in_list(self._chosen) or listed[0]
        others = [result for result in listed if result is not chosen]
        other = self._in_list(self.other.value)
        other = None if self._alone else other if other in others else next(iter(others), None)
        self.other.offer([("Nothing: show it alone", None), *((result.name, result) for result in others)], other)
        self._list(chosen)
        atlas = self.document.project.atlas
        if self._asked != (asked := (atlas, chosen, other)):
            self._asked = asked
            self._studying.start(lambda: _studied(atlas, chosen, other))

    def _in_list(self, result: KeptResult | None) -> KeptResult | None:
        """The row for a result, which may since have been kept or renamed."""
        if result is None or result in self.listed:
            return result
        return next(filter(result.is_like, self.listed), None)

    def _list(self, chosen: KeptResult) -> None:
        listed, kept = self.listed, self.document.project.kept
        columns = [
            Column("Name", lambda at: listed[at].name, edit=self._rename),
            Column("", lambda at: "" if listed[at] in kept else "not kept", 68),
            Column("Cost", lambda at: listed[at].cost, 84, numeric=True),
        ]
        self.table.show_rows(columns, len(listed))
        self.table.show_at_least(min(len(listed), _MOST_ROWS_SHOWN))
        self.table.setMaximumHeight(self.table.minimumHeight())
        self.table.pick([listed.index(chosen)])
        self.keep.setVisible(chosen not in kept)
        self.delete.setVisible(chosen in kept)

    def _pick(self, rows: list[int]) -> None:
        if rows:
            self.choose(self.listed[rows[0]])

    def _pick_other(self, other: KeptResult | None) -> None:
        self._alone = other is None
        self._refresh()

    def _keep(self) -> None:
        if self._chosen:
            self.keeping.keep_result(self._chosen)

    def _use_inputs(self) -> None:
        if self._chosen:
            self.keeping.use_inputs(self._chosen)

    def _delete(self) -> None:
        if self._chosen:
            self.keeping.delete(self._chosen)

    def _rename(self, at: int, name: str) -> None:
        """To name a result is to keep it."""
        result, project = self.listed[at], self.document.project
        with self.space.reporting():
            if result in project.kept:
                self.choose(self.keeping.rename(result, name))
            elif name:
                self.document.set_results(kept=(*project.kept, replace(result, name=project.free_name(name))))

    def _arrive(self, study: _Study | FairCutError) -> None:
        if isinstance(study, FairCutError):
            study = _Study("", str(study), None)
        if not self._asked:
            self._studying.drop()
        self._shown, alone = study.shown, study.difference is None
        say(self.sentence, study.sentence)
        say(self.warning, study.warning)
        inputs = inputs_of(self._chosen) if self._chosen and self._asked and alone else {}
        say(self.inputs, "\n".join(f"{title}: {value}" for title, value in inputs.items() if value != "none"))
        plan = study.shown.subject if study.shown and alone else None
        self.details.setVisible(isinstance(plan, Plan))
        if isinstance(plan, Plan):
            self.details.show_plan(plan)
        self.difference.setVisible(not alone)
        if study.difference:
            self.difference.show_difference(study.difference)
            self._body.setStretchFactor(self.difference, 0 if self.difference.closures.isHidden() else 1000)
        self.changed.emit()


def _studied(atlas: Atlas, chosen: KeptResult, other: KeptResult | None) -> _Study:
    """Runs in a job."""
    try:
        now: Applied | None = chosen.on(atlas)
    except InputError:
        now = None
    difference = compare_results(atlas, other, chosen) if other else None
    warnings = [words for result in filter(None, (chosen, other)) if (words := _what_changed(atlas, result))]
    sentence = difference.sentence if difference else f"When found: {chosen.sentence}" if warnings else chosen.sentence
    told = " ".join([sentence, *warnings])
    shown = Shown(chosen.name, now.goal, now.result, told, current=not now.changes, kept=chosen) if now else None
    if warnings and difference:
        warnings.append("Each is compared as it was found.")
    elif warnings and shown:
        warnings.append("The map and the bars show it as it stands now.")
    if shown and now and difference:
        title = f"{short_name(chosen.name)} against {short_name(difference.first.name)}"
        shown = replace(shown, title=title, overlay=difference_overlay(difference, now.result))
    return _Study(sentence, " ".join(warnings), shown, difference)


def _what_changed(atlas: Atlas, result: KeptResult) -> str:
    try:
        return " ".join(result.on(atlas).changes)
    except InputError as error:
        return str(error)
