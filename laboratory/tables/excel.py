"""Excel's two formats, XLSX and the older XLS."""

import datetime
import io
import re
import struct
import warnings
from typing import Any
from zipfile import ZipFile

import openpyxl
import xlrd
from lxml import etree
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries
from openpyxl.utils.datetime import from_ISO8601
from openpyxl.utils.escape import unescape

from laboratory.tables.formats import shown_by_format
from laboratory.tables.table import MOST_COLUMNS, MOST_ROWS, Grid, too_large

# Public since the first release. Formats are now read token by token.
LITERAL_PARTS = re.compile(r'"[^"]*"|\\.|\[[^]]*]|_.')
STRICT_NAMESPACE = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/(main|relationships)")
ISO_DATE = re.compile(rb't="d"(?=[^<]*>(?:<f[^<]*(?:</f>)?)?<v>([^<]*)<)')
# Records of an XLS file, and the result that a formula has when it gave no text or was never run.
FORMULA, END_OF_SHEET = 0x06, 0x0A
NO_RESULT = re.compile(rb"\x03.{5}\xff\xff", re.DOTALL)
EMPTY_TEXT_OR_SHARED = re.compile(rb"\x17\x00|^\x01")


def read_xlsx(content: bytes, archive: ZipFile) -> list[Grid]:
    if mended := _mended(archive):
        content, archive = mended, ZipFile(io.BytesIO(mended))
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


def _mended(archive: ZipFile) -> bytes:
    """A copy that openpyxl can open, if this is Strict Open XML or holds an impossible date."""
    parts = {name: archive.read(name) for name in archive.namelist()}
    mended = dict(parts)
    for name, data in parts.items():
        if name.endswith((".xml", ".rels")):
            usual = STRICT_NAMESPACE.sub(rb"http://schemas.openxmlformats.org/\1/2006/\2", data)
            mended[name] = ISO_DATE.sub(_date_or_error, usual)
    if mended == parts:
        return b""
    saved = io.BytesIO()
    with ZipFile(saved, "w") as copy:
        for name, data in mended.items():
            copy.writestr(name, data)
    return saved.getvalue()


def _date_or_error(match: re.Match[bytes]) -> bytes:
    try:
        from_ISO8601(match[1].decode())
    except (ValueError, OverflowError):
        return b't="e"'
    return match[0]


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
                grid.put(row, column, *shown_by_format(cell.value, cell.number_format))
            elif cell.data_type == "d":
                grid.put(row, column, _date_text(cell.value), "date")
            else:
                text = unescape(str(cell.value))  # A carriage return is stored as “_x000D_”.
                grid.put(row, column, text, "error" if cell.data_type == "e" else "text")


def _read_xlsx_layout(source: Any, grid: Grid, zeros_are_stand_ins: bool) -> None:
    """What the streaming mode leaves out: hidden lines, merges, and formulas with no result."""
    tags = ("{*}row", "{*}col", "{*}mergeCell")
    row = -1
    for _event, element in etree.iterparse(source, tag=tags, resolve_entities=False):
        tag = etree.QName(element).localname
        hidden = element.get("hidden") in ("1", "true")
        if tag == "row":
            # A row or cell with no address follows the one before it.
            row = int(element.get("r", row + 2)) - 1
            if hidden:
                grid.hidden_rows.add(row)
            _note_uncalculated(element, row, grid, zeros_are_stand_ins)
            element.clear()
        elif tag == "col" and hidden:
            last = min(int(element.get("max")), MOST_COLUMNS)
            grid.hidden_columns.update(range(max(int(element.get("min")) - 1, 0), last))
        elif tag == "mergeCell":
            left, top, right, bottom = range_boundaries(element.get("ref"))
            grid.merges.append((range(top - 1, bottom), range(left - 1, right)))


def _note_uncalculated(element: Any, row: int, grid: Grid, zeros_are_stand_ins: bool) -> None:
    if element.find("{*}c/{*}f") is None:
        return
    column = -1
    for cell in element.iterfind("{*}c"):
        column = coordinate_to_tuple(cell.get("r"))[1] - 1 if cell.get("r") else column + 1
        formula, result = cell.findtext("{*}f"), cell.findtext("{*}v")
        missing = result is None or (not result and cell.get("t") != "str")
        if formula is not None and (missing or (zeros_are_stand_ins and result == "0")):
            grid.put(row, column, f"={formula}", "uncalculated")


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
        for row, column in _xls_uncalculated(book.mem, book._sh_abs_posn[index]):
            grid.put(row, column, "=…", "uncalculated")
        grids.append(grid)
        book.unload_sheet(index)
    return grids


def _xls_uncalculated(stream: bytes, position: int) -> list[tuple[int, int]]:
    """Formulas stored with an empty result. It is real only if the formula can give one."""
    formulas, code = [], None
    while code != END_OF_SHEET and position + 4 <= len(stream):
        code, length = struct.unpack_from("<HH", stream, position)
        if code == FORMULA:
            formulas.append(stream[position + 4 : position + 4 + length])
        position += 4 + length
    empty = [record for record in formulas if NO_RESULT.match(record, 6)]
    if len(empty) < len(formulas):
        empty = [record for record in empty if not EMPTY_TEXT_OR_SHARED.search(record[22:])]
    return [struct.unpack_from("<HH", record) for record in empty]


def _put_xls_cell(grid: Grid, row: int, column: int, cell: Any, book: Any) -> None:
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        pattern = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
        grid.put(row, column, *shown_by_format(cell.value, pattern or ""))
    elif cell.ctype == xlrd.XL_CELL_DATE:
        grid.put(row, column, _xls_date(cell.value, book.datemode), "date")
    elif cell.ctype == xlrd.XL_CELL_ERROR:
        grid.put(row, column, xlrd.error_text_from_code[cell.value], "error")
    elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
        grid.put(row, column, str(bool(cell.value)))
    else:
        grid.put(row, column, cell.value)


def _xls_date(value: float, datemode: int) -> str:
    try:
        moment = xlrd.xldate_as_datetime(value, datemode)
    except (ValueError, OverflowError):
        return "########"
    return _date_text(moment.time() if value < 1 else moment)


def _date_text(value: Any) -> str:
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value.date())
    return str(value)
