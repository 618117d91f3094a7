"""The figures that a simulation rests on."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QFormLayout, QWidget

from faircut.errors import FairCutError, Undecided
from faircut.linking.traffic_rules import layers_in_use
from faircut.model import Network
from faircut.spread.assumptions import MOST_RUNS
from faircut.text import without_flags
from faircut_app.columns import column_options, number_columns
from faircut_app.panels.spread_traffic import LayerTraffic
from faircut_app.widgets.basics import Choice, Number, button, column, label, named, say, share_box
from faircut_app.workspace import Workspace

_ONE_FIGURE, _FIRST_FIGURE, _MOST_PEOPLE = 1.0, 100_000.0, 1e10
_TITLE_WIDTH, _NUMBER_WIDTH = 124, 156


class SpreadForm(QWidget):
    def __init__(self, space: Workspace) -> None:
        super().__init__()
        self.space, self.document = space, space.document
        self.doubling = Number(0.1, 10_000, lambda days: self._set(doubling_days=days), " days")
        self.effectiveness = share_box(lambda share: self._set(effectiveness=share))
        self.population, self.cases = Choice(self._choose_population), Choice(lambda name: self._set(cases=name))
        self.people = Number(1, _MOST_PEOPLE, lambda people: self._set(population=people), decimals=0)
        self.missing = Number(0, _MOST_PEOPLE, lambda people: self._set(missing_population=people or None), decimals=0)
        self.missing.setSpecialValueText("Not given")
        self.runs = Number(1, MOST_RUNS, lambda runs: self._set(runs=int(runs)), decimals=0)
        self.seed = Number(0, 2**31, lambda seed: self._set(seed=int(seed)), decimals=0)
        self.question, self.more = label(role="warning"), button("More", self._show_more, "link")
        self.traffic: dict[str, LayerTraffic] = {}
        self._form = QFormLayout()
        self._network: Network | None = None
        self._form.setVerticalSpacing(6)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._columns: list[str] = []
        self._features: list[object] = []
        self._asked_missing = self._all_shown = False
        for title, field in (
            *(("Cases double every", self.doubling), ("Closures stop", self.effectiveness)),
            *(("Population", self.population), ("Each region has", self.people), ("If blank or zero", self.missing)),
            *(("Cases today", self.cases), ("Runs", self.runs), ("Seed", self.seed)),
        ):
            self._form.addRow(label(title, wrap=False), named(field, title))
        self.effectiveness.setSuffix("% of travel")
        for people in (self.people, self.missing):
            people.setSuffix(" people")
            people.setGroupSeparatorShown(True)
        for number in (self.doubling, self.effectiveness, self.people, self.missing, self.runs, self.seed):
            number.setFixedWidth(_NUMBER_WIDTH)
        self.setLayout(column(self._form, self.more, self.question))
        self.question.hide()
        self.document.edited.connect(self.question.hide)
        self.document.replaced.connect(self._start_afresh)

    def ask(self, error: FairCutError) -> None:
        """Put a question or a refusal beside the figures, with the focus on the one that answers it."""
        option = error.option if isinstance(error, Undecided) else ""
        self._asked_missing |= option == "missing_population"
        self.refresh()
        say(self.question, without_flags(error.problem if isinstance(error, Undecided) else str(error)))
        if field := {"population": self.population, "missing_population": self.missing}.get(option):
            field.setFocus()

    def refresh(self) -> None:
        project = self.document.project
        given, weight = project.spread_setup.assumptions, project.goal.weight
        self._follow_map(project.network)
        by_column = isinstance(given.population or weight, str)
        chosen = given.population if isinstance(given.population, str) else None
        options: list[tuple[str, Any]] = [
            *column_options(self._columns, chosen, f"As in the goal: {weight}" if weight else "Choose a column"),
            ("The same in every region", _ONE_FIGURE),
        ]
        same = given.population is not None and not by_column
        self.population.offer(options, _ONE_FIGURE if same else chosen)
        counted = f"As in the outbreak: {project.goal.outbreak_column}" if project.goal.outbreak_column else ""
        self.cases.offer(column_options(self._columns, given.cases, counted or "One in each region"), given.cases)
        for field, value in (
            *((self.doubling, given.doubling_days), (self.effectiveness, given.effectiveness * 100)),
            *((self.missing, given.missing_population or 0), (self.runs, given.runs), (self.seed, given.seed)),
        ):
            field.show_value(value)
        if same:
            self.people.show_value(float(given.population or 0))
        self._form.setRowVisible(self.people, same)
        self._form.setRowVisible(self.missing, by_column and (self._asked_missing or bool(given.missing_population)))
        for extra in (self.cases, self.runs, self.seed):
            self._form.setRowVisible(extra, self._all_shown)
        self.more.setText("Fewer settings" if self._all_shown else "More settings")
        for layer in self.traffic.values():
            layer.refresh()

    def _follow_map(self, network: Network) -> None:
        if network is not self._network:
            self._network, self._columns = network, number_columns(network)
        layers = layers_in_use(self.document.project.atlas)
        features = [(layer.name, list(layer.features.columns), len(layer.features)) for layer in layers]
        if features == self._features:
            return
        for old in self.traffic.values():
            self._form.removeRow(old)
        self._features, self.traffic = list(features), {layer.name: LayerTraffic(self.space, layer) for layer in layers}
        for name, field in self.traffic.items():
            title = label("Traffic" if len(layers) == 1 else f"Traffic on {name}")
            title.setMaximumWidth(_TITLE_WIDTH)
            self._form.insertRow(self._form.rowCount() - 3, title, field)

    def _start_afresh(self) -> None:
        self._asked_missing, self._features = False, [None]
        self.question.hide()

    def _show_more(self) -> None:
        self._all_shown = not self._all_shown
        self.refresh()

    def _choose_population(self, value: str | float | None) -> None:
        if value == _ONE_FIGURE:
            value = self.people.value() if self.people.value() > 1 else _FIRST_FIGURE
        self._set(population=value)

    def _set(self, **figures: Any) -> None:
        project = self.document.project
        with self.space.reporting():
            setup = replace(project.spread_setup, assumptions=replace(project.spread_setup.assumptions, **figures))
            self.document.edit("Change the simulation's figures", replace(project, spread_setup=setup))
