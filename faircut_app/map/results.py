"""The colours and marks of a plan, a lottery and a sweep."""

from __future__ import annotations

import numpy as np

from faircut.analysis.sweep import Sweep
from faircut.arrays import Floats, Mask
from faircut.model import Lottery, Plan
from faircut.text import amount, percent
from faircut_app.map import colours
from faircut_app.map.styles import Mark, Swatch

Coat = tuple[Mask, Swatch]

UNLINKED = "No link reaches it"


def coats_of(subject: Plan | Lottery | Sweep, size: int) -> list[Coat]:
    """Colours for the first `size` nodes, each laid over those before it."""
    if isinstance(subject, Sweep):
        return _sweep(subject, size)
    coats = _plan(subject, size) if isinstance(subject, Plan) else _lottery(subject, size)
    return [*coats, (out_of_reach(subject)[:size], Swatch(colours.UNLINKED, UNLINKED, hatched=True))]


def out_of_reach(result: Plan | Lottery) -> Mask:
    """The nodes that are safe with nothing closed, which may only mean that their links are missing."""
    return (result if isinstance(result, Plan) else result.plans[0]).out_of_reach


def marks_of(subject: Plan | Lottery | Sweep) -> list[Mark]:
    if isinstance(subject, Plan):
        return [Mark(np.array(subject.closed, dtype=np.int64), "Closed link", crossed=True)]
    if isinstance(subject, Lottery):
        return graded(subject.closure_chances(), "{} chance of closure", "Always closed")
    return graded(subject.closure_shares(), "Closed in {} of plans", "Closed in every plan")


def _plan(plan: Plan, size: int) -> list[Coat]:
    exposed = plan.exposed[:size]
    return [(exposed, Swatch(colours.EXPOSED, "Exposed")), (~exposed, Swatch(colours.PROTECTED, "Protected"))]


def _lottery(lottery: Lottery, size: int) -> list[Coat]:
    chances, coats = lottery.protection_chances().round(6)[:size], []
    band = np.digitize(chances, [1e-6, 0.25, 0.5, 0.75, 1])
    ever_protected = ~np.all([plan.exposed[:size] for plan in lottery.plans], axis=0)
    band[ever_protected & (band == 0)] = 1
    for at, colour in enumerate(colours.CHANCES):
        if len(within := chances[band == at]):
            odds = span(percent(round(within.min(), 2)), percent(round(within.max(), 2)))
            text = {0: "Never protected", 5: "Always protected"}.get(at, f"{odds} chance of protection")
            coats.append((band == at, Swatch(colour, text)))
    return coats


def _sweep(sweep: Sweep, size: int) -> list[Coat]:
    costs, coats = sweep.region_costs()[:size], []
    # A cost of nothing would pass for safety, where the region's links may only be missing.
    alone = np.isfinite(costs) & ~np.isin(np.arange(size), [sweep.network.tails, sweep.network.heads])
    known = np.isfinite(costs) & ~alone
    if known.any():
        band = np.digitize(costs, np.quantile(costs[known], [0.2, 0.4, 0.6, 0.8]), right=True)
        for at, colour in enumerate(colours.COSTS):
            if (chosen := known & (band == at)).any():
                dear = span(amount(costs[chosen].min()), amount(costs[chosen].max()))
                coats.append((chosen, Swatch(colour, f"Containing it costs {dear}")))
    coats.append((~known, Swatch(colours.UNASSIGNED, "Not an outbreak, or no plan", hatched=True)))
    return [*coats, (alone, Swatch(colours.UNLINKED, UNLINKED, hatched=True))]


def graded(shares: Floats, wording: str, certain: str) -> list[Mark]:
    """Draw links the bolder the more often they are closed, in thirds of the range that there is."""
    shares, marks = shares.round(6), []
    thirds = np.digitize(shares, np.array([0, 1, 2]) / 3 * shares.max(initial=0), right=True)
    for third, weight in enumerate((0.15, 0.5, 0.85), start=1):
        if len(links := np.flatnonzero((thirds == third) & (shares < 1))):
            often = span(*(percent(round(share, 3)) for share in (shares[links].min(), shares[links].max())))
            marks.append(Mark(links, wording.format(often), weight=weight))
    if (shares >= 1).any():
        marks.append(Mark(np.flatnonzero(shares >= 1), certain, crossed=True))
    return marks


def span(least: str, most: str) -> str:
    return least if least == most else f"{least} to {most}"
