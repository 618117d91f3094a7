"""Asks for a briefing's title, author and notes."""

from __future__ import annotations

from PySide6.QtWidgets import QDialog, QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from faircut.reporting.cover import Cover
from faircut_app.widgets.basics import STRETCH, button, column, label, row

_LONGEST_LINE = 200


class CoverDialog(QDialog):
    def __init__(self, parent: QWidget, cover: Cover, default_title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export a briefing")
        self.title, self.author, self.notes = QLineEdit(cover.title), QLineEdit(cover.author), QPlainTextEdit()
        for line in (self.title, self.author):
            line.setMaxLength(max(_LONGEST_LINE, len(line.text())))
        self.title.setPlaceholderText(default_title)
        self.author.setPlaceholderText("Your name or office")
        self.notes.setPlaceholderText("What a reader should know, such as where the figures are from")
        self.notes.setPlainText(cover.notes)
        self.notes.setTabChangesFocus(True)
        form = QFormLayout()
        for text, field in (("&Title", self.title), ("&Author", self.author), ("&Notes", self.notes)):
            form.addRow(text, field)
        self.confirm = button("Export…", self.accept, "primary")
        self.confirm.setDefault(True)
        buttons = row(
            label("The project keeps these.", "muted", wrap=False), STRETCH, button("Cancel", self.reject), self.confirm
        )
        self.setLayout(column(form, buttons, spacing=12, margin=16))
        self.resize(560, 300)

    @property
    def cover(self) -> Cover:
        return Cover(self.title.text().strip(), self.author.text().strip(), self.notes.toPlainText().strip())
