"""What a simulation found: its sentence, the map's player, two charts, each group's days, and the leaks."""

from __future__ import annotations

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from faircut.atlas.closure_list import Closure
from faircut.project.spreading import leaky_closures
from faircut.spread import sentences
from faircut.spread.results import NONE, Spread
from faircut.spread.setup import SpreadRecord
from faircut.text import amount
from faircut_app.document import Document
from faircut_app.panels.spread_player import SpreadPlayer
from faircut_app.share.spread_views import gain_chart, reach_chart
from faircut_app.widgets.basics import button, column, holder, label, named, say
from faircut_app.widgets.line_chart import LineChart
from faircut_app.widgets.table import Column, Table

_MOST_ROWS = 9


class SpreadResult(QWidget):
    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.record: SpreadRecord | None = None
        self._leaky: list[tuple[Closure, float]] = []
        self._caution = label(role="muted")
        self.sentence, self.remarks = label(role="sentence"), label()
        self.player, self.assumed = SpreadPlayer(), label(role="muted")
        self.reach, self.gain = LineChart("Share reached over time"), LineChart("Days gained against effectiveness")
        self.groups, self.leaks = (
            named(Table(single=True, sortable=False), "Days gained"),
            named(Table(), "Cases through each closure"),
        )
        self.all_groups = button("Back to all groups", self._unpick, "link")
        self._reach_title, self._gain_title, self._groups_title, self._leaks_title = (
            label(role="heading") for _ in range(4)
        )
        self._hint = label("Click a row to follow it under every plan.", "muted")
        self._groups = holder(column(self._groups_title, self.groups, self._hint, self.all_groups))
        self._gain = holder(column(self._gain_title, self.gain))
        self._leaks = holder(column(self._leaks_title, self.leaks))
        opening = column(self.sentence, self._caution, spacing=4)
        parts = (opening, self.player, self._reach_title, self.reach, self._groups, self._gain, self.remarks)
        self.setLayout(column(*parts, self._leaks, label("What it assumes", "heading"), self.assumed, spacing=10))
        self.player.changed.connect(self._follow_player)
        self.groups.picked.connect(self._follow_group)
        self.leaks.picked.connect(self._select_closures)

    def show_record(self, record: SpreadRecord | None) -> None:
        if record is self.record:
            return
        self.record = record
        if record is None:
            return
        spread = record.spread
        self.player.offer(spread)
        self.sentence.setText(sentences.headline(spread))
        figures = "This is an illustration" if record.setup.illustrative else "This rests on your figures"
        self._caution.setText(f"{figures}. It is no forecast.")
        say(self.remarks, "\n\n".join(sentences.remarks(spread)))
        assumed = [sentences.NO_FORECAST, *sentences.assumption_sentences(spread), *record.sources]
        self.assumed.setText("\n\n".join(assumed))
        self._list_leaks(record)
        self._unpick()

    @property
    def _group(self) -> int | None:
        picked = self.groups.picked_keys() if self.record and len(self.record.spread.plans[NONE].groups) > 1 else [0]
        return next(iter(picked), None)

    def _unpick(self) -> None:
        self.groups.pick([])
        self._follow_group()

    def _follow_group(self) -> None:
        if self.record:
            several = len(self.record.spread.plans[NONE].groups) > 1
            self.all_groups.setVisible(several and self._group is not None)
            self._hint.setVisible(self._group is None)
            self.gain.show_chart(gain_chart(self.record.spread, self._group))
            self._gain_title.setText(self.gain.chart.title)
            self._gain.setVisible(bool(self.gain.chart.lines))
            self._follow_player()

    def _follow_player(self) -> None:
        if self.record:
            spread, name = self.record.spread, self.player.plan.value
            self._list_groups(spread, spread.subject if name == NONE else name)
            self.reach.show_chart(reach_chart(spread, name, self.player.day, self._group))
            self._reach_title.setText(self.reach.chart.title)
            self.changed.emit()

    def _list_groups(self, spread: Spread, name: str) -> None:
        """The groups that the plan under test serves worst come first, whichever plan is shown."""
        groups, tested = spread.plans[name].groups, spread.plans[spread.subject].groups
        columns = [
            Column(spread.goal.group_noun.capitalize(), lambda at: groups[at].name),
            Column("Days gained (range)", lambda at: sentences.gain_text(groups[at]), 150, numeric=True),
        ]
        order = sorted(range(len(groups)), key=lambda at: (tested[at].days is None, tested[at].days or 0))
        cost = f"{'an expected' if spread.plans[name].by_chance else 'a'} cost of {amount(spread.plans[name].cost)}"
        self._groups_title.setText(f"{spread.plans[name].title}, at {cost}")
        self.groups.show_rows(columns, order)
        _fit(self.groups)

    def _list_leaks(self, record: SpreadRecord) -> None:
        self._leaky = leaky = leaky_closures(self.document.project.atlas, record)
        self._leaks.setVisible(bool(leaky))
        self._leaks_title.setText(sentences.leaks_title(record.spread))
        columns = [
            Column("No.", lambda at: leaky[at][0].number, 44, numeric=True),
            Column("Closure", lambda at: leaky[at][0].title),
            Column("Cases", lambda at: leaky[at][1], 72, numeric=True),
        ]
        self.leaks.show_rows(columns, len(leaky))
        _fit(self.leaks)

    def _select_closures(self, rows: list[int]) -> None:
        self.document.select(links=(link for at in rows for link in self._leaky[at][0].links))


def _fit(table: Table) -> None:
    table.show_at_least(min(table.rows.rowCount(), _MOST_ROWS))
    table.setMaximumHeight(table.minimumHeight())
