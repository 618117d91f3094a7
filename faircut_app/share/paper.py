"""Lay HTML out on the A4 pages of a PDF."""

from __future__ import annotations

import re

from PySide6.QtCore import QBuffer, QEventLoop, QIODevice, QMarginsF, QRectF, QSizeF, Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QFont,
    QImage,
    QPageLayout,
    QPageSize,
    QPainter,
    QPdfWriter,
    QTextDocument,
)

import faircut
from faircut_app.theme import LIGHT, style_sheet

_DOTS_AN_INCH, _FOOTER = 96, 28
# A share of a page, and a height in pixels.
_SHORT_SECTION, _FEW_LINES = 0.25, 70
_PICTURE = "\ufffc"


class Paper:
    """Add pictures with `picture`, which gives their HTML, and then `print` the whole. Any one thread may do so."""

    def __init__(self, title: str, author: str) -> None:
        QEventLoop()  # Text layout starts timers, and a plain thread can have none until it has made a loop.
        self._title, self._buffer, self._pictures = " ".join(title.split()), QBuffer(), dict[str, QImage]()
        self._buffer.open(QIODevice.OpenModeFlag.WriteOnly)
        self._writer = writer = QPdfWriter(self._buffer)
        writer.setTitle(self._title)
        if hasattr(writer, "setAuthor"):  # Since Qt 6.9.
            writer.setAuthor(author)
        writer.setCreator(f"FairCut {faircut.__version__}")
        writer.setResolution(_DOTS_AN_INCH)
        writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
        writer.setPageMargins(QMarginsF(18, 16, 18, 12), QPageLayout.Unit.Millimeter)
        self.width, self._height = writer.width(), writer.height() - _FOOTER
        self._font, self._styles = QFont(), style_sheet("briefing.css", LIGHT)
        self._font.setPixelSize(11)

    def picture(self, image: QImage, width: int) -> str:
        name = f"picture{len(self._pictures)}"
        self._pictures[name] = image
        return f'<img src="{name}" width="{width}" height="{width * image.height() // image.width()}">'

    def print(self, html: str) -> QBuffer:
        pages = [(document, page) for document in self._runs(html) for page in range(document.pageCount())]
        with QPainter(self._writer) as painter:
            for at, (document, page) in enumerate(pages):
                if at:
                    self._writer.newPage()
                painter.save()
                painter.translate(0, -page * self._height)
                document.drawContents(painter, QRectF(0, page * self._height, self.width, self._height))
                painter.restore()
                self._footer(painter, f"Page {at + 1} of {len(pages)}")
        return self._buffer

    def _runs(self, html: str) -> list[QTextDocument]:
        """Part the sections into runs that each start a page. Qt can drop text if breaks are added after layout."""
        runs = [""]
        for section in re.split("(?=<h2>)", html):
            if runs[-1] and self._splits_badly(self._laid_out(runs[-1] + section)):
                runs.append("")
            runs[-1] += section
        return [self._laid_out(run) for run in runs]

    def _laid_out(self, html: str) -> QTextDocument:
        document = QTextDocument()
        document.documentLayout().setPaintDevice(self._writer)
        document.setDefaultFont(self._font)
        document.setDocumentMargin(0)
        document.setDefaultStyleSheet(self._styles)
        for name, image in self._pictures.items():
            document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), image)
        document.setHtml(f"<body>{html}</body>")
        document.setPageSize(QSizeF(self.width, self._height))
        document.pageCount()  # This finishes the layout.
        return document

    def _splits_badly(self, document: QTextDocument) -> bool:
        """Whether the last section is short and split, or has too little on its first page or its last."""
        heading, box = document.lastBlock(), document.documentLayout().blockBoundingRect
        while heading.blockFormat().headingLevel() != 2:
            heading = heading.previous()
        top, end = box(heading).top(), box(document.lastBlock()).bottom()
        room = self._height - top % self._height
        if end - top <= room:
            return False
        widowed = end - top - room < _FEW_LINES and end - top < self._height / 2
        needed = box(heading.next()).bottom() - top if _PICTURE in heading.next().text() else 2 * _FEW_LINES
        return end - top < _SHORT_SECTION * self._height or widowed or room < needed

    def _footer(self, painter: QPainter, page: str) -> None:
        font = QFont(self._font)
        font.setPixelSize(9)
        painter.setFont(font)
        painter.setPen(QColor(LIGHT.muted))
        box, align = QRectF(0, self._height, self.width, _FOOTER), Qt.AlignmentFlag
        title = painter.fontMetrics().elidedText(self._title, Qt.TextElideMode.ElideRight, self.width - 120)
        painter.drawText(box, align.AlignLeft | align.AlignBottom, title)
        painter.drawText(box, align.AlignRight | align.AlignBottom, page)
