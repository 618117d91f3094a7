"""The import dialog: preview a file, settle its columns, load it, and ask whatever loading needs to know."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, cast

import numpy as np

from faircut.control import Control, Progress
from faircut.errors import FairCutError, Undecided
from faircut.linking.ids import id_text
from faircut.linking.loading import load_map
from faircut.linking.preview import Preview, preview
from faircut.project import editing
from faircut.project.editing import Changed
from faircut.project.state import Project
from faircut.sources import JoinSource, LinkSource, ReferenceSource, RegionSource
from faircut_app.dialogs.import_form import REREAD, ImportForm, Use
from faircut_app.dialogs.typed import typed_number
from faircut_app.dialogs.working import WorkingDialog
from faircut_app.flows.layering import drawn
from faircut_app.widgets.basics import ShortLabel, column, named
from faircut_app.widgets.table import Column, Table
from faircut_app.workspace import Workspace

_VERBS = {
    "regions": "Open regions",
    "replace": "Replace the regions",
    "links": "Add links",
    "join": "Add columns",
    "reference": "Add the layer",
}
_SOURCES = {"links": LinkSource, "join": JoinSource, "reference": ReferenceSource}
_SHAPES = {"table": "A table", "matrix": "A matrix of costs"}
_MOST_COLUMNS = 60


class ImportDialog(WorkingDialog):
    """Once accepted, `loaded` has the new project. Until then nothing that is open has changed."""

    def __init__(self, space: Workspace, path: Path, role: Use | None) -> None:
        super().__init__(space, "Open")
        self.path, self.role = path, role
        self.base = space.document.project if space.document.loaded else None
        self.loaded: Changed | None = None
        self._answers: dict[str, Any] = {}
        self._previewed = False
        self.form, self._summary = ImportForm(self.base is not None), ShortLabel(role="muted")
        self.table = named(Table(sortable=False), "First rows of the file")
        heading = column(ShortLabel(path.name, "sentence"), self._summary, spacing=2)
        layout = column(heading, self.table, self.form, self.footer, spacing=10, margin=16)
        layout.setStretchFactor(self.table, 1)
        self.setLayout(layout)
        self.setWindowTitle("Import")
        self.resize(720, 560)
        self.form.reread.connect(self._reconsider)
        self._read()

    def _reconsider(self) -> None:
        self._answers, self.role = {}, self.form.role or self.role
        self._read()

    def _fields(self) -> dict[str, Any]:
        return self.form.values() | self._answers

    def _read(self) -> None:
        fields = self._fields()
        reading = {name: value for name, value in fields.items() if name in ("layer", *REREAD)}
        source, role = LinkSource(self.path, **reading), "regions" if self.role == "replace" else self.role
        self._previewed = False
        self._run("Reading", partial(preview, source, role, self.base.atlas if self.base else None), self._show)

    def _show(self, first: Preview) -> None:
        self.role = use = self.role or cast(Use, first.role)
        self._previewed, rows = True, first.rows
        if use == "replace" and self.base and (old := self.base.atlas.region_source):
            same = {name: getattr(old, name) for name in first.guesses if getattr(old, name) in rows.columns}
            first = replace(first, guesses=first.guesses | same)
        self.form.show_preview(first, use)
        self.confirm.setText(_VERBS[use])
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

    def _finish(self, changed: Changed) -> None:
        self.loaded = changed
        self.accept()

    def _take_answer(self, option: str, value: object) -> None:
        if not self.form.take(option, value):
            self._answers[option] = value
        (self._load if self._previewed and option not in REREAD else self._read)()

    def _refuse(self, error: FairCutError) -> None:
        if isinstance(error, Undecided) and error.rows and not self._previewed:
            self._summary.setText("These are its first rows, as they stand in the file.")
            self._show_cells([f"column {at + 1}" for at in range(len(error.rows[0]))], np.array(error.rows, object))
        super()._refuse(error)

    def _enable(self, free: bool) -> None:
        self.form.setEnabled(free)
        self.confirm.setEnabled(free and self._previewed)


def _loaded(path: Path, use: Use | None, fields: dict[str, Any], base: Project | None, control: Control) -> Changed:
    if "snap_km" in fields:
        fields = fields | {"snap_km": typed_number(str(fields["snap_km"]), "The distance")}
    if base is None or use == "regions":
        changed = Changed(Project(load_map(RegionSource(path, **fields), control=control)))
    elif use == "replace":
        old = base.atlas.region_source or RegionSource("")
        choices: dict[str, Any] = {"only": old.only, "leave": old.leave, "combine": old.combine}
        changed = editing.replace_regions(base, RegionSource(path, **choices | fields), control)
    else:
        changed = editing.add_layer(base, _SOURCES[use or "links"](path, **fields), control)
    control.report(Progress("Drawing the map"))
    return drawn(changed)
