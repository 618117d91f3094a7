"""The sheets of Excel workbooks, new and old."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO
from xml.etree import ElementTree

from faircut.reading.grid import Row
from faircut.reading.pages import Page, shows_percent

_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_NEVER_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")


def xlsx_pages(file: BinaryIO) -> Iterator[Page]:
    import openpyxl

    archive = zipfile.ZipFile(file)
    stale = any(_NEVER_CALCULATED.search(archive.read(n)) for n in archive.namelist() if n.endswith("/workbook.xml"))
    for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
        page = Page(sheet.title)
        page.rows = _xlsx_rows(sheet, page, stale)
        yield page


def _xlsx_rows(sheet: Any, page: Page, stale: bool) -> Iterator[Row]:
    from openpyxl.utils import range_boundaries

    # Reading row by row, openpyxl tells of neither merged cells nor formulas.
    with sheet._get_source() as source:
        xml = source.read()
    for span in _MERGED.findall(xml):
        left, top, right, bottom = range_boundaries(span.decode())
        page.merged.append((top, left - 1, bottom, right - 1))
    unstored = _unstored_formulas(xml, stale) if _FORMULA.search(xml) else set()
    del xml

    def shown(cell: Any, row: int, column: int) -> Any:
        if unstored and (row, column) in unstored:
            return page.formula(row)
        value = cell.value
        return page.percentage(value) if type(value) in (int, float) and shows_percent(cell.number_format) else value

    sheet.reset_dimensions()  # Some writers record too small a range.
    for number, cells in enumerate(sheet.iter_rows(), start=1):
        yield number, [shown(cell, number, column) for column, cell in enumerate(cells, start=1)]


def _unstored_formulas(xml: bytes, stale: bool) -> set[tuple[int, int]]:
    """The row and column of each formula with no result. Some scripts store 0 for all, and ask for a recalculation."""
    from openpyxl.utils import coordinate_to_tuple

    results: dict[tuple[int, int], str] = {}
    row = 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.endswith("}row"):
            row, column = int(element.get("r", row + 1)), 0
            for cell in element:
                column = coordinate_to_tuple(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
                result = cell.findtext("{*}v")
                if cell.find("{*}f") is not None and (result is None or cell.get("t") != "str"):
                    results[row, column] = result or ""
            element.clear()
    placeholders = stale and set(results.values()) <= {"", "0"}
    return {place for place, result in results.items() if placeholders or not result}


def xls_pages(path: Path) -> Iterator[Page]:
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=path.read_bytes(), formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError) as error:
        raise ValueError(error) from error
    for sheet in book.sheets():
        page = Page(sheet.name, merged=[(top + 1, left, end, stop - 1) for top, end, left, stop in sheet.merged_cells])
        page.rows = _xls_rows(book, sheet, page)
        yield page


def _xls_rows(book: Any, sheet: Any, page: Page) -> Iterator[Row]:
    import xlrd

    def shown(cell: Any, row: int) -> Any:
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            if style and shows_percent(style.format_str):
                return page.percentage(cell.value)
            return int(cell.value) if cell.value.is_integer() and abs(cell.value) < 2**53 else cell.value
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:
            # This format stores a missing result just as it does empty text, so the cell stays blank and is reported.
            page.unstored.append(row)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    for number, cells in enumerate(sheet.get_rows(), start=1):
        yield number, [shown(cell, number) for cell in cells]
