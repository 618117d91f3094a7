"""Open and save projects and samples."""

from __future__ import annotations

import time
from collections.abc import Callable
from pathlib import Path

from faircut.control import Control
from faircut.errors import Cancelled, FairCutError
from faircut.project.file import open_project, save_project
from faircut.project.layers import UNSAVED_EDITS
from faircut.project.state import Project
from faircut.samples import FIRST_SAMPLE, load_sample
from faircut_app.dialogs import asking
from faircut_app.dialogs.asking import Reply
from faircut_app.jobs import Job
from faircut_app.map.scene import scene_for
from faircut_app.widgets.banner import always
from faircut_app.workspace import Workspace

Then = Callable[[], object]

# Work that has run for this long is not given up without a question.
_LONG_SECONDS = 5.0


class Projects:
    def __init__(self, space: Workspace) -> None:
        self.space, self.document = space, space.document
        self._saving = False

    def start(self, path: str | None, sample: str | None) -> None:
        """Open what was asked for, or else the last project, or else the first sample."""
        last = self.space.store.get("last")
        if path:
            self.open(Path(path))
        elif not sample and last and Path(last).is_file():
            self.load(
                f"Opening {Path(last).name}", lambda _: open_project(last), Path(last), otherwise=self._first_sample
            )
        else:
            self.open_sample(sample or FIRST_SAMPLE)

    def choose_and_open(self) -> None:
        if path := asking.file_to_open(self.space, "Open a project", "FairCut projects (*.gpkg);;All files (*)"):
            self.open(path)

    def open(self, path: Path) -> None:
        self.guard(lambda: self.load(f"Opening {path.name}", lambda _: open_project(path), path))

    def open_sample(self, name: str) -> None:
        self.guard(lambda: self.load("Opening the sample", lambda control: load_sample(name, control)))

    def load(
        self,
        title: str,
        read: Callable[[Control], Project],
        path: Path | None = None,
        *,
        unsaved: bool = False,
        then: Then = lambda: None,
        otherwise: Then = lambda: None,
    ) -> None:
        """Read a project off the UI thread. If that fails, the open one stays."""

        def work(job: Job) -> Project:
            project = read(job.control)
            scene_for(project.atlas)
            job.control.check()
            return project

        def arrive(project: Project) -> None:
            self.document.open(project, path, unsaved=unsaved)
            self._remember(path)
            if edits := [finding.message for finding in project.atlas.findings if finding.about == UNSAVED_EDITS]:
                self.space.banner.news(edits[0] + (" The data check lists what was left out." if edits[1:] else ""))
            then()

        def fail(error: FairCutError) -> None:
            if not isinstance(error, Cancelled):
                self.space.banner.problem(str(error))
                otherwise()

        self.space.banner.dismiss_problem()
        self.space.jobs.start(title, work, arrive, on_error=fail)

    def guard(self, then: Then) -> None:
        """Go on only once unsaved changes are saved or given up."""
        if not self.document.modified:
            if self._may_interrupt():
                then()
            return
        name = self.document.path.name if self.document.path else self.document.project.atlas.name
        replies = Reply.Save | Reply.Discard | Reply.Cancel
        reply = asking.ask(self.space.window, f"Save your changes to “{name}”?", replies, Reply.Save)
        if reply == Reply.Save:
            self.save(then)
        elif reply == Reply.Discard:
            then()

    def _may_interrupt(self) -> bool:
        job = self.space.jobs.foreground
        if job is None or time.monotonic() - job.started < _LONG_SECONDS:
            return True
        question = f"{job.title} is still under way. Give it up? To keep what it has found, choose No and click Stop."
        return asking.ask(self.space.window, question, Reply.Yes | Reply.No, Reply.No) != Reply.No

    def save(self, then: Then | None = None) -> None:
        if self.document.path:
            self._write(self.document.path, then)
        else:
            self.save_as(then)

    def save_as(self, then: Then | None = None) -> None:
        path = self.document.path
        stem = path.stem if path else f"{self.document.project.atlas.name}.faircut"
        if chosen := asking.file_to_write(self.space, "Save the project", stem, {".gpkg": "FairCut project"}):
            self._write(chosen, then)

    def _write(self, path: Path, then: Then | None) -> None:
        if self._saving:
            self.space.banner.news("The last save is still under way. Save again once it is done.")
            return
        project, opening, self._saving = self.document.project, self.document.opening, True

        def done(_: None) -> None:
            self._saving = False
            self._remember(path)
            self.space.banner.news(f"Saved {path}")
            if self.document.opening == opening:
                self.document.mark_saved(project, path)
                if then:
                    # The window stayed live while saving, so there may be newer changes.
                    self.guard(then)

        def fail(error: FairCutError) -> None:
            self._saving = False
            self.space.banner.problem(str(error), cause=lambda: self.document.opening == opening)

        self.space.banner.news(f"Saving {path.name}…")
        self.space.jobs.start("Saving", lambda _: save_project(project, path), done, on_error=fail, background=True)

    def _first_sample(self) -> None:
        message = self.space.banner.text
        self.open_sample(FIRST_SAMPLE)
        self.space.banner.problem(message, cause=always)

    def _remember(self, path: Path | None) -> None:
        self.space.store.set("last", str(path.resolve()) if path else "")
        if path:
            self.space.store.remember(path)
