"""What the map says: a colour for each region, and marks on links."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from faircut.analysis.sweep import Sweep
from faircut.analysis.whatif import Route
from faircut.arrays import Floats, Ints, Mask
from faircut.atlas.atlas import Atlas
from faircut.atlas.closure_list import ClosureList, closures_of
from faircut.model import Goal, Lottery, Plan
from faircut.project.state import Project
from faircut_app.document import Shown
from faircut_app.map import colours
from faircut_app.map.basemap.tiles import Tiles
from faircut_app.map.colouring import MOST_NAMED_CLASSES, Colouring
from faircut_app.map.results import coats_of, marks_of
from faircut_app.map.scene import Scene
from faircut_app.map.styles import Mark, Swatch
from faircut_app.overlay import Overlay, Shading

LABELS, LEGEND, GROUP_BORDERS, NUMBERS = "labels", "legend", "group borders", "numbers"


@dataclass
class Look:
    """Region i has `swatches[fill[i]]`. Regions with equal `membership` are in the same groups.

    `closures` numbers the result's links. `exposed` marks the regions inside a plan's cordon. `shaded` means that
    the regions' colours tell something other than the result; `subtitle` may say what. `focus` has the links to frame,
    or is None if the whole map matters. `boxes` are the bounds of other pictures of it.
    """

    atlas: Atlas
    title: str
    swatches: list[Swatch]
    fill: Ints
    membership: Ints
    group_labels: list[tuple[str, Ints]]
    group_noun: str = "group"
    subtitle: str = ""
    shaded: bool = False
    marks: list[Mark] = field(default_factory=list)
    closures: ClosureList | None = None
    exposed: Mask | None = None
    focus: Ints | None = None
    locked: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    selected: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    selected_links: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    pins: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    route: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    boxes: Floats = field(default_factory=lambda: np.zeros((0, 4)))
    hidden: frozenset[str] = frozenset()
    basemap: Tiles | None = None

    @property
    def outbreak(self) -> Mask:
        return np.array([swatch.bold for swatch in self.swatches])[self.fill]

    def unselected(self) -> Look:
        """The look for a picture."""
        return replace(self, selected=self.selected[:0], selected_links=self.selected_links[:0], pins=self.pins[:0])

    def numbers_of(self, links: Ints) -> Ints:
        return np.zeros(len(links), np.int64) if self.closures is None else self.closures.numbers_of(links)

    def paint(self, regions: np.ndarray, swatch: Swatch) -> None:
        """Colour some regions, given as a mask or as positions."""
        if self.fill[regions].size or swatch.always_listed:
            self.fill[regions] = len(self.swatches)
            self.swatches.append(swatch)

    def shade(self, shading: Shading) -> None:
        self.shaded = True
        for at, shade in enumerate(shading.classes):
            swatch = Swatch(shade.colour, shade.label, shade.hatched, always_listed=shading.whole_legend)
            self.paint(shading.class_of[: len(self.fill)] == at, swatch)

    def mark(self, links: Iterable[int], label: str, colour: str, crossed: bool = False) -> None:
        if len(numbers := np.fromiter(links, dtype=np.int64)):
            self.marks.append(Mark(numbers, label, colour, crossed))

    def legend_swatches(self) -> list[Swatch]:
        """The swatches in use, the outbreak first."""
        counts = np.bincount(self.fill, minlength=len(self.swatches))
        used = [swatch for swatch, count in zip(self.swatches, counts, strict=True) if count or swatch.always_listed]
        return sorted(used, key=lambda swatch: not swatch.bold)


def look_of(
    scene: Scene,
    project: Project,
    shown: Shown | None,
    hidden: frozenset[str] = frozenset(),
    colouring: Colouring | None = None,
) -> Look:
    """The look of a result or, with none shown, of the groups. A colouring takes the place of either's colours."""
    goal, subject = shown.goal if shown else project.goal, shown and shown.subject
    look = _blank(scene, project.atlas, goal)
    look.hidden = hidden
    if shown:
        _result(look, shown)
    else:
        _groups(look, scene, goal)
    if colouring:
        look.subtitle = colouring.title
        look.shade(replace(colouring.shading, whole_legend=False))
    if not isinstance(subject, Sweep):
        look.paint(scene.positions(frozenset(goal.outbreak)), Swatch(colours.OUTBREAK, "Outbreak", bold=True))
    look.mark(goal.locks.keep_open, "Must stay open", colours.KEPT_OPEN)
    look.mark(goal.locks.already_closed, "Already closed", colours.ALREADY_CLOSED, crossed=True)
    if shown and shown.route:
        _route(look, scene, shown.route)
    look.locked = scene.positions(goal.locks.must_protect)
    return look


def _blank(scene: Scene, atlas: Atlas, goal: Goal) -> Look:
    members = [(group.name, scene.positions(group.members)) for group in goal.groups if group.members]
    membership = np.zeros(atlas.network.region_count, np.int64)
    for (_, regions), code in zip(members, np.random.default_rng(0).integers(1, 2**40, len(members)), strict=True):
        membership[regions] += code
    base = Swatch(colours.UNASSIGNED, "In no group", hatched=True) if members else Swatch(colours.PLAIN, "Region")
    return Look(atlas, "", [base], np.zeros_like(membership), membership, members, goal.group_noun)


def _groups(look: Look, scene: Scene, goal: Goal) -> None:
    named = len(look.group_labels) <= MOST_NAMED_CLASSES
    for group, colour in zip(goal.groups, colours.group_colours(goal.groups), strict=True):
        look.paint(scene.positions(group.members), Swatch(colour, group.name if named else ""))


def _result(look: Look, shown: Shown) -> None:
    subject, overlay = shown.subject, shown.overlay or Overlay()
    look.title = shown.title if shown.current else f"{shown.title} (out of date)"
    for regions, swatch in coats_of(subject, len(look.fill)):
        look.paint(regions, swatch)
    if overlay.shading:
        look.shade(overlay.shading)
    marks, taken = [], [link for part in overlay.links for link in part.links]
    if overlay.closures:
        marks = [replace(mark, links=mark.links[~np.isin(mark.links, taken)]) for mark in marks_of(subject)]
        if isinstance(subject, Plan | Lottery):
            look.closures = closures_of(look.atlas, subject)
        if isinstance(subject, Plan):
            look.exposed = subject.exposed[: len(look.fill)]
    for part in overlay.links:
        marks.append(Mark(np.array(part.links, np.int64), part.label, part.colour, part.crossed, dashed=part.dashed))
    look.marks = [mark for mark in marks if len(mark.links)]
    everywhere = overlay.shading and (overlay.shading.whole_legend or not taken)
    if not everywhere and not isinstance(subject, Sweep):
        look.focus = np.concatenate([np.zeros(0, np.int64), *(mark.links for mark in look.marks)])


def _route(look: Look, scene: Scene, route: Route) -> None:
    """Crossings are short stretches of road, so a line through the regions joins them up."""
    if route.links:
        look.marks.append(Mark(np.array(route.links), "The outbreak's route", colours.ROUTE, asked_for=True))
    if route.links and scene.crossings[list(route.links)].all():
        first, last = scene.anchors[scene.atlas.network.positions([route.nodes[0], route.nodes[-1]])]
        look.route = np.vstack([first, scene.places[list(route.links)], last])
