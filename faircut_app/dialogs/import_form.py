"""The import dialog's fields: what a file is, and what its columns are for."""

from __future__ import annotations

from functools import partial
from typing import Any, Literal

from PySide6.QtCore import Signal
from PySide6.QtGui import QRegularExpressionValidator
from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from faircut.linking.preview import Preview
from faircut_app.dialogs.fields import COLUMNS, HINTS, OPTIONS, TITLES
from faircut_app.widgets.basics import Choice, button, row

# What a file is read for, where regions may start a new map or take the place of the present ones.
Use = Literal["regions", "replace", "links", "join", "reference"]

_USES = [
    ("Regions, for a new map", "regions"),
    ("Regions, in place of the present ones", "replace"),
    ("Links", "links"),
    ("More columns for the regions", "join"),
    ("A reference layer, which is only drawn", "reference"),
]
_COLUMNS = ("id_column", "name_column", "key_column", "label_column", "from_column", "to_column", "cost_column")
_TEXTS = ("crs", "encoding", "header_row", "leave_out", "snap_km")
_RARE = {*_TEXTS, "decimal", "layout"}
# These change which columns a table has, so the preview is read again.
REREAD = ("encoding", "header_row", "layout")


class ImportForm(QWidget):
    """Its fields are named as the sources' are. `reread` fires when a choice changes what the preview shows."""

    reread = Signal()

    def __init__(self, has_map: bool) -> None:
        super().__init__()
        self._has_map, self._expanded = has_map, False
        self._preview: Preview | None = None
        self.choices = {name: Choice(lambda _: self.reread.emit()) for name in ("role", "layer")}
        self.choices |= {name: Choice() for name in ("kind", *_COLUMNS, "both_directions")}
        self.choices |= {"decimal": Choice(), "layout": Choice(lambda _: self.reread.emit())}
        self.choices["decimal"].offer(OPTIONS["decimal"])
        self.choices["layout"].offer(OPTIONS["layout"])
        self.texts = {name: QLineEdit(placeholderText=HINTS[name]) for name in _TEXTS}
        self.texts["header_row"].setValidator(QRegularExpressionValidator(r"[0-9]{0,7}", self))
        for name in ("encoding", "header_row"):
            self.texts[name].editingFinished.connect(partial(self._reread_if_edited, self.texts[name]))
        self._more = button("More options", self.expand, "link")
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for name, field in self._fields().items():
            self._form.addRow(TITLES[name], field)
        self._form.addRow("", row(self._more, None))
        self._arrange()

    def show_preview(self, preview: Preview, use: Use) -> None:
        earlier, self._preview = self._preview, preview
        same_table = earlier is not None and (earlier.role, earlier.layer) == (preview.role, preview.layer)
        self.choices["role"].offer(_USES, use)
        together = [] if preview.layer else [("All of them", None)]
        self.choices["layer"].offer([*together, *((name, name) for name in preview.layers)], preview.layer)
        columns = [(str(column), str(column)) for column in preview.rows.columns]
        options = {name: [(COLUMNS[name], None), *columns] for name in _COLUMNS}
        for name, offered in (options | {name: OPTIONS[name] for name in ("kind", "both_directions")}).items():
            field = self.choices[name]
            kept = same_table and any(value == field.value for _, value in offered)
            field.offer(offered, field.value if kept else preview.guesses.get(name))
        self._arrange()

    @property
    def role(self) -> Use | None:
        return self.choices["role"].value

    def values(self) -> dict[str, Any]:
        """The fields that apply and are filled in."""
        fields = {name: field.value for name, field in self.choices.items() if name in self._applying() - {"role"}}
        fields |= {name: field.text().strip() for name, field in self.texts.items() if name in self._applying()}
        if "name_column" in fields:
            fields["name_column"] = fields["name_column"] or fields["id_column"]
        fields = {name: value for name, value in fields.items() if value}
        if "header_row" in fields:
            fields["header_row"] = int(fields["header_row"])
        if "leave_out" in fields:
            fields["leave_out"] = tuple(filter(None, map(str.strip, fields["leave_out"].split(","))))
        return fields

    def take(self, name: str, value: Any) -> bool:
        """Put the answer to a question in its field. False if it has none."""
        if name not in self._applying() or isinstance(value, tuple):
            return False
        if name in self.texts:
            self.texts[name].setText(str(value))
        else:
            self.choices[name].pick(value)
        if name in _RARE:
            self.expand()
        return True

    def expand(self) -> None:
        self._expanded = True
        self._arrange()

    def _fields(self) -> dict[str, QWidget]:
        return {**self.choices, **self.texts}

    def _applying(self) -> set[str]:
        preview = self._preview
        if preview is None:
            return {"encoding", "header_row", *["layout"] * self._has_map}
        names = {"encoding", "decimal", *["role"] * self._has_map, *["layer"] * (len(preview.layers) > 1)}
        if preview.plain:
            names.add("header_row")
        if preview.role == "regions":
            return names | {"id_column", "name_column", "crs", "leave_out"}
        if preview.role == "reference":
            return names | {"label_column", "crs"}
        if preview.role == "join":
            return names | {"key_column"}
        if preview.shape in ("table", "matrix"):
            return names | {
                "both_directions",
                "layout",
                *("from_column", "to_column", "cost_column") * (preview.shape == "table"),
            }
        return names | {"kind", "cost_column", "both_directions", "crs", "snap_km"}

    def _arrange(self) -> None:
        for name, field in self._fields().items():
            self._form.setRowVisible(field, name in self._applying() and (self._expanded or name not in _RARE))
        self._form.setRowVisible(self._form.rowCount() - 1, not self._expanded)

    def _reread_if_edited(self, field: QLineEdit) -> None:
        if field.isModified():
            field.setModified(False)
            self.reread.emit()
