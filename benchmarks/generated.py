"""Networks and layers made from a seed."""

from __future__ import annotations

from dataclasses import replace

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import Delaunay

from faircut import Goal, Network, groups_by

CRS = 3035
_ORIGIN, _SIDE = np.array([4e6, 2.5e6]), 1e6


def _question(
    points: np.ndarray, ends: np.ndarray, costs: np.ndarray, outbreaks: int, random: np.random.Generator
) -> tuple[Network, Goal]:
    """Nine countries in a grid. The outbreak is scattered over a corner that takes in four of them."""
    table = pd.DataFrame(
        {"lon": points[:, 0] * 20, "lat": 40 + points[:, 1] * 15, "group": (points * 3).astype(int) @ [1, 3]}
    )
    network = Network(tuple(map(str, range(len(points)))), ends[:, 0], ends[:, 1], costs, attributes=table)
    outbreak = random.choice(np.flatnonzero((points < 0.55).all(axis=1)), outbreaks, replace=False)
    return network, Goal(tuple(map(str, outbreak)), groups_by(network, "group"))


def road_network(size: int, outbreaks: int, seed: int = 0) -> tuple[Network, Goal]:
    """A planar network with about three roads a town."""
    random = np.random.default_rng(seed)
    points = random.random((size, 2))
    triangles = Delaunay(points).simplices
    ends = np.unique(np.sort(np.vstack([triangles[:, :2], triangles[:, 1:], triangles[:, ::2]]), axis=1), axis=0)
    ends = ends[random.random(len(ends)) < 0.5]
    return _question(points, ends, random.integers(1, 10, len(ends)), outbreaks, random)


def scattered_outbreak(size: int, outbreaks: int, seed: int = 0) -> tuple[Network, Goal]:
    """A road network with its outbreak all over it, so that no one ring holds it. That makes proofs hard."""
    network, goal = road_network(size, outbreaks, seed)
    traffic = np.bincount(np.concatenate([network.tails, network.heads]), np.tile(network.costs, 2), size)
    outbreak = np.random.default_rng([seed, 1]).choice(size, outbreaks, replace=False, p=traffic / traffic.sum())
    return network, replace(goal, outbreak=tuple(map(str, outbreak)))


def airline_network(size: int, outbreaks: int, seed: int = 0) -> tuple[Network, Goal]:
    """Hubs and spokes, with the most traffic between hubs."""
    random, graph = np.random.default_rng(seed), nx.barabasi_albert_graph(size, 3, seed=seed)
    ends = np.array(graph.edges)
    degrees = np.bincount(ends.ravel())
    return _question(random.random((size, 2)), ends, np.ceil(np.sqrt(degrees[ends].prod(axis=1))), outbreaks, random)


def districts(count: int, seed: int = 0) -> gpd.GeoDataFrame:
    """Voronoi polygons with a vertex every 2 km of border."""
    frame = shapely.box(*_ORIGIN, *(_ORIGIN + _SIDE))
    seeds = shapely.multipoints(_ORIGIN + _SIDE * np.random.default_rng(seed).random((count, 2)))
    cells = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=frame)), frame)
    return gpd.GeoDataFrame(
        {"id": [f"d{at}" for at in range(count)]}, geometry=shapely.segmentize(cells, 2000), crs=CRS
    )


def wandering_roads(segments: int, each: int, seed: int = 0) -> gpd.GeoDataFrame:
    """Roads of ten segments of 1.5 km, cut into features of `each` segments."""
    random, count = np.random.default_rng(seed), segments // 10
    headings = random.uniform(0, 2 * np.pi, (count, 1)) + np.cumsum(random.normal(0, 0.3, (count, 11)), axis=1)
    steps = 1500 * np.stack([np.cos(headings), np.sin(headings)], axis=2)
    paths = _ORIGIN + _SIDE * random.random((count, 1, 2)) + np.cumsum(steps, axis=1)
    lines = shapely.linestrings(np.concatenate([paths[:, at : at + each + 1] for at in range(0, 10, each)]))
    return gpd.GeoDataFrame({"cost": random.integers(1, 10, len(lines))}, geometry=lines, crs=CRS)


def commutes(areas: gpd.GeoDataFrame, count: int, seed: int = 0) -> pd.DataFrame:
    """A from/to table in which most journeys are short and some cross the map."""
    random, spots = np.random.default_rng(seed), shapely.get_coordinates(areas.centroid)
    origins = random.integers(len(areas), size=count)
    goals = spots[origins] + random.standard_t(1.5, (count, 2)) * _SIDE / 30
    nearest = shapely.STRtree(shapely.points(spots)).nearest(shapely.points(goals))
    ids = areas["id"].to_numpy()
    return pd.DataFrame({"from": ids[origins], "to": ids[nearest], "cost": random.integers(1, 100, count)})
