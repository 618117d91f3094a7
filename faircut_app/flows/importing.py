"""Bring layers in, by dialog or by dropping files."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from faircut.exporting.project_marker import is_project
from faircut.linking.catalogue import classes_of
from faircut.linking.geometry.borders import BorderCost
from faircut.linking.preview import in_loading_order
from faircut.project import editing
from faircut.project.editing import Changed
from faircut.reading.files import main_file
from faircut.reading.rasters import is_raster
from faircut.text import counted
from faircut_app.columns import class_column
from faircut_app.dialogs import asking
from faircut_app.dialogs.import_form import Use
from faircut_app.dialogs.importing import ImportDialog
from faircut_app.flows.layering import commit, difference, run_edit, still_current
from faircut_app.flows.layers import Layers
from faircut_app.flows.projects import Projects
from faircut_app.flows.rasters import add_raster
from faircut_app.workspace import Workspace

_TITLES = {
    "regions": "Open regions",
    "replace": "Replace the regions",
    "links": "Add links",
    "join": "Join a table to the regions",
    "reference": "Add a reference layer",
}


class Importing(QObject):
    """`imported` fires when the data check has news. `layers` acts on what has been brought in."""

    imported = Signal()

    def __init__(self, space: Workspace, projects: Projects) -> None:
        super().__init__(space.window)
        self.space, self.document, self.projects = space, space.document, projects
        self.layers = Layers(space)
        self.dialog: ImportDialog | None = None
        self._waiting: list[Path] = []

    def choose(self, use: Use) -> None:
        if path := asking.file_to_open(self.space, _TITLES[use]):
            self._begin(main_file(path), use)

    def drop(self, paths: Sequence[Path]) -> None:
        """Open a project, or import the files one after another."""
        if len(paths) == 1 and is_project(paths[0]):
            self.projects.open(paths[0])
        else:
            # All the files of a timetable or a geodatabase stand for their one folder.
            wholes = list(dict.fromkeys(map(main_file, paths)))
            wholes = [path for path in wholes if path.parent not in wholes]
            self.space.jobs.start(
                "Reading", lambda job: in_loading_order(wholes, job.control), self._queue, background=True
            )

    def add_borders(self, cost: BorderCost) -> None:
        run_edit(
            self.space,
            "Link shared borders",
            lambda project, control: editing.link_borders(project, cost, control),
            then=lambda _: self.imported.emit(),
        )

    def _queue(self, paths: list[Path]) -> None:
        self._waiting += paths
        self._next()

    def _next(self) -> None:
        while self._waiting and self.dialog is None:
            self._begin(self._waiting.pop(0), None)

    def _begin(self, path: Path, use: Use | None) -> None:
        if is_raster(path):
            add_raster(self.space, path)
            return
        self.dialog = ImportDialog(self.space, path, use)
        self.dialog.finished.connect(self._finish)
        self.dialog.open()

    def _finish(self) -> None:
        dialog, self.dialog = self.dialog, None
        assert dialog is not None
        changed, base, use = dialog.loaded, dialog.base, dialog.role
        dialog.deleteLater()
        # The files behind this one wait for it, and go with it if it is not taken.
        waiting, self._waiting = self._waiting, []
        if changed is None or use is None:
            return

        def start_afresh() -> None:
            self.document.open(changed.project, unsaved=True)
            regions = counted(changed.project.network.region_count, "region")
            self.space.banner.news(f"Opened {regions}. Next, add the links between them.")
            self.imported.emit()
            self._queue(waiting)

        if base is None or use == "regions":
            self.projects.guard(start_afresh)
        elif still_current(self.space, base):
            self._take(use, changed)
            self._queue(waiting)

    def _take(self, use: Use, changed: Changed) -> None:
        atlas, news, offers = changed.project.atlas, difference(self.document.project, changed.project), []
        if use == "replace":
            news = f"Replaced the regions. {news}".strip()
        elif use == "reference":
            news = f"{atlas.references[-1].name} is only drawn, and plays no part in any plan."
        elif use == "links" and not (layer := atlas.layers[-1]).source.cost_column and (name := class_column(layer)):
            classes = list(filter(None, classes_of(atlas, layer.name, name)))
            news += f" Each link of {layer.name} costs 1, be it {', '.join(classes[:-1][:2])} or {classes[-1]}."
            offers = [("Choose classes and costs…", partial(self.layers.configure, layer.name))]
        commit(self.space, _TITLES[use], changed, news, *offers)
        if use != "reference":
            self.imported.emit()
