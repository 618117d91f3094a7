"""Picks the plan and the day that the map shows, and plays the days through."""

from __future__ import annotations

from PySide6.QtCore import QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QWheelEvent
from PySide6.QtWidgets import QSlider, QWidget

from faircut.spread.results import Spread
from faircut.text import amount
from faircut_app.widgets.basics import Choice, button, column, label, named, row

_PLAY_MILLISECONDS = 8000


class _Slider(QSlider):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # The wheel scrolls the panel.


class SpreadPlayer(QWidget):
    """The slider has a stop for each of the simulation's days, and a last one for the whole of time."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._days: tuple[float, ...] = ()
        self.plan = named(Choice(lambda _: self.changed.emit()), "Plan on the map")
        self.slider = named(_Slider(Qt.Orientation.Horizontal), "Day on the map")
        self.play, self._day = button("Play", self._toggle), label(wrap=False)
        self.play.setFixedWidth(64)
        self._day.setMinimumWidth(62)
        self._day.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._timer = QTimer(self)
        self._timer.timeout.connect(lambda: self.slider.setValue(self.slider.value() + 1))
        self.slider.valueChanged.connect(self._moved)
        self.slider.actionTriggered.connect(self._pause)
        self.setLayout(column(row(label("On the map", wrap=False), self.plan), row(self.play, self.slider, self._day)))

    @property
    def day(self) -> float | None:
        return self._days[self.slider.value()] if self.slider.value() < len(self._days) else None

    def offer(self, spread: Spread) -> None:
        self._days = spread.days
        self._timer.setInterval(_PLAY_MILLISECONDS // len(spread.days))
        self.plan.offer(((plan.title, name) for name, plan in spread.plans.items()), spread.subject)
        with QSignalBlocker(self):
            self.slider.setRange(0, len(spread.days))
            self.slider.setValue(len(spread.days))
            self._moved()

    def hideEvent(self, event: QHideEvent) -> None:
        self._pause()

    def _toggle(self) -> None:
        if self._timer.isActive():
            self._pause()
            return
        if self.day is None:
            self.slider.setValue(0)
        self.play.setText("Pause")
        self._timer.start()

    def _pause(self) -> None:
        self._timer.stop()
        self.play.setText("Play")

    def _moved(self) -> None:
        if self.day is None:
            self._pause()
        self._day.setText("All days" if self.day is None else f"Day {amount(self.day)}")
        self.changed.emit()
