"""The strip under the map: a hint at rest, and messages and offers that never block the window."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QAccessible, QAccessibleAnnouncementEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QFrame, QPushButton, QSizePolicy

from faircut.text import without_flags
from faircut_app.widgets.basics import IconButton, ShortLabel, button, clear, column, label, row, say, tooltip

Offer = tuple[str, Callable[[], object]]
Cause = Callable[[], bool]

_NEWS_MILLISECONDS, _STROKE_MILLISECONDS = 8000, 100
_MOST_LINES, _LEAST_HEIGHT, _MOST_HEIGHT = 7, 40, 190
_LEAST_TEXT_WIDTH, _LEFT, _RIGHT, _GAP = 380, 12, 6, 8


def always() -> bool:
    """The cause of a message that only the user, or a newer message, may take away."""
    return True


class Banner(QFrame):
    """A message goes with its cause: once `cause` returns False or, with none given, at the next edit.

    News with no offers also fades. Two lines fit without moving the map; a longer message makes room for itself.
    """

    waved_away = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.text = ""
        self.offers: list[QPushButton] = []
        self._cause: Cause | None = None
        self._hint, self._title, self._label = ShortLabel(role="muted"), label(role="heading"), label()
        self._label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._label.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.close_button, self._offers = IconButton("remove", "Dismiss the message", self._wave_away), row()
        self._words = column(self._hint, self._title, self._label, spacing=2)
        self._body = row(self._words, self._offers, spacing=_GAP)
        self._body.setStretchFactor(self._words, 1)
        self._row = row(self._body, self.close_button, spacing=_GAP)
        self.setLayout(self._row)
        self._fading = QTimer(self, singleShot=True)
        self._fading.timeout.connect(self._fade)
        self.dismiss()

    def show_hint(self, hint: str) -> None:
        self._hint.setText(hint)

    def news(self, text: str, *offers: Offer, cause: Cause | None = None, title: str = "") -> None:
        self._show("news", text, offers, cause, title)
        if not offers and cause is None:
            self._fading.start(_NEWS_MILLISECONDS)

    def problem(self, text: str, *offers: Offer, cause: Cause | None = None) -> None:
        self._show("problem", without_flags(text), offers, cause)

    def dismiss(self) -> None:
        self._show("", "")

    def dismiss_problem(self) -> None:
        if self.property("kind") == "problem":
            self.dismiss()

    def check_cause(self) -> None:
        if self._cause and not self._cause():
            self._fade()

    def follow_edit(self) -> None:
        if self.text and not (self._cause and self._cause()):
            self._fade()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self._fit()

    def _fade(self) -> None:
        # The map must not move under a brush stroke.
        if self.height() > _LEAST_HEIGHT and QApplication.mouseButtons() != Qt.MouseButton.NoButton:
            self._fading.start(_STROKE_MILLISECONDS)
        else:
            self.dismiss()

    def _wave_away(self) -> None:
        self.waved_away.emit()
        self.dismiss()

    def _show(
        self, kind: str, text: str, offers: tuple[Offer, ...] = (), cause: Cause | None = None, title: str = ""
    ) -> None:
        self._fading.stop()
        self.text, self._cause, lines = text, cause, text.splitlines()
        if len(lines) > _MOST_LINES:
            hidden = len(lines) - _MOST_LINES + 1
            lines[_MOST_LINES - 2 : -1] = [f"… and {hidden} more; rest the pointer here to read them."]
        say(self._title, title)
        say(self._label, "\n".join(lines))
        self._hint.setVisible(not text)
        self.close_button.setVisible(bool(text))
        clear(self._offers)
        self.offers = [
            button(title, partial(self._take, act), "" if at else "primary") for at, (title, act) in enumerate(offers)
        ]
        for offer in self.offers:
            self._offers.addWidget(offer, alignment=Qt.AlignmentFlag.AlignLeft)
            offer.show()
        self._offers.addStretch(1)
        self.setProperty("kind", kind)
        self.style().unpolish(self)
        self.style().polish(self)
        self._fit()
        if text and QAccessible.isActive():
            QAccessible.updateAccessibility(QAccessibleAnnouncementEvent(self, text))

    def _fit(self) -> None:
        """Offers go beside the text, or under it where that would leave the text too narrow."""
        sizes = [offer.sizeHint() for offer in self.offers]
        width = self.width() - _LEFT - _RIGHT - self.close_button.sizeHint().width() - _GAP
        rest = width - sum(size.width() + _GAP for size in sizes) - _GAP
        beside = not sizes or rest > _LEAST_TEXT_WIDTH
        self._body.setDirection(self._body.Direction.LeftToRight if beside else self._body.Direction.TopToBottom)
        # The layout's own height for a width lags behind a change of direction.
        parts = [part for part in (self._title, self._label) if part.text()]
        height = sum(part.heightForWidth(rest if beside else width) + 2 for part in parts)
        height += 0 if beside else sizes[0].height() + _GAP
        margin = 8 if height > _LEAST_HEIGHT - 4 else 1
        self._row.setContentsMargins(_LEFT, margin, _RIGHT, margin)
        height += 2 * margin
        self.setFixedHeight(min(max(height, _LEAST_HEIGHT), _MOST_HEIGHT))
        cut_short = height > _MOST_HEIGHT or self._label.text() != self.text
        self._label.setToolTip(tooltip(self.text) if cut_short else "")

    def _take(self, act: Callable[[], object]) -> None:
        self.dismiss()
        act()
