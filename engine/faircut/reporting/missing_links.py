"""Where a result may owe its protection to links that are missing from the data."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache

import geopandas as gpd
import numpy as np
import shapely
from scipy import sparse

from faircut.arrays import Ints, Mask, only_where
from faircut.atlas.atlas import Atlas
from faircut.atlas.naming import region_names
from faircut.control import Control
from faircut.linking.geometry.borders import SLIVER_METRES, border_links
from faircut.model import Goal, Lottery, Network, Plan
from faircut.model.network import components
from faircut.reporting.people import head_count, people_by_region, people_text
from faircut.text import counted, listed


@dataclass(frozen=True)
class BareBorder:
    """A border with no link across it, between a protected and an exposed region. Both go by id."""

    protected: str
    exposed: str


def unlinked_sentence(goal: Goal, result: Plan | Lottery) -> str:
    """The line under the headline about regions that no link reaches, or "" if there are none."""
    if not (unlinked := result.unlinked):
        return ""
    network, count = result.network, head_count(goal, result)
    people = f", with {people_text(count.unlinked.people)}" if count.unlinked.people else ""
    figures = np.nan_to_num(people_by_region(goal, network)[1])
    names = _named(network, sorted(network.positions(unlinked).tolist(), key=lambda at: -figures[at]))
    if len(unlinked) == 1:
        subject, they_count = f"{names}{people}", "It counts"
    else:
        subject, they_count = f"{counted(len(unlinked), 'region')}{people}: {names}", "They count"
    return f"No links lead from the outbreak to {subject}. {they_count} as protected, but routes may be missing."


def bare_borders_sentence(atlas: Atlas, result: Plan | Lottery) -> str:
    """Name the protected regions that border exposed ones with no link between them, or return ""."""
    if not (borders := bare_borders(atlas, result)):
        return ""
    network, names = result.network, region_names(result.network)
    # Unlinked regions have a sentence of their own, so the others are named first.
    unlinked, protected = set(result.unlinked), dict.fromkeys(border.protected for border in borders)
    regions = network.positions(sorted(protected, key=unlinked.__contains__)).tolist()
    if len(regions) == 1:
        others = _named(network, network.positions(border.exposed for border in borders).tolist())
        fact = f"{names[regions[0]]} is protected, but borders exposed {others} with no link between them"
    else:
        which = _named(network, regions)
        fact = f"{len(regions):,} protected regions border exposed ones with no link between them: {which}"
    if isinstance(result, Lottery) and len(result.plans) > 1:
        fact = f"In some plans, {fact}"
    return f"{fact}. Nothing is closed on {'that border' if len(borders) == 1 else 'those borders'}."


def _named(network: Network, regions: list[int]) -> str:
    return listed((region_names(network)[at] for at in regions), 5 if len(regions) == 5 else 4)


@lru_cache(maxsize=4)
def bare_borders(atlas: Atlas, result: Plan | Lottery) -> tuple[BareBorder, ...]:
    """Find them in a plan, or in any plan of a lottery. Only the regions along the cordon are measured."""
    network = result.network
    if not atlas.has_polygons or not atlas.network.same_links(network):
        return ()
    plans = result.plans if isinstance(result, Lottery) else (result,)
    exposed = np.array([plan.exposed[: network.region_count] for plan in plans])
    one, other = _boxes_that_meet(atlas)
    doubtful = _parted(exposed, one, other) & ~_linked(network, one, other)
    if not doubtful.any():
        return ()
    involved = np.isin(np.arange(network.node_count), [one[doubtful], other[doubtful]])
    shapes = gpd.GeoSeries(only_where(involved, np.asarray(atlas.shapes.array)), crs=atlas.shapes.crs)
    if not (cordon := replace(atlas, shapes=shapes)).has_polygons:
        return ()
    ends = border_links(cordon, "one", Control())[1][["tail", "head"]].to_numpy()
    one, other = np.concatenate([ends, ends[:, ::-1]]).T
    bare = _parted(exposed, one, other) & ~_linked(network, one, other)
    pairs = sorted(zip(one[bare].tolist(), other[bare].tolist(), strict=True))
    return tuple(BareBorder(network.ids[safe], network.ids[unsafe]) for safe, unsafe in pairs)


def _boxes_that_meet(atlas: Atlas) -> tuple[Ints, Ints]:
    """Every pair of polygons that could share a border, both ways round."""
    owners = np.flatnonzero(shapely.get_dimensions(atlas.region_shapes) == 2)
    parts, part_of = shapely.get_parts(atlas.region_shapes[owners], return_index=True)
    margin = atlas.plane.length(SLIVER_METRES)
    boxes, owners = shapely.bounds(parts) + np.array([-margin, -margin, margin, margin]), owners[part_of]
    if atlas.plane.wraps:
        eastmost = boxes[:, 2] > 180
        boxes = np.concatenate([boxes, boxes[eastmost] - [360, 0, 360, 0]])
        owners = np.concatenate([owners, owners[eastmost]])
    rectangles = shapely.box(*boxes.T)
    one, other = owners[shapely.STRtree(rectangles).query(rectangles)]
    return one, other


def _parted(exposed: Mask, one: Ints, other: Ints) -> Mask:
    """Whether some plan, a row of `exposed`, protects the one and exposes the other."""
    return np.asarray((~exposed[:, one] & exposed[:, other]).any(axis=0))


def _linked(network: Network, one: Ints, other: Ints) -> Mask:
    """Whether links join two regions directly, or through junctions alone."""
    if not len(one):
        return np.zeros(0, dtype=bool)
    size, tails, heads = network.node_count, network.tails, network.heads
    transit = np.minimum(tails, heads) >= network.region_count
    hubs = components(size, tails[transit], heads[transit])
    starts, ends = np.concatenate([tails, heads]), np.concatenate([heads, tails])
    meets = sparse.csr_array((np.ones(len(starts)), (starts, hubs[ends])), shape=(size, size))
    junctions = meets[:, np.unique(hubs[network.region_count :])]
    return (meets[one, hubs[other]] > 0) | (junctions[one].multiply(junctions[other]).sum(axis=1) > 0)
