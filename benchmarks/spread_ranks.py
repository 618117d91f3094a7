"""How well simulated arrivals rank the dates on which regions were really reached, beside two baselines.

    python -m benchmarks.spread_ranks REGIONS LINKS --cases COLUMN --date COLUMN

REGIONS is a table with `id`, `population`, the cases on the first day, and the date to rank. LINKS has `from`, `to`
and travellers a day. Nothing is fitted: the doubling times are FairCut's default, and a half and a double of it.
"""

from __future__ import annotations

import argparse

import numpy as np
import pandas as pd
from scipy import sparse, stats
from scipy.sparse import csgraph

import faircut
from benchmarks.measuring import heading, line
from faircut import Assumptions, Goal, LinkSource, RegionSource


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("regions")
    parser.add_argument("links")
    parser.add_argument("--cases", required=True, metavar="COLUMN", help="regions with any are the outbreak")
    parser.add_argument("--date", required=True, metavar="COLUMN", help="regions with none are left out")
    parser.add_argument("--traffic", default="cost", metavar="COLUMN", help="of the links; default cost")
    args = parser.parse_args()
    network = faircut.load_map(
        RegionSource(args.regions, id_column="id"), LinkSource(args.links, cost_column=args.traffic)
    ).network
    outbreak, dates = network.numbers(args.cases) > 0, pd.to_datetime(network.column(args.date), format="ISO8601")
    goal = Goal(np.array(network.region_ids)[outbreak].tolist())

    orders = {}
    usual = Assumptions().doubling_days
    for days in (usual, usual / 2, usual * 2):
        assumptions = Assumptions(days, population="population", cases=args.cases)
        spread = faircut.simulate(network, goal, {}, network.costs, assumptions, levels=())
        orders[f"Median arrival, doubling in {days:g} days"] = spread.plans["none"].median
    links = sparse.csr_array((np.ones(network.link_count), (network.tails, network.heads)), (network.node_count,) * 2)
    orders["Links from the outbreak"] = csgraph.dijkstra(
        links, directed=False, indices=np.flatnonzero(outbreak), unweighted=True, min_only=True
    )
    orders["Population alone, largest first"] = -network.numbers("population")

    dated = dates.notna().to_numpy()
    samples = dated, dated & ~outbreak
    print(f"{outbreak.sum():,} of {network.region_count:,} regions are the outbreak. Spearman's rank correlation:")
    heading("Order", f"All {dated.sum():,} with a date", f"The {samples[1].sum():,} outside the outbreak")
    for title, order in orders.items():
        line(title, *(f"{stats.spearmanr(order[some], dates[some].rank()).statistic:.2f}" for some in samples))


if __name__ == "__main__":
    main()
