"""The order in which Tab visits controls that are made after the window."""

from __future__ import annotations

from itertools import pairwise

from PySide6.QtWidgets import QWidget


def tab_through(*controls: QWidget) -> None:
    """Qt puts a new control last in its window, wherever it stands."""
    for one, other in pairwise(controls):
        QWidget.setTabOrder(one, other)
