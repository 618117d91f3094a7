"""Moves the map to a result, but never from under a user who is at work on it."""

from __future__ import annotations

from faircut.arrays import Floats
from faircut_app.map.canvas import MapCanvas
from faircut_app.map.clearance import Clearance
from faircut_app.map.framing import result_bounds, view_of

# A frame is kept for another result that fits in it, unless that could be shown this many times larger.
_WORTH_MOVING = 2.0


class Camera:
    """It follows what is shown until the user pans, zooms or fits the map, and again from each new answer."""

    def __init__(self, canvas: MapCanvas) -> None:
        self.canvas = canvas
        self._following, self._framed = True, canvas.framed
        self._answer: object = None

    def reset(self) -> None:
        """Call this once the canvas has the new map."""
        self.canvas.fit()
        self._following, self._framed, self._answer = True, None, None

    def frame_result(self) -> None:
        self._following = True
        self._frame(self._bounds())

    def follow(self, answer: object) -> None:
        """`answer` is the solved result, if that is what is shown."""
        canvas, bounds = self.canvas, self._bounds()
        self._following &= canvas.fitted and canvas.framed is self._framed
        if answer is not None and answer is not self._answer:
            self._answer = answer
            if canvas.fitted or (bounds is not None and not self._shows(bounds)):
                self._following = True
                self._frame(bounds)
        elif self._following and not self._suits(bounds):
            self._frame(bounds)

    def _suits(self, bounds: Floats | None) -> bool:
        """Marking the outbreak must not move the map, so only a result's legend asks for room."""
        canvas, scene, look = self.canvas, self.canvas.scene, self.canvas.look
        if scene and look and look.title and not Clearance.of(scene, look).is_clear(canvas.view):
            return False
        return canvas.framed is None if bounds is None else self._shows(bounds)

    def _bounds(self) -> Floats | None:
        scene, look = self.canvas.scene, self.canvas.look
        return result_bounds(scene, look) if scene and look else None

    def _frame(self, bounds: Floats | None) -> None:
        self._framed = bounds
        self.canvas.frame(bounds)

    def _shows(self, bounds: Floats) -> bool:
        view, scene = self.canvas.view, self.canvas.scene
        assert scene is not None
        best = view_of(scene, bounds, view.width, view.height)
        return bool(view.sees(bounds.reshape(2, 2)).all()) and best.scale < _WORTH_MOVING * view.scale
