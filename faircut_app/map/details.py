"""What the map says about a region or link under the pointer, as plain text."""

from __future__ import annotations

import math

import numpy as np

from faircut.analysis.sweep import Sweep
from faircut.atlas.closure_list import closures_of
from faircut.atlas.naming import link_title
from faircut.model import Goal, Lottery, Plan
from faircut.project.state import Project
from faircut.text import amount, counted, listed, percent
from faircut_app.columns import cell_text
from faircut_app.document import Shown
from faircut_app.map.colouring import Colouring
from faircut_app.map.results import UNLINKED, out_of_reach

_MOST_ATTRIBUTES, _MOST_LETTERS = 4, 70


def region_status(goal: Goal, subject: object, region: int, key: str) -> str:
    if key in goal.outbreak and not isinstance(subject, Sweep):
        return "Outbreak"
    if isinstance(subject, Plan | Lottery) and out_of_reach(subject)[region]:
        return UNLINKED
    if isinstance(subject, Plan):
        return "Exposed" if subject.exposed[region] else "Protected"
    if isinstance(subject, Lottery):
        odds = zip(subject.plans, subject.probabilities, strict=True)
        return f"{percent(sum(share for plan, share in odds if not plan.exposed[region]))} chance of protection"
    return ""


def link_lock(goal: Goal, link: int) -> str:
    if link in goal.locks.keep_open:
        return "Must stay open"
    return "Already closed" if link in goal.locks.already_closed else ""


def link_status(goal: Goal, subject: object, link: int) -> str:
    if isinstance(subject, Lottery) and (chance := subject.closure_chances()[link]):
        return f"{percent(chance)} chance of closure"
    if isinstance(subject, Sweep) and (share := subject.closure_shares()[link]):
        return f"Closed in {percent(share)} of plans"
    return "Closed" if isinstance(subject, Plan) and link in subject.closed else link_lock(goal, link) or "Open"


def region_details(project: Project, shown: Shown | None, region: int, colouring: Colouring | None = None) -> str:
    network, goal, subject = project.network, shown.goal if shown else project.goal, shown and shown.subject
    key, name = network.ids[region], network.names[region]
    groups = [group.name for group in goal.groups if key in group.members]
    lines = [name if name == key else f"{name} ({key})", region_status(goal, subject, region, key)]
    if (overlay := shown and shown.overlay) and overlay.shading and (text := overlay.shading.text(region)):
        lines[1:] = [*(["Outbreak"] if key in goal.outbreak else []), *text.splitlines()]
    if colouring:
        lines.append(colouring.shading.text(region))
    if isinstance(subject, Plan):
        lines.append(_closed_at(subject, region))
    if isinstance(subject, Sweep) and math.isfinite(cost := subject.region_costs()[region]):
        lines.append(f"An outbreak here costs {amount(cost)}")
    lines += [listed(groups, 3), "Must be protected" if key in goal.locks.must_protect else ""]
    if key in goal.chance_for:
        lines.append(f"Promised a {percent(goal.chance_for[key])} chance")
    cells = {column: network.attributes[column].iloc[region] for column in network.attributes.columns[:20]}
    return _joined([*lines, *_attributes(cells, {key, name, *groups})])


def _closed_at(plan: Plan, region: int) -> str:
    network, closed = plan.network, np.array(plan.closed, dtype=np.int64)
    links = closed[(network.tails[closed] == region) | (network.heads[closed] == region)]
    return f"{counted(len(links), 'link')} closed · cost {amount(network.costs[links].sum())}" if len(links) else ""


def _link_heading(project: Project, shown: Shown | None, link: int) -> str:
    if shown and isinstance(shown.subject, Plan | Lottery):
        closures = closures_of(project.atlas, shown.subject)
        if number := int(closures.numbers_of([link])[0]):
            return f"{number}. {closures.numbered(number).title}"
    return link_title(project.atlas, link)


def link_details(project: Project, shown: Shown | None, link: int) -> str:
    atlas, goal = project.atlas, shown.goal if shown else project.goal
    layer, feature = atlas.layers[atlas.links["layer"].iloc[link]], atlas.links["feature"].iloc[link]
    cells = {name: layer.features[name].iloc[feature] for name in layer.features.columns.drop("geometry")[:20]}
    overlay = shown and shown.overlay
    ends = {atlas.network.ids[end[link]] for end in (atlas.network.tails, atlas.network.heads)}
    return _joined(
        [
            _link_heading(project, shown, link),
            *(part.label for part in (overlay.links if overlay else ()) if link in part.links),
            f"{link_status(goal, shown and shown.subject, link)} · cost {amount(atlas.network.costs[link])}",
            f"{layer.name}, row {layer.features.index[feature]}",
            *_attributes(cells, ends),
        ]
    )


def _attributes(cells: dict[str, object], said: set[str]) -> list[str]:
    texts = {
        name: amount(cell) if isinstance(cell, float) and cell == cell and not _is_year(cell) else cell_text(cell)
        for name, cell in cells.items()
    }
    return [f"{name}: {text}" for name, text in texts.items() if text and text not in said][:_MOST_ATTRIBUTES]


def _is_year(number: float) -> bool:
    return number.is_integer() and 1000 <= number < 3000


def _joined(lines: list[str]) -> str:
    lines = [" ".join(line.split()) for line in dict.fromkeys(lines) if line]
    return "\n".join(line if len(line) <= _MOST_LETTERS else line[: _MOST_LETTERS - 1] + "…" for line in lines)
