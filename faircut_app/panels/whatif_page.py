"""Open and close links by hand, and see who is exposed and how."""

from __future__ import annotations

from collections.abc import Set
from functools import partial

from faircut.analysis.trial import Trial, try_closures
from faircut.atlas.naming import link_title
from faircut.errors import FairCutError
from faircut.linking.closures import read_closures
from faircut.model import Lottery
from faircut.project.sketch import Sketch
from faircut.text import counted
from faircut_app.dialogs import asking
from faircut_app.document import Shown
from faircut_app.flows.keeping import Keeping
from faircut_app.jobs import Latest
from faircut_app.map.tools import MapTools
from faircut_app.panels.page import Page
from faircut_app.panels.plan_details import PlanDetails
from faircut_app.widgets.basics import STRETCH, button, column, label, row, say
from faircut_app.workspace import Workspace


class WhatIfPage(Page):
    """Starts from the answer's closures. Each change edits the project's sketch, and leaves the answer alone."""

    def __init__(self, space: Workspace, tools: MapTools, keeping: Keeping) -> None:
        super().__init__()
        self.space, self.document = space, space.document
        self._traced = ""
        self._shown: Shown | None = None
        self._active = False
        self._judging = Latest(space.jobs, "Judging", self._arrive)
        self.reset, self.load = button("Back to the plan", self._reset), button("Judge a file…", self._load)
        self.load.setToolTip("Load someone else's closures: an export, or a table with from and to columns.")
        self.keep = button("Keep…", lambda: keeping.keep(self._shown))
        self.sentence, self.change, self.route = label(role="heading"), label(), label(role="muted")
        self.notice, self.switch = label(role="warning"), button("", self._switch_selected, "link")
        self.details = PlanDetails(tools.presenter, self.switch)
        for part in (self.details, self.notice, self.switch):
            part.hide()
        about = label("Click a link on the map to open or close it.", "muted")
        buttons = row(self.reset, self.load, STRETCH, self.keep)
        words = self.notice, self.sentence, self.change, self.route
        layout = column(about, buttons, *words, self.details, STRETCH, spacing=8)
        layout.setStretchFactor(self.details, 1000)
        self.setLayout(layout)
        tools.toggled.connect(self.toggle)
        tools.traced.connect(self._trace)
        self.document.edited.connect(self._forget_route)
        self.document.replaced.connect(self._forget_route)
        self.document.changed.connect(self._judge)
        self.document.selection_changed.connect(self._offer_switch)

    def shown(self) -> Shown | None:
        return self._shown

    def set_active(self, active: bool) -> None:
        """Closures are judged only while this page is in front."""
        if active != self._active:
            self._active = active
            self._judge()

    def toggle(self, link: int) -> None:
        self._switch({link})

    def _planned(self) -> frozenset[int]:
        answer = self.document.project.answer
        if answer is None:
            return frozenset()
        result = answer.result
        return frozenset((result.plans[answer.drawn or 0] if isinstance(result, Lottery) else result).closed)

    def _sketch(self) -> Sketch:
        project = self.document.project
        if project.what_if:
            return project.what_if.on(project.atlas)
        return Sketch.of(project.atlas, self._planned(), self._planned())

    def _edit(self, title: str, closed: frozenset[int], start: frozenset[int]) -> None:
        sketch = None if closed == self._planned() else Sketch.of(self.document.project.atlas, closed, start)
        self.document.set_what_if(title, sketch)

    def _switch(self, links: Set[int]) -> None:
        """Open the links if any of them is closed, and close them otherwise."""
        project, sketch = self.document.project, self._sketch()
        if locked := links & project.goal.locks.already_closed:
            name = link_title(project.atlas, min(locked))
            self.space.banner.problem(f"{name} is locked as already closed. Unlock it to open it.")
        elif opened := sketch.closed & links:
            self._edit(f"Open {counted(len(opened), 'link')}", sketch.closed - opened, sketch.start)
        else:
            self._edit(f"Close {counted(len(links), 'link')}", sketch.closed | links, sketch.start)

    def _reset(self) -> None:
        self.document.set_what_if(self.reset.text(), None)

    def _trace(self, region: str) -> None:
        self._traced = region
        self._judge()

    def _forget_route(self) -> None:
        self._traced = ""

    def _offer_switch(self) -> None:
        links = self.document.selected_links if self._active and self.document.loaded else frozenset()
        if links:
            verb = "Open" if links & self._sketch().closed else "Close"
            self.switch.setText(f"{verb} {'it' if len(links) == 1 else 'them'}")
        self.switch.setVisible(bool(links))

    def _switch_selected(self) -> None:
        self._switch(self.document.selected_links)

    def _load(self) -> None:
        atlas = self.document.project.atlas

        def take(closed: tuple[int, ...]) -> None:
            if self.document.loaded and atlas.network.same_links(self.document.project.network):
                self._edit("Judge a file", frozenset(closed), self._planned())

        if path := asking.file_to_open(self.space, "Judge closures"):
            self.space.jobs.start("Reading closures", lambda _: read_closures(atlas, path), take, background=True)

    def _judge(self) -> None:
        if not self.document.loaded:
            return
        project = self.document.project
        if self._shown and not self._shown.subject.network.same_links(project.network):
            self._judging.drop()
            self._arrive(None)
        if self._active:
            sketch = self._sketch()
            goal = project.answer.met_goal if project.answer and project.answer_is_current else project.goal
            self._judging.start(partial(try_closures, project.network, goal, sketch.closed, sketch.start, self._traced))
            self.reset.setText("Back to the plan" if project.answer else "Open all links")
            self.reset.setEnabled(project.what_if is not None)
            say(self.notice, self._notice(sketch))

    def _notice(self, sketch: Sketch) -> str:
        project = self.document.project
        if project.what_if and (lost := len(project.what_if.closed) - len(sketch.closed)):
            return f"{counted(lost, 'link that was closed here is', 'links that were closed here are')} not on the map."
        if project.answer and sketch.start != self._planned():
            return "These closures date from before the latest solve."
        return ""

    def _arrive(self, outcome: Trial | FairCutError | None) -> None:
        trial = outcome if isinstance(outcome, Trial) else None
        self._shown = Shown("What if", trial.goal, trial.plan, trial.sentence, route=trial.route) if trial else None
        say(self.sentence, trial.sentence if trial else "")
        say(self.change, trial.change if trial else str(outcome or ""))
        say(self.route, trial.route_words if trial else "")
        self.details.setVisible(trial is not None)
        self.keep.setEnabled(trial is not None)
        if trial:
            self.details.show_plan(trial.plan)
        self._offer_switch()
        self.changed.emit()
