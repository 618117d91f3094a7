"""Asks what a population grid's cells hold, and what to call the new column."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QDialog, QFormLayout, QLineEdit

from faircut.errors import FairCutError
from faircut.reading.rows import distinct_names
from faircut.sources import RasterSource
from faircut.text import without_flags
from faircut_app.dialogs.question import Question
from faircut_app.widgets.basics import STRETCH, Choice, ShortLabel, button, column, label, row
from faircut_app.workspace import Workspace

# Nothing is chosen at first: the wrong one would scale every region's people, and look plausible.
_VALUES = (("Choose…", None), ("People in each cell (counts)", "counts"), ("People a km² (density)", "density"))


class RasterDialog(QDialog):
    def __init__(self, space: Workspace, path: Path) -> None:
        super().__init__(space.window)
        self.setWindowTitle("Add a population grid")
        self.setMinimumWidth(440)
        project = space.document.project
        self._source = RasterSource(path)
        self.values = Choice()
        self.values.offer(_VALUES)
        self.name = QLineEdit(distinct_names([self._source.column], map(str, project.network.attributes))[0])
        self.weigh = QCheckBox("Count these people in the goal")
        self.weigh.setChecked(project.goal.weight is None)
        self.question = Question()
        self.question.answered.connect(self._answer)
        self.confirm = button("Sum into the regions", self.accept, "primary")
        self.confirm.setDefault(True)
        cancel = button("Cancel", self.reject)
        cancel.setAutoDefault(False)
        form = QFormLayout()
        form.addRow("File", ShortLabel(path.name))
        form.addRow("Its values are", self.values)
        form.addRow("New column", self.name)
        form.addRow("", self.weigh)
        hint = label("A cell that a border splits is shared by area. The grid's publisher says what it holds.", "muted")
        self.setLayout(column(hint, self.question, row(STRETCH, cancel, self.confirm), spacing=10, margin=16))
        self.layout().insertLayout(0, form)  # type: ignore[union-attr]
        self.values.currentIndexChanged.connect(self._arrange)
        self.name.textChanged.connect(self._arrange)
        self._arrange()
        self.values.setFocus()

    @property
    def source(self) -> RasterSource:
        return replace(self._source, column=self.name.text().strip(), values=self.values.value)

    def resume(self, source: RasterSource, weigh: bool, error: FairCutError) -> None:
        """Show the choices of an attempt that failed, with the reason or the question."""
        self._source = source
        self.values.pick(source.values)
        self.name.setText(source.column)
        self.weigh.setChecked(weigh)
        self.question.show_error(error)
        self.question.message.setText(without_flags(self.question.message.text()))

    def _arrange(self) -> None:
        self.confirm.setEnabled(bool(self.values.value and self.name.text().strip()))

    def _answer(self, option: str, value: object) -> None:
        self._source = replace(self._source, **{option: value})  # type: ignore[arg-type]
        self.confirm.click()
