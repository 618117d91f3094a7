"""Keeps the canvas showing the document, with details under the pointer."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QObject, QTimer

from faircut.arrays import Floats
from faircut.atlas.atlas import Finding
from faircut_app.document import Document
from faircut_app.map.basemap.feed import Feed
from faircut_app.map.camera import Camera
from faircut_app.map.canvas import MapCanvas
from faircut_app.map.colouring import ColourBy, Colouring, colouring_of, demographic_groups
from faircut_app.map.details import link_details, region_details
from faircut_app.map.look import look_of
from faircut_app.map.picking import Hit, hit_at
from faircut_app.map.pointer import coordinates, floating_label, move_beside
from faircut_app.map.scene import scene_for
from faircut_app.map.sheet import Drawn
from faircut_app.widgets.basics import say

_HOVER_MILLISECONDS = 40
_THINNED = "Zoom in, or select a region, to see more closures."
# The coordinates lie left of the scale bar.
_COORDINATES_FROM_CORNER = (170, 20)


class MapPresenter(QObject):
    """`note` says what the map is leaving out, and why. While it `holds_still`, it does not move to new results."""

    def __init__(self, document: Document, canvas: MapCanvas) -> None:
        super().__init__(canvas)
        self.document, self.canvas = document, canvas
        self.any_link = self.holds_still = False
        self.camera, self.basemap = Camera(canvas), Feed(canvas)
        self.note, self.coordinates = floating_label(canvas, small=True), floating_label(canvas, small=True)
        self.details = floating_label(canvas)
        self.coloured_by: ColourBy | None = None
        self._colouring: Colouring | None = None
        self._colouring_from: tuple[object, ...] = ()
        self._answer: object = None
        self._pins = np.zeros((0, 2))
        self._pointer: Floats | None = None
        # One edit sends several signals, and the look is worked out once for all of them.
        self._refreshing = QTimer(self, singleShot=True, interval=0)
        self._refreshing.timeout.connect(self.refresh)
        self._hovering = QTimer(self, singleShot=True, interval=_HOVER_MILLISECONDS)
        self._hovering.timeout.connect(self._show_details)
        document.replaced.connect(self._start_afresh)
        document.closed.connect(self.basemap.stop)
        document.changed.connect(self._refreshing.start)
        document.view_changed.connect(self._refreshing.start)
        document.selection_changed.connect(self._unpin)
        canvas.hovered.connect(self._hover)
        canvas.frames.ready.connect(self._show_note)
        canvas.frames.ready.connect(self._hover_again)
        self.basemap.changed.connect(self._refreshing.start)

    @property
    def settled(self) -> bool:
        """Whether the map on screen is up to date."""
        return not self._refreshing.isActive() and self.canvas.frames.settled and self.basemap.settled

    def refresh(self) -> None:
        self._refreshing.stop()
        document = self.document
        if not document.loaded:
            return
        project, shown = document.project, document.shown
        answer = project.answer.result if project.answer and shown and shown.subject is project.answer.result else None
        if answer is not None and answer is not self._answer:
            # A new answer is first seen in its own colours.
            self._answer, self.coloured_by = answer, None
        scene = scene_for(project.atlas)
        look = look_of(scene, project, shown, document.hidden, self._colour())
        look.selected, look.pins = scene.positions(document.selected_regions), self._pins
        look.selected_links = np.array(sorted(document.selected_links), dtype=np.int64)
        look.basemap = self.basemap.source
        self.canvas.show_look(scene, look)
        # Each click in What if changes the result, and the link just clicked must stay under the pointer.
        if not (self.any_link or self.holds_still) and not (shown and shown.title == "What if"):
            self.camera.follow(answer)

    def colour_by(self, choice: ColourBy | None) -> None:
        """Colour the regions by a column or a group, or with None by the groups or the result."""
        self.coloured_by = choice
        self._refreshing.start()

    def follow_group(self) -> None:
        """While the groups are shown, choosing a demographic one shades the map by its share."""
        if self.document.loaded and self._colouring is not self._colour():
            self._refreshing.start()

    def _colour(self) -> Colouring | None:
        document, choice = self.document, self.coloured_by
        network, goal = document.project.network, document.shown.goal if document.shown else document.project.goal
        if choice is None and document.shown is None and document.current_group in demographic_groups(goal):
            choice = ColourBy(document.current_group or "", group=True)
        made_from = (choice, network, goal.groups, goal.weight) if choice else ()
        if made_from != self._colouring_from:
            self._colouring_from = made_from
            self._colouring = colouring_of(network, goal, choice) if choice else None
        return self._colouring

    def stop(self) -> None:
        self._refreshing.stop()
        self._hovering.stop()
        self.canvas.frames.stop()
        self.basemap.stop()

    def hit(self, pixel: Floats) -> Hit:
        if self._refreshing.isActive():
            self.refresh()
        scene, look, frame = self.canvas.scene, self.canvas.look, self.canvas.frames.latest
        if scene is None or look is None:
            return Hit()
        drawn = frame.drawn if frame and frame.request.scene is scene else Drawn()
        return hit_at(scene, look, drawn, self.canvas.view, pixel, any_link=self.any_link)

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
        self.coloured_by = None
        self.basemap.stop()
        self.refresh()
        self.camera.reset()
        self.refresh()

    def _show_note(self) -> None:
        frame, source = self.canvas.frames.latest, self.basemap.source
        notes = [source.problem if source else "", _THINNED if frame and frame.drawn.thinned_marks else ""]
        say(self.note, "\n".join(filter(None, notes)))
        self.note.adjustSize()
        self.note.move(max(self.canvas.width() - self.note.width() - 12, 0), 10)

    def _hover(self, pixel: Floats | None) -> None:
        self._pointer = pixel
        if pixel is None:
            self.details.hide()
            self.coordinates.hide()
            self.canvas.outline(None)
        elif not self._hovering.isActive():
            self._hovering.start()

    def _hover_again(self) -> None:
        """A key or an undo may have changed what lies under a pointer that is at rest."""
        if self._pointer is not None and self.document.loaded:
            self._hovering.start()

    def _show_details(self) -> None:
        pixel, document = self._pointer, self.document
        hit = Hit() if pixel is None else self.hit(pixel)
        self.canvas.outline(hit.region)
        self.details.setVisible(hit != Hit())
        if hit.link is not None:
            self.details.setText(link_details(document.project, document.shown, hit.link))
        elif hit.region is not None:
            self.details.setText(region_details(document.project, document.shown, hit.region, self._colouring))
        if pixel is not None and (scene := self.canvas.scene) and len(scene.parts):
            view, (right, up) = self.canvas.view, _COORDINATES_FROM_CORNER
            move_beside(self.details, pixel, view)
            say(self.coordinates, coordinates(scene.projection, view, pixel))
            self.coordinates.adjustSize()
            size = self.coordinates.size()
            self.coordinates.move(max(view.width - right - size.width(), 0), view.height - up - size.height())
