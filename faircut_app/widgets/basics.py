"""Labels, buttons and layouts. Users' text is only ever shown as plain text."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, TypeVar

from PySide6.QtCore import QEvent, QSignalBlocker, QSize, Qt, QTimer
from PySide6.QtGui import QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QDoubleSpinBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from faircut_app.theme import icon

STRETCH = None
_LAYOUT_MILLISECONDS = 30
Part = QWidget | QLayout | None
_Widget = TypeVar("_Widget", bound=QWidget)


def named(widget: _Widget, name: str) -> _Widget:
    """Give a control that has no text of its own the name that a screen reader says."""
    widget.setAccessibleName(name)
    return widget


def tooltip(text: str) -> str:
    """Qt guesses whether a tooltip is HTML, so make it HTML and escape it."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>"


def caption(text: str) -> str:
    """Keep an ampersand in a button or menu from becoming a shortcut."""
    return text.replace("&", "&&").replace("\t", " ")


def label(text: str = "", role: str = "", *, wrap: bool = True) -> QLabel:
    result = QLabel()
    result.setTextFormat(Qt.TextFormat.PlainText)
    result.setText(text)
    result.setWordWrap(wrap)
    result.setProperty("role", role)
    if wrap:
        # One long word must not widen the panel.
        result.setMinimumWidth(1)
    return result


def say(widget: QLabel, text: str) -> None:
    """Set a label's text, and hide it while it has none."""
    widget.setText(text)
    widget.setVisible(bool(text))


class ShortLabel(QLabel):
    """One line, shortened to fit."""

    def __init__(self, text: str = "", role: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setText(text)
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)

    def sizeHint(self) -> QSize:
        return QSize(1, super().sizeHint().height())

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
            painter.drawText(self.rect(), self.alignment(), text)


def button(text: str, on_click: Callable[[], object] | None = None, role: str = "") -> QPushButton:
    result = QPushButton(caption(text))
    result.setProperty("role", role)
    result.setAutoDefault(False)
    if role == "link":
        result.setCursor(Qt.CursorShape.PointingHandCursor)
    if on_click:
        result.clicked.connect(lambda: on_click())
    return result


class IconButton(QToolButton):
    """Its icon follows the theme."""

    def __init__(self, name: str, tip: str, on_click: Callable[[], object]) -> None:
        super().__init__()
        self._name = name
        self.setIcon(icon(name))
        self.setIconSize(QSize(16, 16))
        self.setToolTip(tooltip(tip))
        self.setAccessibleName(tip)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.clicked.connect(lambda: on_click())

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.StyleChange:
            self.setIcon(icon(self._name))
        super().changeEvent(event)


class Choice(QComboBox):
    """A drop-down of labelled values. `on_choice` hears only the user's own choices."""

    def __init__(self, on_choice: Callable[[Any], object] | None = None) -> None:
        super().__init__()
        self._options: list[tuple[str, Any]] = []
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        if on_choice:
            self.activated.connect(lambda: on_choice(self.value))

    @property
    def value(self) -> Any:
        return self._options[self.currentIndex()][1] if self.currentIndex() >= 0 else None

    def offer(self, options: Iterable[tuple[str, Any]], value: Any = None) -> None:
        if (options := list(options)) != self._options:
            self._options = options
            self.clear()
            self.addItems([text for text, _ in options])
        self.pick(value)

    def pick(self, value: Any) -> None:
        self.setCurrentIndex(next((at for at, (_, other) in enumerate(self._options) if other == value), 0))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # Scrolling the panel must not change the goal.


class Number(QDoubleSpinBox):
    """A number without trailing zeros. `on_edit` hears only the user's own changes."""

    def __init__(
        self,
        least: float,
        most: float,
        on_edit: Callable[[float], object] | None = None,
        suffix: str = "",
        decimals: int = 2,
    ) -> None:
        super().__init__()
        self.setDecimals(decimals)
        self.setRange(least, most)
        self.setSuffix(suffix)
        self.setKeyboardTracking(False)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setFixedWidth(104)
        if on_edit:
            self.valueChanged.connect(on_edit)

    def textFromValue(self, value: float) -> str:
        text, point = super().textFromValue(value), self.locale().decimalPoint()
        return text.rstrip("0").rstrip(point) if point in text else text

    def show_value(self, value: float) -> None:
        with QSignalBlocker(self):
            if value != self.value():
                self.setValue(value)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


def share_box(on_edit: Callable[[float], object] | None = None) -> Number:
    """A percentage, which reports a share: 7% is exactly 0.07."""
    box = Number(0, 100, on_edit and (lambda value: on_edit(round(value / 100, 4))), "%")
    box.setSingleStep(5)
    return box


class Segments(QWidget):
    """A row of buttons, of which one is down. In a QButtonGroup, an arrow key would press one without a click."""

    def __init__(self, texts: Sequence[str], on_choice: Callable[[int], object]) -> None:
        super().__init__()
        self.chosen, self._on_choice = 0, on_choice
        self.buttons = [button(text, partial(self._choose, at)) for at, text in enumerate(texts)]
        for segment in self.buttons:
            segment.setCheckable(True)
        self.setLayout(row(*self.buttons, spacing=4))
        self.pick(0)

    def pick(self, at: int) -> None:
        self.chosen = at
        for place, segment in enumerate(self.buttons):
            segment.setChecked(place == at)

    def _choose(self, at: int) -> None:
        self.pick(at)
        self._on_choice(at)


def _filled(layout: QBoxLayout, parts: Iterable[Part], spacing: int, margin: int) -> QBoxLayout:
    layout.setSpacing(spacing)
    layout.setContentsMargins(margin, margin, margin, margin)
    for part in parts:
        if part is STRETCH:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout


def row(*parts: Part, spacing: int = 6, margin: int = 0) -> QBoxLayout:
    return _filled(QHBoxLayout(), parts, spacing, margin)


def column(*parts: Part, spacing: int = 6, margin: int = 0) -> QBoxLayout:
    return _filled(QVBoxLayout(), parts, spacing, margin)


def holder(layout: QLayout) -> QWidget:
    """A widget around a layout, so that it can be hidden as one."""
    result = QWidget()
    result.setLayout(layout)
    return result


def rule() -> QFrame:
    result = QFrame()
    result.setProperty("role", "rule")
    result.setFixedHeight(1)
    return result


def step(number: int, title: str, *trailing: Part) -> QBoxLayout:
    """The heading of one step of the side panel."""
    badge = label(str(number), "step", wrap=False)
    badge.setFixedSize(18, 18)
    badge.setAlignment(Qt.AlignmentFlag.AlignCenter)
    return row(badge, label(title, "heading", wrap=False), *(trailing or [STRETCH]))


def scrolling(layout: QLayout) -> QScrollArea:
    result = QScrollArea()
    result.setWidgetResizable(True)
    result.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # It follows the focus of what it holds.
    result.setWidget(holder(layout))
    return result


def reveal(widget: QWidget) -> None:
    """Scroll to a part that has just been unfolded, once the layouts have made room for it."""
    area = widget.parentWidget()
    while area is not None and not isinstance(area, QScrollArea):
        area = area.parentWidget()
    if area is not None and not widget.isHidden():
        QTimer.singleShot(_LAYOUT_MILLISECONDS, widget, partial(area.ensureWidgetVisible, widget, 0, 12))


def clear(layout: QLayout) -> None:
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
