"""Surface lines, such as roads and rails, which link each two regions that they pass between.

All surface layers are joined up together, since a bridge may be in one file and its road in another.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from faircut.arrays import Floats, Ints, Mask, distinct
from faircut.atlas.atlas import Atlas, Finding, FindingKind, LinkLayer, link_table
from faircut.atlas.findings import of_layer
from faircut.control import Control, Progress
from faircut.linking.geometry.gap_remedies import Remedies, allow_more, chosen_gaps, gap_remedies, no_remedy
from faircut.linking.geometry.gaps import GAP_METRES, find_gaps
from faircut.linking.geometry.junctions import simplify
from faircut.linking.geometry.region_finder import Locator
from faircut.linking.geometry.segments import single_parts
from faircut.linking.geometry.stretches import ON_BORDER, OUTSIDE, cut_into_stretches
from faircut.linking.geometry.undershoots import with_undershoots
from faircut.model.namesakes import region_names
from faircut.model.network import components
from faircut.text import amount, counted, listed

SURFACE_SNAP_METRES = 500
SUSPECT_GAP_METRES = 25_000
ABOUT_SURFACE = "surface lines"


@dataclass(frozen=True)
class SurfaceLinks:
    """Links may end at transit nodes, which are numbered on from the regions and lie at `transit_points`."""

    links: pd.DataFrame
    transit_points: Floats
    findings: list[Finding]


def surface_links(atlas: Atlas, layers: Sequence[LinkLayer], control: Control) -> SurfaceLinks:
    """Link the regions by the surface layers among `layers`."""
    surface = [(at, layer) for at, layer in enumerate(layers) if layer.kind == "surface" and layer.on]
    lines = np.concatenate([np.asarray(layer.features.geometry.array) for _, layer in surface] or [np.zeros(0, object)])
    if not shapely.length(lines).any():
        nothing = np.zeros(0, np.int64)
        return SurfaceLinks(
            link_table(0, nothing, nothing, nothing, np.zeros(0), np.zeros((0, 2))), np.zeros((0, 2)), []
        )
    return _Linker(atlas, surface, lines, control).link()


class _Linker:
    """Builds a graph of pieces, each standing for a stretch that could be closed.

    Its nodes are the regions, and the joints where open ends of stretches meet. A stretch in a region is a piece
    from that region to each of its joints; any other stretch is a piece between its two joints.
    """

    def __init__(self, atlas: Atlas, layers: list[tuple[int, LinkLayer]], lines: np.ndarray, control: Control) -> None:
        self.atlas, self.plane, self.layers, self.control = atlas, atlas.plane, layers, control
        self.regions, self.locator = atlas.network.region_count, Locator(atlas)
        self.parts, owners = single_parts(lines)
        self.stretches, self.edges = cut_into_stretches(self.parts, self.locator, control)
        self.line = owners[self.stretches.line]
        self.layer_of = np.concatenate([np.full(len(layer.costs), at) for at, layer in layers])
        self.feature_of = np.concatenate([np.arange(len(layer.costs)) for _, layer in layers])
        self.costs = np.concatenate([layer.costs for _, layer in layers])[self.line]
        self.findings: list[Finding] = []
        self._pieces: list[tuple[Ints, Ints, Ints, Floats, Floats]] = []

        stretch, end = np.nonzero(self.stretches.open_ends)
        self.end_stretch, self.end_region = stretch, self.stretches.region[stretch]
        self.end_point, self.end_inset = self.stretches.ends[stretch, end], self.stretches.insets[stretch, end]
        spots, spot = np.unique(self.plane.seamless(self.end_point) @ [1, 1j], return_inverse=True)
        tree = KDTree(np.column_stack([spots.real, spots.imag]))
        close = tree.query_pairs(1.5 * self.plane.touch, output_type="ndarray")
        self.end_joint = self.regions + components(len(spots), *close.T)[spot].astype(np.int64)
        self.size = self.regions + len(spots)

    def link(self) -> SurfaceLinks:
        self.control.report(Progress("Joining the lines up", 0.8))
        inside, loose = np.flatnonzero(self.end_region >= 0), np.flatnonzero(self.end_region < 0)
        self._add_at_ends(self.end_region[inside], inside)
        middles = self.stretches.middle[self.end_stretch[loose[::2]]]
        self._add(
            self.end_joint[loose[::2]], self.end_joint[loose[1::2]], self.end_stretch[loose[::2]], middles, middles
        )
        self._enter_from_borders()
        landed = self._land_on_shores()
        self._mend_dead_ends(landed)
        self._serve_borders()
        tails, heads, stretch, place, inset = (np.concatenate(column) for column in zip(*self._pieces, strict=True))
        kept, tails, heads = simplify(tails, heads, self.costs[stretch], self.regions, self.control)
        # A closure on a junction itself would not say which way out is closed, but one inside a region comes too late.
        stepping_back = (np.maximum(tails, heads) >= self.regions) & (self.stretches.region[stretch[kept]] < 0)
        place = np.where(stepping_back[:, None], inset[kept], place[kept])
        links = self._table(stretch[kept], tails, heads, place)
        links = pd.concat([links, self._overlap_links(links)], ignore_index=True)
        bridges, bridged = self._bridge_gaps(links)
        links = pd.concat([links, bridges], ignore_index=True)
        self._note_idle(np.concatenate([stretch[kept], bridged, self._ends_of_linking_joints()]))
        return SurfaceLinks(*self._number_junctions(links), self.findings)

    def _add(self, tails: Ints, heads: Ints, stretch: Ints, place: Floats, inset: Floats) -> None:
        self._pieces.append((tails, heads, stretch, place, inset))

    def _add_at_ends(self, tails: Ints, ends: Ints) -> None:
        self._add(tails, self.end_joint[ends], self.end_stretch[ends], self.end_point[ends], self.end_inset[ends])

    def _table(self, stretch: Ints, tails: Ints, heads: Ints, places: Floats) -> pd.DataFrame:
        line = self.line[stretch]
        return link_table(self.layer_of[line], self.feature_of[line], tails, heads, self.costs[stretch], places)

    def _note(
        self, kind: FindingKind, stretch: Ints, what: str, places: Floats, remedies: Remedies | None = None
    ) -> None:
        """Report on some lines, one finding a layer. `what` follows their count and rows.

        `remedies` is given the layer and which of the stretches are its own. A finding without any is a remark.
        """
        for at, layer in self.layers:
            mine = self.layer_of[self.line[stretch]] == at
            if mine.any():
                rows = layer.features.index[distinct(self.feature_of[self.line[stretch[mine]]])]
                lines = f"{counted(len(rows), 'line')} ({'row' if len(rows) == 1 else 'rows'} {listed(rows, 4)})"
                message = f"{layer.name}: {lines} {what}"
                offered = tuple(remedies(layer, mine)) if remedies else ()
                finding = Finding(kind, message, (), self.plane.places(places[mine]), "", bool(remedies), offered)
                self.findings += of_layer([finding], layer.name, ABOUT_SURFACE)

    def _ends_at(self, chosen: Mask) -> Ints:
        """For each end, how many of the chosen ends share its joint."""
        return np.bincount(self.end_joint[chosen], minlength=self.size)[self.end_joint]

    def _enter_from_borders(self) -> None:
        """A stretch that hugs a border may still end clear of it, inside a region, and has then arrived there."""
        ends = np.flatnonzero(self.end_region == ON_BORDER)
        ends = np.delete(ends, self.edges.near(self.end_point[ends], self.plane.touch)[0])
        regions = self.locator.first(len(ends), *self.locator.containing(self.end_point[ends]))
        self._add_at_ends(regions[regions >= 0], ends[regions >= 0])

    def _land_on_shores(self) -> Mask:
        """A line from outside that just reaches a region's edge has arrived. Return the ends that are at a region."""
        landed = self._ends_at(self.end_region != OUTSIDE) > 0
        ends = np.flatnonzero(~landed)
        found, edges = self.edges.near(self.end_point[ends], 1.01 * self.plane.touch)
        shore = self.locator.first(len(ends), found, self.edges.owners[edges])
        self._add_at_ends(shore[shore >= 0], ends[shore >= 0])
        landed[ends[shore >= 0]] = True
        return landed

    def _mend_dead_ends(self, landed: Mask) -> None:
        """Carry a dead end outside the regions on to a region, or to another dead end, if one is close."""
        plane, substantial = self.plane, self.stretches.length[self.end_stretch] > 1.5 * self.plane.touch
        # Lines that are drawn on top of each other end together, and that is still a dead end.
        heading = self.end_inset - self.end_point
        heading /= np.maximum(np.hypot(*heading.T), 1e-300)[:, None]
        pull = np.hypot(*(np.bincount(self.end_joint, axis * substantial, self.size) for axis in heading.T))
        count = self._ends_at(substantial)
        dead = substantial & (pull[self.end_joint] > 0.9999 * count)
        stopped = np.flatnonzero(dead & (self.end_region >= 0) & (self._ends_at(self.end_region == OUTSIDE) == 0))
        found, edges = self.edges.near(self.end_point[stopped], plane.touch)
        stopped = np.unique(stopped[found[self.edges.owners[edges] != self.end_region[stopped[found]]]])
        what = "stopped on a border with nothing carrying on beyond it, which makes no link there."
        self._note("notice", self.end_stretch[stopped], what, self.end_point[stopped], no_remedy)

        ends = np.flatnonzero(dead & ~landed)
        if not len(ends):
            return
        points, stretch = self.end_point[ends], self.end_stretch[ends]
        regions, metres = self.locator.nearest(points)
        default = plane.length(SURFACE_SNAP_METRES, 0.05) * plane.metres_a_unit
        reach = {at: default if layer.snap_km is None else 1000 * layer.snap_km for at, layer in self.layers}
        snapped = metres <= np.array([reach[at] for at in self.layer_of[self.line[stretch]].tolist()])
        self._add_at_ends(regions[snapped], ends[snapped])
        what = f"ended up to {amount(round(metres[snapped].max(initial=0)))} m outside a region, and went on to it."
        self._note("repaired", stretch[snapped], what, points[snapped])

        gap = plane.length(GAP_METRES, 0.005) * plane.metres_a_unit
        one, other = KDTree(plane.in_space(points)).query_pairs(gap, output_type="ndarray").T
        facing = (self.end_joint[ends[one]] != self.end_joint[ends[other]]) & (stretch[one] != stretch[other])
        one, other = one[facing], other[facing]
        self._add_at_ends(self.end_joint[ends[other]], ends[one])
        what = f"stopped within {amount(round(gap, 1))} m of another's end outside the regions, and joined it."
        self._note("repaired", stretch[one], what, points[one])
        snapped[one] = snapped[other] = True
        what = "ended outside every region. If a region should be there, add it or allow more distance (--snap-km)."
        self._note("notice", stretch[~snapped], what, points[~snapped], allow_more)

    def _tangles(self) -> tuple[Ints, Ints]:
        """Label the joints that are connected outside the regions; also return the label-region pairs that touch."""
        tails = np.concatenate([piece[0] for piece in self._pieces])
        heads = np.concatenate([piece[1] for piece in self._pieces])
        inner = tails >= self.regions
        tangle = components(self.size, tails[inner], heads[inner]).astype(np.int64)
        return tangle, distinct(tangle[heads[~inner]] * self.regions + tails[~inner])

    def _serve_borders(self) -> None:
        """A line along a border that enters neither side is taken to serve both, rather than none."""
        stretch, region = self.stretches.beside
        long = self.stretches.length[stretch] > 10 * self.plane.touch
        stretch, region = stretch[long], region[long]
        if not len(stretch):
            return
        tangle, touching = self._tangles()
        end = np.searchsorted(self.end_stretch, stretch)
        keys = tangle[self.end_joint[end]] * self.regions + region
        lonely = np.flatnonzero(~np.isin(stretch, stretch[np.isin(keys, touching)]))
        lonely = lonely[np.unique(keys[lonely], return_index=True)[1]]
        middles = self.stretches.middle
        self._add(region[lonely], self.end_joint[end[lonely]], stretch[lonely], *[middles[stretch[lonely]]] * 2)
        what = "ran along a border without entering either side, and counted as serving both."
        self._note("assumed", stretch[lonely], what, middles[stretch[lonely]], no_remedy)
        others = np.setdiff1d(stretch, stretch[lonely])
        what = "ran along a border. That is one crossing where it leaves on the other side, and none where it returns."
        self._note("assumed", others, what, middles[others])

    def _unlinked(self, one: Ints, other: Ints, links: pd.DataFrame) -> tuple[Ints, Ints]:
        """Return a key for each pair of regions, and the positions of the pairs that no link joins."""

        def pair(one: Ints, other: Ints) -> Ints:
            return np.minimum(one, other) * self.size + np.maximum(one, other)

        keys = pair(one, other)
        return keys, np.flatnonzero(~np.isin(keys, pair(links["tail"].to_numpy(), links["head"].to_numpy())))

    def _bridge_gaps(self, links: pd.DataFrame) -> tuple[pd.DataFrame, Ints]:
        """Point out each likely gap in the drawing, and link it if the user allows that far."""
        allowed = np.zeros(self.layer_of.max() + 1)
        for at, layer in self.layers:
            allowed[at] = 1000 * (layer.snap_km or 0)
        suspect = self.plane.length(SUSPECT_GAP_METRES, 0.03) * self.plane.metres_a_unit
        gaps = find_gaps(self.stretches, self.parts, self.plane, max(suspect, allowed.max()))
        gaps = with_undershoots(gaps, self.stretches, self.parts, self.edges, self.locator, self.control)
        one, other = self.stretches.region[gaps.stretches].T
        keys, unlinked = self._unlinked(one, other, links)
        # Between regions that nothing links, the narrowest gap is suspect even if it looks like no broken road.
        unbroken = unlinked[~np.isin(keys[unlinked], keys[gaps.broken])]
        found = np.union1d(np.flatnonzero(gaps.broken), unbroken[np.unique(keys[unbroken], return_index=True)[1]])
        stretches, points, metres = gaps.stretches[found], gaps.points[found], gaps.metres[found]
        regions, only_way = self.stretches.region[stretches], np.isin(found, unlinked)
        joined = metres <= allowed[self.layer_of[self.line[stretches]]].max(axis=1)
        joined |= chosen_gaps(self.plane, points, [layer for _, layer in self.layers])
        left = ~joined & (metres <= suspect)
        advice = "If the road does cross, mend the gap or allow that distance (--snap-km)."
        outcomes: list[tuple[FindingKind, Mask, str]] = [
            ("repaired", joined, "and now link {}."),
            ("notice", left & only_way, f"so no link joins {{}}. {advice}"),
            ("notice", left & ~only_way, f"so a crossing may be missing from the links of {{}}. {advice}"),
        ]
        reach = self.plane.length(SURFACE_SNAP_METRES, 0.05) * self.plane.metres_a_unit
        for kind, chosen, outcome in outcomes:
            pairs = dict.fromkeys(tuple(sorted(pair)) for pair in regions[chosen].tolist())
            names = listed(" – ".join(region_names(self.atlas.network)[end] for end in pair) for pair in pairs)
            widest = amount(metres[chosen].max(initial=0) / 1000)
            what = f"stopped up to {widest} km short of a line in the next region, {outcome.format(names)}"
            labels = [
                " – ".join(region_names(self.atlas.network)[end] for end in pair) for pair in regions[chosen].tolist()
            ]
            remedies = partial(gap_remedies, labels, self.plane.lon_lat(points[chosen, 0]), metres[chosen], reach)
            self._note(kind, stretches[chosen, 0], what, points[chosen, 0], remedies if kind == "notice" else None)
        cheaper = np.arange(joined.sum()), self.costs[stretches[joined]].argmin(axis=1)
        table = self._table(stretches[joined][cheaper], regions[joined, 0], regions[joined, 1], points[joined][cheaper])
        return table, stretches[joined].ravel()

    def _overlap_links(self, links: pd.DataFrame) -> pd.DataFrame:
        """A line in an overlap is in both regions, so link them there if nothing else does."""
        stretch, covering = self.stretches.under
        what = "passed through ground that two regions claim. It went to the smaller, and the two are linked."
        self._note("assumed", stretch, what, self.stretches.middle[stretch])
        keys, missing = self._unlinked(self.stretches.region[stretch], covering, links)
        missing = missing[np.argsort(self.costs[stretch[missing]], kind="stable")]
        missing = missing[np.unique(keys[missing], return_index=True)[1]]
        stretch = stretch[missing]
        return self._table(stretch, self.stretches.region[stretch], covering[missing], self.stretches.middle[stretch])

    def _ends_of_linking_joints(self) -> Ints:
        """The stretches that are part of some way between two regions."""
        tangle, touching = self._tangles()
        linking = np.bincount(touching // self.regions, minlength=self.size) > 1
        return self.end_stretch[linking[tangle[self.end_joint]]]

    def _note_idle(self, linking: Ints) -> None:
        busy = np.isin(self.line, self.line[np.concatenate([linking, self.stretches.under[0]])])
        local = np.isin(self.line, self.line[self.stretches.region >= 0])
        for chosen, where in ((local, "stayed within one region"), (~local, "lay outside every region")):
            stretch = np.flatnonzero(chosen & ~busy)
            stretch = stretch[np.unique(self.line[stretch], return_index=True)[1]]
            self._note("notice", stretch, f"{where} and linked nothing.", self.stretches.middle[stretch])

    def _number_junctions(self, links: pd.DataFrame) -> tuple[pd.DataFrame, Floats]:
        ends = links[["tail", "head"]].to_numpy()
        joints = np.unique(ends[ends >= self.regions])
        points = np.zeros((self.size, 2))
        points[self.end_joint] = self.end_point
        ends = np.where(ends >= self.regions, self.regions + np.searchsorted(joints, ends), ends)
        if len(joints):
            message = (
                f"{counted(len(joints), 'junction')} outside the regions or on their borders join three or more of "
                "them. The disaster can pass through; they belong to no group."
            )
            self.findings.append(
                Finding("notice", message, (), self.plane.places(points[joints]), ABOUT_SURFACE, False)
            )
        return links.assign(tail=ends[:, 0], head=ends[:, 1]), points[joints]
