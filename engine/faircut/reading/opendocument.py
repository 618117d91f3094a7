"""The sheets of an OpenDocument spreadsheet."""

from __future__ import annotations

import io
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

from faircut.reading.grid import Row
from faircut.reading.limits import check_size
from faircut.reading.pages import Page


def ods_pages(path: Path, name: str) -> Iterator[Page]:
    from odfdo import Document

    data = io.BytesIO(path.read_bytes())
    try:
        body = Document(data).body
    except Exception as error:  # odfdo's own refusals, such as of a suspect archive, have no narrower base.
        raise ValueError(error) from error
    for table in body.get_elements("table:table"):
        page = Page(table.get_attribute_string("table:name") or "")
        page.rows = _rows(table, page, name)
        yield page


def _count(element: Any, what: str) -> int:
    return int(element.get_attribute_string(f"table:number-{what}") or 1)


def _rows(table: Any, page: Page, name: str) -> Iterator[Row]:
    """Equal rows and cells are stored once with a count, and the empty ones may run to the sheet's very edge."""
    number = 1
    for row in table.get_elements("descendant::table:table-row"):
        cells: list[Any] = []
        column, repeats = 0, _count(row, "rows-repeated")
        for cell in row.get_elements("table:table-cell | table:covered-table-cell"):
            width, value = _count(cell, "columns-repeated"), _shown(cell, page, number)
            if value != "":
                check_size(name, "columns", column + width)
                cells += [""] * (column - len(cells)) + [value] * width
                down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                if down * across > 1:
                    page.merged.append((number, column, number + down - 1, column + across - 1))
            column += width
        if cells:
            check_size(name, "features", repeats)
            yield from ((number + again, cells) for again in range(repeats))
        number += repeats


def _shown(cell: Any, page: Page, row: int) -> Any:
    kind, paragraphs = cell.get_attribute_string("office:value-type"), cell.get_elements("text:p")
    text = "\n".join(paragraph.inner_text for paragraph in paragraphs)
    if kind in ("float", "currency", "percentage") and (stored := cell.get_attribute_string("office:value")):
        value = Decimal(stored)
        if kind == "percentage":
            return page.percentage(float(value))
        return int(value) if value == value.to_integral() and abs(value) < 2**53 else float(value)
    text = text or next(
        filter(None, (cell.get_attribute_string(f"office:{of}-value") for of in ("string", "date"))), ""
    )
    return page.formula(row) if not text and not paragraphs and cell.get_attribute_string("table:formula") else text
