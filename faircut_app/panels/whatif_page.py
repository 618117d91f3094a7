"""Open and close links by hand, and see who is exposed and how."""

from __future__ import annotations

from functools import partial

import numpy as np

from faircut.analysis.sentences import closures_sentence
from faircut.analysis.whatif import exposure_route
from faircut.errors import FairCutError
from faircut.linking.closures import read_closures
from faircut.model import Goal, Lottery, Network, Plan, evaluate
from faircut.text import counted, listed
from faircut_app.dialogs import asking
from faircut_app.document import Shown
from faircut_app.jobs import Job
from faircut_app.map.tools import MapTools
from faircut_app.panels.page import Page
from faircut_app.panels.plan_details import PlanDetails
from faircut_app.widgets.basics import STRETCH, button, column, label, row, say
from faircut_app.workspace import Workspace

_MOST_STEPS_NAMED = 12


class WhatIfPage(Page):
    """Starts from the answer's closures. Changes here are a sketch: they leave the goal and the answer alone."""

    def __init__(self, space: Workspace, tools: MapTools) -> None:
        super().__init__()
        self.space, self.document = space, space.document
        self._start: Plan | None = None
        self._network: Network | None = None
        self._closed: frozenset[int] = frozenset()
        self._traced = ""
        self._shown: Shown | None = None
        self._job: Job | None = None
        self._active = self._again = False
        self.reset, self.load = button("Back to the plan", self._reset), button("Judge a file…", self._load)
        self.load.setToolTip("Load someone else's closures: an export, or a table with from and to columns.")
        self.sentence, self.change, self.route = label(role="heading"), label(), label(role="muted")
        self.reopen = button("Open it", self._reopen_selected, "link")
        self.details = PlanDetails(tools.presenter, self.reopen)
        self.details.hide()
        about = label("Click a link on the map to open or close it.", "muted")
        layout = column(
            about,
            row(self.reset, self.load, STRETCH),
            self.sentence,
            self.change,
            self.route,
            self.details,
            STRETCH,
            spacing=8,
        )
        layout.setStretchFactor(self.details, 1000)
        self.setLayout(layout)
        tools.toggled.connect(self.toggle)
        tools.traced.connect(self._trace)
        self.document.changed.connect(self._follow_document)
        self.document.selection_changed.connect(self._offer_reopening)

    def shown(self) -> Shown | None:
        return self._shown

    def set_active(self, active: bool) -> None:
        """Closures are judged only while this page is in front."""
        if active != self._active:
            self._active = active
            self._judge()

    def toggle(self, link: int) -> None:
        project = self.document.project
        if link in project.goal.locks.already_closed:
            self.space.banner.problem(
                f"{project.network.link_name(link)} is locked as already closed. Unlock it to open it."
            )
            return
        self._closed, self._traced = self._closed ^ {link}, ""
        self._judge()

    def _answer_plan(self) -> Plan | None:
        answer = self.document.project.answer
        if answer is None:
            return None
        return answer.result.plans[answer.drawn or 0] if isinstance(answer.result, Lottery) else answer.result

    def _follow_document(self) -> None:
        network = self.document.project.network
        if self._answer_plan() is not self._start or self._network is None or not network.same_links(self._network):
            self._shown = None
            self.details.hide()
            self._reset()
        else:
            self._judge()

    def _reset(self) -> None:
        self._start, self._network, self._traced = self._answer_plan(), self.document.project.network, ""
        self._closed = frozenset(self._start.closed if self._start else ())
        self.reset.setText("Back to the plan" if self._start else "Open all links")
        self._judge()

    def _trace(self, region: str) -> None:
        self._traced = region
        self._judge()

    def _offer_reopening(self) -> None:
        self.reopen.setVisible(bool(self.document.selected_links & self._closed))

    def _reopen_selected(self) -> None:
        self._closed, self._traced = self._closed - self.document.selected_links, ""
        self.document.select()
        self._judge()

    def _load(self) -> None:
        atlas = self.document.project.atlas

        def take(closed: tuple[int, ...]) -> None:
            if atlas.network.same_links(self.document.project.network):
                self._closed, self._traced = frozenset(closed), ""
                self._judge()

        if path := asking.file_to_open(self.space, "Judge closures"):
            self.space.jobs.start("Reading closures", lambda _: read_closures(atlas, path), take, background=True)

    def _judge(self) -> None:
        """One judgement runs at a time; whatever changes meanwhile is judged next."""
        self._again = self._job is not None
        if self._active and self.document.loaded and not self._again:
            project = self.document.project
            goal = project.answer.met_goal if project.answer and project.answer_is_current else project.goal
            work = partial(_judged, project.network, goal, self._closed, self._start, self._traced)
            self._job = self.space.jobs.start(
                "Judging", lambda _: work(), self._arrive, on_error=self._arrive, background=True
            )

    def _arrive(self, outcome: tuple[Shown, str, str] | FairCutError) -> None:
        self._job = None
        if self._again:
            self._judge()
            return
        self._shown, change, route = (None, str(outcome), "") if isinstance(outcome, FairCutError) else outcome
        say(self.sentence, self._shown.sentence if self._shown else "")
        say(self.change, change)
        say(self.route, route)
        self.details.setVisible(self._shown is not None)
        if self._shown and isinstance(self._shown.subject, Plan):
            self.details.show_plan(self._shown.subject)
        self._offer_reopening()
        self.changed.emit()


def _judged(
    network: Network, goal: Goal, closed: frozenset[int], start: Plan | None, traced: str
) -> tuple[Shown, str, str]:
    """Return what to show, who fares differently than under the starting plan, and the route in words."""
    plan, size = evaluate(network, goal, closed), network.region_count
    before = evaluate(network, goal, start.closed if start else ()).exposed[:size]
    worse, better = (
        np.flatnonzero(mask).tolist() for mask in (plan.exposed[:size] & ~before, before & ~plan.exposed[:size])
    )
    changes = [
        f"{counted(len(regions), 'more region')} {word}: {listed((network.names[at] for at in regions), 4)}."
        for word, regions in (("exposed", worse), ("protected", better))
        if regions
    ]
    if not traced and worse:
        # The end of a link that was just opened shows where the outbreak gets out.
        ends = [
            int(end[link])
            for link in (start.closed if start else ())
            if link not in closed
            for end in (network.tails, network.heads)
        ]
        traced = network.ids[
            next((end for end in ends if end < size and plan.exposed[end] and not before[end]), worse[0])
        ]
    route, words = exposure_route(goal, plan, traced) if traced else None, ""
    if traced:
        name = dict(zip(network.ids, network.names, strict=True))
        steps = [name[node] for node in route.nodes] if route else []
        if len(steps) > _MOST_STEPS_NAMED:
            steps[_MOST_STEPS_NAMED // 2 : -_MOST_STEPS_NAMED // 2] = ["…"]
        standing = f"{name[traced]} is {'in the outbreak' if route else 'protected'}."
        words = f"Route: {' → '.join(steps)}" if len(steps) > 1 else standing
    return Shown("What if", goal, plan, closures_sentence(goal, plan), route=route), " ".join(changes), words
