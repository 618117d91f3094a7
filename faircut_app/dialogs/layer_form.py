"""The fields of a layer's settings."""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QRegularExpressionValidator
from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from faircut.atlas.atlas import Atlas
from faircut.atlas.layers import LinkLayer
from faircut.errors import InputError
from faircut.linking.catalogue import columns_of, layer_called
from faircut.linking.traffic import ESTIMATE_NOTE, ESTIMATE_UNIT
from faircut.reporting.people import population_column
from faircut.sources import JoinSource, RasterSource, ReferenceSource, RegionSource, Source
from faircut_app.columns import cell_text, column_options, number_columns
from faircut_app.dialogs.fields import COLUMNS, HINTS, OPTIONS, TITLES
from faircut_app.dialogs.typed import number_text, typed_number
from faircut_app.widgets.basics import STRETCH, Choice, button, column, holder, label, named, row

_WAYS = [
    ("1 for each link", None),
    ("From a column", "cost_column"),
    ("By class", "cost_by"),
    ("Estimated traffic", "estimate_from"),
]
_NUMBERS = ("snap_km", "blank_cost", "fill_blanks", "traffic_factor", "band")
_ROWS_COMPARED = 50
_WHEN_EMPTY = {"cost_unit": "", "traffic_factor": 1, "column": "population"}
# The settings that each kind of layer shows at once, and those behind "More options".
_SETTINGS: dict[type, tuple[list[str], list[str]]] = {
    RegionSource: (["id_column", "name_column"], ["crs", "encoding", "decimal"]),
    JoinSource: (["key_column", "fill_blanks"], ["encoding", "decimal"]),
    RasterSource: (["column", "values"], ["crs", "band"]),
    ReferenceSource: (["label_column"], ["crs", "encoding"]),
}


class LayerForm(QWidget):
    """`priced_by` carries the column whose classes have costs, or None."""

    priced_by = Signal(object)

    def __init__(self, atlas: Atlas, name: str, source: Source | RasterSource, classes: str | None) -> None:
        super().__init__()
        layer = layer_called(atlas, name)
        self._columns, self._people = columns_of(atlas, name), number_columns(atlas.network)
        self._cost_columns = {way: getattr(source, way, None) for _, way in _WAYS if way}
        way = next((way for way, chosen in self._cost_columns.items() if chosen), None)
        self._cost_columns["cost_by"] = self._cost_columns["cost_by"] or classes
        self.way = named(Choice(self._choose_way), "Cost of closing")
        self.cost_column = named(Choice(self._choose_cost_column), "Column that gives the costs")
        self._cost_columns["estimate_from"] = self._cost_columns["estimate_from"] or population_column(atlas.network)
        self._note = label(ESTIMATE_NOTE, "muted")
        self.more = button("More options", self.expand, "link")
        self.choices: dict[str, Choice] = {}
        self.texts: dict[str, QLineEdit] = {}
        self._form = QFormLayout()
        self._note.hide()
        self.setLayout(column(self._form, self._note, STRETCH))
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._has_costs = isinstance(layer, LinkLayer)
        usual, self._rare = _link_settings(layer) if isinstance(layer, LinkLayer) else _SETTINGS[type(source)]
        values = vars(source) | _as_guessed(atlas, layer)
        for setting in (*usual, *self._rare):
            if setting == "cost":
                self._form.addRow(TITLES["cost_column"], holder(row(self.way, self.cost_column)))
            else:
                self._form.addRow(TITLES[setting], self._field(setting, values[setting]))
        self._form.addRow("", row(self.more, STRETCH))
        if self._has_costs:
            drawn = isinstance(layer, LinkLayer) and layer.is_drawn
            self.way.offer([option for option in _WAYS if not (drawn and option[1] == "cost_by")], way)
            self._choose_way(way)
        self._show_rare(False)
        self._at_first = self._values()

    @property
    def class_column(self) -> str | None:
        return self.cost_column.value if self.way.value == "cost_by" else None

    def changes(self) -> dict[str, Any]:
        """The settings that the user has changed."""
        changed = {name: value for name, value in self._values().items() if value != self._at_first[name]}
        if "cost" in changed:
            way, chosen = changed.pop("cost")
            if way and not chosen:
                raise InputError("Choose the column that the costs come from.")
            changed |= dict.fromkeys(self._cost_columns) | ({way: chosen} if way else {})
        if "name_column" in changed:
            changed["name_column"] = changed["name_column"] or self.choices["id_column"].value
        for name in changed.keys() & self.texts.keys():
            changed[name] = _setting(name, changed[name])
        return changed

    def expand(self) -> None:
        self._show_rare(True)

    def _field(self, setting: str, value: Any) -> QWidget:
        if setting in HINTS:
            text = self.texts[setting] = QLineEdit(number_text(value), placeholderText=HINTS[setting])
            if setting == "band":
                text.setValidator(QRegularExpressionValidator(r"[0-9]{0,5}", self))
            return text
        choice = self.choices[setting] = Choice()
        choice.offer(OPTIONS.get(setting) or column_options(self._columns, value, COLUMNS[setting]), value)
        return choice

    def _values(self) -> dict[str, Any]:
        values = {name: choice.value for name, choice in self.choices.items()}
        values |= {name: text.text().strip() for name, text in self.texts.items()}
        return values | ({"cost": (self.way.value, self.cost_column.value)} if self._has_costs else {})

    def _choose_way(self, way: str | None) -> None:
        estimated, chosen = way == "estimate_from", self._cost_columns.get(way or "")
        names, none = (self._people, "Population column") if estimated else (self._columns, "Choose a column")
        self.cost_column.offer(column_options(names, chosen, none), chosen)
        self.cost_column.setVisible(way is not None)
        self._note.setVisible(estimated)
        unit = self.texts["cost_unit"]
        unit.setEnabled(not estimated)
        unit.setPlaceholderText(ESTIMATE_UNIT if estimated else HINTS["cost_unit"])
        self.priced_by.emit(self.class_column)

    def _choose_cost_column(self, name: str | None) -> None:
        self._cost_columns[self.way.value] = name
        self.priced_by.emit(self.class_column)

    def _show_rare(self, shown: bool) -> None:
        fields: dict[str, QWidget] = {**self.choices, **self.texts}
        for setting in self._rare:
            self._form.setRowVisible(fields[setting], shown)
        self._form.setRowVisible(self._form.rowCount() - 1, not shown and bool(self._rare))


def _link_settings(layer: LinkLayer) -> tuple[list[str], list[str]]:
    costs, traffic = ["cost", "cost_unit"], ["traffic_column", "traffic_factor"]
    if layer.kind == "borders" or layer.is_drawn:
        return costs, []
    reading = ["blank_cost", "both_directions", "encoding", "decimal"]
    if layer.kind == "table":
        ends = [] if layer.rows and layer.rows.matrix else ["from_column", "to_column"]
        return costs, [*ends, *traffic, *reading]
    return ["kind", *costs], ["snap_km", *traffic, *reading, "crs"]


def _as_guessed(atlas: Atlas, layer: object) -> dict[str, Any]:
    """The settings in effect, where the source may have left them to be guessed."""
    if isinstance(layer, LinkLayer):
        return {"kind": layer.kind}
    if layer is not None or atlas.region_source is None:
        return {}
    network, source = atlas.network, atlas.region_source

    def holding(texts: tuple[str, ...]) -> str | None:
        start = list(texts[: min(network.region_count, _ROWS_COMPARED)])
        columns = network.attributes.head(len(start)).items()
        return next((str(name) for name, cells in columns if list(map(cell_text, cells)) == start), None)

    return {
        "id_column": source.id_column or holding(network.ids),
        "name_column": source.name_column or holding(network.names),
    }


def _setting(name: str, text: str) -> Any:
    if not text:
        return _WHEN_EMPTY.get(name)
    if name not in _NUMBERS or (name, text) == ("blank_cost", "drop"):
        return text
    return int(text) if name == "band" else typed_number(text, f"“{TITLES[name]}”")
