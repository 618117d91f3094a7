"""From two files to a graph, beside reading the same files and laying one over the other with geopandas."""

from __future__ import annotations

import tempfile
import time
from argparse import Namespace
from pathlib import Path

import geopandas as gpd
import psutil

import faircut
from benchmarks import generated
from benchmarks.measuring import Send, heading, line, measured

_POLYGONS, _SEGMENTS = 3000, (20_000, 200_000, 2_000_000)


def timed(send: Send, way: str, regions: Path, roads: Path) -> None:
    load_map, links = faircut.load_map, faircut.LinkSource(roads, cost_column="cost")
    megabytes, began = psutil.Process().memory_info().rss / 1e6, time.perf_counter()
    if way == "FairCut":
        load_map(regions, links)
    else:
        gpd.overlay(gpd.read_file(roads), gpd.read_file(regions), keep_geom_type=True)
    send((time.perf_counter() - began, megabytes))


def run(args: Namespace) -> None:
    heading(
        "Polygons", "Line segments", "FairCut (s)", "Its memory (MB)", "overlay (s)", "Its memory (MB)", "Times as fast"
    )
    with tempfile.TemporaryDirectory() as scratch:
        regions, roads = Path(scratch, "regions.shp"), Path(scratch, "roads.shp")
        generated.districts(_POLYGONS).to_file(regions)
        for segments in _SEGMENTS:
            generated.wandering_roads(segments).to_file(roads)
            figures = []
            for way in ("FairCut", "overlay"):
                ((seconds, before),), peak = measured(timed, way, regions, roads)
                figures += [seconds, peak - before]
            line(_POLYGONS, segments, *figures, figures[2] / figures[0])
