"""Solve fair containment, and the questions that follow from a plan."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QAbstractSpinBox

from faircut.analysis.answer import Answer, answer, with_comparison
from faircut.analysis.sentences import replacement_sentence
from faircut.analysis.whatif import Replacement, replacement_cost
from faircut.control import Progress
from faircut.errors import Cancelled, FairCutError, Infeasible
from faircut.model import Goal, Plan
from faircut.text import percent
from faircut_app import edits
from faircut_app.jobs import Job
from faircut_app.widgets.banner import Offer
from faircut_app.workspace import Workspace


class Solving(QObject):
    """`best_so_far` is the running solve's goal and plan. `has_result` fires when there is something new to look at."""

    changed = Signal()
    has_result = Signal()

    def __init__(self, space: Workspace) -> None:
        super().__init__(space.window)
        self.space, self.document = space, space.document
        self.best_so_far: tuple[Goal, Plan] | None = None
        self.comparing: Job | None = None
        space.jobs.changed.connect(self._forget_best)
        self.document.replaced.connect(self._stop_comparing)

    def solve(self) -> None:
        # A shortcut does not move the focus, so a number that is still being typed would be missed.
        if isinstance(field := self.space.window.focusWidget(), QAbstractSpinBox):
            field.interpretText()
        project = self.document.project
        if not project.atlas.layers:
            self.space.banner.problem(
                "The map has no links yet, so nothing can spread. Add links or shared borders first."
            )
            return
        self.space.banner.dismiss()
        self._stop_comparing()

        def show(progress: Progress) -> None:
            if progress.plan is not None:
                first, self.best_so_far = self.best_so_far is None, (project.goal, progress.plan)
                self.changed.emit()
                if first:
                    self.has_result.emit()

        def work(job: Job) -> tuple[Answer, bool]:
            return answer(project.network, project.goal, project.settings, job.control), job.control.stopped

        self.space.jobs.start("Solving", work, self._arrive, on_error=self._refuse, on_progress=show)

    def compare(self) -> None:
        """Add the price of fairness to the answer, in the background so that the next solve need not wait."""
        given = self.document.project.answer
        if given is None or not isinstance(given.result, Plan):
            return

        def arrive(compared: Answer | None) -> None:
            if self.comparing is job:
                self.comparing = None
                if compared and self.document.project.answer is given:
                    self.document.set_results(answer=compared)
                self.changed.emit()

        def fail(error: FairCutError) -> None:
            arrive(None)
            if not isinstance(error, Cancelled):
                self.space.banner.problem(str(error))

        job = self.comparing = self.space.jobs.start(
            "Comparing", lambda job: with_comparison(given, job.control), arrive, on_error=fail, background=True
        )
        self.changed.emit()

    def price_closure(self, link: int) -> None:
        """Say what keeping one of the answer's closures open would add."""
        given = self.document.project.answer
        if given is None or not isinstance(plan := given.result, Plan):
            return
        limit, seed = given.settings.time_limit, given.settings.seed

        def keep_open() -> None:
            if self.document.project.network.same_links(plan.network):
                self.document.edit_goal(
                    "Keep open", edits.with_link_lock(self.document.project.goal, {link}, "keep_open")
                )
                self.solve()

        def tell(replacement: Replacement) -> None:
            offer: Offer = ("Keep it open and solve", keep_open) if replacement.plan else ("OK", lambda: None)
            self.space.banner.news(replacement_sentence(replacement), offer)

        self.space.jobs.start(
            "Finding a plan without that closure",
            lambda job: replacement_cost(given.met_goal, plan, link, time_limit=limit, seed=seed, control=job.control),
            tell,
        )

    def _arrive(self, outcome: tuple[Answer, bool]) -> None:
        found, stopped = outcome
        if not found.network.same_links(self.document.project.network):
            self.space.banner.problem(
                "The map's links changed during the solve, so its result does not apply. Solve again."
            )
            return
        self.document.set_results(answer=found)
        self.has_result.emit()
        if not stopped and found.goal.groups:
            self.compare()

    def _refuse(self, error: FairCutError) -> None:
        offers: list[Offer] = []
        if isinstance(error, Infeasible):
            if error.regions or error.links:
                self.document.select(error.regions, error.links)
            if error.shortfalls and all(short.total for short in error.shortfalls):
                first, several = error.shortfalls[0], len(error.shortfalls) > 1
                title = (
                    "Lower these targets and solve"
                    if several
                    else f"Lower it to {percent(first.best_target)} and solve"
                )
                offers.append((title, lambda: self._lower(error)))
        if not isinstance(error, Cancelled):
            self.space.banner.problem(str(error), *offers)

    def _lower(self, error: Infeasible) -> None:
        project = self.document.project
        goal = edits.lowered(project.goal, error.shortfalls, project.settings.question == "lottery")
        self.document.edit("Lower the target", replace(project, goal=goal))
        self.solve()

    def _stop_comparing(self) -> None:
        if self.comparing:
            self.comparing.control.stop()
        self.comparing = None

    def _forget_best(self) -> None:
        self.best_so_far = None
        self.changed.emit()
