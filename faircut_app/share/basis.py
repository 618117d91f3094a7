"""The briefing's last part: what the result rests on."""

from __future__ import annotations

from collections.abc import Iterable

from faircut.analysis.sentences import MODEL_LIMITS
from faircut.analysis.sweep import Sweep
from faircut.atlas.atlas import Atlas
from faircut.atlas.hand_edits import hand_edits
from faircut.atlas.naming import link_title, region_names
from faircut.linking.traffic import ESTIMATE_NOTE
from faircut.model import Goal, Lottery, Network
from faircut.text import amount, counted, listed, without_flags
from faircut_app.document import Shown
from faircut_app.share.markup import bullets, paragraph, section

_MOST_EDITS = 100
_KINDS = {
    "surface": "routes over land",
    "direct": "direct routes",
    "table": "a table of pairs",
    "borders": "shared borders",
}


def basis(atlas: Atlas, shown: Shown) -> str:
    edits = hand_edits(atlas)
    if len(edits) > _MOST_EDITS + 1:
        edits[_MOST_EDITS:] = [f"And {len(edits) - _MOST_EDITS:,} more edits, which the project keeps."]
    later = "" if shown.current or not edits else "Some of these may have been made after this result was solved."
    findings = (f"{item.kind.capitalize()}: {without_flags(item.message)}" for item in atlas.findings)
    return "".join(
        [
            section("Assumptions", bullets(_assumptions(atlas, shown), "small")),
            section("Edits made by hand", paragraph(later, "muted"), bullets(edits, "small")),
            section("What the plan leaves out", bullets(MODEL_LIMITS, "small")),
            section("Data check", bullets(findings, "small")),
        ]
    )


def names_of(network: Network, regions: Iterable[str], most: int) -> str:
    return listed((region_names(network)[at] for at in network.positions(regions)), most)


def _assumptions(atlas: Atlas, shown: Shown) -> Iterable[str]:
    goal, subject = shown.goal, shown.subject
    network = subject.network
    if not isinstance(subject, Sweep):
        yield f"The outbreak is in {names_of(network, goal.outbreak, 20)}, and is never counted as protected."
    if goal.weight:
        yield f"Targets count people, by the column {goal.weight}."
    else:
        yield "Targets count each region as one, whatever its population."
    if isinstance(subject, Lottery) and goal.protect_at_least:
        yield f"Every plan protects at least {amount(goal.protect_at_least)} {'people' if goal.weight else 'regions'}."
    yield f"The map “{atlas.name}” has {counted(network.region_count, 'region')}." if atlas.name else ""
    yield from _layers(atlas, network)
    yield from _locks(atlas, goal)
    if not isinstance(subject, Sweep) and subject.guarantee:
        yield f"Method {subject.method}. {subject.guarantee.summary}"


def _layers(atlas: Atlas, network: Network) -> Iterable[str]:
    for at, layer in enumerate(atlas.layers):
        costs = network.costs[(atlas.links["layer"] == at).to_numpy()]
        if not len(costs):
            yield f"The layer “{layer.name}” {'makes no links' if layer.on else 'is switched off, and plays no part'}."
            continue
        least = "" if costs.min() == costs.max() else f"{amount(costs.min())} to "
        kind = "" if layer.name.casefold() == _KINDS[layer.kind] else f" from {_KINDS[layer.kind]}"
        estimate = f" {ESTIMATE_NOTE}" if layer.source.estimate_from else ""
        price = f"{least}{network.cost_text(costs.max())}"
        links = counted(len(costs), "link")
        yield f"The layer “{layer.name}” has {links}{kind}. Closing one costs {price}.{estimate}"


def _locks(atlas: Atlas, goal: Goal) -> Iterable[str]:
    locks = goal.locks
    for title, links in (("Must stay open", locks.keep_open), ("Already closed, at no cost", locks.already_closed)):
        if links:
            more = f"; and {len(links) - 12:,} more" if len(links) > 12 else ""
            yield f"{title}: {'; '.join(link_title(atlas, link) for link in sorted(links)[:12])}{more}."
    if locks.must_protect:
        yield f"Must be protected: {names_of(atlas.network, sorted(locks.must_protect), 20)}."
