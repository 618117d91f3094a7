"""Keep a copy of unsaved work, and offer it back after a crash."""

from __future__ import annotations

import contextlib
import shutil
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from faircut.atlas.atlas import Atlas
from faircut.errors import FairCutError
from faircut.exporting.atomic import new_folder
from faircut.project.file import open_project, save_project, update_project
from faircut.project.state import Project
from faircut_app.flows.projects import Projects
from faircut_app.jobs import Job
from faircut_app.widgets.banner import always
from faircut_app.workspace import Workspace

_COPY, _ORIGIN, _LOCK = "project.gpkg", "origin.txt", "lock"
_DELAY_MILLISECONDS = 1500


def _lock(folder: Path) -> QLockFile | None:
    """Take a folder, unless a running FairCut has it."""
    lock = QLockFile(str(folder / _LOCK))
    lock.setStaleLockTime(0)  # Only its owner's death makes a lock stale, not its age.
    return lock if lock.tryLock(0) else None


def _remove(folder: Path, lock: QLockFile) -> None:
    lock.unlock()
    shutil.rmtree(folder, ignore_errors=True)


class Recovery(QObject):
    """Each running window has a locked folder. One whose lock can be taken was left by a crash."""

    def __init__(self, space: Workspace, projects: Projects) -> None:
        super().__init__(space.window)
        self.space, self.document, self.projects = space, space.document, projects
        self._root = space.store.folder / "recovery"
        self._own: tuple[Path, QLockFile] | None = None
        self._copied: Atlas | None = None
        self._inherited: Path | None = None
        self._writing = self._warned = False
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MILLISECONDS)
        self._timer.timeout.connect(self._keep_copy)
        self.document.changed.connect(self._schedule)
        self.document.saved.connect(self._schedule)

    @property
    def settled(self) -> bool:
        return not self._writing and not self._timer.isActive()

    def offer(self) -> None:
        """Offer the newest abandoned copy. One that is neither recovered nor discarded is offered next time."""
        copies = [folder / _COPY for folder in self._root.glob("*") if self._abandoned(folder)]
        if copies:
            copy = max(copies, key=lambda copy: copy.stat().st_mtime)
            when = datetime.fromtimestamp(copy.stat().st_mtime).strftime("%d %B at %H:%M")
            self.space.banner.news(
                f"FairCut did not close properly. It kept your unsaved work from {when}.",
                ("Recover it", lambda: self.projects.guard(lambda: self._recover(copy.parent))),
                ("Discard it", lambda: self._discard(copy.parent)),
                cause=always,
            )

    def close(self) -> None:
        self._timer.stop()
        if self._own:
            _remove(*self._own)
        self._own = None
        self._release_inherited()

    def _abandoned(self, folder: Path) -> bool:
        if folder == self._inherited or (self._own and folder == self._own[0]) or not (lock := _lock(folder)):
            return False
        if not (folder / _COPY).is_file():
            _remove(folder, lock)
            return False
        lock.unlock()
        return True

    def _recover(self, folder: Path) -> None:
        origin = ""
        with contextlib.suppress(OSError):
            origin = (folder / _ORIGIN).read_text(encoding="utf-8")

        def inherit() -> None:
            self._inherited = folder

        path = Path(origin) if origin else None
        self.projects.load("Recovering", lambda _: open_project(folder / _COPY), path, unsaved=True, then=inherit)

    def _discard(self, folder: Path) -> None:
        shutil.rmtree(folder, ignore_errors=True)
        self.offer()

    def _release_inherited(self) -> None:
        """A recovered copy stays until this window has one of its own."""
        if self._inherited:
            shutil.rmtree(self._inherited, ignore_errors=True)
        self._inherited = None

    def _schedule(self) -> None:
        # Not restarted by each edit, or steady work would never be copied.
        if not self._timer.isActive():
            self._timer.start()

    def _keep_copy(self) -> None:
        if self._writing:
            self._schedule()
            return
        if not self.document.modified:
            self._copied = None
            self.close()
            return
        try:
            folder = self._folder()
            (folder / _ORIGIN).write_text(
                str(self.document.path.resolve() if self.document.path else ""), encoding="utf-8"
            )
        except OSError as error:
            self._fail(error)
            return
        project, self._writing = self.document.project, True
        write = update_project if project.atlas is self._copied else save_project

        def work(job: Job) -> Project:
            write(project, folder / _COPY)
            return project

        self.space.jobs.start("Keeping a recovery copy", work, self._kept, on_error=self._fail, background=True)

    def _folder(self) -> Path:
        if self._own is None:
            self._root.mkdir(parents=True, exist_ok=True)
            folder = new_folder(self._root)
            if (lock := _lock(folder)) is None:
                raise OSError(f"cannot lock {folder}")
            self._own = folder, lock
        return self._own[0]

    def _kept(self, project: Project) -> None:
        self._writing, self._copied = False, project.atlas
        self._release_inherited()

    def _fail(self, error: FairCutError | OSError) -> None:
        self._writing, self._copied = False, None
        if not self._warned:
            self._warned = True
            self.space.banner.problem(
                f"FairCut cannot keep a recovery copy, so save your work often. {error}", cause=always
            )
