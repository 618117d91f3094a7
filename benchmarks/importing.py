"""From two files to a graph, beside reading the same files and laying one over the other with geopandas."""

from __future__ import annotations

import importlib
import statistics
import tempfile
import time
from argparse import Namespace
from pathlib import Path

import geopandas as gpd
import psutil

import faircut
from benchmarks import generated
from benchmarks.measuring import Send, heading, line, measured

_POLYGONS, _REPEATS = 3000, 3
_LAYERS = ((200_000, 1), (200_000, 10), (2_000_000, 10))


def timed(send: Send, way: str, regions: Path, roads: Path) -> None:
    # Loading code is not part of either way's work.
    for library in ("networkx", "pyogrio"):
        importlib.import_module(library)
    load_map, links = faircut.load_map, faircut.LinkSource(roads, cost_column="cost")
    megabytes, began = psutil.Process().memory_info().rss / 1e6, time.perf_counter()
    if way == "FairCut":
        load_map(regions, links)
    else:
        gpd.overlay(gpd.read_file(roads), gpd.read_file(regions), keep_geom_type=True)
    send((time.perf_counter() - began, megabytes))


def run(args: Namespace) -> None:
    heading("Line segments", "Segments a line", "FairCut (s)", "Its MB", "overlay (s)", "Its MB", "Times as fast")
    with tempfile.TemporaryDirectory() as scratch:
        regions, roads = Path(scratch, "regions.shp"), Path(scratch, "roads.shp")
        generated.districts(_POLYGONS).to_file(regions)
        for segments, each in _LAYERS:
            generated.wandering_roads(segments, each).to_file(roads)
            figures = []
            for way in ("FairCut", "overlay"):
                runs = [measured(timed, way, regions, roads) for _ in range(_REPEATS)]
                figures.append(statistics.median(sent[0][0] for sent, _ in runs))
                figures.append(statistics.median(peak - sent[0][1] for sent, peak in runs))
            line(segments, each, *figures, figures[2] / figures[0])
