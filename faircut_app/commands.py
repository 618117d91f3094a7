"""Every action, and when each can be taken."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from faircut.analysis.sweep import Sweep
from faircut.samples import sample_titles
from faircut_app.flows.exporting import Exporting
from faircut_app.flows.importing import Importing
from faircut_app.flows.keeping import Keeping
from faircut_app.flows.projects import Projects
from faircut_app.flows.rasters import add_raster
from faircut_app.flows.solving import Solving
from faircut_app.map import look
from faircut_app.map.canvas import MapCanvas
from faircut_app.map.scene import scene_for
from faircut_app.map.tools import MapTools, Tool
from faircut_app.theme import icon
from faircut_app.widgets.basics import caption
from faircut_app.workspace import Workspace

Key = QKeySequence.StandardKey

_ZOOM_STEP = 1.5
_PARTS = {
    look.LABELS: "&Names",
    look.NUMBERS: "&Closure numbers",
    look.GROUP_BORDERS: "&Borders between groups",
    look.LEGEND: "&Legend",
}


@dataclass(frozen=True)
class Controls:
    """The parts of the window that actions drive. `pages` has the titles of the side panel's tabs."""

    canvas: MapCanvas
    tools: MapTools
    projects: Projects
    importing: Importing
    solving: Solving
    keeping: Keeping
    exporting: Exporting
    export_arrivals: Callable[[], None]
    pages: Sequence[str]


class Commands(QObject):
    """What only the window itself can do is asked for by a signal."""

    tables_toggled = Signal(bool)
    theme_chosen = Signal(str)
    page_chosen = Signal(int)
    guide_asked = Signal(str)
    about_asked = Signal()

    def __init__(self, space: Workspace, controls: Controls) -> None:
        super().__init__(space.window)
        self.space, self.document, self.controls = space, space.document, controls
        self._icons: dict[QAction, str] = {}
        self._needing_a_map: list[QAction] = []
        self._file_actions()
        self._edit_actions()
        self._view_actions()
        self._export_actions()
        self._help_actions()
        document = self.document
        for signal in (
            document.changed,
            document.closed,
            document.view_changed,
            space.jobs.changed,
            controls.tools.changed,
        ):
            signal.connect(self.refresh)

    def _action(
        self, title: str, act: Callable[[], object], key: Key | str = "", picture: str = "", *, always: bool = False
    ) -> QAction:
        action = QAction(title, self)
        action.triggered.connect(lambda: act())
        action.setShortcut(QKeySequence(key))
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(f"{action.iconText()} ({keys})" if keys else action.iconText())
        if picture:
            self._icons[action] = picture
        if not always:
            self._needing_a_map.append(action)
        return action

    def _file_actions(self) -> None:
        controls, action = self.controls, self._action
        projects, importing = controls.projects, controls.importing
        self.new = action("&New", lambda: projects.guard(self.document.close), Key.New)
        self.open_project = action("&Open a project…", projects.choose_and_open, Key.Open, always=True)
        self.save = action("&Save", projects.save, Key.Save, "save")
        self.save_as = action("Save &as…", projects.save_as, "Ctrl+Shift+S")
        self.open_regions = action("Open &regions…", partial(importing.choose, "regions"), "Ctrl+R", always=True)
        self.add_links = action("Add &links…", partial(importing.choose, "links"), "Ctrl+L")
        self.join_table = action("&Join a table to the regions…", partial(importing.choose, "join"))
        self.borders = action("Link shared &borders, at 1 each", partial(importing.add_borders, "one"))
        self.borders_km = action("Link shared borders, by length in &km", partial(importing.add_borders, "km"))
        self.add_raster = action("Add a &population grid…", partial(add_raster, self.space))
        self.add_reference = action("Add a re&ference layer…", partial(importing.choose, "reference"))
        self.replace_regions = action("Re&place the regions…", partial(importing.choose, "replace"))
        self.reload = action("Reloa&d changed files", importing.layers.reload_changed, "F5")
        self.samples, self.recent = QMenu("Open a sampl&e", self.space.window), QMenu("Open re&cent", self.space.window)
        for name, title in sample_titles().items():
            self.samples.addAction(caption(title), partial(projects.open_sample, name))
        self.recent.aboutToShow.connect(self._list_recent)
        self.quit = action("&Quit", self.space.window.close, "Ctrl+Q", always=True)

    def _edit_actions(self) -> None:
        controls, history = self.controls, self.document.history
        self.undo, self.redo = history.createUndoAction(self, "&Undo"), history.createRedoAction(self, "&Redo")
        self.undo.setShortcut(Key.Undo)
        self.redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        self._icons |= {self.undo: "undo", self.redo: "redo"}
        self.solve = self._action("&Solve fair containment", controls.solving.solve, "Ctrl+Return")
        self.keep = self._action(
            "&Keep this result…", lambda: controls.keeping.keep(controls.exporting.subject), "Ctrl+K"
        )
        self.stop = self._action("S&top", self.space.jobs.stop, "Ctrl+.", always=True)
        self.escape = self._action("Select &nothing", self._escape, "Esc")
        self.tools: dict[Tool, QAction] = {}
        group = QActionGroup(self)
        for tool in Tool:
            picture, title, key, _ = tool.value
            self.tools[tool] = group.addAction(self._action(title, partial(controls.tools.use, tool), key, picture))
            self.tools[tool].setCheckable(True)
        self.brush_sizes = [
            self._action("Smaller brush", partial(self._resize_brush, 1 / _ZOOM_STEP), "["),
            self._action("Larger brush", partial(self._resize_brush, _ZOOM_STEP), "]"),
        ]

    def _view_actions(self) -> None:
        canvas = self.controls.canvas
        self.zoom_in = self._action("Zoom &in", partial(canvas.zoom, _ZOOM_STEP), Key.ZoomIn, "zoom-in")
        self.zoom_out = self._action("Zoom &out", partial(canvas.zoom, 1 / _ZOOM_STEP), Key.ZoomOut, "zoom-out")
        self.fit = self._action("Zoom to &fit", canvas.fit, "Ctrl+0", "fit")
        self.tables = self._action(
            "&Tables", lambda: self.tables_toggled.emit(self.tables.isChecked()), "Ctrl+T", "table"
        )
        self.tables.setCheckable(True)
        self.pages = [
            self._action(title, partial(self.page_chosen.emit, at), f"Ctrl+{at + 1}")
            for at, title in enumerate(self.controls.pages)
        ]
        self.parts = {part: self._action(title, partial(self._toggle_part, part)) for part, title in _PARTS.items()}
        themes = QActionGroup(self)
        self.themes = {
            name: themes.addAction(self._action(title, partial(self.theme_chosen.emit, name), always=True))
            for name, title in {"system": "As the &system", "light": "&Light", "dark": "&Dark"}.items()
        }
        for action in (*self.parts.values(), *self.themes.values()):
            action.setCheckable(True)
        self.themes.get(self.space.store.get("theme"), self.themes["system"]).setChecked(True)

    def _export_actions(self) -> None:
        exporting, action = self.controls.exporting, self._action
        self.export_closures = action("Closed &links…", exporting.closures, "Ctrl+E", "export")
        self.export_regions = action("&Regions and their status…", exporting.regions)
        self.export_picture = action("&Map picture…", exporting.picture)
        self.export_briefing = action("PDF &briefing…", exporting.briefing, "Ctrl+P")
        self.export_arrivals = action("&Arrival days…", self.controls.export_arrivals)
        self.export_curve = action("As a &table…", exporting.curve_table)
        self.export_curve_picture = action("As a &picture…", exporting.curve_picture)
        self.export, self.curve_exports = QMenu("E&xport", self.space.window), QMenu("Cost &curve", self.space.window)
        self.curve_exports.addActions([self.export_curve, self.export_curve_picture])
        self.export.addActions([self.export_closures, self.export_regions, self.export_picture, self.export_briefing])
        self.export.addSeparator()
        self.export.addActions([self.curve_exports.menuAction(), self.export_arrivals])
        self._icons[self.export.menuAction()] = "export"

    def _help_actions(self) -> None:
        self.guide = self._action("User &guide", partial(self.guide_asked.emit, ""), "F1", always=True)
        self.keys = self._action("&Keys", partial(self.guide_asked.emit, "keys"), always=True)
        self.about = self._action("&About FairCut", self.about_asked.emit, always=True)

    def refresh(self) -> None:
        document, controls = self.document, self.controls
        for action in self._needing_a_map:
            action.setEnabled(document.loaded)
        self.tools[controls.tools.tool].setChecked(True)
        self.stop.setEnabled(self.space.jobs.busy)
        self.space.banner.show_hint(controls.tools.hint if document.loaded else "")
        for part, action in self.parts.items():
            action.setChecked(part not in document.hidden)
        if not document.loaded:
            return
        atlas, shown, free = document.project.atlas, controls.exporting.subject, not self.space.jobs.busy
        self.solve.setEnabled(free)
        borderless = all(layer.kind != "borders" for layer in atlas.layers)
        for action in (self.borders, self.borders_km):
            action.setEnabled(free and borderless and len(scene_for(atlas).areas.owners) > 0)
        for action in (self.export_closures, self.export_regions, self.export_briefing):
            action.setEnabled(shown is not None)
        self.export_arrivals.setEnabled(document.project.spread is not None)
        self.keep.setEnabled(shown is not None and not isinstance(shown.subject, Sweep))
        for action in (self.curve_exports.menuAction(), self.export_curve, self.export_curve_picture):
            action.setEnabled(document.project.curve is not None)

    def paint_icons(self) -> None:
        for action, name in self._icons.items():
            action.setIcon(icon(name))
            action.setIconVisibleInMenu(False)

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self.space.store.recent:
            self.recent.addAction(caption(f"{path.name} in {path.parent}"), partial(self.controls.projects.open, path))
        if self.recent.isEmpty():
            self.recent.addAction("No projects yet").setEnabled(False)

    def _toggle_part(self, part: str) -> None:
        self.document.set_visible(part, part in self.document.hidden)

    def _resize_brush(self, factor: float) -> None:
        canvas = self.controls.canvas
        canvas.brush_radius = min(max(round(canvas.brush_radius * factor), 3), 120)
        canvas.update()

    def _escape(self) -> None:
        self.document.select()
        self.controls.tools.use(Tool.SELECT)
