"""Write rows of cells in each table format."""

import csv
import gzip
import io
import zipfile

import odfdo
import openpyxl
import xlwt

import faircut
from faircut import LinkSource, RegionSource

SEPARATORS = {".csv": ",", ".tsv": "\t", ".txt": " ", ".csv.gz": ";", ".zip": "|"}
WORKBOOKS = (".xlsx", ".xls", ".ods")


def write_rows(path, rows, line_end="\n", merged=(), percent=()):
    """`merged` has (top, left, bottom, right), and `percent` the columns shown as percentages, all from 0."""
    suffix = "".join(path.suffixes)
    if suffix in WORKBOOKS:
        {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[suffix](path, rows, merged, percent)
        return path
    text = io.StringIO()
    csv.writer(text, delimiter=SEPARATORS[suffix], lineterminator=line_end).writerows(rows)
    data = text.getvalue().encode()
    if suffix == ".zip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("flows.txt", data)
    else:
        path.write_bytes(gzip.compress(data) if suffix.endswith(".gz") else data)
    return path


def _cells(rows):
    return [(row, column, cell) for row, cells in enumerate(rows) for column, cell in enumerate(cells) if cell != ""]


def _xlsx(path, rows, merged, percent):
    book = openpyxl.Workbook()
    for row, column, value in _cells(rows):
        book.active.cell(row + 1, column + 1, value).number_format = "0%" if column in percent else "General"
    for top, left, bottom, right in merged:
        book.active.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.save(path)


def _xls(path, rows, merged, percent):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet")
    for row, column, value in _cells(rows):
        sheet.write(row, column, value, xlwt.easyxf(num_format_str="0%" if column in percent else "General"))
    sheet.merged_ranges.extend((top, bottom, left, right) for top, left, bottom, right in merged)
    book.save(path)


def _ods(path, rows, merged, percent):
    book, table = odfdo.Document("spreadsheet"), odfdo.Table("Sheet")
    for row, column, value in _cells(rows):
        if str(value).startswith("="):
            cell = odfdo.Cell(formula=f"of:{value}")
        else:
            shown = column in percent and not isinstance(value, str)
            cell = odfdo.Cell(value, cell_type="percentage" if shown else None)
        table.set_cell((column, row), cell)
    for top, left, bottom, right in merged:
        table.set_span((left, top, right, bottom))
    book.body.clear()
    book.body.append(table)
    book.save(path)


def text_file(folder, name, text):
    (folder / name).write_bytes(text.encode())
    return folder / name


def load_tables(folder, regions, links=None, region_options=None, **options):
    """Load text or files. `options` are the links' own."""
    regions = text_file(folder, "regions.csv", regions) if isinstance(regions, str) else regions
    links = text_file(folder, "links.csv", links) if isinstance(links, str) else links
    layers = [LinkSource(links, **options)] if links else []
    return faircut.load_map(RegionSource(regions, **region_options or {}), layers)


def costs(atlas):
    return {" ".join(sorted(pair[:2])): pair[2] for pair in atlas.network.pairs()}
