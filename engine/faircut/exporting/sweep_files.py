"""A sweep's reports as files."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from faircut.analysis.sweep import Sweep
from faircut.atlas.atlas import Atlas
from faircut.exporting.formats import write_table
from faircut.exporting.guard import Inputs, check_export, not_ours
from faircut.exporting.ownership import is_export
from faircut.exporting.results import links_table

JOURNAL = "results.jsonl"
REPORTS = ("scenarios.csv", "links.csv", "links.geojson")


def check_sweep_folder(folder: str | Path, inputs: Inputs = ()) -> None:
    """The user named only the folder, so nothing in it may be replaced but an earlier sweep's reports."""
    inputs = list(inputs)
    for file in (Path(folder, name) for name in REPORTS):
        check_export(file, file.stem, inputs)
        if file.is_file() and file.stat().st_size and not is_export(file):
            raise not_ours(file)


def export_sweep(atlas: Atlas, sweep: Sweep, folder: str | Path) -> None:
    """Write scenarios.csv (cost by scenario), and links.csv and links.geojson (how often each link is closed)."""
    check_sweep_folder(folder, atlas.input_files)
    counts = sweep.closure_counts()
    links = sorted(np.flatnonzero(counts).tolist(), key=lambda link: -counts[link])
    leading = {"times_closed": counts[links], "share_closed": sweep.closure_shares()[links]}
    table = links_table(atlas, links, leading, sweep.network)
    write_table(sweep.scenario_table(), Path(folder, "scenarios.csv"), "scenarios")
    for name in ("links.csv", "links.geojson"):
        write_table(table, Path(folder, name), "links")
