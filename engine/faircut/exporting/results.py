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

from faircut.atlas.atlas import Atlas
from faircut.atlas.link_shapes import link_shapes
from faircut.atlas.map_plane import transformer
from faircut.errors import InputError
from faircut.exporting.formats import write_table
from faircut.model import Goal, Lottery, Network, Plan
from faircut.reading.rows import distinct_names

# Names that GIS formats keep for themselves.
_RESERVED = ("fid", "geom", "geometry")


def export_closures(atlas: Atlas, result: Plan | Lottery, path: str | Path) -> None:
    """Write one feature a closed link, in the format of the extension. A lottery writes those of all its plans."""
    write_table(_in_own_crs(atlas, closures_table(atlas, result), path), path, "closures", atlas.input_files)


def export_regions(atlas: Atlas, goal: Goal, result: Plan | Lottery, path: str | Path) -> None:
    """Write one feature a region: its status under a plan, or its chance of protection in a lottery."""
    write_table(_in_own_crs(atlas, regions_table(atlas, goal, result), path), path, "regions", atlas.input_files)


def closures_table(atlas: Atlas, result: Plan | Lottery) -> gpd.GeoDataFrame:
    """The closed links, with their source features' attributes."""
    _check_same_map(atlas, result.network)
    if isinstance(result, Plan):
        return links_table(atlas, result.closed, network=result.network)
    sizes = [len(plan.closed) for plan in result.plans]
    links = [link for plan in result.plans for link in plan.closed]
    leading = {
        "plan": np.repeat(np.arange(1, len(sizes) + 1), sizes),
        "probability": np.repeat(result.probabilities, sizes),
        "plan_cost": np.repeat([plan.cost for plan in result.plans], sizes),
        "closure_chance": result.closure_chances()[links],
    }
    return links_table(atlas, links, leading, result.network)


def links_table(
    atlas: Atlas, links: Sequence[int], leading: Mapping[str, Any] | None = None, network: Network | None = None
) -> gpd.GeoDataFrame:
    """Describe any links. `network` supplies the costs and names, if they are not the map's present ones."""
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
    source = pd.concat(sources).reindex(where.index).infer_objects()
    return _beside(atlas, own, source, link_shapes(atlas, chosen))


def regions_table(atlas: Atlas, goal: Goal, result: Plan | Lottery) -> gpd.GeoDataFrame:
    """The regions, with their own attributes and how each fares."""
    _check_same_map(atlas, result.network)
    network, size = atlas.network, atlas.network.region_count
    outbreak = network.node_mask(goal.outbreak)[:size]
    own: dict[str, Any] = {"id": network.region_ids, "name": network.names[:size]}
    if isinstance(result, Plan):
        own["status"] = np.select([outbreak, result.exposed[:size]], ["outbreak", "exposed"], "protected")
    else:
        ever, always = (rule([plan.exposed[:size] for plan in result.plans], axis=0) for rule in (np.any, np.all))
        own["status"] = np.select([outbreak, always, ever], ["outbreak", "exposed", "by chance"], "protected")
        own["chance"] = result.protection_chances()
    own["groups"] = ["; ".join(g.name for g in goal.groups if key in g.members) for key in network.region_ids]
    source = network.attributes
    copies = [name for name in ("id", "name") if name in source and tuple(source[name]) == own[name]]
    return _beside(atlas, own, source.drop(columns=copies), atlas.region_shapes)


def _beside(atlas: Atlas, own: Mapping[str, Any], source: pd.DataFrame, shapes: np.ndarray) -> gpd.GeoDataFrame:
    """Put the user's columns after ours, prefixing any whose name is taken."""
    taken = [*own, *_RESERVED]
    wanted = [f"source_{name}" if str(name).casefold() in taken else str(name) for name in source.columns]
    table = pd.concat([pd.DataFrame(own), source.set_axis(distinct_names(wanted, taken), axis=1)], axis=1)
    return gpd.GeoDataFrame(table, geometry=gpd.array.from_shapely(shapes, atlas.shapes.crs))


def _in_own_crs(atlas: Atlas, table: gpd.GeoDataFrame, path: str | Path) -> gpd.GeoDataFrame:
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
