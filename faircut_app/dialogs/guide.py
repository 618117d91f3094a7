"""The manual, read from the files that came with FairCut."""

from __future__ import annotations

import re
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QDesktopServices,
    QImage,
    QKeySequence,
    QShortcut,
    QTextBlock,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextTable,
)
from PySide6.QtWidgets import QDialog, QLineEdit, QTextBrowser, QWidget

from faircut_app.theme import current_theme, shipped
from faircut_app.widgets.basics import Choice, column, named, row

FIRST_PAGE = "user-guide.md"
_PICTURE_WIDTH = 700


def page_titles() -> dict[str, str]:
    """Each page's file name and title, the user guide first."""
    pages = sorted(shipped("docs").glob("*.md"), key=lambda page: (page.name != FIRST_PAGE, page.name))
    return {page.name: page.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ") for page in pages}


def _anchor(heading: str) -> str:
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


class Guide(QDialog):
    """It stays open beside the window, so that it can be followed step by step."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.pages, self.text = named(Choice(self.turn_to), "Page"), named(QTextBrowser(), "Guide")
        self.pages.offer((title, name) for name, title in page_titles().items())
        self.search = named(QLineEdit(placeholderText="Find on this page", clearButtonEnabled=True), "Find")
        self.search.returnPressed.connect(self._find)
        QShortcut(QKeySequence.StandardKey.Find, self, self.search.setFocus)
        self.text.setOpenLinks(False)
        self.text.anchorClicked.connect(self._follow)
        self.setLayout(column(row(self.pages, self.search), self.text, margin=10))
        self.setWindowTitle("FairCut guide")
        self.resize(_PICTURE_WIDTH + 100, min(parent.height(), 760))

    def turn_to(self, page: str = FIRST_PAGE, section: str = "") -> None:
        """Show a page, from the heading whose anchor is `section`."""
        self.pages.pick(page)
        path = shipped("docs") / page
        document = QTextDocument(self.text, documentMargin=18)
        document.setDefaultFont(self.text.font())
        document.setMarkdown(path.read_text(encoding="utf-8") if path.is_file() else "This copy has no such page.")
        block = document.begin()
        while block.isValid():
            self._dress(block, path.parent)
            block = block.next()
        for table in document.rootFrame().childFrames():
            if isinstance(table, QTextTable):
                _rule(table)
        self.text.setDocument(document)
        self.text.scrollToAnchor(section)

    def _dress(self, block: QTextBlock, folder: Path) -> None:
        cursor, spacing = QTextCursor(block), block.blockFormat()
        if cursor.currentTable() is None and not spacing.nonBreakableLines():
            spacing.setTopMargin(20 if spacing.headingLevel() > 1 else 4)
            spacing.setBottomMargin(8)
            cursor.setBlockFormat(spacing)
        for span in block.textFormats():
            change = QTextCharFormat()
            if span.format.isImageFormat():
                change = picture = span.format.toImageFormat()
                picture.setWidth(self._add_picture(block, folder, picture.name()))
            elif spacing.headingLevel():
                change.setAnchor(True)
                change.setAnchorNames([_anchor(block.text())])
            elif span.format.isAnchor():
                change.setForeground(QColor(current_theme().accent))
            cursor.setPosition(block.position() + span.start)
            cursor.setPosition(block.position() + span.start + span.length, QTextCursor.MoveMode.KeepAnchor)
            cursor.mergeCharFormat(change)

    def _add_picture(self, block: QTextBlock, folder: Path, name: str) -> int:
        """Return its width. Qt's own scaling leaves a screenshot's text unreadable."""
        picture = QImage(str(folder / name))
        width = min(picture.width(), _PICTURE_WIDTH)
        if width:
            pixels = round(width * self.devicePixelRatioF())
            scaled = picture.scaledToWidth(pixels, Qt.TransformationMode.SmoothTransformation)
            block.document().addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), scaled)
        return width

    def _follow(self, link: QUrl) -> None:
        if link.scheme() in ("http", "https"):
            QDesktopServices.openUrl(link)
        else:
            self.turn_to(link.path() or self.pages.value, link.fragment())

    def _find(self) -> None:
        if not self.text.find(self.search.text()):
            self.text.moveCursor(QTextCursor.MoveOperation.Start)
            self.text.find(self.search.text())


def _rule(table: QTextTable) -> None:
    lines = table.format()
    lines.setBorderCollapse(True)
    lines.setBorder(1)
    lines.setBorderBrush(QColor(current_theme().line))
    lines.setCellPadding(5)
    table.setFormat(lines)
