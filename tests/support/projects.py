"""A project that uses every part of the format, and what it means for two projects to be equal."""

import sqlite3
from contextlib import closing, contextmanager
from dataclasses import fields, is_dataclass, replace

import numpy as np
import pandas as pd
import shapely
from shapely import LineString

import faircut
from faircut import Goal, Group, LinkSource, Locks, Project, Settings
from faircut.analysis.answer import answer, with_comparison
from faircut.linking.loading import add_borders, add_links
from faircut.project.state import Curve, SweepRecord
from tests.support.in_process import sweeping_here
from tests.support.maps import ROADS, load, regions, roads, written


def full_project(folder, question="target"):
    spokes = [(LineString([start, (3, 1.5)]), 3) for start in ((1.5, 1.5), (2.5, 0.8), (4.5, 1.5))]
    areas = (
        regions().to_crs(32632).assign(poor=[1.5, 20, 30, 40, 50, 60], note=["<b>x</b>", None, "", "=1+1", "NA", "007"])
    )
    atlas = load(folder, areas, roads(ROADS + spokes))
    ferries = written("from,to,cost,fid\nC,F,2.25,x\nA,A,1,y\n", folder / "ferries.csv")
    atlas = (
        add_borders(add_links(atlas, LinkSource(ferries, cost_column="cost")), "km")
        .with_costs({0: 0.1})
        .with_cell("E", "note", 12)
    )
    groups = (
        Group("South", {"A", "B", "C"}, colour="#123456"),
        Group("North", {"D", "E", "F"}, target=0.3),
        Group("Poor", percent_column="poor"),
    )
    goal = Goal(
        ["A"],
        groups,
        0.4,
        "people",
        0.25,
        None,
        {"E": 0.75},
        60,
        Locks(atlas.network.links_between("B", "C")[:1], {2}, {"F"}),
        "side",
    )
    settings, network = Settings(question, budget=30, time_limit=None, seed=7), atlas.network
    found = with_comparison(answer(network, goal, settings))
    curve = Curve(network, goal, tuple(faircut.cost_curve(network, goal, [0.2, 0.5])))
    with sweeping_here():
        sweep = SweepRecord(goal, faircut.sweep(network, goal, faircut.scenarios(goal, ["A", "F"]), workers=1))
    found = replace(found, draw_seed="2026") if question == "lottery" else found
    return Project(replace(atlas, credits="Made up."), goal, settings, found, curve, sweep)


def plain(value):
    """Any part of a project as plain values that compare exactly."""
    if is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, pd.DataFrame | pd.Series):
        cells = {name: plain(column.tolist()) for name, column in pd.DataFrame(value).items()}
        return getattr(value, "crs", None), value.index.tolist(), list(cells.items())
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, shapely.Geometry):
        return value.wkb
    return None if isinstance(value, float) and np.isnan(value) else value


@contextmanager
def gis(path):
    """A connection that can edit layers. The spatial index's triggers call functions that only a GIS has."""
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        for name in ("IsEmpty", "MinX", "MaxX", "MinY", "MaxY"):
            database.create_function(f"ST_{name}", 1, lambda _: 0)
        yield database
