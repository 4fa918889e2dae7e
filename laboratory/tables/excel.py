"""Excel's two formats, XLSX and the older XLS."""

import datetime
import io
import re
import warnings
from typing import Any
from zipfile import ZipFile

import openpyxl
import xlrd
from lxml import etree
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

from laboratory.tables.table import MOST_COLUMNS, MOST_ROWS, Grid, number_text, too_large

LITERAL_PARTS = re.compile(r'"[^"]*"|\\.|\[[^]]*]|_.')


def read_xlsx(content: bytes, archive: ZipFile) -> list[Grid]:
    # Programs that cannot calculate store 0 for each formula, and ask Excel to do it on opening.
    zeros_are_stand_ins = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
    grids = []
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        # Only the streaming mode is safe from a merge that spans a whole sheet.
        book = openpyxl.load_workbook(
            io.BytesIO(content), read_only=True, data_only=True, keep_links=False
        )
        for sheet in book.worksheets:
            grid = Grid(sheet=sheet.title, hidden=sheet.sheet_state != "visible")
            _read_xlsx_values(sheet, grid)
            _read_xlsx_layout(archive.open(sheet._worksheet_path), grid, zeros_are_stand_ins)
            grids.append(grid)
    return grids


def _read_xlsx_values(sheet: Any, grid: Grid) -> None:
    sheet.reset_dimensions()  # The declared size is often wrong, and would cut rows off.
    places = 0
    for row, cells in enumerate(sheet.iter_rows()):
        places += len(cells) + 1
        if places > MOST_ROWS * MOST_COLUMNS:
            raise too_large()
        for column, cell in enumerate(cells):
            if cell.value is None:
                continue
            if cell.data_type == "n":
                _put_number(grid, row, column, cell.value, cell.number_format)
            elif cell.data_type == "d":
                grid.put(row, column, _date_text(cell.value), "date")
            else:
                grid.put(row, column, str(cell.value), "error" if cell.data_type == "e" else "text")


def _read_xlsx_layout(source: Any, grid: Grid, zeros_are_stand_ins: bool) -> None:
    """What the streaming mode leaves out: hidden lines, merges, and formulas with no result."""
    tags = ("{*}row", "{*}col", "{*}mergeCell")
    for _event, element in etree.iterparse(source, tag=tags, resolve_entities=False):
        tag = etree.QName(element).localname
        hidden = element.get("hidden") in ("1", "true")
        if tag == "row":
            if hidden:
                grid.hidden_rows.add(int(element.get("r")) - 1)
            _note_uncalculated(element, grid, zeros_are_stand_ins)
            element.clear()
        elif tag == "col" and hidden:
            last = min(int(element.get("max")), MOST_COLUMNS)
            grid.hidden_columns.update(range(max(int(element.get("min")) - 1, 0), last))
        elif tag == "mergeCell":
            left, top, right, bottom = range_boundaries(element.get("ref"))
            grid.merges.append((range(top - 1, bottom), range(left - 1, right)))


def _note_uncalculated(row: Any, grid: Grid, zeros_are_stand_ins: bool) -> None:
    for formula in row.iter("{*}f"):
        cell = formula.getparent()
        result = cell.findtext("{*}v")
        missing = not result and cell.get("t") != "str"
        if missing or (zeros_are_stand_ins and result == "0"):
            number, column = coordinate_to_tuple(cell.get("r"))
            grid.put(number - 1, column - 1, f"={formula.text or ''}", "uncalculated")


def read_xls(content: bytes) -> list[Grid]:
    book = xlrd.open_workbook(
        file_contents=content,
        formatting_info=True,
        ragged_rows=True,
        on_demand=True,
        logfile=io.StringIO(),
    )
    grids = []
    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        grid = Grid(sheet=sheet.name, hidden=bool(sheet.visibility))
        grid.hidden_rows = {row for row, info in sheet.rowinfo_map.items() if info.hidden}
        grid.hidden_columns = {column for column, info in sheet.colinfo_map.items() if info.hidden}
        for top, bottom, left, right in sheet.merged_cells:
            grid.merges.append((range(top, bottom), range(left, right)))
        if sum(map(sheet.row_len, range(sheet.nrows))) > MOST_ROWS * MOST_COLUMNS:
            raise too_large()
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                _put_xls_cell(grid, row, column, cell, book)
        grids.append(grid)
        book.unload_sheet(index)
    return grids


def _put_xls_cell(grid: Grid, row: int, column: int, cell: Any, book: Any) -> None:
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        pattern = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
        _put_number(grid, row, column, cell.value, pattern or "")
    elif cell.ctype == xlrd.XL_CELL_DATE:
        moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
        grid.put(row, column, _date_text(moment.time() if cell.value < 1 else moment), "date")
    elif cell.ctype == xlrd.XL_CELL_ERROR:
        grid.put(row, column, xlrd.error_text_from_code[cell.value], "error")
    elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
        grid.put(row, column, str(bool(cell.value)))
    else:
        grid.put(row, column, cell.value)


def _put_number(grid: Grid, row: int, column: int, value: float, pattern: str) -> None:
    pattern = LITERAL_PARTS.sub("", pattern).split(";")[0]
    zeros = re.search(r"\.(0+)", pattern)
    decimals = len(zeros[1]) if zeros and "E" not in pattern.upper() else 0
    if "%" in pattern:
        # It shows 99.5 and holds 0.995. As text it is refused, and never taken for either.
        grid.put(row, column, number_text(value * 100, decimals) + "%")
    elif pattern and set(pattern) == {"0"} and value == int(value):
        grid.put(row, column, str(int(value)).zfill(len(pattern)), "number")
    else:
        grid.put(row, column, number_text(value, decimals), "number")


def _date_text(value: Any) -> str:
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value.date())
    return str(value)
