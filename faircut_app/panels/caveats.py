"""Where a result may owe its protection to links that are missing from the data."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtWidgets import QFrame

from faircut.arrays import Ints
from faircut.atlas.atlas import Atlas
from faircut.atlas.naming import region_names
from faircut.errors import FairCutError
from faircut.model import Goal, Lottery, Plan
from faircut.reporting.missing_links import bare_borders, bare_borders_sentence, unlinked_sentence
from faircut.text import listed
from faircut_app.document import Shown
from faircut_app.jobs import Latest
from faircut_app.map.presenter import MapPresenter
from faircut_app.map.results import out_of_reach
from faircut_app.widgets.basics import STRETCH, button, column, label, row, say, tooltip
from faircut_app.workspace import Workspace

_MOST_ORIGINS = 20


@dataclass(frozen=True)
class _Measured:
    """The whole sentences, and the protected regions on bare borders."""

    unlinked: str = ""
    borders: str = ""
    bordering: tuple[str, ...] = ()


def _measured(atlas: Atlas, goal: Goal, result: Plan | Lottery) -> _Measured:
    bordering = tuple(dict.fromkeys(border.protected for border in bare_borders(atlas, result)))
    return _Measured(unlinked_sentence(goal, result), bare_borders_sentence(atlas, result), bordering)


class Caveats(QFrame):
    """Hidden while there are none. Borders take measuring, so their line comes a moment after the result."""

    def __init__(self, space: Workspace, presenter: MapPresenter) -> None:
        super().__init__()
        self.setObjectName("caveats")
        self.document, self.presenter = space.document, presenter
        self._result: Plan | Lottery | None = None
        self._outbreak: tuple[str, ...] = ()
        self._bordering: tuple[str, ...] = ()
        self._measuring = Latest(space.jobs, "Checking the borders", self._arrive, patient=True)
        self.unlinked, self.borders = label(), label()
        self.show_them = button("Show on the map", self._show_them, "link")
        self.add_borders = button("Add shared borders", role="link")
        links = row(self.show_them, self.add_borders, STRETCH, spacing=14)
        layout = column(self.unlinked, self.borders, links, spacing=4)
        layout.setContentsMargins(8, 6, 8, 4)
        self.setLayout(layout)
        self.hide()

    def show_for(self, shown: Shown | None) -> None:
        result = shown.subject if shown and isinstance(shown.subject, Plan | Lottery) else None
        if result is self._result:
            return
        self._result, self._outbreak = result, shown.goal.outbreak if shown else ()
        unlinked = self._named(np.flatnonzero(out_of_reach(result)[: result.network.region_count])) if result else ""
        say(self.unlinked, f"No link reaches {unlinked}; routes may be missing." if unlinked else "")
        self._measuring.drop()
        self._arrive(_Measured())
        if shown and result:
            self._measuring.start(partial(_measured, self.document.project.atlas, shown.goal, result))

    def _arrive(self, outcome: _Measured | FairCutError) -> None:
        found = _Measured(borders=str(outcome)) if isinstance(outcome, FairCutError) else outcome
        sentence = found.borders
        self.unlinked.setToolTip(tooltip(found.unlinked))
        self._bordering = bordering = found.bordering
        names = self._named(self._result.network.positions(bordering)) if self._result else ""
        verb = "is" if len(bordering) == 1 else "are"
        short = f"{names} {verb} next to exposed regions, with no link to close."
        say(self.borders, short if bordering else sentence)
        self.borders.setToolTip(tooltip(sentence))
        layers = self.document.project.atlas.layers
        self.add_borders.setVisible(bool(self._bordering) and all(layer.kind != "borders" for layer in layers))
        self.setVisible(bool(sentence or self.unlinked.text()))

    def _named(self, places: Ints) -> str:
        if self._result is None or not len(places):
            return ""
        network = self._result.network
        names = region_names(network)
        anchors = self.document.project.atlas.anchors
        # Those nearest the outbreak are the ones to worry about.
        origin = anchors[network.positions(self._outbreak[:_MOST_ORIGINS])]
        distances = np.fmin.reduce(((anchors[places].T[:, None] - origin.T[:, :, None]) ** 2).sum(axis=0), axis=0)
        places = places[np.argsort(distances, kind="stable")]
        # "And 1 more" is no shorter than the name.
        return listed([names[at] for at in places.tolist()], 3 if len(places) == 3 else 2)

    def _show_them(self) -> None:
        if self._result:
            self.document.select([*self._result.unlinked, *self._bordering])
            self.presenter.go_to(self.document.selected_regions)
