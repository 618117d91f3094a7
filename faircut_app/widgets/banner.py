"""A strip for messages and offers, which never blocks the window."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtWidgets import QFrame, QPushButton, QSizePolicy, QWidget

from faircut.text import without_flags
from faircut_app.widgets.basics import IconButton, button, clear, label, row, tooltip

Offer = tuple[str, Callable[[], object]]

_NEWS_MILLISECONDS, _MOST_LINES = 8000, 9


class Banner(QFrame):
    """A problem, or anything with offers, stays until it is dismissed or replaced. Other news fades."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.text = ""
        self.offers: list[QPushButton] = []
        self._label, self._offers = label(), row()
        self._label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._label.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.setLayout(
            row(self._label, self._offers, IconButton("remove", "Dismiss", self.dismiss), spacing=10, margin=9)
        )
        self._fading = QTimer(self, singleShot=True, interval=_NEWS_MILLISECONDS)
        self._fading.timeout.connect(self.dismiss)
        self.hide()

    def float_over(self, widget: QWidget) -> None:
        """Lie over a widget's top edge. In a layout, each message would move the map under the pointer."""
        self.setParent(widget)
        widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._place()
        return False

    def _place(self) -> None:
        if beneath := self.parentWidget():
            self.setGeometry(0, 0, beneath.width(), max(self.heightForWidth(beneath.width()), 44))
            self.raise_()

    def news(self, text: str, *offers: Offer) -> None:
        self._show(text, offers, problem=False)

    def problem(self, text: str, *offers: Offer) -> None:
        self._show(without_flags(text), offers, problem=True)

    def dismiss(self) -> None:
        self.text = ""
        self.hide()

    def dismiss_problem(self) -> None:
        if self.property("problem"):
            self.dismiss()

    def _show(self, text: str, offers: tuple[Offer, ...], problem: bool) -> None:
        self.text, lines = text, text.splitlines()
        if len(lines) > _MOST_LINES:
            hidden = len(lines) - _MOST_LINES + 1
            lines[_MOST_LINES - 2 : -1] = [f"… and {hidden} more; rest the pointer here to read them."]
        self._label.setText("\n".join(lines))
        self._label.setToolTip(tooltip(text) if lines != text.splitlines() else "")
        clear(self._offers)
        self.offers = [
            button(title, partial(self._take, act), "" if at else "primary") for at, (title, act) in enumerate(offers)
        ]
        for offer in self.offers:
            self._offers.addWidget(offer)
            offer.show()
        self.setProperty("problem", problem)
        self.style().unpolish(self)
        self.style().polish(self)
        self.show()
        self._place()
        self._fading.stop()
        if not problem and not offers:
            self._fading.start()

    def _take(self, act: Callable[[], object]) -> None:
        self.dismiss()
        act()
