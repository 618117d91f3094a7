"""How many are protected, and how many exposed."""

from __future__ import annotations

from PySide6.QtWidgets import QWidget

from faircut.model import Goal, Lottery, Plan
from faircut.reporting.people import head_count
from faircut.text import amount, counted
from faircut_app.widgets.basics import ShortLabel, column, label, row


class HeadCounts(QWidget):
    """People where the map has a column of them, and regions otherwise. The outbreak counts as exposed."""

    def __init__(self) -> None:
        super().__init__()
        self._result: Plan | Lottery | None = None
        self.protected, self.exposed = ShortLabel(role="heading"), ShortLabel(role="heading")
        self.protected_note, self.exposed_note = ShortLabel(role="small"), ShortLabel(role="small")
        self.source = label(role="small")
        sides = (
            column(self.protected, self.protected_note, spacing=0),
            column(self.exposed, self.exposed_note, spacing=0),
        )
        self.setLayout(column(row(*sides), self.source, spacing=0))

    def show_result(self, goal: Goal, result: Plan | Lottery) -> None:
        if result is self._result:
            return
        self._result, count = result, head_count(goal, result)
        average = isinstance(result, Lottery) and len(result.plans) > 1
        for figure, note, share, word in (
            (self.protected, self.protected_note, count.protected, "protected"),
            (self.exposed, self.exposed_note, count.exposed, "exposed"),
        ):
            regions = f"{amount(round(share.regions, 1))} region{'' if round(share.regions, 1) == 1 else 's'}"
            figure.setText(counted(round(share.people), "person", "people") if count.column else regions)
            note.setText(f"{word}, in {regions}" if count.column else word)
        blanks = f", blank for {counted(count.blanks, 'region')}" if count.blanks else ""
        source = f"People from the column {count.column}{blanks}." if count.column else ""
        notes = ["On average." if average else "", source]
        self.source.setText(" ".join(filter(None, notes)))
        self.source.setVisible(any(notes))
