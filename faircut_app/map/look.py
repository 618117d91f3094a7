"""What the map says: a colour for each region, marks on links, and the legend that explains them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from faircut.analysis.sweep import Sweep
from faircut.analysis.whatif import Route
from faircut.arrays import Floats, Ints
from faircut.model import Goal, Lottery, Plan
from faircut.project.state import Project
from faircut.text import amount, percent
from faircut_app.document import Shown
from faircut_app.map import colours
from faircut_app.map.scene import Scene
from faircut_app.overlay import Overlay

LABELS, LEGEND, GROUP_BORDERS = "labels", "legend", "group borders"
_MOST_GROUPS_IN_LEGEND = 10


def layer_part(name: str) -> str:
    """What a link layer is called among the parts of the map that can be hidden."""
    return f"layer {name}"


@dataclass(frozen=True)
class Swatch:
    """A kind of region. One with no label stays out of the legend; a `bold` one is drawn larger as a point."""

    colour: str
    label: str = ""
    hatched: bool = False
    bold: bool = False
    always_listed: bool = False


@dataclass(frozen=True)
class Mark:
    """Links that stand out. With no colour they take the boldest ink. `weight` runs from 0 to 1."""

    links: Ints
    label: str
    colour: str | None = None
    crossed: bool = False
    weight: float = 1.0
    dashed: bool = False


@dataclass
class Look:
    """Region i has `swatches[fill[i]]`. Regions with equal `membership` are in the same groups."""

    title: str
    names: tuple[str, ...]
    swatches: list[Swatch]
    fill: Ints
    membership: Ints
    group_labels: list[tuple[str, Ints]]
    marks: list[Mark] = field(default_factory=list)
    locked: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    selected: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    pins: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    route: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    hidden: frozenset[str] = frozenset()

    def paint(self, regions: np.ndarray, swatch: Swatch) -> None:
        """Colour some regions, given as a mask or as positions."""
        if self.fill[regions].size or swatch.always_listed:
            self.fill[regions] = len(self.swatches)
            self.swatches.append(swatch)

    def mark(
        self, links: Iterable[int], label: str, colour: str | None = None, crossed: bool = False, weight: float = 1
    ) -> None:
        if len(numbers := np.fromiter(links, dtype=np.int64)):
            self.marks.append(Mark(numbers, label, colour, crossed, weight))

    def legend_swatches(self) -> list[Swatch]:
        """The swatches in use, the outbreak first."""
        counts = np.bincount(self.fill, minlength=len(self.swatches))
        used = [swatch for swatch, count in zip(self.swatches, counts, strict=True) if count or swatch.always_listed]
        return sorted((swatch for swatch in used if swatch.label), key=lambda swatch: not swatch.bold)


def look_of(scene: Scene, project: Project, shown: Shown | None, hidden: frozenset[str] = frozenset()) -> Look:
    """The look of a result or, with none shown, of the groups."""
    goal, size = shown.goal if shown else project.goal, project.network.region_count
    members = [(group.name, scene.positions(group.members)) for group in goal.groups if group.members]
    membership = np.zeros(size, np.int64)
    for (_, regions), code in zip(members, np.random.default_rng(0).integers(1, 2**40, len(members)), strict=True):
        membership[regions] += code
    title = "" if shown is None else shown.title + " (out of date)" * (not shown.current)
    base = Swatch(colours.UNASSIGNED, "In no group", hatched=True) if members else Swatch(colours.PLAIN, "Region")
    look = Look(title, project.network.names, [base], np.zeros(size, np.int64), membership, members, hidden=hidden)
    subject = shown.subject if shown else None
    if isinstance(subject, Plan):
        _plan(look, subject)
    elif isinstance(subject, Lottery):
        _lottery(look, subject)
    elif isinstance(subject, Sweep):
        _sweep(look, subject)
    else:
        _groups(look, scene, goal)
    if overlay := getattr(shown, "overlay", None):
        _overlay(look, overlay)
    if not isinstance(subject, Sweep):
        look.paint(scene.positions(frozenset(goal.outbreak)), Swatch(colours.OUTBREAK, "Outbreak", bold=True))
    look.mark(goal.locks.keep_open, "Must stay open", colours.KEPT_OPEN)
    look.mark(goal.locks.already_closed, "Already closed", colours.ALREADY_CLOSED, crossed=True)
    if shown and shown.route:
        _route(look, scene, shown.route)
    look.locked = scene.positions(goal.locks.must_protect)
    return look


def _overlay(look: Look, overlay: Overlay) -> None:
    if shading := overlay.shading:
        for at, shade in enumerate(shading.classes):
            swatch = Swatch(shade.colour, shade.label, shade.hatched, always_listed=shading.whole_legend)
            look.paint(shading.class_of[: len(look.fill)] == at, swatch)
    own = [
        Mark(np.array(part.links, np.int64), part.label, part.colour, part.crossed, dashed=part.dashed)
        for part in overlay.links
    ]
    taken = [link for part in overlay.links for link in part.links]
    rest = [replace(mark, links=mark.links[~np.isin(mark.links, taken)]) for mark in look.marks if overlay.closures]
    look.marks = [mark for mark in (*rest, *own) if len(mark.links)]


def _route(look: Look, scene: Scene, route: Route) -> None:
    """Crossings are short stretches of road, so a line through the regions joins them up."""
    look.mark(route.links, "The outbreak's route", colours.ROUTE)
    if route.links and scene.crossings[list(route.links)].all():
        first, last = scene.anchors[scene.atlas.network.positions([route.nodes[0], route.nodes[-1]])]
        look.route = np.vstack([first, scene.places[list(route.links)], last])


def _groups(look: Look, scene: Scene, goal: Goal) -> None:
    named = len(look.group_labels) <= _MOST_GROUPS_IN_LEGEND
    for group, colour in zip(goal.groups, colours.group_colours(goal.groups), strict=True):
        look.paint(scene.positions(group.members), Swatch(colour, group.name * named))


def _plan(look: Look, plan: Plan) -> None:
    exposed = plan.exposed[: len(look.fill)]
    look.paint(exposed, Swatch(colours.EXPOSED, "Exposed"))
    look.paint(~exposed, Swatch(colours.PROTECTED, "Protected"))
    look.mark(plan.closed, "Closed link", crossed=True)


def _lottery(look: Look, lottery: Lottery) -> None:
    chances = lottery.protection_chances().round(6)
    band = np.digitize(chances, [1e-6, 0.25, 0.5, 0.75, 1])
    outbreak_alone = np.all([plan.exposed[: len(chances)] for plan in lottery.plans], axis=0)
    for at, colour in enumerate(colours.CHANCES):
        if len(within := chances[band == at]):
            span = _span(percent(round(within.min(), 2)), percent(round(within.max(), 2)))
            text = {0: "Never protected", 5: "Always protected"}.get(at, f"{span} chance of protection")
            look.paint(outbreak_alone if at == 0 else band == at, Swatch(colour, text))
    _graded(look, lottery.closure_chances(), "{} chance of closure", "Always closed")


def _sweep(look: Look, sweep: Sweep) -> None:
    costs = sweep.region_costs()
    look.swatches[0] = Swatch(colours.UNASSIGNED, "Not an outbreak, or no plan", hatched=True)
    if len(known := costs[np.isfinite(costs)]):
        band = np.digitize(costs, np.quantile(known, [0.2, 0.4, 0.6, 0.8]), right=True)
        for at, colour in enumerate(colours.COSTS):
            if (chosen := np.isfinite(costs) & (band == at)).any():
                span = _span(amount(costs[chosen].min()), amount(costs[chosen].max()))
                look.paint(chosen, Swatch(colour, f"Containing it costs {span}"))
    _graded(look, sweep.closure_shares(), "Closed in {} of plans", "Closed in every plan")


def _graded(look: Look, shares: Floats, wording: str, certain: str) -> None:
    """Draw links the bolder the more often they are closed, in thirds of the range that there is."""
    shares = shares.round(6)
    thirds = np.digitize(shares, np.array([0, 1, 2]) / 3 * shares.max(initial=0), right=True)
    for third, weight in enumerate((0.15, 0.5, 0.85), start=1):
        if len(links := np.flatnonzero((thirds == third) & (shares < 1))):
            span = _span(*(percent(round(share, 3)) for share in (shares[links].min(), shares[links].max())))
            look.mark(links.tolist(), wording.format(span), weight=weight)
    look.mark(np.flatnonzero(shares >= 1).tolist(), certain, crossed=True)


def _span(least: str, most: str) -> str:
    return least if least == most else f"{least} to {most}"
