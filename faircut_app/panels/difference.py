"""Two results side by side, and the map of where they differ."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from PySide6.QtWidgets import QWidget

from faircut.atlas.naming import link_title
from faircut.model import Lottery, Network, Plan
from faircut.project.comparing import Difference, GroupDifference
from faircut.text import amount, counted
from faircut_app.map import colours
from faircut_app.map.presenter import MapPresenter
from faircut_app.overlay import Emphasis, Overlay, Shade, Shading
from faircut_app.widgets.basics import column, label, named, say
from faircut_app.widgets.table import Column, Table

_FIRST_LINKS, _SECOND_LINKS, _SHARED_LINKS = "#6a2c91", "#00727a", "#59626d"
_FIRST_REGIONS, _SECOND_REGIONS, _NEITHER = "#c3aadd", "#63bfa6", "#f6dcbc"
_MOST_ROWS_SHOWN, _MOST_NAME_LETTERS, _FIGURE_PIXELS = 11, 24, 104
_COST = -1


def short_name(name: str) -> str:
    return name if len(name) <= _MOST_NAME_LETTERS else f"{name[: _MOST_NAME_LETTERS - 1]}…"


def difference_overlay(difference: Difference, subject: Plan | Lottery) -> Overlay:
    """`subject` is the second result on the present map."""
    network, (first, second) = (
        subject.network,
        (short_name(kept.name) for kept in (difference.first, difference.second)),
    )
    closed, safe, both = (
        ("Likelier closed in", "Better chance in", "The same chance in both")
        if difference.by_chance
        else ("Closed only in", "Protected only in", "Protected in both")
    )
    classes = {
        Shade(f"{safe} {second}", _SECOND_REGIONS): difference.protected_by_second,
        Shade(f"{safe} {first}", _FIRST_REGIONS, hatched=True): difference.protected_by_first,
        Shade(both, colours.PROTECTED): difference.protected_by_both,
    }
    class_of = np.full(network.region_count, len(classes))
    for at, regions in enumerate(classes.values()):
        class_of[_positions(network, regions)] = at
    # These keep the map's own colours: regions that were not compared, and those that only a lack of links protects.
    compared = [key for key in difference.first.network.region_ids if key in difference.second.network]
    class_of[np.setdiff1d(np.arange(len(class_of)), _positions(network, compared))] = -1
    class_of[_positions(network, set(subject.unlinked) & set(difference.protected_by_both))] = -1
    links = (
        Emphasis(difference.closed_by_both, "Closed in both", _SHARED_LINKS, crossed=False),
        Emphasis(difference.closed_by_first, f"{closed} {first}", _FIRST_LINKS, dashed=True),
        Emphasis(difference.closed_by_second, f"{closed} {second}", _SECOND_LINKS),
    )
    shading = Shading((*classes, Shade("Exposed in both", _NEITHER)), class_of)
    return Overlay(tuple(each for each in links if each.links), shading, closures=False)


def _positions(network: Network, regions: Iterable[str]) -> np.ndarray:
    return network.positions(region for region in regions if region in network)


class DifferenceDetails(QWidget):
    def __init__(self, presenter: MapPresenter) -> None:
        super().__init__()
        self.presenter, self.document = presenter, presenter.document
        self.inputs, self._heading = label(role="muted"), label(role="heading")
        self.figures = named(Table(single=True, sortable=False), "Cost, and the share of each group that is protected")
        self.closures = named(Table(), "Closures that differ")
        self.closures.show_at_least(4)
        self.closures.picked.connect(self._select)
        self.closures.opened.connect(lambda link: presenter.go_to(links=[link]))
        self.document.selection_changed.connect(lambda: self.closures.pick(self.document.selected_links))
        layout = column(self.inputs, self.figures, self._heading, self.closures, spacing=8)
        layout.setStretchFactor(self.closures, 1)
        self.setLayout(layout)

    def show_difference(self, difference: Difference) -> None:
        say(self.inputs, "\n".join(difference.inputs) or "Both answer the same question, on the same map.")
        self._show_figures(difference)
        atlas, of_first = self.document.project.atlas, set(difference.closed_by_first)
        links = np.array([*difference.closed_by_second, *difference.closed_by_first], dtype=np.int64)
        links = links[np.argsort(-atlas.network.costs[links], kind="stable")].tolist()
        shared = f"{len(difference.closed_by_both):,} shared"
        differing = counted(len(links), "closed link differs", "closed links differ")
        self._heading.setText(f"{differing}; {shared}" if links else f"No closed link differs; {shared}")

        def owner(link: int) -> str:
            return (difference.first if link in of_first else difference.second).name

        columns = [
            Column("Link, the dearest first", lambda link: link_title(atlas, link)),
            Column(
                "Likelier in" if difference.by_chance else "Closed only in",
                owner,
                124,
                colour=lambda link: _FIRST_LINKS if link in of_first else _SECOND_LINKS,
            ),
        ]
        self.closures.show_rows(columns, links)
        self.closures.setVisible(bool(links))

    def _show_figures(self, difference: Difference) -> None:
        groups = sorted(difference.groups, key=lambda group: -abs(group.shares[0] - group.shares[1]))
        names = [group.name for group in groups]

        def title(at: int) -> str:
            if at == _COST:
                return "Cost, at most" if difference.by_chance else "Cost"
            group = groups[at]
            return group.name if names.count(group.name) == 1 else f"{group.name} ({group.weight or 'regions'})"

        def figures(side: int) -> Column:
            kept = (difference.first, difference.second)[side]
            return Column(
                kept.name,
                lambda at: amount(kept.cost) if at == _COST else _protected(groups[at], side),
                _FIGURE_PIXELS,
                numeric=True,
            )

        self.figures.show_rows([Column("", title), figures(0), figures(1)], range(_COST, len(groups)))
        self.figures.show_at_least(min(len(groups) + 1, _MOST_ROWS_SHOWN))
        self.figures.setMaximumHeight(self.figures.minimumHeight())

    def _select(self, links: list[int]) -> None:
        self.document.select(links=links)
        self.presenter.go_to(links=self.document.selected_links, zoom=False)


def _protected(group: GroupDifference, side: int) -> str:
    """Shares are rounded down, so that none seems to reach a target that it misses."""
    if group.weight is None and group.total < 1000:
        return f"{amount((group.first, group.second)[side])} of {amount(group.total)}"
    return f"{int(group.shares[side] * 1000 + 1e-9) / 10:g}%"
