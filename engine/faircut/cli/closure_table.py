"""A plan's closures in a terminal, named and numbered as on the map."""

from __future__ import annotations

from faircut.atlas.atlas import Atlas
from faircut.atlas.closure_list import closures_of
from faircut.cli.reports import table
from faircut.model import Plan
from faircut.text import amount


def closure_table(atlas: Atlas, plan: Plan) -> str:
    """A row for each link, the dearest closure first. Other commands take a link by its own number."""
    rows = (
        (closure.number, closure.title, link, amount(plan.network.costs[link]))
        for closure in closures_of(atlas, plan)
        for link in closure.links
    )
    return table(["No.", "Close", "Link", "Cost"], rows)
