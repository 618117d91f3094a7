"""The cost curve, drawn as it is computed."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial

from faircut.analysis.curve import cost_curve
from faircut.analysis.curve_end import curve_end_sentence
from faircut.analysis.sentences import closures_sentence, plan_sentence
from faircut.errors import InputError
from faircut.project.state import Curve
from faircut.text import percent
from faircut_app.document import Shown
from faircut_app.jobs import Job
from faircut_app.panels.page import OUT_OF_DATE, Page
from faircut_app.widgets.bars import GroupBars
from faircut_app.widgets.basics import STRETCH, button, column, label, row, say
from faircut_app.widgets.curve_chart import CurveChart, Spot
from faircut_app.workspace import Workspace


class CurvePage(Page):
    def __init__(self, space: Workspace) -> None:
        super().__init__()
        self.space, self.document = space, space.document
        self._spot: Spot | None = None
        self.compute, self.adopt = (
            button("Draw the curve", self._compute),
            button("Make this the target", self._adopt, "link"),
        )
        self.chart, self.sentence, self.groups = CurveChart(), label(), GroupBars()
        self.ending = label(role="muted")
        self._explained: Curve | None = None
        self._drawing: Job | None = None
        self._stale = label(f"{OUT_OF_DATE} Draw it again.", "warning")
        self.chart.chosen.connect(self._choose)
        self.export = button("Export ▾", role="link")
        about = label("What each target costs, with and without fairness.", "muted")
        controls = row(self.compute, STRETCH, self.export)
        self.setLayout(
            column(
                about,
                controls,
                self._stale,
                self.chart,
                self.ending,
                self.sentence,
                row(self.adopt, STRETCH),
                self.groups,
                STRETCH,
                spacing=8,
            )
        )
        self.document.changed.connect(self._refresh)
        self.document.replaced.connect(lambda: self._choose(None))
        space.jobs.changed.connect(lambda: self.compute.setEnabled(not space.jobs.busy))
        space.jobs.changed.connect(self._explain_end)

    def shown(self) -> Shown | None:
        project = self.document.project
        if project.curve is None or self._spot is None or self._spot[0] >= len(project.curve.points):
            return None
        point, blind = project.curve.points[self._spot[0]], self._spot[1]
        goal, plan = replace(project.curve.goal, target=point.target), point.blind if blind else point.fair
        title = f"{'Group-blind' if blind else 'Fair'} plan at {percent(point.target)}"
        return Shown(
            title, goal, plan, (closures_sentence if blind else plan_sentence)(goal, plan), project.curve_is_current
        )

    def _refresh(self) -> None:
        curve, shown = self.document.project.curve, self.shown()
        self.chart.show_points(curve.points if curve else (), self._spot if shown else None)
        self.chart.setVisible(curve is not None)
        self.export.setVisible(curve is not None)
        self._stale.setVisible(curve is not None and not self.document.project.curve_is_current)
        say(self.sentence, shown.sentence if shown else "Click a point to see its plan." if curve else "")
        self._explain_end()
        self.adopt.setVisible(shown is not None)
        self.groups.setVisible(shown is not None)
        if shown and self._spot:
            self.groups.show_groups(self.chart.plan_at(self._spot).groups)
        self.changed.emit()

    def _explain_end(self) -> None:
        growing = self._drawing is not None and self._drawing is self.space.jobs.foreground
        curve = self.document.project.curve if self.document.loaded and not growing else None
        if curve is not self._explained:
            self._explained = curve
            self.ending.clear()
            # A column that the curve counted may have been spoiled since.
            with suppress(InputError):
                self.ending.setText(curve_end_sentence(curve.network, curve.goal, curve.points) if curve else "")
        self.ending.setVisible(bool(self.ending.text()))

    def _choose(self, spot: Spot | None) -> None:
        self._spot = spot
        self._refresh()

    def _adopt(self) -> None:
        project = self.document.project
        if shown := self.shown():
            goal, settings = (
                replace(project.goal, target=shown.goal.target),
                replace(project.settings, question="target"),
            )
            self.document.edit("Set the target", replace(project, goal=goal, settings=settings))
            self.space.banner.news(f"The target is now {percent(goal.target)}.")

    def _compute(self) -> None:
        project, self._spot = self.document.project, None

        def work(job: Job) -> None:
            curve = Curve(project.network, project.goal, ())
            for point in cost_curve(project.network, project.goal, **project.settings.options, control=job.control):
                curve = replace(curve, points=(*curve.points, point))
                job.post(partial(self._arrive, curve))

        self.space.banner.dismiss_problem()
        self._drawing = self.space.jobs.start("Drawing the curve", work)

    def _arrive(self, curve: Curve) -> None:
        project = self.document.project
        # Drawing it again, and stopping, must not cut short a curve that still holds.
        held = project.curve.points if project.curve and project.curve_is_current else ()
        shorter = len(curve.points) < len(held)
        if curve.network.same_links(project.network) and not shorter:
            self.document.set_results(curve=curve)
