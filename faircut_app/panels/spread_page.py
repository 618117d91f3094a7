"""When closures leak: how much time the plan buys, and for whom."""

from __future__ import annotations

from functools import partial

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox

from faircut.errors import Cancelled, FairCutError, InputError
from faircut.exporting.arrivals import export_arrivals
from faircut.model import Lottery
from faircut.project.spreading import simulate_project, spread_is_current
from faircut.project.state import Project
from faircut.spread.model import Closable
from faircut.spread.setup import SpreadRecord
from faircut_app.dialogs import asking
from faircut_app.document import Shown
from faircut_app.jobs import Job
from faircut_app.panels.page import OUT_OF_DATE, Page
from faircut_app.panels.spread_form import SpreadForm
from faircut_app.panels.spread_result import SpreadResult
from faircut_app.share.spread_views import arrival_map
from faircut_app.widgets.basics import STRETCH, button, caption, clear, column, holder, label, row, say
from faircut_app.workspace import Workspace

WHAT_IF, DRAWN = "The what-if plan", "The drawn plan"
_KINDS = {".gpkg": "GeoPackage", ".geojson": "GeoJSON", ".shp": "Shapefile", ".csv": "CSV table"}
_MOST_LETTERS = 34


class SpreadPage(Page):
    """The figures fold away once there is a result, so that its sentence comes first."""

    def __init__(self, space: Workspace) -> None:
        super().__init__()
        self.space, self.document = space, space.document
        self.form, self.result = SpreadForm(space), SpreadResult(space.document)
        self.simulate = button("Simulate", self._simulate)
        self.change = button("Change the figures", self._unfold, "link")
        self.export = button("Export arrival days…", self.export_arrivals, "link")
        self.others: dict[str, QCheckBox] = {}
        self._others, self._unfolded = column(spacing=4), False
        self._about, self._needs = label(role="muted"), label(role="muted", wrap=False)
        self._stale = label(f"{OUT_OF_DATE} Simulate again.", "warning")
        go = row(self.simulate, self._needs, STRETCH, spacing=10)
        self._asking = holder(column(self._about, self.form, self._others, go, spacing=8))
        self._links = holder(row(self.change, STRETCH, self.export))
        self.setLayout(column(self._asking, self._stale, self._links, self.result, STRETCH, spacing=8))
        self.result.changed.connect(self.changed)
        self.document.changed.connect(self._refresh)
        self.document.replaced.connect(self._fold)
        space.jobs.changed.connect(self._enable)

    def shown(self) -> Shown | None:
        project, player = self.document.project, self.result.player
        if project.spread is None or project.spread is not self.result.record:
            return None
        return arrival_map(project.spread, player.plan.value, player.day, spread_is_current(project))

    def export_arrivals(self) -> None:
        project, banner = self.document.project, self.space.banner
        record, warnings = project.spread, [] if spread_is_current(project) else [OUT_OF_DATE]
        if record is None or not (path := asking.file_to_write(self.space, "Export arrival days", "arrivals", _KINDS)):
            return

        def tell(_: object) -> None:
            news = "\n".join([f"Wrote each region's arrival days to {path}", *warnings])
            (banner.problem if warnings else banner.news)(news)

        write = partial(export_arrivals, project.atlas, record.spread, path, warnings.append)
        self.space.jobs.start("Exporting", lambda _: write(), tell, background=True)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        # Reading a large map's columns is not worth it for a page that nobody sees.
        if not (self.document.loaded and self.isVisible()):
            return
        project = self.document.project
        simulated, current = project.spread is not None, spread_is_current(project)
        sample = " This sample's figures are illustrations." if project.spread_setup.illustrative else ""
        self._about.setText(f"Closures leak. See how much time the plan buys, and for whom.{sample}")
        self._unfolded |= simulated and not current
        self.form.refresh()
        self._offer_others(project)
        self._asking.setVisible(self._unfolded or not simulated)
        self._stale.setVisible(simulated and not current)
        self._links.setVisible(simulated)
        self.change.setVisible(not self._unfolded)
        self.result.setVisible(simulated)
        self.result.show_record(project.spread)
        self._enable()
        self.changed.emit()

    def _enable(self) -> None:
        solved = self.document.loaded and self.document.project.answer_is_current
        self.simulate.setEnabled(solved and not self.space.jobs.busy)
        say(self._needs, "" if solved else "Solve first, to have a plan to test.")

    def _offer_others(self, project: Project) -> None:
        drawn = project.answer is not None and project.answer.drawn is not None
        names = [DRAWN if drawn else "", WHAT_IF if project.what_if else "", *(kept.name for kept in project.kept)]
        if (names := list(dict.fromkeys(filter(None, names)))) == list(self.others):
            return
        ticked = {name for name, box in self.others.items() if box.isChecked()}
        ticked |= set(project.spread.plans if project.spread else ()) - set(self.others)
        clear(self._others)
        self.others = {}
        if names:
            self._others.addWidget(label("Also compare"))
        for name in names:
            short = name if len(name) <= _MOST_LETTERS else f"{name[: _MOST_LETTERS - 1]}…"
            self.others[name] = box = QCheckBox(caption(short))
            box.setChecked(name in ticked)
            self._others.addWidget(box)

    def _fold(self) -> None:
        self._unfolded = False

    def _unfold(self) -> None:
        self._unfolded = True
        self._refresh()
        self.form.doubling.setFocus()

    def _simulate(self) -> None:
        # A figure that is still being typed counts too.
        self.simulate.setFocus()
        self.space.banner.dismiss_problem()
        self.form.question.hide()
        work = partial(
            _simulated, self.document.project, [name for name, box in self.others.items() if box.isChecked()]
        )
        self.space.jobs.start("Simulating", work, self._arrive, on_error=self._fail)

    def _arrive(self, record: SpreadRecord) -> None:
        if record.spread.network.same_links(self.document.project.network):
            self._fold()
            self.document.set_results(spread=record)

    def _fail(self, error: FairCutError) -> None:
        if isinstance(error, InputError) and self.isVisible():
            self.form.ask(error)
        elif not isinstance(error, Cancelled):
            self.space.jobs.failed.emit(error)


def _simulated(project: Project, names: list[str], job: Job) -> SpreadRecord:
    """Runs in the job, as matching a kept plan to the present links can take a while."""
    answer, others = project.answer, dict[str, Closable]()
    if DRAWN in names and answer and isinstance(answer.result, Lottery) and answer.drawn is not None:
        others[DRAWN] = answer.result.plans[answer.drawn]
    if WHAT_IF in names and project.what_if:
        others[WHAT_IF] = project.what_if.on(project.atlas).closed
    others |= {kept.name: kept.on(project.atlas).result for kept in project.kept if kept.name in names}
    return simulate_project(project, others, job.control)
