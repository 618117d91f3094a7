"""Plans and lotteries as tables with geometry, ready to be written."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from faircut.analysis.sweep import Sweep
from faircut.atlas.atlas import Atlas
from faircut.atlas.closure_list import ClosureList, closures_of
from faircut.atlas.link_shapes import link_shapes
from faircut.atlas.map_plane import transformer
from faircut.errors import InputError
from faircut.exporting.formats import Warn, write_table
from faircut.exporting.styling.exports import closures_style, graded_style, status_style
from faircut.model import Goal, Lottery, Network, Plan
from faircut.reading.rows import distinct_names

# Names that GIS formats keep for themselves.
_RESERVED = ("fid", "geom", "geometry")
# These follow the user's columns, so that a script that goes by position finds those where version 0.1 put them.
_TRAILING = ("closure_no", "closure", "cost_unit", "unlinked")


def export_closures(atlas: Atlas, result: Plan | Lottery, path: str | Path, warn: Warn | None = None) -> None:
    """Write one feature a closed link, in the format of the extension. A lottery writes those of all its plans.

    If a shapefile cannot hold some value, `warn` is told, or else Python warns.
    """
    table = closures_table(atlas, result)
    style = closures_style(table, isinstance(result, Lottery))
    write_table(in_own_crs(atlas, table, path), path, "closures", atlas.input_files, style, warn)


def export_regions(
    atlas: Atlas, goal: Goal, result: Plan | Lottery | Sweep, path: str | Path, warn: Warn | None = None
) -> None:
    """Write one feature a region: its status, its chance in a lottery, or in a sweep the cost of containing it."""
    if isinstance(result, Sweep):
        table = sweep_regions_table(atlas, result)
        style = graded_style(table, "mean_cost", "Containing it costs {}", "Not an outbreak, or no plan")
    else:
        table = regions_table(atlas, goal, result)
        style = status_style(table, isinstance(result, Lottery))
    write_table(in_own_crs(atlas, table, path), path, "regions", atlas.input_files, style, warn)


def closures_table(atlas: Atlas, result: Plan | Lottery) -> gpd.GeoDataFrame:
    """The closed links, with their source features' attributes."""
    _check_same_map(atlas, result.network)
    if isinstance(result, Plan):
        return links_table(atlas, result.closed, network=result.network, closures=closures_of(atlas, result))
    sizes = [len(plan.closed) for plan in result.plans]
    links = [link for plan in result.plans for link in plan.closed]
    leading = {
        "plan": np.repeat(np.arange(1, len(sizes) + 1), sizes),
        "probability": np.repeat(result.probabilities, sizes),
        "plan_cost": np.repeat([plan.cost for plan in result.plans], sizes),
        "closure_chance": result.closure_chances()[links],
    }
    return links_table(atlas, links, leading, result.network, closures_of(atlas, result))


def links_table(
    atlas: Atlas,
    links: Sequence[int],
    leading: Mapping[str, Any] | None = None,
    network: Network | None = None,
    closures: ClosureList | None = None,
) -> gpd.GeoDataFrame:
    """Describe any links. `network` supplies the costs and names, if they are not the map's present ones.

    With `closures`, each link has its closure's number and name.
    """
    network, chosen = network or atlas.network, np.asarray(links, dtype=np.int64)
    where = atlas.links.iloc[chosen].reset_index(drop=True)
    ids, names = np.array(network.ids, dtype=object), np.array(network.names, dtype=object)
    tails, heads = network.tails[chosen], network.heads[chosen]
    places = atlas.plane.lon_lat(where[["x", "y"]].to_numpy(dtype=float)).round(7)
    rows, sources = np.zeros(len(chosen), dtype=np.int64), [pd.DataFrame()]
    for at, mine in where.groupby("layer")["feature"]:
        features = atlas.layers[at].features
        source = pd.DataFrame(features.drop(columns=features.geometry.name)).iloc[mine.to_numpy()]
        rows[mine.index] = source.index
        sources.append(source.set_axis(mine.index).astype(object))
    own = {
        **(leading or {}),
        **{"from": ids[tails], "to": ids[heads], "from_name": names[tails], "to_name": names[heads]},
        "cost": network.costs[chosen],
        "layer": np.array([layer.name for layer in atlas.layers], dtype=object)[where["layer"].to_numpy(np.int64)],
        **{"row": rows, "link": chosen, "close_lon": places[:, 0], "close_lat": places[:, 1]},
    }
    if closures is not None:
        titles = np.array(["", *(closure.title for closure in closures)], dtype=object)
        own |= {"closure_no": closures.numbers_of(chosen), "closure": titles[closures.numbers_of(chosen)]}
    own["cost_unit"] = np.full(len(chosen), network.cost_unit, dtype=object)
    source = pd.concat(sources).reindex(where.index).infer_objects()
    return _beside(atlas, own, source, link_shapes(atlas, chosen))


def regions_table(atlas: Atlas, goal: Goal, result: Plan | Lottery) -> gpd.GeoDataFrame:
    """The regions, with their own attributes and how each fares."""
    _check_same_map(atlas, result.network)
    network, size = atlas.network, atlas.network.region_count
    outbreak = network.node_mask(goal.outbreak)[:size]
    own: dict[str, Any] = {}
    if isinstance(result, Plan):
        own["status"] = np.select([outbreak, result.exposed[:size]], ["outbreak", "exposed"], "protected")
    else:
        ever, always = (rule([plan.exposed[:size] for plan in result.plans], axis=0) for rule in (np.any, np.all))
        own["status"] = np.select([outbreak, always, ever], ["outbreak", "exposed", "by chance"], "protected")
        own["chance"] = result.protection_chances()
    own["groups"] = ["; ".join(g.name for g in goal.groups if key in g.members) for key in network.region_ids]
    own["unlinked"] = network.node_mask(result.unlinked)[:size].astype(np.int32)
    return regions_beside(atlas, own)


def sweep_regions_table(atlas: Atlas, sweep: Sweep) -> gpd.GeoDataFrame:
    """The regions, with how many scenarios start in each, and the mean cost of those that have a plan."""
    _check_same_map(atlas, sweep.network)
    starts = sweep.network.positions(key for result in sweep.results for key in result.scenario.outbreak)
    own = {"outbreaks": np.bincount(starts, minlength=sweep.network.region_count), "mean_cost": sweep.region_costs()}
    return regions_beside(atlas, own | {"cost_unit": sweep.network.cost_unit})


def regions_beside(atlas: Atlas, fields: Mapping[str, Any]) -> gpd.GeoDataFrame:
    """The regions' ids and names, then `fields`, then the user's own columns."""
    network, source = atlas.network, atlas.network.attributes
    own = {"id": network.region_ids, "name": network.names[: network.region_count], **fields}
    copies = [name for name in ("id", "name") if name in source and tuple(source[name]) == own[name]]
    return _beside(atlas, own, source.drop(columns=copies), atlas.region_shapes)


def _beside(atlas: Atlas, own: Mapping[str, Any], source: pd.DataFrame, shapes: np.ndarray) -> gpd.GeoDataFrame:
    """Put the user's columns after ours, prefixing any whose name is taken."""
    taken = [*own, *_RESERVED]
    wanted = [f"source_{name}" if str(name).casefold() in taken else str(name) for name in source.columns]
    table = pd.concat([pd.DataFrame(own), source.set_axis(distinct_names(wanted, taken), axis=1)], axis=1)
    table = table[sorted(table.columns, key=lambda name: name in _TRAILING and name in own)]
    return gpd.GeoDataFrame(table, geometry=gpd.array.from_shapely(shapes, atlas.shapes.crs))


def in_own_crs(atlas: Atlas, table: gpd.GeoDataFrame, path: str | Path) -> gpd.GeoDataFrame:
    """Regions in degrees on another datum are worked on in WGS 84. Undo that very step, where the format allows."""
    if atlas.source_crs is None or Path(path).suffix.lower() not in (".gpkg", ".shp"):
        return table
    crs = pyproj.CRS(atlas.source_crs)
    step = transformer(crs, atlas.shapes.crs)
    shapes = shapely.transform(
        np.asarray(table.geometry.array),
        lambda xy: np.column_stack(step.transform(xy[:, 0].tolist(), xy[:, 1].tolist(), direction="INVERSE")),
    )
    return table.set_geometry(gpd.array.from_shapely(shapes, crs))


def _check_same_map(atlas: Atlas, network: Network) -> None:
    if not atlas.network.same_links(network):
        raise InputError("The result belongs to a map with other links. Solve again, then export.")
