"""The briefing's pieces of HTML. Each takes plain text and escapes it, so users' text stays text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape

NUMBER = "No."
_BAR_PIXELS = 120
_NUMBER = re.compile(r"([\d,]+)(?:\.(\d{1,2}))?(%?)")


@dataclass(frozen=True)
class Bar:
    """A table's cell that shows a share."""

    share: float
    short: bool = False


Row = Sequence[str | Bar]


def heading(text: str, level: int = 2) -> str:
    return f"<h{level}>{escape(text)}</h{level}>"


def paragraph(text: str, style: str = "") -> str:
    """Nothing, if there is no text. The styles are in briefing.css."""
    return f'<p class="{style}">{"<br>".join(map(escape, text.splitlines()))}</p>' if text.strip() else ""


def bullets(items: Iterable[str], style: str = "") -> str:
    lines = "".join(f'<li class="{style}">{escape(item)}</li>' for item in items if item)
    return f"<ul>{lines}</ul>" if lines else ""


def section(title: str, *parts: str) -> str:
    """A heading over some HTML, or nothing if that is empty."""
    return heading(title) + "".join(parts) if any(parts) else ""


def callout(*texts: str) -> str:
    inside = "".join(paragraph(text, "tight") for text in texts)
    return f'<table width="100%" class="callout"><tr><td class="callout">{inside}</td></tr></table>' if inside else ""


def table(header: Sequence[str], rows: Sequence[Row], words: int = 1, total: Row | None = None) -> str:
    """The first `words` columns hold text, and the rest numbers. A column that is blank in every row is left out."""
    if not rows:
        return ""
    columns = list(zip(*rows, *filter(None, [total]), strict=True))
    rows = list(zip(*columns[:words], *map(_lined_up, columns[words:]), strict=True))
    if total:
        *rows, total = rows
    kept = [at for at in range(len(header)) if any(row[at] for row in rows)]

    def line(row: Row, style: str) -> str:
        cells = (_cell(row[at], style, at < words, narrow=header[at] == NUMBER) for at in kept)
        return f"<tr>{''.join(cells)}</tr>"

    body = "".join(line(row, "cell") for row in rows) + (line(total, "total") if total else "")
    return f'<table width="100%" class="rows"><thead>{line(header, "head")}</thead>{body}</table>'


def _lined_up(column: Row) -> Row:
    """Pad a column's numbers to the same decimals, so that their points line up."""
    numbers = [_NUMBER.fullmatch(cell) if isinstance(cell, str) else None for cell in column]
    places = max((len(number[2] or "") for number in numbers if number), default=0)
    return [
        f"{number[1]}.{number[2] or '':0<{places}}{number[3]}" if number and places else cell
        for number, cell in zip(numbers, column, strict=True)
    ]


def _cell(cell: str | Bar, style: str, wordy: bool, narrow: bool) -> str:
    if isinstance(cell, Bar):
        return f'<td class="{style}" width="{_BAR_PIXELS + 12}" valign="middle">{_bar(cell)}</td>'
    # Where text must wrap, it is the names that do.
    text = escape(cell) if wordy or style == "head" else escape(cell).replace(" ", "&nbsp;")
    width = ' width="36"' if narrow else ""
    return f'<td class="{style}" align="{"left" if wordy else "right"}"{width}>{text}</td>'


def _bar(bar: Bar) -> str:
    filled = round(bar.share * _BAR_PIXELS)
    parts = ((filled, "short" if bar.short else "filled"), (_BAR_PIXELS - filled, "empty"))
    cells = "".join(f'<td class="{style}" width="{width}"></td>' for width, style in parts if width)
    return f'<table cellspacing="0" cellpadding="0" width="{_BAR_PIXELS}"><tr>{cells}</tr></table>'
