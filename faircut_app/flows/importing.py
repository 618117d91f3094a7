"""Bring layers in, by dialog or by dropping files, and take them out."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from faircut.atlas.atlas import Atlas
from faircut.control import Control
from faircut.exporting.project_marker import is_project
from faircut.linking.geometry.borders import BorderCost
from faircut.linking.loading import add_borders, remove_layer
from faircut.linking.preview import in_loading_order
from faircut.project.state import Project
from faircut.reading.files import Role, main_file
from faircut.text import counted
from faircut_app.dialogs import asking
from faircut_app.dialogs.importing import ImportDialog
from faircut_app.flows.projects import Projects
from faircut_app.jobs import Job
from faircut_app.map.scene import scene_for
from faircut_app.workspace import Workspace

_TITLES = {"regions": "Open regions", "links": "Add links", "join": "Join a table to the regions"}


class Importing(QObject):
    """`imported` fires when the data check has news."""

    imported = Signal()

    def __init__(self, space: Workspace, projects: Projects) -> None:
        super().__init__(space.window)
        self.space, self.document, self.projects = space, space.document, projects
        self.dialog: ImportDialog | None = None
        self._waiting: list[Path] = []

    def choose(self, role: Role) -> None:
        if path := asking.file_to_open(self.space, _TITLES[role]):
            self._begin(main_file(path), role)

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
        self._change("Link shared borders", lambda atlas, control: add_borders(atlas, cost, control), check=True)

    def remove_layer(self, position: int) -> None:
        self._change("Remove a layer", lambda atlas, control: remove_layer(atlas, position, control), check=False)

    def _change(self, title: str, change: Callable[[Atlas, Control], Atlas], check: bool) -> None:
        base = self.document.project.atlas

        def work(job: Job) -> Atlas:
            atlas = change(base, job.control)
            scene_for(atlas)
            return atlas

        self.space.jobs.start("Changing the links", work, lambda atlas: self._apply(title, base, atlas, check))

    def _queue(self, paths: list[Path]) -> None:
        self._waiting += paths
        self._next()

    def _next(self) -> None:
        if self._waiting and self.dialog is None:
            self._begin(self._waiting.pop(0), None)

    def _begin(self, path: Path, role: Role | None) -> None:
        self.dialog = ImportDialog(self.space, path, role)
        self.dialog.finished.connect(self._finish)
        self.dialog.open()

    def _finish(self) -> None:
        dialog, self.dialog = self.dialog, None
        assert dialog is not None
        atlas, base, role = dialog.loaded, dialog.base, dialog.role
        dialog.deleteLater()
        # The files behind this one wait for it, and go with it if it is not taken.
        waiting, self._waiting = self._waiting, []
        if atlas is None:
            return

        def start_afresh() -> None:
            self.document.open(Project(atlas), unsaved=True)
            self.space.banner.news(
                f"Opened {counted(atlas.network.region_count, 'region')}. Next, add the links between them."
            )
            self.imported.emit()
            self._queue(waiting)

        if base is None or role == "regions":
            self.projects.guard(start_afresh)
        else:
            self._apply(_TITLES[role or "links"], base, atlas, check=True)
            self._queue(waiting)

    def _apply(self, title: str, base: Atlas, atlas: Atlas, check: bool) -> None:
        before = self.document.project
        if before.atlas is not base:
            self.space.banner.problem("The map was edited in the meantime, so that change was not made. Try it again.")
            return
        after = before.with_atlas(atlas)
        self.document.edit(title, after)
        network = atlas.network
        news = f"The map has {counted(network.region_count, 'region')} and {counted(network.link_count, 'link')}."
        if lost := _link_locks(before) - _link_locks(after):
            self.space.banner.problem(f"{news} {counted(lost, 'lock')} went with links that no longer exist.")
        else:
            self.space.banner.news(news)
        if check:
            self.imported.emit()


def _link_locks(project: Project) -> int:
    return len(project.goal.locks.keep_open) + len(project.goal.locks.already_closed)
