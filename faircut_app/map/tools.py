"""What gestures on the map do, under each tool."""

from __future__ import annotations

from collections.abc import Set
from enum import Enum

import numpy as np
import shapely
from PySide6.QtCore import QObject, Qt, Signal

from faircut.arrays import Floats, Ints
from faircut_app import edits
from faircut_app.map.canvas import Drag
from faircut_app.map.picking import region_at, regions_touching
from faircut_app.map.presenter import MapPresenter
from faircut_app.map.scene import scene_for

Keys = Qt.KeyboardModifier

_ADDING = Keys.ControlModifier | Keys.ShiftModifier
_ERASING = Keys.ControlModifier | Keys.AltModifier


class Tool(Enum):
    """Each has an icon's name, a title, a key and a hint."""

    SELECT = ("select", "Select", "V", "Click to select, Shift-drag for many. Right-click for more.")
    OUTBREAK = ("outbreak", "Outbreak", "O", "Click a region to mark or unmark the outbreak.")
    BRUSH = ("brush", "Brush", "B", "Drag to paint {group}. Hold Ctrl to erase.")
    LASSO = ("lasso", "Lasso", "L", "Draw around regions to put them in {group}. Hold Ctrl to erase.")
    WHAT_IF = ("what-if", "What if", "W", "Click a link to open or close it, or a region to trace its route.")
    LINK = ("draw-link", "Draw a link", "K", "Click two regions to link them.")


class MapTools(QObject):
    """`toggled` and `traced` carry the link or region that was clicked with the what-if tool.

    `linked` carries the ids of the two regions that were clicked with the link tool.
    """

    changed = Signal()
    toggled = Signal(int)
    traced = Signal(str)
    linked = Signal(str, str)

    def __init__(self, presenter: MapPresenter) -> None:
        super().__init__(presenter)
        self.presenter, self.canvas, self.document = presenter, presenter.canvas, presenter.document
        self.tool = Tool.SELECT
        self._link_start: str | None = None
        self.document.replaced.connect(lambda: self._start_link(None))
        self.changed.connect(presenter.follow_group)
        self.canvas.clicked.connect(self._click)
        self.canvas.brushed.connect(self._brush)
        self.canvas.lassoed.connect(self._lasso)

    def use(self, tool: Tool) -> None:
        if tool is not self.tool:
            self.tool = tool
            self.canvas.drag = {Tool.BRUSH: Drag.BRUSH, Tool.LASSO: Drag.LASSO}.get(tool, Drag.PAN)
            self.canvas.setCursor(Qt.CursorShape.ArrowCursor if tool is Tool.SELECT else Qt.CursorShape.CrossCursor)
            self.presenter.any_link = tool is Tool.WHAT_IF
            self._link_start = self.canvas.tether = None
            self.canvas.update()
            self.changed.emit()

    @property
    def group(self) -> str | None:
        """The group that painting fills, if the chosen one can be painted."""
        groups = self.document.project.goal.groups if self.document.loaded else ()
        return next((g.name for g in groups if g.name == self.document.current_group and edits.is_paintable(g)), None)

    @property
    def hint(self) -> str:
        if self._link_start is not None:
            return "Now click the region at the link's other end."
        return self.tool.value[3].replace("{group}", self.group or "a new group")

    def paint(self, regions: Set[str], *, erase: bool = False, gesture: object = None) -> None:
        """Put regions in the chosen group, or in a new one if none is chosen."""
        document, goal, name = self.document, self.document.project.goal, self.group
        if not regions or (erase and name is None):
            return
        if name is None:
            goal = edits.with_new_group(goal)
            document.current_group = name = goal.groups[-1].name
        goal = edits.assigned(goal, name, regions, overlap=document.groups_may_overlap, erase=erase)
        document.edit_goal("Erase from a group" if erase else "Assign to a group", goal, gesture)

    def _ids(self, regions: Ints) -> frozenset[str]:
        ids = self.document.project.network.ids
        return frozenset(ids[at] for at in regions.tolist())

    def _click(self, pixel: Floats, keys: Keys) -> None:
        document, project = self.document, self.document.project
        if self.tool is Tool.LINK:
            self._click_link_end(pixel)
            return
        if self.tool in (Tool.OUTBREAK, Tool.LASSO):
            region = region_at(scene_for(project.atlas), self.canvas.view, pixel)
            if region is not None and self.tool is Tool.LASSO:
                self.paint({project.network.ids[region]}, erase=bool(keys & _ERASING))
            elif region is not None:
                key = project.network.ids[region]
                document.edit_goal(
                    "Mark the outbreak", edits.with_outbreak(project.goal, [key], key not in project.goal.outbreak)
                )
            return
        hit = self.presenter.hit(pixel)
        regions = set() if hit.region is None else {project.network.ids[hit.region]}
        links = set() if hit.link is None else {hit.link}
        if self.tool is Tool.WHAT_IF and links:
            self.toggled.emit(links.pop())
        elif self.tool is Tool.WHAT_IF:
            self.traced.emit(next(iter(regions), ""))
        elif keys & _ADDING:
            document.select(document.selected_regions ^ regions, document.selected_links ^ links)
        else:
            document.select(regions, links)

    def _click_link_end(self, pixel: Floats) -> None:
        """A second click on the first region, or on no region, starts again."""
        project, start = self.document.project, self._link_start
        region = region_at(scene_for(project.atlas), self.canvas.view, pixel)
        if start is None or start not in project.network:
            self._start_link(region)
            return
        self._start_link(None)
        if region is not None and project.network.ids[region] != start:
            self.linked.emit(start, project.network.ids[region])

    def _start_link(self, region: int | None) -> None:
        if region is None:
            self._link_start = self.canvas.tether = None
        else:
            atlas = self.document.project.atlas
            self._link_start, self.canvas.tether = atlas.network.ids[region], scene_for(atlas).anchors[region]
        self.canvas.update()
        self.changed.emit()

    def _brush(self, stroke: list[Floats], keys: Keys) -> None:
        view, scene = self.canvas.view, scene_for(self.document.project.atlas)
        points = view.to_scene(np.array(stroke[-2:]))
        swept = shapely.LineString(points) if (points[0] != points[-1]).any() else shapely.Point(points[0])
        regions = regions_touching(scene, swept, self.canvas.brush_radius / view.scale)
        self.paint(self._ids(regions), erase=bool(keys & _ERASING), gesture=stroke[0])

    def _lasso(self, outline: Floats, keys: Keys) -> None:
        """A region is caught if its middle is inside, so that brushing a neighbour's edge does not take it."""
        document, scene = self.document, scene_for(self.document.project.atlas)
        loop = shapely.make_valid(shapely.Polygon(self.canvas.view.to_scene(outline)), method="structure")
        anchors = scene.anchors[: document.project.network.region_count]
        regions = self._ids(np.flatnonzero(shapely.contains_xy(loop, *anchors.T)))
        if self.tool is Tool.LASSO:
            self.paint(regions, erase=bool(keys & _ERASING))
        else:
            document.select(regions | document.selected_regions if keys & Keys.ControlModifier else regions)
