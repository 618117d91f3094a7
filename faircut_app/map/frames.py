"""Pictures of the map, drawn a slice at a time between events and kept for panning and zooming."""

from __future__ import annotations

import time
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QObject, QPointF, QRectF, QTimer, Signal
from PySide6.QtGui import QColor, QImage, QPainter

from faircut_app.map.drawing import Drawing
from faircut_app.map.look import Look
from faircut_app.map.scene import Scene
from faircut_app.map.sheet import Drawn, Steps
from faircut_app.map.view import View
from faircut_app.theme import Theme

_SLICE_SECONDS = 0.007
# Pixels drawn beyond each edge, so that a short drag shows no blank.
_OVERSCAN = 96


@dataclass(frozen=True, eq=False)
class Request:
    scene: Scene
    look: Look
    view: View
    theme: Theme
    density: float

    def same_content(self, other: Request) -> bool:
        return self.look is other.look and self.theme is other.theme and self.density == other.density


@dataclass(frozen=True)
class Frame:
    request: Request
    view: View
    image: QImage
    drawn: Drawn

    def draw(self, painter: QPainter, view: View) -> None:
        """Draw the picture where it belongs in another view."""
        corners = view.to_pixels(self.view.to_scene(np.array([[0.0, 0.0], [self.view.width, self.view.height]])))
        if self.view.scale == view.scale:
            painter.drawImage(QPointF(*corners[0].round()), self.image)
            return
        # Scale only the part that shows.
        low, high = np.clip(corners, 0, [view.width, view.height])
        source = self.view.to_pixels(view.to_scene(np.array([low, high]))) * self.request.density
        painter.drawImage(
            QRectF(QPointF(*low), QPointF(*high)), self.image, QRectF(QPointF(*source[0]), QPointF(*source[1]))
        )


class Frames(QObject):
    """Keeps `latest` moving towards what is wanted. `widest` has the same content, and fills in around it."""

    ready = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.latest: Frame | None = None
        self.widest: Frame | None = None
        self._wanted: Request | None = None
        self._work: tuple[Frame, QPainter, Steps] | None = None
        self._timer = QTimer(self, interval=0)
        self._timer.timeout.connect(self._advance)

    @property
    def settled(self) -> bool:
        return not self._timer.isActive()

    def want(self, request: Request) -> None:
        """A picture that is under way is finished first, so a long drag or brush stroke still sees new ones."""
        if self._wanted and not np.array_equal(self._wanted.scene.bounds, request.scene.bounds):
            self.stop()
            self.latest = self.widest = None
        self._wanted = request
        self._timer.start()

    def stop(self) -> None:
        self._timer.stop()
        if self._work:
            self._work[2].close()
            self._work[1].end()
        self._work = None

    def _begin(self, request: Request) -> tuple[Frame, QPainter, Steps]:
        view = request.view.resized(request.view.width + 2 * _OVERSCAN, request.view.height + 2 * _OVERSCAN)
        image = QImage(
            round(view.width * request.density), round(view.height * request.density), QImage.Format.Format_RGB32
        )
        image.setDevicePixelRatio(request.density)
        image.fill(QColor(request.theme.sea))
        painter = QPainter(image)
        drawing = Drawing(painter, request.scene, request.look, view, request.theme, _OVERSCAN)
        return Frame(request, view, image, drawing.drawn), painter, drawing.steps()

    def _advance(self) -> None:
        assert self._wanted is not None
        deadline = time.perf_counter() + _SLICE_SECONDS
        frame, painter, steps = self._work = self._work or self._begin(self._wanted)
        for _ in steps:
            if time.perf_counter() > deadline:
                return
        painter.end()
        self._work, self.latest, widest = None, frame, self.widest
        if widest is None or not widest.request.same_content(frame.request) or frame.view.scale <= widest.view.scale:
            self.widest = frame
        if frame.request is self._wanted:
            self._timer.stop()
        self.ready.emit()
