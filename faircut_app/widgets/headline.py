"""The sentence that a result starts with."""

from __future__ import annotations

import html
import re

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

# How sure a result is follows what to do, and starts with one of these.
_PROOF = re.compile(r"(?<=\. )(No cheaper|A cheaper|No lottery|No plan within|No region's|A greater|Better chances)")


class Headline(QLabel):
    """What to do is bold, and how sure that is comes quietly under it. It takes and gives plain text."""

    def __init__(self) -> None:
        super().__init__()
        self._plain = ""
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setWordWrap(True)
        self.setMinimumWidth(1)

    def text(self) -> str:
        return self._plain

    def setText(self, text: str) -> None:
        self._plain, proof = text, _PROOF.search(text)
        action, rest = (text[: proof.start()], text[proof.start() :]) if proof else (text, "")
        bold = f"<div style='font-size: 15px; font-weight: 600'>{html.escape(action)}</div>"
        super().setText(bold + (f"<div style='margin-top: 3px'>{html.escape(rest)}</div>" if rest else ""))
