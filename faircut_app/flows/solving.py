"""Solve fair containment, and the questions that follow from a plan."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QAbstractSpinBox

from faircut.analysis.answer import Answer, answer
from faircut.analysis.ranking import supersedes
from faircut.analysis.sentences import replacement_sentence
from faircut.analysis.whatif import Replacement, replacement_cost
from faircut.atlas.atlas import Atlas
from faircut.control import Progress
from faircut.errors import Cancelled, FairCutError, Infeasible
from faircut.model import Goal, Plan
from faircut.project.kept import KeptResult
from faircut.text import percent
from faircut_app import edits
from faircut_app.flows.follow_ups import FollowUps
from faircut_app.flows.following import Following
from faircut_app.jobs import Job
from faircut_app.map.preparing import prepare, prepare_reports
from faircut_app.widgets.banner import Offer
from faircut_app.workspace import Workspace


class Solving(QObject):
    """`best_so_far` is the running solve's goal and plan. `has_result` fires when there is something new to look at.

    `set_aside` asks to compare the answer with a later one that did not replace it.
    """

    changed = Signal()
    has_result = Signal()
    set_aside = Signal(object)

    def __init__(self, space: Workspace) -> None:
        super().__init__(space.window)
        self.space, self.document = space, space.document
        self.best_so_far: tuple[Goal, Plan] | None = None
        self.follow_ups = FollowUps(space)
        self.follow_ups.changed.connect(self.changed)
        self.following = Following(space, self.follow_ups)
        self.following.changed.connect(self.changed)
        self._running: tuple[Job, Atlas, int] | None = None
        space.jobs.changed.connect(self._forget_best)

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
        self.follow_ups.stop()

        def show(progress: Progress) -> None:
            if progress.plan is not None:
                first, self.best_so_far = self.best_so_far is None, (project.goal, progress.plan)
                self.changed.emit()
                if first:
                    self.has_result.emit()

        def work(job: Job) -> tuple[Answer, bool]:
            prepare_reports(project.atlas, job.control)
            found, stopped = answer(project.network, project.goal, project.settings, job.control), job.control.stopped
            prepare(project.atlas, found.result)
            return found, stopped

        job = self.space.jobs.start(
            "Solving", work, partial(self._arrive, project.atlas), on_error=self._refuse, on_progress=show
        )
        self._running = job, project.atlas, self.document.opening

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
            lambda job: replacement_cost(
                given.matched_goal, plan, link, time_limit=limit, seed=seed, control=job.control
            ),
            tell,
        )

    def _arrive(self, atlas: Atlas, outcome: tuple[Answer, bool]) -> None:
        found, stopped = outcome
        project = self.document.project
        if not found.network.same_links(project.network):
            self.document.runner_up = KeptResult.of_answer("Result on the earlier links", atlas, found)
            self.space.banner.problem(
                "The map's links changed during the solve, so its result does not apply. Solve again."
            )
            return
        asked = replace(project, atlas=atlas, goal=found.goal, settings=found.settings)
        if project.answer and asked.answer_is_current and not supersedes(found, project.answer):
            self._set_aside(project.answer, found, stopped)
        else:
            self._take(found, follow_up=not stopped)

    def _take(self, found: Answer, follow_up: bool) -> None:
        self.document.set_results(answer=found)
        self.has_result.emit()
        if follow_up and found.goal.groups:
            self.follow_ups.compare()
        if follow_up and isinstance(found.result, Plan) and found.result.status == "optimal":
            self.follow_ups.find_steps()

    def _set_aside(self, standing: Answer, found: Answer, stopped: bool) -> None:
        attempt = KeptResult.of_answer(
            "Stopped solve" if stopped else "Later solve", self.document.project.atlas, found
        )
        self.document.runner_up = attempt
        self.document.set_results()
        self.has_result.emit()
        what = "lottery and its draw stand" if standing.draw_seed else "result stands"
        self.space.banner.news(
            f"That solve {'was stopped, and ' if stopped else ''}did no better, so the earlier {what}.",
            ("Compare them", lambda: self.set_aside.emit(attempt)),
            ("Use the new one", lambda: self._take(found, follow_up=True)),
        )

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

    def _forget_best(self) -> None:
        """A solve that other work pushed aside leaves its best plan at hand."""
        if self.best_so_far and self._running:
            job, atlas, opening = self._running
            if job.dropped and opening == self.document.opening:
                self.document.runner_up = KeptResult.of_closures("Interrupted solve", atlas, *self.best_so_far)
        self._running = None
        self.best_so_far = None
        self.changed.emit()
