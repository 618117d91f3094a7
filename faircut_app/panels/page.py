"""A page of the side panel. The map shows whatever the page in front says."""

from __future__ import annotations

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from faircut_app.document import Shown

OUT_OF_DATE = "Out of date: the inputs have changed."
MARGIN = 14


class Page(QWidget):
    changed = Signal()

    def shown(self) -> Shown | None:
        """What belongs on the map; None for the groups."""
        return None
