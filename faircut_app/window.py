"""The main window: it makes the parts and joins them up."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon
from PySide6.QtWidgets import QMainWindow, QMenu, QSplitter, QStackedWidget

import faircut
from faircut.samples import FIRST_SAMPLE
from faircut_app import menus
from faircut_app.commands import Commands, Controls
from faircut_app.dialogs import asking
from faircut_app.dialogs.guide import Guide
from faircut_app.document import Document
from faircut_app.flows.exporting import Exporting
from faircut_app.flows.importing import Importing
from faircut_app.flows.keeping import Keeping
from faircut_app.flows.projects import Projects
from faircut_app.flows.recovery import Recovery
from faircut_app.flows.solving import Solving
from faircut_app.jobs import Jobs
from faircut_app.map.canvas import MapCanvas
from faircut_app.map.menus import MapMenus
from faircut_app.map.presenter import MapPresenter
from faircut_app.map.tools import MapTools, Tool
from faircut_app.panels import side_panel, start
from faircut_app.panels.drawer import Drawer
from faircut_app.panels.goal_step import GoalStep
from faircut_app.panels.groups_step import GroupsStep
from faircut_app.panels.map_step import MapStep
from faircut_app.panels.outbreak_step import OutbreakStep
from faircut_app.selection import SelectionMenu
from faircut_app.store import Store
from faircut_app.theme import apply_theme, resource
from faircut_app.widgets.banner import Banner
from faircut_app.widgets.basics import column, holder
from faircut_app.widgets.keyboard import Keyboard
from faircut_app.workspace import Workspace

_ABOUT = (
    "FairCut {version} finds the cheapest closures that contain a disaster fairly. MIT licence.\n\n"
    "It follows Dinitz, Srinivasan, Tsepenekas and Vullikanti, Fair Disaster Containment via Graph-Cut Problems."
)
_DRAWER_PIXELS = 200


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.store = Store()
        apply_theme(self.store.get("theme"), self)
        self.document, self.jobs, self.banner, self.canvas = Document(self), Jobs(self), Banner(), MapCanvas()
        space = Workspace(self, self.document, self.jobs, self.banner, self.store)
        self.presenter = MapPresenter(self.document, self.canvas)
        self.map_menus = MapMenus(space, self.presenter)
        self.tools, self.solving, self.projects = MapTools(self.presenter), Solving(space), Projects(space)
        self.importing, self.recovery = Importing(space, self.projects), Recovery(space, self.projects)
        self.selection = SelectionMenu(space, self.presenter, self.solving)
        more_layers = QMenu("More", self)
        setup = side_panel.SetupPage(
            MapStep(space, self.importing, more_layers, self.show_data_check),
            OutbreakStep(space, self.tools),
            GroupsStep(space, self.tools),
            GoalStep(space, self.selection.ask_chance),
        )
        self.keeping = Keeping(space)
        self.panel = side_panel.SidePanel(space, self.tools, self.solving, self.keeping, setup)
        self.drawer = Drawer(space, self.presenter, self.selection)
        self.exporting = Exporting(space, self.canvas, self.panel.result.shown)
        flows = self.projects, self.importing, self.solving, self.keeping, self.exporting
        controls = Controls(self.canvas, self.tools, *flows, self.panel.spread.export_arrivals, list(self.panel.pages))
        self.commands = Commands(space, controls)
        self.toolbar = menus.toolbar_of(self.commands)
        menus.fill_menu_bar(self.menuBar(), self.commands, self.selection, self.map_menus)
        menus.fill_more_layers(more_layers, self.commands)
        self.guide: Guide | None = None
        self._space, self._leaving = space, False
        Keyboard(self)
        self._lay_out()
        self._connect()

    def _lay_out(self) -> None:
        self._stage, self._above_drawer, across = QStackedWidget(), QSplitter(Qt.Orientation.Vertical), QSplitter()
        self.empty = start.EmptyMap(
            self.commands.open_regions.trigger, lambda: self.projects.open_sample(FIRST_SAMPLE), self.show_guide
        )
        for page in (self.empty, self.canvas):
            self._stage.addWidget(page)
        workbench = holder(column(self.toolbar, self._above_drawer, self.banner, spacing=0))
        for splitter, parts, growing in (
            (self._above_drawer, (self._stage, self.drawer), 0),
            (across, (self.panel, workbench), 1),
        ):
            splitter.setChildrenCollapsible(False)
            splitter.setHandleWidth(1)
            for part in parts:
                splitter.addWidget(part)
            splitter.setStretchFactor(growing, 1)
        across.setSizes([side_panel.WIDTH, 896])
        self.drawer.hide()
        self.setCentralWidget(across)
        self.setAcceptDrops(True)
        self.setWindowIcon(QIcon(str(resource("icons", "faircut.svg"))))
        self._retitle()
        self.resize(1280, 800)
        self.commands.paint_icons()
        self.commands.refresh()

    def _connect(self) -> None:
        self.jobs.failed.connect(lambda error: self.banner.problem(str(error)))
        self.jobs.changed.connect(self._set_stage)
        self.jobs.window_is_calm = lambda: self.presenter.settled
        self.commands.tables_toggled.connect(self.show_drawer)
        self.commands.theme_chosen.connect(self.set_theme)
        self.commands.about_asked.connect(self.show_about)
        self.commands.guide_asked.connect(self.show_guide)
        self.commands.page_chosen.connect(self._go_to_page)
        document = self.document
        document.replaced.connect(self.jobs.abandon)
        document.closed.connect(self._clear)
        for signal in (document.changed, document.saved, document.closed):
            signal.connect(self._retitle)
        for signal in (document.edited, document.replaced, document.closed):
            signal.connect(self.banner.follow_edit)
        for signal in (document.changed, document.selection_changed):
            signal.connect(self.banner.check_cause)
        self.tools.linked.connect(self.selection.links.draw)
        self.importing.imported.connect(self._check_import)
        self.panel.result.export.setMenu(self.commands.export)
        self.panel.sweep.export.setMenu(self.commands.export)
        self.panel.curve.export.setMenu(self.commands.curve_exports)
        self.panel.result.caveats.add_borders.clicked.connect(self.commands.borders.trigger)
        self.panel.result.keep.clicked.connect(self.commands.keep.trigger)
        slider = self.panel.bar.follow.slider
        for signal in (self.solving.following.changed, self.tools.changed, slider.sliderPressed, slider.sliderReleased):
            signal.connect(self._steady_map)
        self.solving.set_aside.connect(self.panel.show_kept)
        self.drawer.closed.connect(lambda: self.show_drawer(False))
        self.canvas.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.canvas.customContextMenuRequested.connect(self._pop_up)

    def _steady_map(self) -> None:
        """The region just clicked must stay under the pointer, and plans compare best in one frame."""
        at_work = self.tools.tool is Tool.OUTBREAK or self.panel.bar.follow.slider.isSliderDown()
        self.presenter.holds_still = self.solving.following.on and at_work

    def set_theme(self, name: str) -> None:
        self.store.set("theme", name)
        apply_theme(name, self)
        self.commands.paint_icons()
        self.presenter.refresh()

    def show_drawer(self, visible: bool) -> None:
        if visible and self.drawer.isHidden():
            self.drawer.show()
            self._above_drawer.setSizes([self._above_drawer.height() - _DRAWER_PIXELS, _DRAWER_PIXELS])
        self.drawer.setVisible(visible)
        self.commands.tables.setChecked(visible)

    def show_data_check(self) -> None:
        self.drawer.setCurrentWidget(self.drawer.data_check)
        self.show_drawer(True)

    def show_guide(self, section: str = "") -> None:
        self.guide = self.guide or Guide(self)
        self.guide.show()
        self.guide.turn_to(section=section)
        self.guide.raise_()
        self.guide.text.setFocus()

    def welcome(self) -> None:
        start.welcome(self._space, self.commands.open_regions.trigger, self.show_guide)

    def show_about(self) -> None:
        credits = self.document.project.atlas.credits if self.document.loaded else ""
        text = _ABOUT.format(version=faircut.__version__) + (f"\n\nThis map. {credits}" if credits else "")
        asking.ask(self, text, asking.Reply.Ok, asking.Reply.Ok)

    def _check_import(self) -> None:
        self.panel.turn_to(self.panel.setup)
        if self.document.project.atlas.findings:
            self.show_data_check()

    def _go_to_page(self, at: int) -> None:
        self.panel.tabs.setCurrentIndex(at)
        self.panel.tabs.setFocus()

    def _clear(self) -> None:
        self.jobs.abandon()
        self.show_drawer(False)
        self.empty.regions.setFocus()

    def _set_stage(self) -> None:
        starting = self.jobs.busy and not self.document.opening
        self._stage.setCurrentWidget(self.canvas if self.document.loaded or starting else self.empty)

    def _retitle(self) -> None:
        if not self.document.loaded:
            self.setWindowModified(False)
            self.setWindowTitle("FairCut")
            return
        name = self.document.path.name if self.document.path else self.document.project.atlas.name
        self.setWindowTitle(f"{name.replace('[*]', '[*][*]')}[*] – FairCut")
        self.setWindowModified(self.document.modified)

    def _pop_up(self, point: QPoint) -> None:
        """A right click on something that is not selected selects it first."""
        document, hit = self.document, self.presenter.hit(np.array([point.x(), point.y()], dtype=float))
        if hit.link is not None and hit.link not in document.selected_links:
            document.select(links=[hit.link])
        elif hit.region is not None and document.project.network.ids[hit.region] not in document.selected_regions:
            document.select([document.project.network.ids[hit.region]])
        self.selection.popup(self.canvas.mapToGlobal(point))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.importing.drop([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])
        event.acceptProposedAction()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._leaving:
            self.projects.guard(self._leave)
        event.setAccepted(self._leaving)
        if self._leaving:
            self.hide()
            self.presenter.stop()
            self.jobs.shut_down()
            self.recovery.close()

    def _leave(self) -> None:
        """Called at once, or after a save has finished. Qt ignores a close from inside its own close event."""
        self._leaving = True
        self.close()
