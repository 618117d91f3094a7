"""Solve again after each edit, without the button, where that takes only a moment."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from faircut.analysis.answer import Answer, answer
from faircut.analysis.sentences import answer_sentence
from faircut.errors import Cancelled, FairCutError
from faircut.model import Plan
from faircut.project.kept import KeptResult, suggested_name
from faircut.project.state import Project
from faircut.solvers.api import prepare_run
from faircut.solvers.kernels.jit import interpreting
from faircut.solvers.methods import LOTTERY_METHODS, SOLVE_METHODS
from faircut_app.document import Shown
from faircut_app.flows.follow_ups import FollowUps
from faircut_app.jobs import Job
from faircut_app.map.preparing import prepare
from faircut_app.workspace import Workspace

# Solves of a fifth of a second must get through even on a busy computer.
_MOST_SECONDS = 0.5
_REST_MILLISECONDS = 400
_TOO_SLOW = "This takes too long to follow your changes. Click Solve fair containment."
_NOT_YET = "The solver is too slow to follow until it is prepared for this computer. That happens only once."


class Following(QObject):
    """One solve runs at a time, and the next takes the inputs as they then are.

    `trouble` says why the latest inputs have no answer.
    """

    changed = Signal()

    def __init__(self, space: Workspace, follow_ups: FollowUps) -> None:
        super().__init__(space.window)
        self.space, self.document, self._follow_ups = space, space.document, follow_ups
        self.on, self.trouble = False, ""
        self._job: Job | None = None
        self._wanted = False
        self._latest: object = None
        self._resting = QTimer(self, singleShot=True, interval=_REST_MILLISECONDS)
        self._resting.timeout.connect(self._round_off)
        self.document.edited.connect(self._ask)
        self.document.replaced.connect(self._let_go)
        self.document.closed.connect(self._let_go)
        space.jobs.changed.connect(self._start)

    def turn(self, on: bool) -> None:
        self.on = on
        self._let_go()
        self._ask()

    @property
    def catching_up(self) -> bool:
        """Whether an answer that is out of date is about to be replaced."""
        return self._job is not None and not self.trouble

    def shown(self) -> Shown | None:
        """The answer, while it is to the present question or is about to be replaced by one that is."""
        if not self.on or not self.document.loaded or (found := self.document.project.answer) is None:
            return None
        if not self.document.project.answer_is_current and not self.catching_up:
            return None
        title = "Lottery" if not isinstance(found.result, Plan) else "Fair plan" if found.goal.groups else "Plan"
        return Shown(title, found.met_goal, found.result, answer_sentence(found))

    def _let_go(self) -> None:
        if self._job:
            self._job.control.stop()
        self._resting.stop()
        self._job, self._wanted, self.trouble = None, False, ""
        self.changed.emit()

    def _ask(self) -> None:
        self._wanted = self.on
        self._start()

    def _start(self) -> None:
        if not self._wanted or self._job or self.space.jobs.busy or not self.document.loaded:
            return
        self._wanted, project = False, self.document.project
        if project.answer_is_current:
            self.trouble = ""
        elif not project.atlas.layers:
            self.trouble = "The map has no links yet."
        else:
            self._follow_ups.stop()
            self._resting.stop()

            def finish(outcome: Answer | FairCutError) -> None:
                if self._job is job:
                    self._job = None
                    self._arrive(outcome)

            work = partial(_quick_answer, project)
            job = self._job = self.space.jobs.start("Following", work, finish, on_error=finish, background=True)
        self.changed.emit()

    def _arrive(self, outcome: Answer | FairCutError) -> None:
        project = self.document.project
        # The next solve starts first, so that this answer is never drawn as out of date in the middle of a drag.
        self._start()
        if isinstance(outcome, Cancelled):
            self.trouble = _NOT_YET if interpreting.is_set() else _TOO_SLOW
        elif isinstance(outcome, FairCutError):
            self.trouble = str(outcome)
        elif outcome.network is project.network and not project.answer_is_current and not self.space.jobs.busy:
            self.trouble = ""
            self._take(outcome)
            self._resting.start()
        self.changed.emit()

    def _take(self, found: Answer) -> None:
        """Passing answers do not push aside the last one that was asked for."""
        runner_up, leaving = self.document.runner_up, self.document.project.answer
        passing = leaving is not None and leaving.result is self._latest and leaving.draw_seed is None
        if leaving and not passing:
            self._keep_if_slow(runner_up)
            self._keep_if_slow(KeptResult.of_answer("", self.document.project.atlas, leaving))
        self._latest = found.result
        self.document.set_results(answer=found)
        if passing:
            self.document.runner_up = runner_up
            self.document.set_results()

    def _keep_if_slow(self, result: KeptResult | None) -> None:
        """Following could not bring back a result that took longer than it allows."""
        project = self.document.project
        if result and result.answer.result.seconds > _MOST_SECONDS and not any(map(result.is_like, project.kept)):
            result = replace(result, name=project.free_name(suggested_name(result.answer)))
            self.document.set_results(kept=(*project.kept, result))
            self.space.banner.news(f"An earlier result took a while, so it is kept as “{result.name}”.")

    def _round_off(self) -> None:
        """Once the planner pauses, add what the button adds."""
        project = self.document.project
        if (found := project.answer) and found.result is self._latest and project.answer_is_current:
            if found.goal.groups:
                self._follow_ups.compare()
            if found.result.status == "optimal":
                self._follow_ups.find_steps()


def _quick_answer(project: Project, job: Job) -> Answer:
    """Raises `Cancelled` if it takes too long. Loading the method's code does not count."""
    settings = project.settings
    methods, method = SOLVE_METHODS, settings.method
    if settings.question == "lottery":
        methods, method = LOTTERY_METHODS, settings.lottery_method
    prepare_run(methods, method, None, settings.seed, settings.epsilon, job.control)
    control = job.control.within(_MOST_SECONDS, quiet=True)
    found = answer(project.network, project.goal, settings, control)
    control.check()
    prepare(project.atlas, found.result)
    return found
