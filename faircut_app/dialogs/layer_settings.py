"""A layer's settings, which can be changed at any time."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from faircut.atlas.atlas import Atlas
from faircut.atlas.layers import LinkLayer
from faircut.control import Control
from faircut.errors import FairCutError, InputError
from faircut.linking.catalogue import columns_of, file_state, layer_called, source_of
from faircut.project import editing
from faircut.sources import RegionSource, Source
from faircut_app.columns import class_column
from faircut_app.dialogs.class_table import ClassTable
from faircut_app.dialogs.layer_form import LayerForm
from faircut_app.dialogs.working import WorkingDialog
from faircut_app.flows.layering import drawn
from faircut_app.widgets.basics import ShortLabel, column, row, tooltip
from faircut_app.workspace import Workspace

_FILE_NOTES = {"missing": ", which is no longer there", "changed": ", which has changed since it was read"}


class LayerDialog(WorkingDialog):
    """Once accepted, `changed` is the new project, or None if no setting was changed.

    With `reread`, which may name another path, the layer's file is read again as well.
    """

    def __init__(self, space: Workspace, name: str, reread: dict[str, Any] | None, error: FairCutError | None) -> None:
        super().__init__(space, "Apply" if reread is None else "Read it again")
        self.name, self._reread, self.base = name, reread, space.document.project
        self.changed: editing.Changed | None = None
        self._answers: dict[str, Any] = {}
        atlas = self.base.atlas
        self._source, layer = source_of(atlas, name) or RegionSource(""), layer_called(atlas, name)
        classes = class_column(layer) if isinstance(layer, LinkLayer) else None
        self.form = LayerForm(atlas, name, self._source, classes)
        self.classes: ClassTable | None = None
        body = row(self.form, spacing=20)
        body.setStretch(0, 11)
        drawn_by_hand = isinstance(layer, LinkLayer) and layer.is_drawn
        if isinstance(self._source, Source) and columns_of(atlas, name) and not drawn_by_hand:
            self.classes = ClassTable(space.jobs, atlas, name, self._source, classes)
            self.classes.price_by(self.form.class_column)
            self.form.priced_by.connect(self.classes.price_by)
            body.addWidget(self.classes, 9)
        origin = ShortLabel(self._origin(atlas), "muted")
        origin.setToolTip(tooltip(str(self._source.path)) if self._source.path else "")
        layout = column(
            column(ShortLabel(name, "sentence"), origin, spacing=2), body, self.footer, spacing=14, margin=16
        )
        layout.setStretchFactor(body, 1)
        self.setLayout(layout)
        self.setWindowTitle("Layer settings")
        self.resize(*((900, 380) if self.classes else (520, 240)))
        if error:
            self._refuse(error)

    def _origin(self, atlas: Atlas) -> str:
        if path := (self._reread or {}).get("path"):
            return f"To be read from {Path(path).name}"
        state = file_state(atlas, self.name)
        if state == "none":
            return "Kept in the project, with no file of its own"
        return f"From {Path(self._source.path).name}{_FILE_NOTES.get(state, '')}"

    def _settings(self) -> dict[str, Any]:
        settings = self.form.changes()
        if self.classes:
            chosen = self.classes.filters()
            if priced := self.form.class_column:
                chosen["cost_for"] = self.classes.costs(priced)
            settings |= {name: value for name, value in chosen.items() if value != getattr(self._source, name)}
            if settings.get("cost_by"):
                settings["cost_for"] = chosen["cost_for"]
        return settings

    def _confirm(self) -> None:
        """Start afresh: consent to leave rows out was for the settings as they were then."""
        self._answers = {}
        self._apply()

    def _take_answer(self, option: str, value: object) -> None:
        self._answers[option] = value
        self._apply()

    def _apply(self) -> None:
        self.setFocus()  # A cost that is still being typed is taken when its editor loses the focus.
        try:
            settings = (self._reread or {}) | self._settings() | self._answers
        except InputError as error:
            self._refuse(error)
            return
        change = editing.change_layer if self._reread is None else editing.reload_layer
        base, name = self.base, self.name

        def work(control: Control) -> editing.Changed:
            return drawn(change(base, name, control, **settings))

        if settings or self._reread is not None:
            self._run("Applying", work, self._finish)
        else:
            self.accept()

    def _finish(self, changed: editing.Changed) -> None:
        self.changed = changed
        self.accept()

    def _enable(self, free: bool) -> None:
        for part in filter(None, (self.form, self.classes, self.confirm)):
            part.setEnabled(free)
