"""A sweep's reports as files."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from faircut.analysis.sweep import Sweep
from faircut.atlas.atlas import Atlas
from faircut.exporting.formats import write_table
from faircut.exporting.results import links_table


def export_sweep(atlas: Atlas, sweep: Sweep, folder: str | Path) -> None:
    """Write scenarios.csv (cost by scenario), and links.csv and links.geojson (how often each link is closed)."""
    counts = sweep.closure_counts()
    links = sorted(np.flatnonzero(counts).tolist(), key=lambda link: -counts[link])
    leading = {"times_closed": counts[links], "share_closed": sweep.closure_shares()[links]}
    table = links_table(atlas, links, leading, sweep.network)
    write_table(sweep.scenario_table(), Path(folder, "scenarios.csv"), "scenarios")
    for name in ("links.csv", "links.geojson"):
        write_table(table, Path(folder, name), "links")
