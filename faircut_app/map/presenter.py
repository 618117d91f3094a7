"""Keeps the canvas showing the document, with details under the pointer."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QObject, Qt, QTimer

from faircut.arrays import Floats
from faircut.atlas.atlas import Finding
from faircut_app.document import Document
from faircut_app.map import colours
from faircut_app.map.canvas import MapCanvas
from faircut_app.map.details import link_details, region_details
from faircut_app.map.look import look_of
from faircut_app.map.picking import Hit, hit_at
from faircut_app.map.scene import scene_for
from faircut_app.widgets.basics import label

_HOVER_MILLISECONDS, _HOVER_OFFSET = 40, 18


class MapPresenter(QObject):
    def __init__(self, document: Document, canvas: MapCanvas) -> None:
        super().__init__(canvas)
        self.document, self.canvas = document, canvas
        self.any_link = False
        self.details = label(wrap=False)
        self.details.setObjectName("hover")
        self.details.setParent(canvas)
        self.details.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.details.hide()
        self._pins = np.zeros((0, 2))
        self._pointer: Floats | None = None
        # One edit sends several signals, and the look is worked out once for all of them.
        self._refreshing = QTimer(self, singleShot=True, interval=0)
        self._refreshing.timeout.connect(self.refresh)
        self._hovering = QTimer(self, singleShot=True, interval=_HOVER_MILLISECONDS)
        self._hovering.timeout.connect(self._show_details)
        document.replaced.connect(self._start_afresh)
        document.changed.connect(self._refreshing.start)
        document.view_changed.connect(self._refreshing.start)
        document.selection_changed.connect(self._unpin)
        canvas.hovered.connect(self._hover)

    @property
    def settled(self) -> bool:
        """Whether the map on screen is up to date."""
        return not self._refreshing.isActive() and self.canvas.frames.settled

    def refresh(self) -> None:
        self._refreshing.stop()
        document = self.document
        if document.loaded:
            scene = scene_for(document.project.atlas)
            look = look_of(scene, document.project, document.shown, document.hidden)
            look.selected, look.pins = scene.positions(document.selected_regions), self._pins
            look.mark(document.selected_links, "", colours.SELECTED, weight=1.5)
            self.canvas.show_look(scene, look)

    def stop(self) -> None:
        self._refreshing.stop()
        self._hovering.stop()
        self.canvas.frames.stop()

    def hit(self, pixel: Floats) -> Hit:
        if self._refreshing.isActive():
            self.refresh()
        scene, look = self.canvas.scene, self.canvas.look
        return hit_at(scene, look, self.canvas.view, pixel, any_link=self.any_link) if scene and look else Hit()

    def go_to(self, regions: Iterable[str] = (), links: Iterable[int] = (), *, zoom: bool = True) -> None:
        """Zoom to some regions and links or, without `zoom`, only bring them into view."""
        scene = scene_for(self.document.project.atlas)
        bounds = scene.bounds_of(scene.positions(frozenset(regions)), np.fromiter(links, dtype=np.int64), self._pins)
        if bounds is not None:
            (self.canvas.zoom_to if zoom else self.canvas.reveal)(bounds)

    def show_finding(self, finding: Finding) -> None:
        regions = {region for region in finding.regions if region in self.document.project.network}
        self.document.select(regions)
        projection = scene_for(self.document.project.atlas).projection
        self._pins = projection.from_lon_lat(np.array(finding.places)) if finding.places else np.zeros((0, 2))
        self.refresh()
        self.go_to(regions)

    def _unpin(self) -> None:
        self._pins = np.zeros((0, 2))
        self._refreshing.start()

    def _start_afresh(self) -> None:
        self._hover(None)
        self._unpin()
        self.refresh()
        self.canvas.fit()

    def _hover(self, pixel: Floats | None) -> None:
        self._pointer = pixel
        if pixel is None:
            self.details.hide()
            self.canvas.outline(None)
        elif not self._hovering.isActive():
            self._hovering.start()

    def _show_details(self) -> None:
        pixel, document = self._pointer, self.document
        hit = Hit() if pixel is None else self.hit(pixel)
        self.canvas.outline(hit.region)
        self.details.setVisible(hit != Hit())
        if hit.link is not None:
            self.details.setText(link_details(document.project, document.shown, hit.link))
        elif hit.region is not None:
            self.details.setText(region_details(document.project, document.shown, hit.region))
        if pixel is not None:
            self.details.adjustSize()
            size = np.array([self.details.width(), self.details.height()])
            fits = pixel + _HOVER_OFFSET + size < [self.canvas.width(), self.canvas.height()]
            x, y = np.maximum(np.where(fits, pixel + _HOVER_OFFSET, pixel - _HOVER_OFFSET - size), 0).tolist()
            self.details.move(int(x), int(y))
