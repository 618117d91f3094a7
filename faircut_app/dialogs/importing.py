"""The import dialog: preview a file, settle its columns, load it, and ask whatever loading needs to know."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtWidgets import QDialog, QProgressBar

from faircut.atlas.atlas import Atlas
from faircut.control import Control, Progress
from faircut.errors import Cancelled, FairCutError, InputError, Undecided
from faircut.linking.ids import id_text
from faircut.linking.joins import join_table
from faircut.linking.loading import add_links, load_map
from faircut.linking.preview import Preview, preview
from faircut.reading.files import Role
from faircut.reading.sources import JoinSource, LinkSource, RegionSource
from faircut_app.dialogs.import_form import REREAD, ImportForm
from faircut_app.dialogs.question import Question
from faircut_app.jobs import Job
from faircut_app.map.scene import scene_for
from faircut_app.widgets.basics import STRETCH, ShortLabel, button, column, named, row
from faircut_app.widgets.table import Column, Table
from faircut_app.workspace import Workspace

_VERBS = {"regions": "Open regions", "links": "Add links", "join": "Add columns"}
_SHAPES = {"table": "A table", "matrix": "A matrix of costs"}
_MOST_COLUMNS = 60


class ImportDialog(QDialog):
    """Once accepted, `loaded` is the new map. Until then nothing that is open has changed."""

    def __init__(self, space: Workspace, path: Path, role: Role | None) -> None:
        super().__init__(space.window)
        self.space, self.path, self.role = space, path, role
        self.base = space.document.project.atlas if space.document.loaded else None
        self.loaded: Atlas | None = None
        self._answers: dict[str, Any] = {}
        self._job: Job | None = None
        self._previewed = False
        self.form, self.question = ImportForm(self.base is not None), Question()
        self.table = named(Table(sortable=False), "First rows of the file")
        self._summary, self._status, self._bar = (
            ShortLabel(role="muted"),
            ShortLabel(role="muted"),
            QProgressBar(textVisible=False),
        )
        self.confirm, self.cancel = button("Open", self._confirm, "primary"), button("Cancel", self.reject)
        self.confirm.setDefault(True)
        buttons = row(self._status, STRETCH, self.cancel, self.confirm)
        buttons.setStretch(0, 100)
        heading = column(ShortLabel(path.name, "sentence"), self._summary, spacing=2)
        layout = column(heading, self.table, self.form, self.question, self._bar, buttons, spacing=10, margin=16)
        layout.setStretchFactor(self.table, 1)
        self.setLayout(layout)
        self.setWindowTitle("Import")
        self.resize(720, 560)
        self.form.reread.connect(self._reconsider)
        self.question.answered.connect(self._take_answer)
        self._read()

    @property
    def working(self) -> bool:
        return self._job is not None

    def done(self, result: int) -> None:
        if self._job:
            self._job.control.stop()
        self._job = None
        super().done(result)

    def _reconsider(self) -> None:
        self._answers, self.role = {}, self.form.role or self.role
        self._read()

    def _fields(self) -> dict[str, Any]:
        return self.form.values() | self._answers

    def _read(self) -> None:
        fields = self._fields()
        reading = {name: value for name, value in fields.items() if name in ("layer", *REREAD)}
        source, role = LinkSource(self.path, **reading), self.role
        self._previewed = False
        self._run("Reading", partial(preview, source, role, self.base), self._show)

    def _show(self, first: Preview) -> None:
        self.role, self._previewed, rows = first.role, True, first.rows
        self.form.show_preview(first)
        self.confirm.setText(_VERBS[first.role])
        self.confirm.setEnabled(True)
        crs = "" if first.shape in _SHAPES else f" in {first.crs}" if first.crs else ", with no CRS"
        self._summary.setText(f"{_SHAPES.get(first.shape, first.shape.capitalize())}{crs}. These are its first rows.")
        self._show_cells(list(rows.columns), rows.to_numpy(dtype=object))

    def _show_cells(self, names: list[str], cells: np.ndarray) -> None:
        width = 0 if len(names) <= 6 else 110
        columns = [
            Column(str(name), cells[:, at].__getitem__, width, written=id_text)
            for at, name in enumerate(names[:_MOST_COLUMNS])
        ]
        self.table.show_rows(columns, len(cells))

    def _confirm(self) -> None:
        """Start afresh: consent to leave rows out was for the columns as they were then chosen."""
        self._answers = {}
        self._load()

    def _load(self) -> None:
        self._run("Loading", partial(_loaded, self.path, self.role, self._fields(), self.base), self._finish)

    def _finish(self, atlas: Atlas) -> None:
        self.loaded = atlas
        self.accept()

    def _take_answer(self, option: str, value: object) -> None:
        if not self.form.take(option, value):
            self._answers[option] = value
        (self._load if self._previewed and option not in REREAD else self._read)()

    def _run(self, title: str, work: Callable[[Control], Any], then: Callable[[Any], None]) -> None:
        def settle(act: Callable[[Any], None], outcome: Any) -> None:
            if self._job is job:
                self._set_job(None)
                act(outcome)

        job = self.space.jobs.start(
            title,
            lambda job: work(job.control),
            partial(settle, then),
            on_error=partial(settle, self._refuse),
            on_progress=lambda progress: self._progress(progress) if self._job is job else None,
            background=True,
        )
        self.question.hide()
        self._set_job(job)

    def _refuse(self, error: FairCutError) -> None:
        if isinstance(error, Undecided) and error.rows and not self._previewed:
            self._summary.setText("These are its first rows, as they stand in the file.")
            self._show_cells([f"column {at + 1}" for at in range(len(error.rows[0]))], np.array(error.rows, object))
        if not isinstance(error, Cancelled):
            self.question.show_error(error)

    def _set_job(self, job: Job | None) -> None:
        self._job = job
        self.form.setEnabled(job is None)
        self.confirm.setEnabled(job is None and self._previewed)
        self._bar.setVisible(job is not None)
        self._progress(Progress(job.title if job else ""))

    def _progress(self, progress: Progress) -> None:
        self._status.setText(progress.message and f"{progress.message}…")
        self._bar.setRange(0, 0 if progress.fraction is None else 100)
        self._bar.setValue(round(100 * (progress.fraction or 0)))


def _loaded(path: Path, role: Role | None, fields: dict[str, Any], base: Atlas | None, control: Control) -> Atlas:
    if base is None or role == "regions":
        atlas = load_map(RegionSource(path, **fields), control=control)
    elif role == "join":
        atlas = join_table(base, JoinSource(path, **fields), control)
    else:
        atlas = add_links(base, LinkSource(path, **fields | _snapping(fields.get("snap_km"))), control)
    control.report(Progress("Drawing the map"))
    scene_for(atlas)
    return atlas


def _snapping(typed: str | None) -> dict[str, Any]:
    try:
        return {"snap_km": float(typed.replace(",", "."))} if typed else {}
    except ValueError:
        raise InputError(f"The distance {typed!r} is not a number of kilometres.") from None
