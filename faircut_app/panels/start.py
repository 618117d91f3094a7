"""What a newcomer sees: the window with no map, and the welcome on the first launch."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from faircut_app.panels.page import MARGIN
from faircut_app.widgets.basics import STRETCH, button, column, holder, label, row, step
from faircut_app.workspace import Workspace

Act = Callable[[], object]

PURPOSE = "FairCut finds the cheapest transport links to close, so that every group gets its share of protection."
_STEPS = {
    "Map": "Open your regions, then add the roads, routes or borders that link them.",
    "Outbreak": "Mark the regions where the disaster starts.",
    "Groups": "Say who must be treated fairly, such as each country.",
    "Goal": "Choose the share of each group to protect, and solve.",
}
_WELCOMED = "welcomed"


def steps_ahead() -> QWidget:
    """Stands in for the side panel's pages while there is no map."""
    steps = (
        column(step(number, title), label(text, "muted"), spacing=4)
        for number, (title, text) in enumerate(_STEPS.items(), start=1)
    )
    return holder(column(label(PURPOSE, "sentence"), *steps, STRETCH, spacing=18, margin=MARGIN))


class EmptyMap(QWidget):
    def __init__(self, open_regions: Act, open_sample: Act, read_guide: Act) -> None:
        super().__init__()
        title = label("Start with your regions", "sentence")
        advice = label("Drop a shapefile, GeoPackage, GeoJSON or table here. Then add the links between them.", "muted")
        for text in (title, advice):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.regions, self.sample = (
            button("Open regions…", open_regions, "primary"),
            button("Try a sample", open_sample),
        )
        buttons = row(STRETCH, self.regions, self.sample, button("Read the guide", read_guide), STRETCH)
        self.setLayout(column(STRETCH, title, advice, buttons, STRETCH, spacing=12, margin=24))


def welcome(space: Workspace, open_regions: Act, read_guide: Act) -> None:
    """Introduce the open sample, on each launch until the user has waved this away or saved a project."""
    store, banner, document = space.store, space.banner, space.document
    if store.get(_WELCOMED) or store.recent or banner.text:
        return
    opening = document.opening
    text = (
        f"{PURPOSE} Click Solve fair containment to try it. To use your own map, drop your regions and routes on "
        "this window."
    )

    def show() -> None:
        banner.news(
            text,
            ("Open your regions…", lambda: take(open_regions)),
            ("Read the guide", lambda: take(read_guide)),
            title=f"This is a sample: {document.project.atlas.name}",
            cause=lambda: document.opening == opening,
        )

    def take(act: Act) -> None:
        # The file dialog may be cancelled, and the guide is read beside the window.
        show()
        act()

    def remember() -> None:
        if banner.text == text:
            store.set(_WELCOMED, "yes")

    banner.waved_away.connect(remember)
    show()
