"""The map widget. It pans and zooms, and signals gestures without knowing what they mean."""

from __future__ import annotations

from enum import Enum

import numpy as np
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from faircut.arrays import Floats
from faircut_app.map import colours, shapes, symbols
from faircut_app.map.clearance import Clearance
from faircut_app.map.frames import Frames, Request
from faircut_app.map.framing import view_of
from faircut_app.map.furniture import ScreenFurniture
from faircut_app.map.look import Look
from faircut_app.map.scene import Scene, padded
from faircut_app.map.view import View
from faircut_app.theme import current_theme

_DRAG_PIXELS, _KEY_PIXELS = 4, 80
_WIDEST, _CLOSEST = 0.25, 50_000
_ARROWS = {Qt.Key.Key_Left: (1, 0), Qt.Key.Key_Right: (-1, 0), Qt.Key.Key_Up: (0, 1), Qt.Key.Key_Down: (0, -1)}


class Drag(Enum):
    """What dragging with the left button does."""

    PAN = 1
    BRUSH = 2
    LASSO = 3


def _pixel(event: QMouseEvent | QWheelEvent) -> Floats:
    return np.array([event.position().x(), event.position().y()])


class MapCanvas(QWidget):
    """Gestures carry pixels and the keyboard modifiers. `brushed` carries the stroke so far.

    Until the user moves it the map is `fitted`: to the box `framed`, or to the whole scene if that is None.
    While `tether` is a point of the scene, a line runs from it to the pointer.
    """

    clicked = Signal(object, object)
    brushed = Signal(object, object)
    lassoed = Signal(object, object)
    hovered = Signal(object)
    moved = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.scene: Scene | None = None
        self.look: Look | None = None
        self.view = View(0, 0, 1, 1, 1)
        self.frames = Frames(self)
        self.frames.ready.connect(self.update)
        self.drag, self.brush_radius = Drag.PAN, 14
        self.fitted, self._moved = True, False
        self.framed: Floats | None = None
        self._clearance: Clearance | None = None
        self._furniture = ScreenFurniture()
        self._dragging: Drag | None = None
        self._stroke: list[Floats] = []
        self._pointer: Floats | None = None
        self._outlined: int | None = None
        self.tether: Floats | None = None
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(320, 200)
        self.setAccessibleName("Map")

    def show_look(self, scene: Scene, look: Look) -> None:
        self.scene, self.look = scene, look
        self._set_view(self.view, self.fitted)

    def outline(self, region: int | None) -> None:
        if region != self._outlined:
            self._outlined = region
            self.update()

    def fit(self) -> None:
        self.frame(None)

    def frame(self, bounds: Floats | None) -> None:
        """Room is made for the legend as it is now, so that the map holds still under later edits."""
        self.framed = bounds
        self._clearance = Clearance.of(self.scene, self.look) if self.scene and self.look else None
        self._set_view(self.view, fitted=True)

    def zoom(self, factor: float, pixel: Floats | None = None) -> None:
        whole = self._whole_view().scale
        factor = float(np.clip(self.view.scale * factor, _WIDEST * whole, _CLOSEST * whole)) / self.view.scale
        self._set_view(
            self.view.zoomed(factor, np.array([self.width(), self.height()]) / 2 if pixel is None else pixel)
        )

    def pan(self, right: float, down: float) -> None:
        self._set_view(self.view.moved(right, down))

    def zoom_to(self, bounds: Floats) -> None:
        """Show a box with enough around it to tell where it is."""
        if self.scene:
            context = min(
                (self.scene.bounds[2:] - self.scene.bounds[:2]).max() / 12, 3 * self.scene.atlas.plane.region_size
            )
            self._set_view(View.fitting(padded(bounds, context), self.width(), self.height(), 60))

    def reveal(self, bounds: Floats) -> None:
        """Move to a box only if none of it is in view."""
        if not self.view.sees(bounds[None, :])[0]:
            x, y = ((bounds[:2] + bounds[2:]) / 2).tolist()
            self._set_view(View(x, y, self.view.scale, self.width(), self.height()))

    def _whole_view(self) -> View:
        return View.beside_legend(self.scene.bounds, self.width(), self.height()) if self.scene else self.view

    def _set_view(self, view: View, fitted: bool = False) -> None:
        self.fitted = fitted
        size = self.width(), self.height()
        if fitted and self.scene:
            view = view_of(self.scene, self.framed, *size, self._clearance)
        self.view = view.resized(*size)
        if self.scene and self.look:
            self.frames.want(Request(self.scene, self.look, self.view, current_theme(), self.devicePixelRatioF()))
        self.moved.emit()
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = current_theme()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.sea))
            if self.scene is None or self.look is None:
                return
            if not len(self.scene.parts):
                painter.setPen(QColor(theme.muted))
                advice = (
                    "These regions have no positions, so there is no map.\nThe side panel and the tables still work."
                )
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, advice)
                return
            latest, widest = self.frames.latest, self.frames.widest
            if widest and widest is not latest and not self.frames.settled:
                widest.draw(painter, self.view)
            if latest:
                latest.draw(painter, self.view)
            self._draw_gesture(painter, self.scene)
            if latest:
                self._furniture.draw(painter, latest.request.scene, latest.request.look, self.view, theme, latest.drawn)

    def _draw_gesture(self, painter: QPainter, scene: Scene) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if self._outlined is not None:
            for _, path in shapes.area_paths(scene.areas, self.view, scene.areas.owners == self._outlined):
                painter.fillPath(path, QColor(255, 255, 255, 70))
            for x, y in self.view.to_pixels(scene.dots[scene.dot_owners == self._outlined]).tolist():
                symbols.ring(painter, QPointF(x, y), 7)
        if self.tether is not None:
            start = QPointF(*self.view.to_pixels(self.tether))
            symbols.ring(painter, start, 6)
            painter.drawLine(start, start if self._pointer is None else QPointF(*self._pointer))
        if self._dragging is Drag.LASSO:
            tint = QColor(colours.SELECTED)
            tint.setAlphaF(0.15)
            painter.setPen(shapes.pen(colours.SELECTED, 1.5))
            painter.setBrush(tint)
            painter.drawPolygon(shapes.polygon_of(np.array(self._stroke)))
        elif self.drag is Drag.BRUSH and self._pointer is not None:
            symbols.ring(painter, QPointF(*self._pointer), self.brush_radius)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._set_view(self.view, self.fitted)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.hovered.emit(None)
        self.zoom(1.3 ** (event.angleDelta().y() / 120), _pixel(event))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if arrow := _ARROWS.get(Qt.Key(event.key())):
            self.pan(arrow[0] * _KEY_PIXELS, arrow[1] * _KEY_PIXELS)
        else:
            super().keyPressEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.scene is None or event.button() not in (Qt.MouseButton.LeftButton, Qt.MouseButton.MiddleButton):
            return
        self._dragging = self.drag if event.button() == Qt.MouseButton.LeftButton else Drag.PAN
        if self._dragging is Drag.PAN and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._dragging = Drag.LASSO
        self._stroke, self._moved = [_pixel(event)], False
        self.hovered.emit(None)
        if self._dragging is Drag.BRUSH:
            self.brushed.emit(self._stroke, event.modifiers())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pointer = pixel = _pixel(event)
        if self._dragging is None:
            self.hovered.emit(pixel)
        elif self._moved or np.abs(pixel - self._stroke[0]).max() > _DRAG_PIXELS:
            self._moved = True
            self._stroke.append(pixel)
            if self._dragging is Drag.PAN:
                self.pan(*(pixel - self._stroke[-2]).tolist())
            elif self._dragging is Drag.BRUSH:
                self.brushed.emit(self._stroke, event.modifiers())
        if self.drag is Drag.BRUSH or self._dragging or self.tether is not None:
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        dragging, self._dragging = self._dragging, None
        if dragging is Drag.LASSO and len(self._stroke) > 2:
            self.lassoed.emit(np.array(self._stroke), event.modifiers())
        elif dragging in (Drag.PAN, Drag.LASSO) and not self._moved and event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(_pixel(event), event.modifiers())
        self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self._pointer = None
        self.hovered.emit(None)
        self.update()
