"""What every control needs for use by keyboard, whoever made it: a visible focus, and the window's shortcuts."""

from __future__ import annotations

from PySide6.QtCore import QEvent, QObject, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence, QPainter, QPaintEvent, QPen, QRegion
from PySide6.QtWidgets import QAbstractSpinBox, QApplication, QLineEdit, QMenu, QMenuBar, QTabBar, QWidget
from shiboken6 import isValid

from faircut_app.theme import current_theme

_RING_PIXELS = 5
Key = QKeySequence.StandardKey


class FocusRing(QWidget):
    """Lies on the edge of a control, and goes wherever the control does."""

    def __init__(self, control: QWidget) -> None:
        super().__init__(control)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.place(control.rect())
        self.show()

    def place(self, area: QRect) -> None:
        self.setGeometry(area)
        # Without the hole, each frame of the map would be painted through this widget.
        hole = self.rect().adjusted(_RING_PIXELS, _RING_PIXELS, -_RING_PIXELS, -_RING_PIXELS)
        self.setMask(QRegion(self.rect()).subtracted(QRegion(hole)))

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = current_theme()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            # The inner line keeps the ring visible on a button of the ring's own colour.
            for colour, width, inset in ((theme.field, 1, 2.5), (theme.accent, 2, 1)):
                painter.setPen(QPen(QColor(colour), width))
                painter.drawRoundedRect(QRectF(self.rect()).adjusted(inset, inset, -inset, -inset), 4, 4)


class Keyboard(QObject):
    """Follows the focus in a window and its dialogs. The ring rests from a click until the next key."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._ring: FocusRing | None = None
        self._by_mouse = False
        if isinstance(application := QApplication.instance(), QApplication):
            application.focusChanged.connect(self._follow)

    def _follow(self, old: QWidget | None, control: QWidget | None) -> None:
        if self._ring is not None and isValid(self._ring):
            self._ring.hide()
            self._ring.deleteLater()
        self._ring = None
        if old is not None and isValid(old):
            old.removeEventFilter(self)
        if control is None or not self._owns(control):
            return
        control.installEventFilter(self)
        self._by_mouse |= QApplication.mouseButtons() != Qt.MouseButton.NoButton
        if not self._by_mouse and _needs_ring(control):
            self._ring = FocusRing(control)

    def _owns(self, control: QWidget | None) -> bool:
        while control is not None and control is not self._window:
            control = control.parentWidget()
        return control is not None

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and isinstance(watched, QWidget) and self._ring and isValid(self._ring):
            self._ring.place(watched.rect())
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            self._by_mouse = False
            field = watched.findChild(QLineEdit) if isinstance(watched, QAbstractSpinBox) else watched
            return isinstance(field, QLineEdit) and _is_for_the_window(event, field)
        return False


def _needs_ring(control: QWidget) -> bool:
    """Tabs and links have no room for a ring, so the style sheet marks them."""
    marked = isinstance(control, QTabBar | QMenu | QMenuBar) or control.property("role") == "link"
    return not marked and control.focusPolicy() != Qt.FocusPolicy.NoFocus


def _is_for_the_window(event: QKeyEvent, field: QLineEdit) -> bool:
    """A text field claims Ctrl+E on Linux, to go to the end of its line, and Ctrl+Z even with nothing to undo."""
    if event.matches(Key.Undo):
        return not (field.isModified() and field.isUndoAvailable())
    if event.matches(Key.Redo):
        return not field.isRedoAvailable()
    return event.modifiers() == Qt.KeyboardModifier.ControlModifier and event.key() in (Qt.Key.Key_E, Qt.Key.Key_K)
