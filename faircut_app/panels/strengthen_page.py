"""A plan's weak points, and a backup line behind them."""

from __future__ import annotations

import numpy as np
from PySide6.QtGui import QShowEvent

from faircut.analysis import strength_sentences as words
from faircut.analysis.answer import Answer
from faircut.analysis.weak_points import WeakPoint, weak_points
from faircut.atlas.closure_list import closures_of
from faircut.errors import FairCutError
from faircut.exporting.results import export_closures
from faircut.model import Plan
from faircut.project.spreading import spread_is_current
from faircut.spread.results import BACKUP
from faircut.spread.sentences import backup_sentence as days_added
from faircut.text import amount, counted, listed
from faircut_app.dialogs import asking
from faircut_app.document import Shown
from faircut_app.flows.exporting import DATA_FORMATS
from faircut_app.flows.solving import Solving
from faircut_app.jobs import Latest
from faircut_app.map.presenter import MapPresenter
from faircut_app.overlay import Emphasis, Overlay, Shade, Shading
from faircut_app.panels.page import OUT_OF_DATE, Page
from faircut_app.widgets.basics import STRETCH, button, column, holder, label, named, row, say
from faircut_app.widgets.table import Column, Table
from faircut_app.workspace import Workspace

_BACKUP_COLOUR, _FAILED_COLOUR, _AT_RISK = "#00727a", "#6a2c91", Shade("Exposed if it fails", "#d9b8e8", hatched=True)


class StrengthenPage(Page):
    def __init__(self, space: Workspace, presenter: MapPresenter, solving: Solving) -> None:
        super().__init__()
        self.space, self.document, self.presenter = space, space.document, presenter
        self.points: tuple[WeakPoint, ...] = ()
        self._ranked: Plan | None = None
        self._shown: Shown | None = None
        self._ranking = Latest(space.jobs, "Ranking the closures", self._arrive)
        self._stale = label(f"{OUT_OF_DATE} Solve again.", "warning")
        self.sentence, self.detail, self.backup = label(role="heading"), label(role="muted"), label()
        self.table = named(Table(single=True), "Closures, by the harm that their failure does")
        self.table.show_at_least(6)
        self.table.picked.connect(self._pick)
        self.find_backup = button("Find a backup line", solving.follow_ups.find_backup)
        self.export = button("Export it…", self._export, "link")
        self._body = holder(column(self.table, self.detail, row(self.find_backup, STRETCH, self.export), self.backup))
        layout = column(self._stale, self.sentence, self._body, STRETCH, spacing=8)
        layout.setStretchFactor(self._body, 1000)
        self.setLayout(layout)
        self.document.changed.connect(self._refresh)
        space.jobs.changed.connect(lambda: self.find_backup.setEnabled(not space.jobs.busy))

    def shown(self) -> Shown | None:
        return self._shown

    def showEvent(self, event: QShowEvent) -> None:
        """The ranking is worked out only once somebody looks."""
        if self.document.loaded:
            self._refresh()

    def _arrive(self, points: tuple[WeakPoint, ...] | FairCutError) -> None:
        if isinstance(points, FairCutError):
            self.space.banner.problem(str(points))
        else:
            self.points = points
            self._refresh()

    def _refresh(self) -> None:
        project = self.document.project
        answer, self._shown = project.answer, None
        plan = answer.result if answer and isinstance(answer.result, Plan) and answer.result.status != "short" else None
        if plan is not self._ranked:
            self._ranking.drop()
            self._ranked, self.points = None, ()
            self.table.show_rows([], 0)
        self._body.setVisible(plan is not None and bool(plan.closed))
        self._stale.setVisible(plan is not None and not project.answer_is_current)
        if answer is None or plan is None:
            self.sentence.setText("Solve for a plan, to see which of its closures it can least afford to lose.")
        elif self.isVisible():
            self._show_plan(answer, plan)
        self.changed.emit()

    def _show_plan(self, answer: Answer, plan: Plan) -> None:
        project, goal, backup = self.document.project, answer.met_goal, answer.backup
        if plan is not self._ranked:
            self._ranked = plan
            self._ranking.start(lambda: weak_points(goal, plan))
        points, spread = self.points, project.spread.spread if project.spread and spread_is_current(project) else None
        counts = f"Counted by {goal.weight}" if goal.weight else "Regions"
        closures = closures_of(project.atlas, plan)
        numbers = closures.numbers_of([point.link for point in points])
        columns = [
            Column("No.", lambda at: int(numbers[at]), 38, numeric=True),
            Column("If this link fails", lambda at: closures.numbered(int(numbers[at])).title),
            Column("Exposes", lambda at: points[at].weight, 76, numeric=True, tip=counts),
        ]
        if spread and (leaks := spread.leaks):
            tip = f"Infected travellers expected through it in the first {amount(round(leaks.days))} days"
            columns.append(Column("Cases", lambda at: leaks.cases.get(points[at].link), 60, numeric=True, tip=tip))
        self.table.show_rows(columns, len(points))
        self.sentence.setText(words.weak_points_sentence(goal, plan, points) if points or not plan.closed else "")
        days = (
            days_added(spread) if spread and BACKUP in spread.plans else "Simulate the spread to see the days it adds."
        )
        say(self.backup, f"{words.backup_sentence(backup)} {days if backup.links else ''}".strip() if backup else "")
        self.export.setVisible(backup is not None and bool(backup.links))
        point = next((points[at] for at in self.table.picked_keys()), None)
        say(self.detail, self._describe(answer, point, simulated=spread is not None))
        overlay = self._overlay(plan, point, backup.links if backup else ())
        self._shown = Shown("Weak points", goal, plan, self.sentence.text(), project.answer_is_current, overlay=overlay)

    @staticmethod
    def _describe(answer: Answer, point: WeakPoint | None, simulated: bool) -> str:
        if point is None:
            more = "" if simulated else " Simulate the spread to rank them by the cases that leak through, too."
            return f"Click a closure to see whom its failure exposes.{more}"
        verdict = "The goal still holds." if not point.breaks_goal else "That breaks a lock."
        short = f"That leaves {listed(point.short, 3)} short." if point.short else verdict
        return f"Its failure exposes {words.exposure_words(answer.goal, point)}. {short}"

    @staticmethod
    def _overlay(plan: Plan, point: WeakPoint | None, backup: tuple[int, ...]) -> Overlay:
        links = [Emphasis(backup, "Backup closure", _BACKUP_COLOUR, dashed=True)] if backup else []
        if point is None:
            return Overlay(tuple(links))
        at_risk = plan.network.node_mask(point.exposes)[: plan.network.region_count]
        failed = Emphasis((point.link,), "The closure that fails", _FAILED_COLOUR)
        return Overlay((*links, failed), Shading((_AT_RISK,), np.where(at_risk, 0, -1)))

    def _pick(self, keys: list[int]) -> None:
        self._refresh()
        self.presenter.go_to(links=[self.points[at].link for at in keys], zoom=False)

    def _export(self) -> None:
        project = self.document.project
        backup = project.answer.backup if project.answer else None
        if backup is None:
            return
        if path := asking.file_to_write(self.space, "Export the backup line", "backup-line", DATA_FORMATS):
            news = f"Wrote {counted(len(backup.links), 'backup closure')} to {path}"
            self.space.jobs.start(
                "Exporting",
                lambda _: export_closures(project.atlas, backup.alone, path),
                lambda _: self.space.banner.news(news),
                background=True,
            )
