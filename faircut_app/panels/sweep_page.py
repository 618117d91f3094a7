"""Sweeps: many scenarios at once, with their costs and the links that they keep closing."""

from __future__ import annotations

import time
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QLineEdit

from faircut.analysis.scenarios import Scenario, ScenarioResult, SweepJob, scenarios
from faircut.analysis.sentences import closures_sentence, sweep_sentence
from faircut.analysis.sweep import Sweep, sweep
from faircut.linking.outbreaks import read_outbreaks
from faircut.model import evaluate
from faircut.model.namesakes import region_names
from faircut.project.state import Project, SweepRecord
from faircut.text import amount, counted, listed, percent
from faircut_app.dialogs import asking
from faircut_app.dialogs.asking import Reply
from faircut_app.document import Shown
from faircut_app.jobs import Job
from faircut_app.panels.page import OUT_OF_DATE, Page
from faircut_app.widgets.basics import STRETCH, Choice, button, column, holder, label, named, row, say
from faircut_app.widgets.table import Column, Table
from faircut_app.workspace import Workspace

_OUTBREAKS = [
    ("Each region as the outbreak", "each"),
    ("Each selected region", "selected"),
    ("Outbreaks listed in a file…", "file"),
    ("The present outbreak", "present"),
]
_TARGETS = [("The present target", None), ("Targets of 10% to 90%", tuple(tenth / 10 for tenth in range(1, 10)))]
_UPDATE_SECONDS = 0.5


class SweepPage(Page):
    def __init__(self, space: Workspace) -> None:
        super().__init__()
        self.space, self.document = space, space.document
        self._shown: Shown | None = None
        self.outbreaks, self.targets, self.run = (
            named(Choice(), "Outbreaks"),
            named(Choice(), "Targets"),
            button("Run the sweep", self._run),
        )
        self.outbreaks.offer(_OUTBREAKS)
        self.targets.offer(_TARGETS)
        self.scheduler = named(QLineEdit(placeholderText="None: use this computer"), "Dask scheduler")
        self.scheduler.setToolTip("The address of a Dask cluster to share the work, such as tcp://host:8786.")
        self._cluster = holder(row(label("Dask scheduler", wrap=False), self.scheduler))
        self._cluster.hide()
        self.advanced = button("Advanced ▸", self._toggle_advanced, "link")
        self.sentence, self._stale = label(), label(f"{OUT_OF_DATE} Run it again.", "warning")
        self.table, self.overview = (
            named(Table(single=True), "Scenarios"),
            button("Back to all scenarios", self._show_all, "link"),
        )
        self.table.show_at_least(5)
        self.table.picked.connect(self._refresh)
        self.export = button("Export ▾", role="link")
        about = label("Solve many scenarios, and map their costs and the links that are closed most often.", "muted")
        controls = column(self.outbreaks, self.targets, row(self.run, STRETCH, self.advanced), self._cluster)
        layout = column(
            about,
            controls,
            self._stale,
            self.sentence,
            row(self.overview, STRETCH, self.export),
            self.table,
            STRETCH,
            spacing=8,
        )
        layout.setStretchFactor(self.table, 1000)
        self.setLayout(layout)
        self.document.changed.connect(self._refresh)
        space.jobs.changed.connect(lambda: self.run.setEnabled(not space.jobs.busy))

    def shown(self) -> Shown | None:
        return self._shown

    def _toggle_advanced(self) -> None:
        self._cluster.setVisible(self._cluster.isHidden())
        self.advanced.setText("Advanced ▸" if self._cluster.isHidden() else "Advanced ▾")

    def _show_all(self) -> None:
        self.table.pick([])
        self._refresh()

    def _refresh(self) -> None:
        project = self.document.project
        record, self._shown = project.sweep, None
        self.table.setVisible(record is not None)
        self.export.setVisible(record is not None)
        self._stale.setVisible(record is not None and not project.sweep_is_current)
        if record:
            self._list(record.sweep)
            self._shown = Shown(
                "Sweep", record.goal, record.sweep, sweep_sentence(record.sweep), project.sweep_is_current
            )
            for at in self.table.picked_keys():
                self._shown = _one_scenario(self._shown, record, record.sweep.results[at])
        self.overview.setVisible(record is not None and bool(self.table.picked_keys()))
        say(self.sentence, self._shown.sentence if self._shown else "")
        self.changed.emit()

    def _list(self, found: Sweep) -> None:
        network, results = found.network, found.results

        def outbreak(at: int) -> str:
            return listed(
                (region_names(network)[region] for region in network.positions(results[at].scenario.outbreak)), 3
            )

        columns = [
            Column("Outbreak", outbreak),
            Column("Target", lambda at: results[at].scenario.target, 66, numeric=True, written=percent),
            Column(
                "Cost",
                lambda at: results[at].cost,
                84,
                numeric=True,
                written=lambda c: "no plan" if c is None else amount(c),
            ),
        ]
        self.table.show_rows(columns, len(results))

    def _scenarios(self) -> list[Scenario]:
        project, kind = self.document.project, self.outbreaks.value
        if kind == "file":
            path = asking.file_to_open(self.space, "Outbreaks, one a line", "Lists (*.txt *.csv);;All files (*)")
            return scenarios(project.goal, read_outbreaks(project.network, path), self.targets.value) if path else []
        if kind == "selected" and not self.document.selected_regions:
            self.space.banner.problem(
                "No regions are selected. Select some on the map or in the table, or sweep over each region.",
                cause=lambda: not self.document.selected_regions,
            )
            return []
        outbreaks = {"each": project.network.region_ids, "selected": sorted(self.document.selected_regions)}.get(kind)
        return scenarios(project.goal, outbreaks, self.targets.value)

    def _run(self) -> None:
        with self.space.reporting():
            if (asked := self._scenarios()) and self._may_replace(asked):
                self.space.banner.dismiss_problem()
                work = partial(self._sweep, self.document.project, asked, self.scheduler.text().strip() or None)
                self.space.jobs.start("Sweeping", work, self._arrive)

    def _may_replace(self, asked: list[Scenario]) -> bool:
        """A sweep that was stopped goes on from its journal, so running it again loses nothing."""
        project = self.document.project
        found = project.sweep.sweep if project.sweep and project.sweep_is_current else None
        if found is None or (not found.complete and {result.scenario for result in found.results} <= set(asked)):
            return True
        question = f"A new sweep replaces the present one, of {counted(len(found.results), 'scenario')}. Run it?"
        return asking.ask(self.space.window, question, Reply.Yes | Reply.No, Reply.No) == Reply.Yes

    def _sweep(self, project: Project, asked: list[Scenario], scheduler: str | None, job: Job) -> SweepRecord:
        """Runs in the job. The journal lets a sweep that was stopped, or that crashed, go on where it was."""
        network, goal, folder = project.network, project.goal, self.space.store.folder / "sweeps"
        folder.mkdir(parents=True, exist_ok=True)
        journal = folder / f"{SweepJob(network, goal, project.settings).fingerprint()[:24]}.jsonl"
        done: list[ScenarioResult] = []
        due = 0.0

        def collect(result: ScenarioResult) -> None:
            nonlocal due
            done.append(result)
            if time.monotonic() > due:
                due = time.monotonic() + _UPDATE_SECONDS
                job.post(partial(self._arrive, SweepRecord(goal, Sweep(network, tuple(done), len(asked)))))

        options = project.settings.options
        found = sweep(
            network,
            goal,
            asked,
            journal=journal,
            scheduler=scheduler,
            on_result=collect,
            control=job.control,
            **options,
        )
        if found.complete:
            journal.unlink(missing_ok=True)
        return SweepRecord(goal, found)

    def _arrive(self, record: SweepRecord) -> None:
        if record.sweep.network.same_links(self.document.project.network):
            self.table.pick([])
            self.document.set_results(sweep=record)


def _one_scenario(whole: Shown, record: SweepRecord, result: ScenarioResult) -> Shown:
    if result.cost is None:
        return replace(whole, sentence=result.reason)
    goal = replace(record.goal, outbreak=result.scenario.outbreak, target=result.scenario.target)
    plan = evaluate(record.sweep.network, goal, result.closed)
    return replace(whole, title="Scenario", goal=goal, subject=plan, sentence=closures_sentence(goal, plan))
