"""The side panel: set up, result and explore, over the solve button."""

from __future__ import annotations

from collections.abc import Mapping

from PySide6.QtWidgets import QStackedWidget, QTabWidget, QWidget

from faircut.project.kept import KeptResult
from faircut.project.sketch import Sketch
from faircut_app.document import Shown
from faircut_app.flows.keeping import Keeping
from faircut_app.flows.solving import Solving
from faircut_app.map.tools import MapTools, Tool
from faircut_app.panels.compare_page import ComparePage
from faircut_app.panels.curve_page import CurvePage
from faircut_app.panels.goal_step import GoalStep
from faircut_app.panels.groups_step import GroupsStep
from faircut_app.panels.map_step import MapStep
from faircut_app.panels.outbreak_step import OutbreakStep
from faircut_app.panels.page import MARGIN, Page
from faircut_app.panels.result_page import ResultPage
from faircut_app.panels.solve_bar import SolveBar
from faircut_app.panels.spread_page import SpreadPage
from faircut_app.panels.start import steps_ahead
from faircut_app.panels.strengthen_page import StrengthenPage
from faircut_app.panels.sweep_page import SweepPage
from faircut_app.panels.whatif_page import WhatIfPage
from faircut_app.widgets.basics import STRETCH, Segments, column, named, rule, scrolling
from faircut_app.workspace import Workspace

WIDTH = 384
_SETUP_TOOLS = (Tool.OUTBREAK, Tool.BRUSH, Tool.LASSO)


class SetupPage(Page):
    def __init__(self, map_step: MapStep, outbreak: OutbreakStep, groups: GroupsStep, goal: GoalStep) -> None:
        super().__init__()
        self.map, self.outbreak, self.groups, self.goal = map_step, outbreak, groups, goal
        self._body = column(map_step, rule(), outbreak, rule(), groups, rule(), goal, STRETCH, spacing=9, margin=MARGIN)
        self.setLayout(column(scrolling(self._body)))
        goal.document.changed.connect(self._share_room)

    def _share_room(self) -> None:
        self._body.setStretchFactor(self.groups, 0 if self.groups.table.isHidden() else 1000)


class ExplorePage(Page):
    def __init__(self, titled: Mapping[str, Page]) -> None:
        super().__init__()
        self.pages = pages = list(titled.values())
        self.segments = Segments(list(titled), self.turn_to)
        self.segments.setObjectName("explore")
        self.setLayout(column(scrolling(column(self.segments, *pages, spacing=10, margin=MARGIN))))
        for page in pages:
            page.changed.connect(self.changed)
        self.turn_to(0)

    @property
    def page(self) -> Page:
        return self.pages[self.segments.chosen]

    def shown(self) -> Shown | None:
        return self.page.shown()

    def turn_to(self, at: int) -> None:
        self.segments.pick(at)
        for page in sorted(self.pages, key=lambda page: page is self.page):
            page.setVisible(page is self.page)
        self.changed.emit()


class SidePanel(QWidget):
    """Keeps the page in front, the map and the map's tool in step."""

    def __init__(self, space: Workspace, tools: MapTools, solving: Solving, keeping: Keeping, setup: SetupPage) -> None:
        super().__init__()
        self.document, self.tools, self.setup = space.document, tools, setup
        self.result = ResultPage(space, tools.presenter, solving)
        self.curve, self.what_if, self.sweep = CurvePage(space), WhatIfPage(space, tools, keeping), SweepPage(space)
        self.strengthen = StrengthenPage(space, tools.presenter, solving)
        self.spread = SpreadPage(space)
        self.explore = ExplorePage(
            {
                "Cost curve": self.curve,
                "What if": self.what_if,
                "Weak points": self.strengthen,
                "Spread": self.spread,
                "Sweep": self.sweep,
            }
        )
        self.compare = ComparePage(space, tools.presenter, keeping)
        self.pages: dict[str, Page] = {
            "Set up": setup,
            "Result": self.result,
            "Explore": self.explore,
            "Compare": self.compare,
        }
        self.tabs, self.bar, self._stack = QTabWidget(), SolveBar(space, solving), QStackedWidget()
        named(self.tabs.tabBar(), "Pages")
        self._front: Page = setup
        self._following = solving.following
        self._sketch: Sketch | None = None
        for title, page in self.pages.items():
            self.tabs.addTab(page, title)
            page.changed.connect(self._follow_page)
        self._stack.addWidget(steps_ahead())
        self._stack.addWidget(self.tabs)
        self.setLayout(column(self._stack, rule(), self.bar, spacing=0))
        self.setMinimumWidth(WIDTH)
        self.tabs.currentChanged.connect(self._follow_page)
        tools.changed.connect(self._follow_tool)
        for changed in (tools.changed, self._following.changed, self.document.changed):
            changed.connect(self._follow_setup)
        solving.has_result.connect(lambda: self.turn_to(self.result))
        keeping.wanted.connect(self.show_kept)
        self.document.edited.connect(self._follow_sketch)
        self.document.replaced.connect(self._start_afresh)
        self.document.closed.connect(lambda: self._stack.setCurrentIndex(0))

    @property
    def front(self) -> Page:
        page = list(self.pages.values())[self.tabs.currentIndex()]
        return self.explore.page if page is self.explore else page

    def turn_to(self, page: Page) -> None:
        if page in self.explore.pages:
            self.explore.turn_to(self.explore.pages.index(page))
        self.tabs.setCurrentWidget(self.explore if page in self.explore.pages else page)

    def show_kept(self, result: KeptResult) -> None:
        self.turn_to(self.compare)
        self.compare.choose(result)

    def _follow_sketch(self) -> None:
        """An undo of what-if work would otherwise happen out of sight."""
        if self._sketch is not self.document.project.what_if:
            self._sketch = self.document.project.what_if
            self.turn_to(self.what_if)

    def _start_afresh(self) -> None:
        self._sketch = self.document.project.what_if
        self._stack.setCurrentWidget(self.tabs)
        self.tools.use(Tool.SELECT)
        self.turn_to(self.result if self.document.project.answer else self.setup)

    def _follow_page(self) -> None:
        page, earlier, self._front = self.front, self._front, self.front
        if not self.document.loaded:
            return
        # Groups that are being painted must stay in sight.
        follows = page is self.setup and self.tools.tool not in (Tool.BRUSH, Tool.LASSO)
        shown = self._following.shown() if follows else page.shown()
        # A page that has yet to hear of a change of links still offers its old result.
        self.document.show(shown if shown and shown.subject.network.same_links(self.document.project.network) else None)
        if page is not earlier:
            self.what_if.set_active(page is self.what_if)
            if not (page is self.setup and self.tools.tool in _SETUP_TOOLS):
                self.tools.use(Tool.WHAT_IF if page is self.what_if else Tool.SELECT)

    def _follow_setup(self) -> None:
        if self.front is self.setup and self._front is self.setup:
            self._follow_page()

    def _follow_tool(self) -> None:
        if self.tools.tool is Tool.WHAT_IF:
            self.turn_to(self.what_if)
        elif self.tools.tool in _SETUP_TOOLS:
            self.turn_to(self.setup)
