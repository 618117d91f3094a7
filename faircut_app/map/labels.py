"""Names on the map, wherever there is room for them."""

from __future__ import annotations

from collections.abc import Generator

import numpy as np
import shapely
from PySide6.QtGui import QColor

from faircut.arrays import Floats, Ints, Mask
from faircut.atlas.naming import region_names
from faircut_app.map import writer as types
from faircut_app.map.room import CROSSED
from faircut_app.map.shapes import within
from faircut_app.map.sheet import Sheet, Steps
from faircut_app.map.writer import Type, Writer, layouts, tidy

_MOST_LABELS, _MOST_NAMED_DOTS, _MOST_NAMED_GROUPS, _MOST_TAGS = 120, 40, 60, 16
_MOST_NAMED_CLOUDS, _TAGS_APART = 12, 50
# A group is scattered unless this share of its regions lie together.
_TOGETHER = 0.75
# A polygon narrower than this many pixels is named only if the result turns on it.
_ROOMY = 70
_NUDGES = np.array([[0, 0], [0, -13], [0, 13], [-16, 0], [16, 0], [0, -26], [0, 26]], dtype=float)


class Labels:
    """Call `locate` first. The outbreak is named before anything else is written, and the rest after it."""

    def __init__(self, sheet: Sheet, writer: Writer) -> None:
        self.sheet, self.writer, self.scene, self.look = sheet, writer, sheet.scene, sheet.look
        size, areas = len(self.look.fill), self.scene.areas
        self.anchors = sheet.view.to_pixels(self.scene.anchors[:size])
        self.seen, self.widths = sheet.in_sight(self.anchors), np.zeros(size)
        np.maximum.at(self.widths, areas.owners, (areas.bounds[:, 2] - areas.bounds[:, 0]) * sheet.view.scale)

    def locate(self) -> Steps:
        """A large region that runs off the picture is named in the part that shows."""
        scene, view, edge = self.scene, self.sheet.view, self.sheet.margin + 20
        box = view.to_scene(np.array([[edge, edge], [view.width - edge, view.height - edge]], dtype=float)).ravel()
        parts = scene.tree.query(shapely.box(*box)) if (box[:2] < box[2:]).all() else np.zeros(0, np.int64)
        yield
        inner = self.sheet.in_sight(self.anchors - 30) & self.sheet.in_sight(self.anchors + 30)
        for part in parts[~inner[scene.owners[parts]] & (self.widths[scene.owners[parts]] > 150)][:40].tolist():
            piece, region = shapely.clip_by_rect(scene.parts[part], *box), scene.owners[part]
            if piece.area * view.scale**2 > 5000:
                self.anchors[region] = view.to_pixels(shapely.get_coordinates(piece.point_on_surface())[0])
                self.seen[region] = True
            yield

    def outbreak(self) -> Steps:
        """Where there are too many to name, the best connected of each cluster stands for it."""
        network, infected = self.look.atlas.network, self.look.outbreak
        outbreak = np.flatnonzero(infected)
        yield
        namesakes = len({network.names[at] for at in outbreak.tolist()}) < len(outbreak)
        names, regions = region_names(network) if namesakes else network.names, outbreak[self.seen[outbreak]]
        small = self.anchors[regions[self.widths[regions] < 30]]
        self.sheet.room.cover(small, 6)
        yield
        self.writer.boxes += [(spot, np.full(2, 4.0)) for spot in small[:_MOST_LABELS]]
        apart, tagged = 0 if len(regions) <= _MOST_TAGS else _TAGS_APART, list[int]()
        ties = np.add(*(np.bincount(end, network.costs, network.node_count) for end in (network.tails, network.heads)))
        middle = self.anchors[regions].mean(axis=0) if len(regions) else 0
        for region in regions[np.argsort(-ties[regions], kind="stable")][:_MOST_LABELS].tolist():
            inside = yield from self._inside(names[region], region, types.OUTBREAK_NAME, infected, True)
            alone = (np.hypot(*(self.anchors[tagged] - self.anchors[region]).T) >= apart).all()
            if not inside and alone and len(tagged) < _MOST_TAGS:
                east, south = self.anchors[region] - middle - [0, 1]
                heading = float(np.arctan2(south, east))
                self.writer.beside(tidy(names[region]), self.anchors[region], types.OUTBREAK_TAG, heading, CROSSED)
                tagged.append(region)
            yield
        # A number that is set aside must not hide a small outbreak.
        for region in regions[(self.widths[regions] > 0) & (self.widths[regions] < _ROOMY)][:_MOST_LABELS].tolist():
            self.sheet.room.cover(self.anchors[region, None], self.widths[region] / 3)

    def groups(self) -> Steps:
        groups = self.look.group_labels if len(self.look.group_labels) <= _MOST_NAMED_GROUPS else []
        bodies = []
        for name, regions in sorted(groups, key=lambda group: -len(group[1])):
            bodies.append((name, regions, self._body(regions)))
            yield
        # Where groups are mixed up, even one that hangs together is no place on the map.
        if sum(len(body) for _, _, body in bodies) < _TOGETHER * sum(len(regions) for _, regions in groups):
            return
        for name, regions, body in bodies:
            if len(body):
                members = np.zeros(len(self.seen), dtype=bool)
                members[regions] = True
                points = self.anchors[body[self.seen[body] & ~self.look.outbreak[body]]]
                if len(points):
                    middle = (points.min(axis=0) + points.max(axis=0)) / 2
                    nearest = points[np.argsort(np.hypot(*(points - middle).T))[:10]]
                    spots = np.vstack([middle, nearest, nearest[0] + _NUDGES[1:]])
                    yield from self._first_fit(name.upper(), spots, types.GROUP, members & ~self.look.outbreak, False)
            yield

    def regions(self) -> Steps:
        """First the regions that the list of closures names, then the rest from the largest."""
        look, names = self.look, self.look.atlas.network.names
        wanted = np.zeros(look.atlas.network.node_count, dtype=bool)
        links = np.array([link for _, link in self.sheet.drawn.badges], np.int64)
        wanted[look.atlas.network.tails[links]] = wanted[look.atlas.network.heads[links]] = True
        wanted, others = wanted[: len(look.fill)], self.seen & ~look.outbreak
        roomy = np.flatnonzero(others & (self.widths > np.where(wanted, _ROOMY / 2, _ROOMY)))
        for region in roomy[np.lexsort([-self.widths[roomy], ~wanted[roomy]])][:_MOST_LABELS].tolist():
            dark = QColor(look.swatches[look.fill[region]].colour).lightness() < 115 and not look.basemap
            kind = types.REGION_ON_DARK if dark else types.REGION
            yield from self._inside(names[region], region, kind, np.arange(len(others)) == region, dark)
            yield
        dots = others & (self.widths == 0)
        dots = np.flatnonzero(dots if dots.sum() <= _MOST_NAMED_DOTS else dots & wanted)
        for region in dots[np.argsort(~wanted[dots], kind="stable")][:_MOST_NAMED_DOTS].tolist():
            self.writer.beside(tidy(names[region]), self.anchors[region], types.REGION, -np.pi / 2, CROSSED, reach=1)
            yield

    def _body(self, regions: Ints) -> Ints:
        """The part of a group that lies together, or nothing if the group is scattered."""
        if len(self.scene.areas.owners):
            body = self.scene.largest_patch(regions)
            return body if len(body) >= _TOGETHER * len(regions) else body[:0]
        if len(self.look.group_labels) > _MOST_NAMED_CLOUDS:
            return regions[:0]
        axes = [self.anchors[regions, axis] for axis in (0, 1)]
        low, high = [np.fmin.reduce(axis) for axis in axes], [np.fmax.reduce(axis) for axis in axes]
        among = np.count_nonzero(within(self.anchors, low, high))
        return regions if len(regions) >= _TOGETHER * among else regions[:0]

    def _inside(self, name: str, region: int, kind: Type, home: Mask, strict: bool) -> Generator[None, None, bool]:
        if self.widths[region] < 24:
            return False
        spots = self.anchors[region] + _NUDGES
        return (yield from self._first_fit(name, spots, kind, home, strict, region))

    def _first_fit(
        self, name: str, spots: Floats, kind: Type, home: Mask, strict: bool, region: int | None = None
    ) -> Generator[None, None, bool]:
        """Write at the first spot where the words lie on their `home`; unless `strict`, they may overhang a little."""
        for text in layouts(name):
            half = self.writer.half_size(text, kind)
            if region is not None and 2 * half[0] > self.widths[region] * 1.1:
                continue
            for spot in spots:
                if self.sheet.room.fits(spot, half) and self._lies_on(spot, half, home, strict):
                    return self.writer.at(text, spot, kind)
                yield
        return False

    def _lies_on(self, centre: Floats, half: Floats, home: Mask, strict: bool) -> bool:
        scene = self.scene
        if not len(scene.areas.owners):
            return True
        corners = [[1, 0.6], [-1, 0.6], [1, -0.6], [-1, -0.6]] if strict else [[0.75, 0], [-0.75, 0]]
        # Dark words may run out over a light sea, but not over a dark one.
        dark_sea = QColor(self.sheet.theme.sea).lightness() < 128 and not self.look.basemap
        probes = self.sheet.view.to_scene(centre + half * np.array([[0, 0], *corners]))
        probe, part = scene.tree.query(shapely.points(probes))
        hit = shapely.contains_xy(scene.parts[part], *probes[probe].T)
        on_home = np.isin(np.arange(len(probes)), probe[hit & home[scene.owners[part]]])
        on_land = np.isin(np.arange(len(probes)), probe[hit])
        return bool(on_home.all() if strict or dark_sea else on_home[0] and (on_home | ~on_land).all())
