"""The briefing's lists of what to close: the dearest first, and the rest summed."""

from __future__ import annotations

import math
from itertools import islice

import numpy as np

from faircut.analysis.sweep import Sweep
from faircut.atlas.atlas import Atlas
from faircut.atlas.closure_list import MANY_CLOSURES, Closure, ClosureList, closures_of
from faircut.atlas.naming import link_title
from faircut.model import Lottery, Network, Plan
from faircut.text import amount, counted, percent
from faircut_app.share.markup import NUMBER, paragraph, section, table

_MOST_ROWS, _ROWS_OF_MANY = 40, 12
# Any other link is only a pair of regions, and the point between them means nothing.
_PLACED_KINDS = ("surface", "borders")
_MORE_PLACES = "A + counts its other crossings."


def cost_heading(network: Network) -> str:
    return f"Cost ({network.cost_unit})" if network.cost_unit else "Cost"


def plan_closures(atlas: Atlas, plan: Plan, title: str = "What to close", numbered: bool = True) -> str:
    closures = closures_of(atlas, plan)
    if not closures:
        return ""
    many = len(closures) > MANY_CLOSURES
    listed, rest = _split(closures, _ROWS_OF_MANY if many else _MOST_ROWS)
    rows = [[str(c.number), c.title, _where(atlas, c), f"{len(c.links):,}", amount(c.cost)] for c in listed]
    if rest:
        links, cost = sum(len(c.links) for c in rest), math.fsum(c.cost for c in rest)
        rows.append(["", f"{len(rest):,} more closures, none dearer", "", f"{links:,}", amount(cost)])
    grouped = len(closures) < len(plan.closed)
    rows = [
        [number if numbered else "", *cells, links if grouped else "", cost] for number, *cells, links, cost in rows
    ]
    total = ["", f"All {counted(len(closures), 'closure')}", "", f"{len(plan.closed):,}", amount(plan.cost)]
    notes = [
        "The numbers are those on the maps." if numbered and not many else "",
        "The dearest come first, and the exposed side is named first.",
        "One closure is every link of one route between two regions." if grouped else "",
        _MORE_PLACES if any("+" in row[2] for row in rows) else "",
        "The export of closed links has every one." if rest or grouped else "",
    ]
    header = [NUMBER, "Closure", "Where (lat, lon)", "Links", cost_heading(plan.network)]
    listing = paragraph(" ".join(filter(None, notes)), "muted") + table(
        header, rows, 3, total if len(rows) > 1 else None
    )
    if many:
        return section(f"{title}, by exposed region", _by_region(closures, plan)) + section(
            "The dearest closures", listing
        )
    return section(title, listing)


def _by_region(closures: ClosureList, plan: Plan) -> str:
    parts = closures.by_region()
    cut = len(parts) if len(parts) <= _ROWS_OF_MANY + 1 else _ROWS_OF_MANY
    sums = [(part.title, len(part.links), part.cost) for part in parts[:cut]]
    if rest := parts[cut:]:
        sums.append((f"{len(rest):,} more regions", sum(len(p.links) for p in rest), math.fsum(p.cost for p in rest)))
    rows = [
        [name, f"{links:,}", amount(cost), f"{cost / plan.cost:.1%}" if plan.cost else ""]
        for name, links, cost in [*sums, ("All", len(plan.closed), plan.cost)]
    ]
    return table(["Region", "Links", cost_heading(plan.network), "Share of the cost"], rows[:-1], total=rows[-1])


def lottery_closures(atlas: Atlas, lottery: Lottery) -> str:
    closures = closures_of(atlas, lottery)
    listed, rest = _split(closures, _ROWS_OF_MANY if len(closures) > MANY_CLOSURES else _MOST_ROWS)
    rows = [[str(c.number), c.title, _where(atlas, c), amount(c.cost), percent(round(c.chance, 3))] for c in listed]
    if rest:
        cost, chance = math.fsum(c.cost for c in rest), percent(round(rest[0].chance, 3))
        rows.append(["", f"{len(rest):,} more closures", "", amount(cost), f"{chance} or less"])
    header = [NUMBER, "Closure", "Where (lat, lon)", cost_heading(lottery.network), "Chance"]
    note = "The likeliest come first, then the dearest. Only those of the plan that is drawn will be made."
    note += f" {_MORE_PLACES}" if any("+" in row[2] for row in rows) else ""
    return section("What may be closed", paragraph(note, "muted"), table(header, rows, 3)) if rows else ""


def sweep_closures(atlas: Atlas, sweep: Sweep) -> str:
    shares, costs = sweep.closure_shares(), sweep.network.costs
    links = np.lexsort([-costs, -shares])[: np.count_nonzero(shares)].tolist()
    rows = [
        [link_title(atlas, link), _place(atlas, link), amount(costs[link]), percent(round(shares[link], 3))]
        for link in links[:_ROWS_OF_MANY]
    ]
    if rest := links[_ROWS_OF_MANY:]:
        often = f"{percent(round(shares[rest[0]], 3))} or less"
        rows.append([counted(len(rest), "more link"), "", amount(costs[rest].sum()), often])
    header = ["Link", "Where (lat, lon)", cost_heading(sweep.network), "Plans that close it"]
    return section("The links closed most often", table(header, rows, 2))


def _split(closures: ClosureList, most: int) -> tuple[list[Closure], list[Closure]]:
    """A sum of the rest takes a row too, so it is not worth making of one."""
    each = iter(closures)
    return list(islice(each, most if len(closures) > most + 1 else None)), list(each)


def _where(atlas: Atlas, closure: Closure) -> str:
    places = list(dict.fromkeys(filter(None, (_place(atlas, link) for link in closure.links))))
    return "".join(places[:1]) + (f"\u00a0+{len(places) - 1}" if len(places) > 1 else "")


def _place(atlas: Atlas, link: int) -> str:
    row = atlas.links.iloc[link]
    if atlas.layers[int(row["layer"])].kind not in _PLACED_KINDS:
        return ""
    lon, lat = atlas.plane.lon_lat(np.array([row["x"], row["y"]]))[0]
    return f"{lat:.4f},\u00a0{lon:.4f}" if np.isfinite([lon, lat]).all() else ""
