"""Where one layer's traffic comes from: the estimate, one figure, a column, or a figure for each class."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from PySide6.QtWidgets import QWidget

from faircut.atlas.atlas import LinkLayer
from faircut.errors import InputError
from faircut.linking.ids import id_texts
from faircut.linking.traffic_rules import classes_in_use, layer_columns
from faircut.numeric import is_missing, is_number, parse_numbers
from faircut.project.editing import change_layer
from faircut.spread.setup import TrafficRule
from faircut_app.widgets.basics import STRETCH, Choice, Number, column, holder, label, named, row
from faircut_app.widgets.table import Column, Table
from faircut_app.workspace import Workspace

ESTIMATE, EACH, COLUMN, CLASSES = "estimate", "each", "column", "classes"
_MOST_CLASSES, _CLASSES_IN_VIEW, _SAMPLE_ROWS, _FIRST_FIGURE = 40, 6, 500, 1000


class LayerTraffic(QWidget):
    def __init__(self, space: Workspace, layer: LinkLayer) -> None:
        super().__init__()
        self.space, self.document, self.name = space, space.document, layer.name
        self.choice = named(Choice(self._choose), f"Traffic on {layer.name}")
        self.each = named(Number(0, 1e9, lambda value: self._set(TrafficRule(value))), "Travellers a day")
        self.factor = named(Number(1e-6, 1e6, self._scale, decimals=6), "Travellers a day for each unit of the column")
        self.classes = named(Table(single=True, sortable=False), "Travellers a day by class")
        self.classes.setEditTriggers(Table.EditTrigger.AllEditTriggers)
        self._each = holder(row(self.each, label("travellers a day each way", "muted", wrap=False), STRETCH))
        self._factor = holder(row(label("times", "muted", wrap=False), self.factor, label("a day each way", "muted")))
        self.setLayout(column(self.choice, self._each, self._factor, self.classes, spacing=4))
        self._options = _options(layer)

    @property
    def _layer(self) -> LinkLayer:
        return next(layer for layer in self.document.project.atlas.layers if layer.name == self.name)

    def refresh(self) -> None:
        project, source = self.document.project, self._layer.source
        rule = project.spread_setup.traffic.get(self.name)
        kind, name = (COLUMN, source.traffic_column) if source.traffic_column else (ESTIMATE, None)
        if rule:
            kind, name = (CLASSES, rule.by) if rule.by else (EACH, None)
        chosen = (_title(kind, name), (kind, name))
        self.choice.offer(dict.fromkeys([*self._options, chosen]), (kind, name))
        self._each.setVisible(kind == EACH)
        self._factor.setVisible(kind == COLUMN)
        self.classes.setVisible(kind == CLASSES)
        self.factor.show_value(source.traffic_factor)
        if rule and rule.each is not None:
            self.each.show_value(rule.each)
        elif rule and rule.by:
            self._list_classes(rule, rule.by)

    def _list_classes(self, rule: TrafficRule, by: str) -> None:
        atlas = self.document.project.atlas
        names = list(classes_in_use(atlas, self.name, by)) if by in layer_columns(self._layer) else []

        def edit(at: int, text: str) -> None:
            with self.space.reporting():
                if not np.isfinite(figure := float(parse_numbers(pd.Series([text], dtype=object))[0])):
                    raise InputError(f"{text!r} is not a number of travellers a day.")
                self._set(replace(rule, figures={**rule.figures, names[at]: figure}))

        tip = "Travellers a day each way"
        figures = Column("A day", lambda at: rule.figures.get(names[at], "type here"), 80, edit, numeric=True, tip=tip)
        self.classes.show_rows([Column(by, lambda at: names[at] or "(blank)"), figures], len(names))
        self.classes.show_at_least(min(len(names), _CLASSES_IN_VIEW))
        self.classes.setMaximumHeight(self.classes.minimumHeight())

    def _choose(self, value: tuple[str, str | None]) -> None:
        kind, name = value
        rule = self.document.project.spread_setup.traffic.get(self.name)
        if kind == EACH and not (rule and rule.each is not None):
            self._set(TrafficRule(self.each.value() or _FIRST_FIGURE))
        elif kind == CLASSES and not (rule and rule.by == name):
            self._set(TrafficRule(by=name))
        elif kind in (ESTIMATE, COLUMN):
            same = name == self._layer.source.traffic_column
            self._set(None, **({} if same else {"traffic_column": name, "traffic_factor": 1.0}))

    def _scale(self, factor: float) -> None:
        self._set(None, traffic_factor=factor)

    def _set(self, rule: TrafficRule | None, **of_the_layer: Any) -> None:
        project = self.document.project
        rules = {name: other for name, other in project.spread_setup.traffic.items() if name != self.name}
        setup = replace(project.spread_setup, traffic=rules | ({self.name: rule} if rule else {}))
        with self.space.reporting():
            project = change_layer(project, self.name, **of_the_layer).project if of_the_layer else project
            self.document.edit("Set the traffic", replace(project, spread_setup=setup))
        self.refresh()


def _options(layer: LinkLayer) -> list[tuple[str, tuple[str, str | None]]]:
    found: list[tuple[str, str | None]] = [(ESTIMATE, None), (EACH, None)]
    for name in layer_columns(layer):
        cells = layer.features[name].head(_SAMPLE_ROWS)
        texts = [text for text in id_texts(cells) if not is_missing(text)]
        if texts and all(map(is_number, texts)):
            found.append((COLUMN, name))
        if 1 < len(set(texts)) <= _MOST_CLASSES and (len(set(texts)) < len(texts) or (COLUMN, name) not in found):
            found.append((CLASSES, name))
    return [(_title(*option), option) for option in sorted(found, key=lambda option: option[0] == CLASSES)]


def _title(kind: str, name: str | None) -> str:
    return {
        ESTIMATE: "Estimated from populations",
        EACH: "The same on every link",
        COLUMN: f"From the column {name}",
        CLASSES: f"By class: {name}",
    }[kind]
